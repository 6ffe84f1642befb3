"""An index's stake in a company: the count that a line stands for, and how it follows a change."""

from datetime import date
from decimal import Decimal
from functools import reduce

from attrs import evolve

from ledger.events.market import ShareCount
from ledger.rulebook.schema import Rulebook, ShareChanges
from projections.arithmetic import ONE, rounded
from projections.companies.carry import Shares, carried_shares
from projections.companies.history import Company
from projections.companies.member import Count, Issue, Member
from projections.facts.calendars import DAY

_EXACT_PLACES = 20
_CLOSE_CALL = Decimal("1e-9")


def follows_counts(rules: Rulebook) -> bool:
    return rules.share_changes.timing != "review" or rules.share_changes.at_merger


def counted(company: Company, member: Member, day: date, first_by: date = date.min) -> Count | None:
    """The company's count and float as far as a line has caught up with them, or None if they are unknown.

    A line that came from a weight or a deal stands for the company's true count and float of that day. If no
    count was known then, it stands for the first one since, provided that is dated `first_by` or earlier.
    """
    if member.count:
        return carried_to(company, member.count, day, whole=not member.notional)
    if not member.notional:
        return Count(day, member.shares, member.free_float)
    if not follows_counts(company.rules) or member.since > day:
        return None
    dated, shares = member.since, company.shares(member.since)
    if not shares or not all(map(member.has_issued_for, shares.lacks)):
        later = (count.day for _, count in company.counts if member.since < count.day <= first_by)
        if not (shares := company.shares(dated := next(later, date.min))):
            return None
    count = carried_to(company, Count(dated, shares.number, _float_at_entry(company, member, dated)), day)
    more = (carried_to(company, issue.count, day).shares for issue in _lacking(member, shares, date.max))
    return evolve(count, shares=sum(more, count.shares))


def _lacking(member: Member, shares: Shares | None, dated: date) -> tuple[Issue, ...]:
    """The line's issues that a company's count of a day lacks: later ones, and those unknown to it."""
    unknown = {deal.security for deal in shares.lacks} if shares else set()
    return tuple(issue for issue in member.issued if issue.ex_date > dated or issue.target in unknown)


def _float_at_entry(company: Company, member: Member, counted_on: date) -> Decimal:
    """The float that a notional line stands for. With none of its own, a new company has its founder's."""
    known, founding = company.free_float(max(member.since, member.float_decided or date.min)), company.origins
    is_new = len(founding) == 1 and founding[0].fact.ex_date == member.since
    if is_new and known.source in ("none", "deal") and member.free_float != ONE:
        return member.free_float
    return company.rounded_float((known if known.events else company.free_float(counted_on)).factor)


def carried_to(company: Company, count: Count, day: date, whole: bool = False) -> Count:
    shares = carried_shares(company.treatment, company.security, count.shares, count.day, day, whole)
    return Count(day, shares, count.free_float)


