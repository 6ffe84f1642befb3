"""An index's stake in a company: the count that a line stands for, and how it follows a change."""

from collections.abc import Container, Iterable
from datetime import date
from decimal import Decimal
from functools import reduce

from attrs import evolve

from ledger.events.actions import Action
from ledger.rulebook.schema import Rulebook, ShareChanges
from projections.arithmetic import ONE, rounded
from projections.companies.ancestry import line_among
from projections.companies.carry import Shares, carried_shares, issued, price_on
from projections.companies.history import Companies, Company
from projections.companies.member import Count, Issue, Member
from projections.companies.treatments import ratio
from projections.facts.calendars import DAY


def follows_counts(rules: Rulebook) -> bool:
    return rules.share_changes.timing != "review" or rules.share_changes.at_merger


def counted(company: Company, member: Member, day: date) -> Count | None:
    """The company's count and float as far as a line has caught up with them, or None if they are unknown.

    A line that came from a weight or a deal stands for the company's true count and float of that day.
    """
    if member.count:
        return _carried(company, member.count, day, whole=not member.notional)
    if not member.notional:
        return Count(day, member.shares, member.free_float)
    shares = company.shares(member.since) if follows_counts(company.rules) and member.since <= day else None
    if not shares or not all(map(member.has_issued_for, shares.lacks)):
        return None
    count = _carried(company, Count(member.since, shares.number, _float_at_entry(company, member)), day)
    more = (_carried(company, issue.count, day).shares for issue in _lacking(member, shares, date.max))
    return evolve(count, shares=sum(more, count.shares))


def _lacking(member: Member, shares: Shares | None, dated: date) -> tuple[Issue, ...]:
    """The line's issues that a company's count of a day lacks: later ones, and those unknown to it."""
    unknown = {deal.security for deal in shares.lacks} if shares else set()
    return tuple(issue for issue in member.issued if issue.ex_date > dated or issue.target in unknown)


def _float_at_entry(company: Company, member: Member) -> Decimal:
    """The float that a notional line stands for. With none on record, a new company has its founders'."""
    known = company.free_float(max(member.since, member.float_decided or date.min))
    inherits = known.source == "none" and company.founded_by(member.since)
    return member.free_float if inherits else company.rounded_float(known.factor)


def _carried(company: Company, count: Count, day: date, whole: bool = False) -> Count:
    shares = carried_shares(company.treatment, company.security, count.shares, count.day, day, whole)
    return Count(day, shares, count.free_float)


def _moved(company: Company, member: Member, old: Count, new: Count) -> Member:
    """A line in the same proportion to the `new` count as it was to the `old`.

    If float-adjusted shares go from 1,000,000 to 1,200,000, a line of 500 becomes one of 600.
    """
    if not member.notional and not member.count:
        return evolve(member, shares=new.shares, free_float=new.free_float)
    shares = member.shares * new.float_shares / old.float_shares
    if member.notional or not (free_float := company.rounded_float(new.free_float)):
        return evolve(member, shares=shares, count=new)
    shares = shares if free_float == member.free_float else shares * member.free_float / free_float
    if abs(shares - new.shares) < 1 and free_float == new.free_float:
        return evolve(member, shares=new.shares, free_float=free_float, count=None)
    return evolve(member, shares=shares, free_float=free_float, count=new)


def caught_up(
    company: Company, member: Member, dated: date, day: date, whatever_its_size: bool
) -> tuple[Member, Count, Count] | None:
    """A line at the open of `day` that has taken the count and float of `dated`, with the old and the new.

    The answer is None if the change is under the rulebook's threshold. Shares that the line has gained in a
    merger, and that the count lacks, are left out of the test and added back. A notional line that stood
    for no known count only takes the first one as its starting point.
    """
    if dated <= member.since:
        return None
    shares, old = company.shares(dated), counted(company, member, day)
    if not old and shares:
        start = Count(day, shares.number, member.free_float)
        return evolve(member, since=dated, issued=()), start, start
    old = old or Count(day, ONE, _float_at_entry(company, member))
    lacking = _lacking(member, shares, dated)
    issues = [_carried(company, issue.count, day) for issue in lacking]
    before = after = reduce(lambda count, issue: count.plus(issue, -1), issues, old)
    if shares and shares.counted_on > member.since:
        after = _carried(company, Count(dated, shares.number, before.free_float), day)
    after = evolve(after, free_float=_float_to_take(company, member, before.free_float, dated))
    if abs(after.shares - before.shares) < 1 and after.free_float == before.free_float:
        return None
    if not (whatever_its_size or _is_large(company.rules.share_changes, before, after)):
        return None
    new = reduce(Count.plus, issues, after)
    moved = evolve(_moved(company, member, old, new), since=dated, issued=lacking)
    return moved if shares or not member.notional or member.count else evolve(moved, count=None), old, new


