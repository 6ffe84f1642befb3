"""One night's work, in the order that every rulebook follows."""

from collections.abc import Collection, Iterator
from datetime import date

from attrs import field, frozen

from ledger.events.actions import CASH_DIVIDENDS, DISTRIBUTIONS, EXITS, PRICE_CHANGING, SPLITS, Action
from ledger.events.composition import REMOVALS, Basket, Decision
from ledger.events.governance import Continuity
from ledger.events.market import Close
from ledger.rulebook.schema import Rulebook
from projections.calculation import (
    actions,
    baskets,
    decisions,
    dividends,
    exits,
    share_changes,
    spin_offs,
)
from projections.calculation.baskets import Sized
from projections.calculation.night import Night
from projections.calculation.pending_basket import pending_basket
from projections.calculation.state import Cause
from projections.companies import departures, notice
from projections.companies.treatments import in_turn, treated_as
from projections.companies.unused_terms import unused_terms
from projections.facts import Cited, Facts
from projections.facts.calendars import DAY
from projections.facts.resolved import NIGHTLY_ORDER


@frozen
class Agenda:
    """What falls between the close of one calculation day and the open of the next, for every series."""

    continuity: list[Cited[Continuity]]
    baskets: list[Cited[Basket]]
    decisions: list[Cited[Decision]]
    actions: list[Cited[Action]]
    due: share_changes.Due
    early_exits: list[Cited[Action]]
    sized: Sized = field(factory=dict)
    """The shares that one series bought for tonight's basket of weights, for the other series to reuse."""

    @staticmethod
    def of(facts: Facts, rules: Rulebook, previous: date, day: date, members: Collection[str]) -> "Agenda":
        return Agenda(
            facts.between(Continuity, previous, day - DAY, rules.id),
            facts.between(Basket, previous + DAY, day, rules.id),
            facts.between(Decision, previous + DAY, day, rules.id),
            _by_closes(facts, rules, in_turn(rules, facts.actions(previous, day)), previous),
            share_changes.Due(notice.due(facts, rules, previous, day, members)),
            departures.due_early(facts, rules, previous, day),
        )


def _by_closes(
    facts: Facts, rules: Rulebook, tonight: list[Cited[Action]], previous: date
) -> list[Cited[Action]]:
    """Put a night's actions in order: by type, unless a close of the security falls between their ex-dates.

    Terms count the shares held at the previous close. Say a split goes ex on Monday, which is not a
    calculation day, and a dividend on Tuesday. If the share traded on Monday, the split goes first. If not,
    the dividend does, as it would on a shared ex-date.
    """
    if len(tonight) < 2:
        return tonight
    days = facts.days(Close, previous + DAY, tonight[-1].fact.ex_date - DAY)
    if not days and tonight[0].fact.ex_date == tonight[-1].fact.ex_date:
        return tonight

    def turn(cited: Cited[Action]) -> tuple[date, int]:
        action = cited.fact
        closed = [day for day in days if day < action.ex_date and action.security in facts.closes(day)]
        return max(closed, default=previous), NIGHTLY_ORDER[treated_as(rules, action)]

    return sorted(tonight, key=turn)


def maintain(night: Night, agenda: Agenda) -> None:
    """Take one series through a night: continuity, the basket, decisions, actions, exits and the fee.

    The fee accrues on calendar days. At 1% a year over 360 days, the night from Friday to Monday multiplies
    the level by 1 − 0.01 × 3 ÷ 360.
    """
    rules = night.rules
    for position, step in agenda.continuity:
        if step.series == night.treatment.series.ticker:
            note = f"carries on from the level that stands under proposal {step.proposal}"
            night.scale_level(Cause("continuity", position, note, clause="corrections"), step.factor)
    if night.facts.dated_securities:
        share_changes.change_currencies(night)
    decided = _rebalance(night, agenda) if agenda.baskets else agenda.decisions
    if decided:
        decisions.before_actions(night, decided)
    if night.book.spun_off:
        spin_offs.remove_unqualified(night)
    night.through = night.day
    _apply_actions(night, agenda)
    _apply_exits(night, agenda, decided)
    if rules.fee.rate:
        days = (night.day - night.previous).days
        cause = Cause("fee", note=f"{rules.fee.rate} a year for {days}/{rules.fee.day_basis}")
        night.scale_level(cause, 1 - rules.fee.rate * days / rules.fee.day_basis)
    if night.adjustments:
        night.finish()
    if rules.taxes.true_up_countries and (agenda.actions or night.book.estimates):
        dividends.note_estimates(night)
    for cited in (*agenda.actions, *agenda.early_exits) if night.adjustments else ():
        if (action := cited.fact).type not in (*CASH_DIVIDENDS, "merger") or action.franked or action.conduit:
            country = night.facts.security(action.security, action.ex_date).country
            for why, terms in unused_terms(rules, action, country).items():
                night.note_unused(cited, terms, why)