def moved(company: Company, member: Member, old: Count, new: Count) -> Member:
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
    merger, and that the count lacks, are left out of the test and added back. A line that stands for no known
    count follows the float alone. With no `survivor` rule, a merged line becomes the company's own count
    again, at the acquirer's cap factor.
    """
    if dated <= member.since:
        return None
    known = counted(company, member, day, first_by=dated)
    shares = company.shares(dated) if known else None
    old = known or Count(day, ONE, _float_at_entry(company, member, member.since))
    lacking = _lacking(member, shares, dated) if known else ()
    issues = [carried_to(company, issue.count, day) for issue in lacking]
    before = after = reduce(lambda count, issue: count.plus(issue, -1), issues, old)
    if shares and (shares.counted_on > member.since or _has_stale_part(company, member, dated)):
        after = carried_to(company, Count(dated, shares.number, before.free_float), day)
    free_float, ceiling = _float_to_take(company, member, before, dated)
    after = Count(day, after.shares, free_float)
    if member.count and not (member.notional or lacking or company.rules.share_changes.survivor):
        member = evolve(member, count=None)
    is_same = abs(after.shares - before.shares) < 1 and free_float == before.free_float
    if is_same and (
        member.count or member.notional or (member.shares, member.free_float) == (old.shares, old.free_float)
    ):
        return None
    if not (whatever_its_size or _is_large(company.rules.share_changes, before, after)):
        return None
    new = reduce(Count.plus, issues, after)
    line = evolve(moved(company, member, old, new), since=dated, issued=lacking, basket_float=ceiling)
    return line if known else evolve(line, count=None), old, new


def is_plainly_small(changes: ShareChanges, member: Member, count: ShareCount) -> bool:
    """Whether a count is well under the threshold, for a line that is its company's own earlier count.

    It spares `caught_up` most counts. It holds only if no action has changed the shares since the count, and
    nothing but counts gives the company's float.
    """
    return not (
        member.notional
        or member.count
        or member.issued
        or (changes.measure == "float_shares" and count.free_float != member.free_float)
    ) and abs(count.shares - member.shares) < member.shares * (changes.threshold - _CLOSE_CALL)


def _has_stale_part(company: Company, member: Member, dated: date) -> bool:
    """Whether a target taken in by a day had a count that its own line had not caught up with."""
    issues = (issue for issue in member.issued if member.since < issue.ex_date <= dated)
    counts = ((i.since, company.treatment.facts.share_count(i.target, i.ex_date - DAY)) for i in issues)
    return any(count and count.fact.day > since for since, count in counts)


def _float_to_take(
    company: Company, member: Member, count: Count, dated: date
) -> tuple[Decimal, Decimal | None]:
    """The float that a line with this `count` takes on a day, and any basket's float that still caps it.

    It is the company's, unless the line's was decided since, or came from a basket that the records do not
    explain. Such a basket overrules what is dated before it. Holders and limits may not tell the whole story,
    so they only lower it, unless the holders have sold.
    """
    new, held, ceiling = company.free_float(dated), count.free_float, member.basket_float
    factor, decided = company.rounded_float(new.factor), member.float_decided
    if company.rounded_float(held) == factor or (
        decided and (dated <= decided or not company.rules.share_changes.latest_float)
    ):
        return held, ceiling
    is_later = new.day > member.since
    if (is_later and new.source in ("supplied", "decided")) or (
        not ceiling and _is_explained(company, member, count, dated)
    ):
        return factor, None
    if new.source != "holders" or not (is_later or ceiling):
        factor = company.rounded_float(new.limit)
    elif not ceiling and (company.origins or new.factor > company.free_float(member.since).factor):
        return factor, None
    ceiling = ceiling or held
    return min(ceiling, factor), ceiling if factor < ceiling else None


def _is_explained(company: Company, member: Member, count: Count, dated: date) -> bool:
    """Whether a line's float, and that of each target taken in by a day, was the one on record."""
    for issue in (issue for issue in member.issued if member.since < issue.ex_date <= dated):
        if not company.companies[issue.target].has_float(issue.count.free_float, issue.since):
            return False
        count = count.plus(carried_to(company, issue.count, count.day), -1)
    recorded = company.free_float(max(member.since, member.float_decided or date.min)).factor
    # The float of a merged company may have been rounded, so that its own part is known only roughly.
    places = company.rules.rounding.free_float
    return abs(count.shares) < 1 or abs(count.free_float - recorded) < ONE.scaleb(-(places or _EXACT_PLACES))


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
    return evolve(member, shares=shares, free_float=factor, count=count, float_decided=day, basket_float=None)


def own_line(company: Company, day: date, currency: str) -> Member | None:
    """A line of all the company's shares at its own free float, or None if its count is unknown."""
    if not (shares := company.shares(day)):
        return None
    return Member(currency, shares.number, day, company.rounded_float(company.free_float(day).factor))
