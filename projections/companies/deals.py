"""What a merger or a spin-off does to an index's stakes in its parties."""

from collections.abc import Container, Iterator, Sequence
from datetime import date
from decimal import Decimal

from attrs import evolve

from ledger.events.actions import Action
from projections.arithmetic import ONE, ZERO
from projections.companies.ancestry import line_among, main_listing
from projections.companies.carry import Shares, carried_shares, issued, price_on
from projections.companies.history import Companies, Company
from projections.companies.member import Count, Issue, Member
from projections.companies.stakes import carried_to, counted, follows_counts, moved
from projections.companies.treatments import ratio, untreatable
from projections.facts import Cited
from projections.facts.calendars import DAY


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
    return Issue(
        main_listing(companies.facts, deal), deal.ex_date, evolve(count, shares=shares), target.since
    )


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
        if not deal.held:
            return grown
    else:
        grown = acquirer.with_more(target.index_shares * exchanged(companies, deal, day))
        grown = evolve(grown, shares=companies.treatment.stored(grown.shares))
    grown = evolve(grown, notional=acquirer.notional or target.notional, basket_float=None)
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


def outside_issue(company: Company, member: Member, cited: Cited[Action], day: date) -> Issue | None:
    """The shares that a member has issued for a company that the index did not hold, if its line lacks them.

    They have that company's float. Any count of a new company already includes them.
    """
    deal, eve = cited.fact, cited.fact.ex_date - DAY
    if member.since > eve or member.has_issued_for(deal) or cited not in company.takeovers:
        return None
    if (cited in company.origins and not member.issued) or not (
        shares := issued(company.treatment, deal, company.security)
    ):
        return None
    count = Count(deal.ex_date, shares.number, company.companies[deal.security].free_float(eve).factor)
    return Issue(deal.security, deal.ex_date, carried_to(company, count, day), eve)


def with_issue(company: Company, member: Member, issue: Issue, day: date) -> Member:
    """A line that has grown with its company: 8 million new shares on 100 million add 8% to it."""
    if not (old := counted(company, member, day)):
        return member
    new = old.plus(carried_to(company, issue.count, day))
    new = Count(day, company.treatment.stored(new.shares), company.rounded_float(new.free_float))
    return evolve(moved(company, member, old, new), issued=(*member.issued, issue))


def with_issues_since(
    companies: Companies, security: str, announced: Member, member: Member, held: Member | None, day: date
) -> tuple[Member, list[int]]:
    """A basket's line with the shares issued since its weight date for companies outside it, and those deals.

    `announced` is the line as the basket gave it, and `held` the one that it replaces. Say a company has
    1,000,000 shares on the weight date, and then issues 200,000. A basket that lists 1,000,000 or fewer lacks
    the issue. One that lists more is taken to allow for it.
    """
    company, events = companies[security], []
    takes_issues = companies.rules.actions.member_acquirer == "by_terms" or follows_counts(companies.rules)
    known = {issue.target: issue for issue in held.issued} if held and takes_issues else {}
    recorded = company.shares(announced.since) or Shares(ZERO, date.min, ())
    earlier = (known[deal.security].count.shares for deal in recorded.lacks if deal.security in known)
    allows_for = announced.shares >= sum(earlier, recorded.number) + 1
    for position, deal in company.takeovers:
        if (
            deal.ex_date <= announced.since
            or member.has_issued_for(deal)
            or deal in company.founded_by(date.max)
        ):
            continue
        issue = known.get(deal.security)
        if not issue and deal.ex_date <= day and companies.rules.share_changes.at_merger:
            issue = outside_issue(company, member, Cited(position, deal), day)
        if issue and allows_for:
            member = evolve(member, issued=(*member.issued, issue))
        elif issue:
            member = with_issue(company, member, issue, day)
            events.append(position)
    return member, events


def into_held_line(companies: Companies, deal: Action, held: Container[str], day: date) -> Action:
    """A merger as paid in the line through which the index holds the acquirer, if it holds another one."""
    line = line_among(companies.facts, companies.rules, deal.other, held, day)
    return deal if line == deal.security else into_line(companies, deal, line, day)


def into_line(companies: Companies, deal: Action, line: str, day: date) -> Action:
    """A merger as paid in another line of the acquirer, of the same value at the close of `day`.

    Say it pays 1 share at 5, and the company's receipt is at 20. It then pays a quarter of a receipt. Stock
    that has no price is worth what the target is.
    """
    if line == deal.other or not deal.held:
        return evolve(deal, other=line)
    treatment, (held, received) = companies.treatment, ratio(deal)

    def worth(security: str) -> Decimal:
        price = companies[security].price(day, deal.ex_date) or price_on(treatment, security, day)
        return price * treatment.rate(
            companies.facts.currency(security, deal.ex_date), companies.currency, day
        )

    is_priced = companies[deal.other].price(day, deal.ex_date)
    paid = received * worth(deal.other) if is_priced else held * worth(deal.security)
    return evolve(deal, other=line, received=paid / worth(line))


def in_order(deals: Sequence[Cited[Action]]) -> Iterator[Cited[Action]]:
    """A night's mergers in order: if A buys B and B buys C, then C goes into B before B goes into A."""
    waiting = list(deals)
    while waiting:
        acquirers = {deal.fact.other for deal in waiting}
        if not (ready := next((deal for deal in waiting if deal.fact.security not in acquirers), None)):
            raise untreatable(waiting[0], "is one of a ring of mergers that leaves no survivor")
        waiting.remove(ready)
        yield ready


def handed_out(parent: Member, action: Action, currency: str, growth: Decimal = ONE) -> Member:
    """The line that a parent's holding receives: at 1 for 4, 1,000 shares of the parent give 250.

    `growth` is the number of shares that one parent share, as the terms count it, has since become.
    """
    held, received = ratio(action)
    shares = parent.shares * received / held / growth
    return Member(currency, shares, action.ex_date, parent.free_float, parent.cap_factor, notional=True)
