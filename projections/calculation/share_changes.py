"""Brings members up to their companies' counts, floats and currencies between reviews."""

from collections.abc import Iterable
from datetime import date

from attrs import evolve

from ledger.events.actions import Action
from ledger.events.market import SecurityFact
from ledger.events.reference import Security
from projections.calculation.night import Night
from projections.calculation.spin_offs import resize
from projections.calculation.state import Cause
from projections.companies import notice, stakes
from projections.companies.deals import outside_issue, with_issue
from projections.companies.treatments import shown
from projections.facts import Cited
from projections.facts.closes import round_price


def apply_due(night: Night, due: Iterable[SecurityFact]) -> None:
    """Apply each member's latest change among those that fall due. A fact that was already true is none."""
    latest: dict[str, date] = {}
    for fact in due:
        security = fact.security
        if (
            security not in latest
            and night.is_live(security)
            and night.companies[security].changed_on(fact.day)
        ):
            latest[security] = fact.day
    for security, dated in sorted(latest.items()):
        _catch_up(night, security, dated)


def _catch_up(night: Night, security: str, dated: date, whatever_its_size: bool = False) -> None:
    """Bring a member up to its company's count and float of a day, through the divisor."""
    company, member = night.companies[security], night.book.members[security]
    if not (change := stakes.caught_up(company, member, dated, night.day, whatever_its_size)):
        return
    changed, old, new = change
    if old == new:
        night.book.members[security] = changed
        return
    notes, counted, floated = [], company.shares(dated), max(company.free_float(dated).events, default=None)
    event = counted.events[0] if counted and new.shares != old.shares else floated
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
    changes = night.rules.share_changes
    if not changes.at_merger or night.rules.method != "divisor":
        return
    deals = [cited for cited in actions if cited.fact.type == "merger" and night.is_live(cited.fact.other)]
    for position, deal in deals:
        company, member = night.companies[deal.other], night.book.members[deal.other]
        if deal.security not in night.book.members and (
            issue := outside_issue(night.companies, member, deal, night.day)
        ):
            cause = Cause("share_change", position, f"issues shares for {deal.security}")
            resize(night, cause, deal.other, with_issue(company, member, issue, night.day))
    for security, ex_date in dict.fromkeys((deal.other, deal.ex_date) for _, deal in deals):
        company = night.companies[security]
        is_due = company.changed_on if changes.survivor else company.is_reported_on
        if changes.survivor == "whole_count" or is_due(ex_date):
            _catch_up(night, security, ex_date, whatever_its_size=True)


def apply_again(night: Night, weight_date: date) -> None:
    """Apply the changes that have fallen due since a basket's weight date, which its shares lack."""
    apply_at_mergers(night, night.facts.actions(weight_date, night.previous))
    apply_due(night, notice.due(night.facts, night.rules, weight_date, night.previous))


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