def _float_to_take(company: Company, member: Member, held: Decimal, dated: date) -> Decimal:
    """The company's float on a day, unless the float that the line has is better founded.

    A basket or a decision overrules what is dated before it. A limit or a first list of holders can only
    lower a float that the records do not explain, as they may not tell the whole story.
    """
    new, before = company.free_float(dated), company.free_float(member.since)
    factor = company.rounded_float(new.factor)
    if member.float_decided and (
        dated <= member.float_decided or not company.rules.share_changes.latest_float
    ):
        return held
    if factor == company.rounded_float(held):
        return held
    if new.day <= member.since and company.rounded_float(before.factor) != company.rounded_float(held):
        return min(held, company.rounded_float(new.limit))
    unexplained = before.source == "none" and new.source in ("none", "holders") and not company.origins
    return min(held, factor) if unexplained else factor


def _is_large(changes: ShareChanges, old: Count, new: Count) -> bool:
    """Whether a change passes the rulebook's threshold.

    At 5%, a change from 100 to 106 passes and one to 105 does not. A fall to exactly 95 passes only if the
    rulebook sets `fall_at_threshold`.
    """
    was, now = (
        count.float_shares if changes.measure == "float_shares" else count.shares for count in (old, new)
    )
    # Rounded, so that a change of exactly the threshold stays exact after a split into thirds.
    change = rounded(now / was - 1, 12) if was else Decimal(bool(now))
    return abs(change) > changes.threshold or (changes.fall_at_threshold and -change == changes.threshold)


def with_decided_float(company: Company, member: Member, factor: Decimal, day: date, eve: date) -> Member:
    """A line at the float that the committee sets from `day`, and whose shares are those of the close `eve`.

    A line that is not the company's own count is scaled: from a true float of 0.8 to 0.4, it is halved.
    """
    factor, shares, count = company.rounded_float(factor), member.shares, member.count
    if member.notional or count:
        count = counted(company, member, eve)
        old = count.free_float if count else company.rounded_float(company.free_float(day - DAY).factor)
        shares = shares if old == member.free_float else shares * member.free_float / old
    count = count and evolve(count, free_float=factor)
    return evolve(member, shares=shares, free_float=factor, count=count, float_decided=day)


def own_line(company: Company, day: date) -> Member | None:
    """A line of all the company's shares at its own free float, or None if its count is unknown."""
    if not (shares := company.shares(day)):
        return None
    currency = company.treatment.facts.currency(company.security, day)
    return Member(currency, shares.number, day, company.rounded_float(company.free_float(day).factor))


def exchanged(companies: Companies, deal: Action, day: date) -> Decimal:
    """The number of the acquirer's shares that one share of the target has become by `day`.

    The terms count the acquirer's shares as on the ex-date, so only its later actions change the ratio.
    """
    held, received = ratio(deal)
    return carried_shares(companies.treatment, deal.other, received / held, deal.ex_date, day)


def _issue_for(companies: Companies, target: Member, deal: Action, day: date) -> Issue | None:
    if not (count := counted(companies[deal.security], target, day)):
        return None
    shares = count.shares * exchanged(companies, deal, day)
    return Issue(deal.security, deal.ex_date, evolve(count, shares=shares))