def _rebalance(night: Night, agenda: Agenda) -> list[Cited[Decision]]:
    """Implement tonight's basket, and return the decisions that are still to be carried out.

    The members that the basket drops are first written down to their exit prices.
    """
    cited = agenda.baskets[-1]
    pending, decided = pending_basket(night, cited.fact), agenda.decisions
    listed = {*(line.security for line in cited.fact.held), *pending.late_entrants}
    leaving = night.book.members.keys() - listed
    # A substitute for a member that the basket drops comes in first, and the basket keeps it or not.
    if first := [
        c
        for c in decided
        if c.fact.type == "substitute" and c.fact.security in leaving and c.fact.other not in listed
    ]:
        decisions.before_actions(night, first)
        pending, decided = pending_basket(night, cited.fact), [c for c in decided if c not in first]
        listed.update(pending.late_entrants)
    removed = {decision.security for _, decision in decided if decision.type in REMOVALS}
    dropped = night.book.members.keys() - listed - removed
    remaining = decisions.settle_dropped(night, decided, listed)
    priced = exits.settle_dropped(night, [*agenda.actions, *agenda.early_exits], dropped)
    spin_offs.require_prices(night, dropped - priced)
    baskets.implement(night, cited, pending, agenda.sized)
    return remaining


def _apply_actions(night: Night, agenda: Agenda) -> None:
    """Apply the night's distributions and changes of capital, then its share counts and free floats."""
    if night.treatment.series.reinvest == "close":
        night.paying_early = set(_paying_early(night.rules, [*agenda.actions, *agenda.early_exits]))
    if night.rules.taxes.stock_dividends and night.treatment.series.returns == "net":
        dividends.withhold_tax_on_shares(night, agenda.actions)
    for cited in agenda.actions:
        action = cited.fact
        if action.type == "dividend_true_up":
            dividends.true_up(night, cited)
        elif action.type == "emergence":
            exits.emerge(night, cited)
        elif action.type not in PRICE_CHANGING or action.security not in night.book.members:
            continue
        elif not night.is_live(action.security):
            cause = Cause(action.type, cited.position, "no adjustment: the price is frozen")
            night.record(cause, action.security)
        elif night.treatment.type_of(action) not in SPLITS and not night.price(action.security):
            night.record(Cause(action.type, cited.position, "no adjustment: priced at zero"), action.security)
        elif action.type in DISTRIBUTIONS:
            spin_offs.apply(night, cited)
        else:
            if night.book.spun_off and night.treatment.reinvests(action):
                spin_offs.price_new_lines(night, action.security)
            actions.apply(night, cited)
    if agenda.baskets and (fixed_on := agenda.baskets[-1].fact.weight_date) and fixed_on < night.previous:
        share_changes.apply_again(night, fixed_on)
    share_changes.apply_due(night, agenda.due)


def _paying_early(rules: Rulebook, tonight: list[Cited[Action]]) -> Iterator[str]:
    """The members whose holding at the close is not the one that earns a dividend.

    They leave or are frozen tonight, or another member hands out their shares.
    """
    for _, action in tonight:
        if action.type in EXITS or departures.freezes_price(rules, action):
            yield action.security
        elif action.type in DISTRIBUTIONS:
            yield action.other


def _apply_exits(night: Night, agenda: Agenda, decided: list[Cited[Decision]]) -> None:
    """Apply the night's exits, takeover bids and decided prices.

    A decided price stands for the coming close, so it is set after the exits. It is set before them only if
    its own member has an exit or a bid tonight. A decided float is that of the merged company.
    """
    prices = [cited for cited in decided if cited.fact.type == "price"]
    leaving = [cited for cited in agenda.actions if cited.fact.type in EXITS]
    bids = [cited for cited in agenda.actions if cited.fact.type == "takeover_bid"]
    concerned = {cited.fact.security for cited in (*leaving, *bids, *agenda.early_exits)}
    for price in (cited for cited in prices if cited.fact.security in concerned):
        decisions.apply(night, price)
    if leaving or agenda.early_exits:
        exits.apply(night, [*leaving, *agenda.early_exits])
        share_changes.apply_at_mergers(night, leaving)
        acquirers = {
            cited.fact.other for cited in leaving if cited.fact.held and night.is_live(cited.fact.other)
        }
        for cited in (one for one in decided if one.fact.type == "float" and one.fact.security in acquirers):
            decisions.apply(night, cited)
    for bid in bids:
        exits.meet_bid(night, bid)
    for price in (cited for cited in prices if cited.fact.security not in concerned):
        decisions.apply(night, price)
