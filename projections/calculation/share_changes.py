"""Brings members up to their companies' counts, floats and currencies between reviews."""

from collections.abc import Iterable
from datetime import date

from attrs import evolve

from ledger.events.actions import CASH_DIVIDENDS, Action
from ledger.events.candidates import ForeignLimit, HolderBlock
from ledger.events.composition import Decision
from ledger.events.market import SecurityFact, ShareCount
from ledger.events.reference import Security
from projections.calculation.night import Night
from projections.calculation.spin_offs import resize
from projections.calculation.state import Cause
from projections.companies import notice, stakes
from projections.companies.ancestry import line_among
from projections.companies.deals import outside_issue, with_issue
from projections.companies.history import Company
from projections.companies.member import Member
from projections.companies.treatments import shown
from projections.facts import Cited
from projections.facts.calendars import DAY
from projections.facts.closes import round_price


class Due:
    """The counts, holders and limits that fall due in one night."""

    def __init__(self, facts: Iterable[SecurityFact]) -> None:
        self.by_security: dict[str, list[SecurityFact]] = {}
        for fact in facts:
            self.by_security.setdefault(fact.security, []).append(fact)
        self.unmoved: dict[str, Member] = {}
        """The lines that these facts leave alone, so that the next series need not test them."""


def apply_due(night: Night, due: Due) -> None:
    """Apply each member's latest change among those that fall due. A fact that was already true is none."""
    if not due.by_security:
        return
    members, changes = night.book.members, night.rules.share_changes
    eventful = _eventful(night, min(own[-1].day for own in due.by_security.values()))
    for security, own in sorted(due.by_security.items()):
        if not (member := members.get(security)) or (
            security not in eventful
            and all(
                isinstance(one, ShareCount) and stakes.is_plainly_small(changes, member, one) for one in own
            )
        ):
            continue
        if not night.is_live(security) or member == due.unmoved.get(security):
            continue
        company, (latest, *earlier) = night.companies[security], (fact.day for fact in own)
        # Most counts are under the threshold, which is the quicker test.
        if not earlier and not stakes.caught_up(company, member, latest, night.day, whatever_its_size=False):
            due.unmoved[security] = member
        elif dated := next((day for day in (latest, *earlier) if _is_news(company, member, day)), None):
            _catch_up(night, security, dated)


def _eventful(night: Night, since: date) -> set[str]:
    """The securities with a change of capital after a day, or whose float has more sources than counts."""
    facts, index = night.facts, night.rules.id
    if (floated := facts.answers.get(key := (_eventful, index))) is None:
        kinds = (
            facts.between(HolderBlock),
            facts.between(ForeignLimit),
            facts.between(Decision, index=index),
        )
        floated = facts.answers[key] = {cited.fact.security for own in kinds for cited in own}
    actions = facts.between(Action, since + DAY, night.day)
    changing = {action.security for _, action in actions if action.type not in CASH_DIVIDENDS}
    return changing.union(floated) if night.rules.share_changes.measure == "float_shares" else changing


def _is_news(company: Company, member: Member, day: date) -> bool:
    """Whether a day's facts change the company, or first count the shares of a deal that the line lacks."""
    if company.changed_on(day):
        return True
    return any(
        member.since < deal.ex_date <= day
        and not company.treatment.facts.rules(company.rules.id, deal.ex_date).share_changes.at_merger
        and not any(deal.ex_date <= count.day < day for _, count in company.counts)
        for _, deal in company.takeovers
    )


def _catch_up(night: Night, security: str, dated: date, whatever_its_size: bool = False) -> None:
    """Bring a member up to its company's count and float of a day, through the divisor."""
    company, member = night.companies[security], night.book.members[security]
    if not (change := stakes.caught_up(company, member, dated, night.day, whatever_its_size)):
        return
    changed, old, new = change
    notes, counted, floated = [], company.shares(dated), max(company.free_float(dated).events, default=None)
    event = counted.events[0] if counted and (new.shares != old.shares or not floated) else floated
    if new.shares != old.shares and (member.notional or member.count):
        notes.append(f"shares outstanding {shown(old.shares)} to {shown(new.shares)}")
    if new.free_float != old.free_float:
        was, now = (round_price(company.rounded_float(count.free_float), 7) for count in (old, new))
        notes.append(f"free float {was} to {now}")
    resize(night, Cause("share_change", event, "; ".join(notes)), security, changed)
    if floated and changed.free_float != member.free_float:
        night.book.term_events[security] = night.book.term_events[security] | {"free_float": floated}


def apply_at_mergers(night: Night, actions: Iterable[Cited[Action]]) -> None:
    """Give each member the shares that it has issued for outsiders, and then its count after the deal."""
    changes, members, survivors = night.rules.share_changes, night.book.members, {}
    if not changes.at_merger or night.rules.method != "divisor":
        return
    for cited in (cited for cited in actions if cited.fact.type == "merger"):
        deal = cited.fact
        if not night.is_live(
            security := line_among(night.facts, night.rules, deal.other, members, deal.ex_date)
        ):
            continue
        company = survivors[security, deal.ex_date] = night.companies[security]
        if deal.security not in members and (
            issue := outside_issue(company, members[security], cited, night.day)
        ):
            cause = Cause("share_change", cited.position, f"issues shares for {deal.security}")
            resize(night, cause, security, with_issue(company, members[security], issue, night.day))
    for (security, ex_date), company in survivors.items():
        is_due = company.recounted_on if changes.survivor else company.is_reported_on
        if changes.survivor == "whole_count" or is_due(ex_date):
            _catch_up(night, security, ex_date, whatever_its_size=True)


def apply_again(night: Night, weight_date: date) -> None:
    """Apply the changes that have fallen due since a basket's weight date, which its shares lack."""
    apply_at_mergers(night, night.facts.actions(weight_date, night.previous))
    apply_due(
        night, Due(notice.due(night.facts, night.rules, weight_date, night.previous, night.book.members))
    )


def change_currencies(night: Night) -> None:
    """Convert the price of each member that is quoted in another currency from today. No level moves."""
    for security in sorted(night.facts.dated_securities.keys() & night.book.members.keys()):
        member, currency = night.book.members[security], night.currency(security)
        if currency != member.currency:
            rate = night.fx(member.currency) / night.fx(currency)
            rows = (c for c in night.facts.naming(Security, security) if c.fact.about.day <= night.day)
            cause = Cause(
                "currency_change",
                max(rows, key=lambda c: c.fact.about).position,
                f"{member.currency} to {currency}",
            )
            night.in_place(cause, security, evolve(member, currency=currency), night.price(security) * rate)