def combined(
    companies: Companies,
    acquirer: Member,
    target: Member,
    deal: Action,
    day: date,
    gain: Decimal | None = None,
) -> Member:
    """A member with what it pays for another: the shares that the terms give, or else a `gain`.

    Say the index holds 1,000 of the acquirer and 400 of the target, and 1 share is given for every 2. It then
    holds 1,200 of the acquirer. The issue is kept with the line, so that no later count adds it again.
    """
    if gain is not None:
        grown = acquirer.with_more(gain)
        if not deal.held or not follows_counts(companies.rules):
            return grown
    else:
        grown = acquirer.with_more(target.index_shares * exchanged(companies, deal, day))
        grown = evolve(grown, shares=companies.treatment.stored(grown.shares))
    grown = evolve(grown, notional=acquirer.notional or target.notional)
    issue = _issue_for(companies, target, deal, day)
    grown = evolve(grown, issued=(*acquirer.issued, *filter(None, [issue])))
    if acquirer.notional and not acquirer.count and acquirer.since >= deal.ex_date:
        return grown
    if not issue or not (own := counted(companies[deal.other], acquirer, day)):
        return evolve(grown, since=deal.ex_date, count=None)
    return evolve(grown, count=own.plus(issue.count))


def exchanged_line(
    companies: Companies, target: Member, deal: Action, day: date, joins: bool = False
) -> Member:
    """A target's line as shares of an acquirer outside the index, which stands for its count after the deal.

    A company that `joins` is formed by members, and its line stands for theirs until its own count is known.
    """
    shares, currency = (
        target.shares * exchanged(companies, deal, day),
        companies.facts.currency(deal.other, day),
    )
    line = Member(currency, shares, deal.ex_date, target.free_float, target.cap_factor, notional=True)
    if not (issue := _issue_for(companies, target, deal, day)):
        return line
    line = evolve(line, issued=(issue,))
    return evolve(line, since=target.since, count=issue.count) if joins else line


def outside_issue(companies: Companies, member: Member, deal: Action, day: date) -> Issue | None:
    """The shares that a member has issued for a company that the index did not hold, if its line lacks them.

    They have that company's float, or else the member's. Any count of a new company already includes them.
    """
    company = companies[deal.other]
    if not deal.held or member.since >= deal.ex_date or member.has_issued_for(deal):
        return None
    if (deal in company.founded_by(day) and not member.issued) or not (
        shares := issued(company.treatment, deal)
    ):
        return None
    theirs, own = companies[deal.security].free_float(deal.ex_date - DAY), counted(company, member, day)
    free_float = own.free_float if own and theirs.source == "none" else theirs.factor
    count = _carried(company, Count(deal.ex_date, shares.number, free_float), day)
    return Issue(deal.security, deal.ex_date, count)


def with_issues(company: Company, member: Member, issues: Iterable[Issue], day: date) -> Member:
    """A line that has grown with its company: 8 million new shares on 100 million add 8% to it."""
    for issue in issues:
        if not (old := counted(company, member, day)):
            break
        new = old.plus(_carried(company, issue.count, day))
        new = Count(day, company.treatment.stored(new.shares), company.rounded_float(new.free_float))
        member = evolve(_moved(company, member, old, new), issued=(*member.issued, issue))
    return member


def into_held_line(companies: Companies, deal: Action, held: Container[str], day: date) -> Action:
    """A merger as paid in the line through which the index holds the acquirer, if it holds another one."""
    line = line_among(companies.facts, companies.rules, deal.other, held, day)
    return deal if line == deal.security else into_line(companies, deal, line, day)


def into_line(companies: Companies, deal: Action, line: str, day: date) -> Action:
    """A merger as paid in another line of the acquirer, of the same value at the close of `day`.

    Say it pays 1 share at 5, and the company's receipt is at 20. It then pays a quarter of a receipt.
    """
    if line == deal.other or not deal.held:
        return evolve(deal, other=line)
    treatment, (held, received) = companies.treatment, ratio(deal)

    def worth(security: str) -> Decimal:
        currency = companies.facts.currency(security, day)
        return price_on(treatment, security, day) * treatment.rate(currency, treatment.series.currency, day)

    paid = (
        received * worth(deal.other)
        if companies.facts.last_close(deal.other, day)
        else held * worth(deal.security)
    )
    return evolve(deal, other=line, received=paid / worth(line))
