"""Carries out the committee's decisions about members."""

from collections.abc import Collection, Sequence
from decimal import Decimal

from attrs import evolve

from ledger.errors import CalculationError
from ledger.events.actions import DISTRIBUTIONS
from ledger.events.composition import ADDITIONS, DISRUPTIONS, REMOVALS, Decision
from ledger.events.sessions import LOOKAHEAD
from ledger.wording import command
from projections.arithmetic import ONE
from projections.calculation import exits
from projections.calculation.night import Night
from projections.calculation.replacements import remove
from projections.calculation.state import Cause
from projections.companies.departures import exits_by
from projections.companies.member import Member
from projections.companies.stakes import own_line, with_decided_float
from projections.companies.treatments import term
from projections.facts import Cited
from projections.review.interim import reweigh

_BEFORE_ACTIONS = ("keep", "substitute", "add", "delete", "float", "reweight", "disruption", "resume")


def settle_dropped(
    night: Night, decisions: Sequence[Cited[Decision]], listed: Collection[str]
) -> list[Cited[Decision]]:
    """Book the decisions that tonight's basket carries out anyway, and return the other decisions."""
    others = []
    for cited in decisions:
        decision = cited.fact
        joining = decision.other or decision.security
        if decision.type in ADDITIONS and joining in listed and joining not in night.book.members:
            night.record(_cause(cited)._replace(note="it joins with the new basket"), joining)
            if decision.type == "add":
                continue
            cited = cited._replace(fact=(decision := evolve(decision, type="delete", other="", weight=None)))
        dropped = decision.security in night.book.members and decision.security not in listed
        if not dropped:
            others.append(cited)
            continue
        if decision.type in REMOVALS:
            exits.write_down(night, _cause(cited), decision.security, decision.price)
        night.record(_cause(cited)._replace(note="it leaves with the new basket"), decision.security)
    return others


def before_actions(night: Night, decisions: Sequence[Cited[Decision]]) -> None:
    """Carry out the decisions that precede the night's corporate actions, which is all but decided prices.

    Losses are borne first and weights are met last, so that no result depends on the securities' names.
    """
    early = [cited for cited in decisions if cited.fact.type in _BEFORE_ACTIONS]
    for cited in early:
        if cited.fact.type in REMOVALS and cited.fact.security in night.book.members:
            exits.write_down(night, _cause(cited), cited.fact.security, cited.fact.price)
    in_turn = sorted(early, key=lambda cited: (cited.fact.effective, _BEFORE_ACTIONS.index(cited.fact.type)))
    for cited in in_turn:
        apply(night, cited)
    if len(early) > 1:
        _meet_weights(night, early)


def _meet_weights(night: Night, decisions: Sequence[Cited[Decision]]) -> None:
    """Give each member its decided weight again, once all of the night's decisions are carried out.

    Say two companies are added at 10% and 20%, and the other members are worth 700. The index is then worth
    700 ÷ 0.7 = 1,000, of which the two get 100 and 200.
    """
    members = night.book.members
    asked = {cited.fact.other or cited.fact.security: cited for cited in decisions if cited.fact.weight}
    asked = {security: cited for security, cited in asked.items() if security in members}
    if not asked or night.rules.method == "price":
        return
    weight = sum(term(cited.fact.weight) for cited in asked.values())
    rest = sum(night.common_value(security) for security in members if security not in asked)
    if weight >= 1 if rest else weight != 1:
        first = next(iter(asked.values()))
        raise _impossible(night, first, f"the weights decided for that day add up to {weight}")
    whole = rest / (1 - weight) if rest else night.common_value()
    for security, cited in asked.items():
        member = _member_worth(night, security, whole * term(cited.fact.weight))
        cause = _cause(cited)._replace(note="to its weight after the night's other decisions")
        night.through_divisor(cause, security, member, night.price(security))


def _cause(cited: Cited[Decision]) -> Cause:
    return Cause(cited.fact.type, cited.position, clause="decision")


def apply(night: Night, cited: Cited[Decision]) -> None:
    """Carry out one decision. A decided price holds for the coming close, and 0 means worthless."""
    decision, book = cited.fact, night.book
    security, cause = decision.security, _cause(cited)
    if decision.type in REMOVALS:
        book.reserves = tuple(reserve for reserve in book.reserves if reserve != security)
    if decision.type in DISRUPTIONS or (decision.type == "keep" and _can_keep(night, security)):
        night.record(cause, security)
    elif decision.type == "add":
        _add(night, cited, security, None)
    elif decision.type == "reweight" and not security:
        _reweigh(night, cited, cause)
    elif security not in book.members:
        raise _impossible(night, cited, f"{security} is not a member then")
    elif decision.type == "delete":
        exits.write_down(night, cause, security, decision.price)
        remove(night, cause, security)
    elif decision.type == "substitute":
        exits.write_down(night, cause, security, decision.price)
        _add(night, cited, decision.other, night.common_value(security))
        night.through_divisor(cause, security, None, night.price(security))
    elif decision.type == "price":
        book.fixed[security] = max(night.day, book.fixed.get(security, night.day))
        night.write_down(cause, security, term(decision.price) or night.rules.actions.worthless_price)
    else:
        night.through_divisor(cause, security, _resized(night, cited), night.price(security))


def _can_keep(night: Night, security: str) -> bool:
    """Whether a security is a member, or is about to be handed out. One that has left must be added again."""
    coming = (action for _, action in night.facts.actions(night.previous, night.day + LOOKAHEAD))
    handed_out = (action.other for action in coming if action.type in DISTRIBUTIONS)
    return security in night.book.members or security in handed_out


def _impossible(night: Night, cited: Cited[Decision], why: str) -> CalculationError:
    """The error that stops the calculation at a decision, with the command that withdraws an approved one."""
    (position, decision), log = cited, night.facts.log
    number = log.entry(position).stamp.proposal if position <= log.stored else None
    what = f"The decision to {decision.type} for {decision.index} on {decision.effective}"
    if position > log.stored:
        return CalculationError(f"{what} cannot be carried out: {why}.", "Decide otherwise.")
    cause, undoing = f"{what} (event {position}) cannot be carried out: {why}.", ("undo", number)
    return CalculationError(
        cause,
        "Withdraw it with",
        command(*undoing if number else ("correct", "opening", "FILE", "--retract"), reason=True),
    )


def _add(night: Night, cited: Cited[Decision], security: str, replaced: Decimal | None) -> None:
    """Bring in a security at its decided weight or shares, or else at the `replaced` value or its own count.

    A weight is its share of the index afterwards: 10% beside members worth 900 is 900 × 0.1 ÷ 0.9 = 100.
    """
    decision, members = cited.fact, night.book.members
    if security in members:
        raise _impossible(night, cited, f"{security} is already a member")
    left = exits_by(night.facts, night.rules, [security], night.previous, night.previous).get(security)
    if left and (left.fact.type == "merger" or security not in night.facts.closes(night.previous)):
        raise _impossible(night, cited, f"{security} ended with its {left.fact.type} of {left.fact.ex_date}")
    price = night.entry_price(security)
    if night.rules.method == "price":
        member = night.notional(security, ONE)
    elif decision.weight is not None:
        others = night.common_value() - (replaced or 0)
        member = night.sized(security, others * decision.weight / (1 - decision.weight), price)
    elif decision.shares is None and replaced is not None:
        member = night.sized(security, replaced, price)
    elif decision.shares is None and all(held.notional for held in members.values()):
        raise _impossible(night, cited, "the index holds weights, so the new member needs --weight")
    else:
        member = _at_its_share_count(night, cited, security)
    night.through_divisor(_cause(cited), security, member, price)


def _at_its_share_count(night: Night, cited: Cited[Decision], security: str) -> Member:
    decision, company = cited.fact, night.companies[security]
    given = decision.shares and Member(night.currency(security), decision.shares, night.previous)
    if not (member := given or own_line(company, night.previous, night.currency(security))):
        raise _impossible(
            night, cited, f"{security} has no recorded share count, so it needs --shares or --weight"
        )
    return evolve(member, free_float=company.rounded_float(decision.free_float or member.free_float))


def _resized(night: Night, cited: Cited[Decision]) -> Member:
    """The member after a decision on its weight or its free float."""
    decision = cited.fact
    security, member = decision.security, night.book.members[decision.security]
    if night.rules.method == "price":
        raise _impossible(night, cited, "a price-weighted index holds one share of each member")
    if decision.type == "reweight":
        weight, others = term(decision.weight), night.common_value() - night.common_value(security)
        return _member_worth(night, security, others * weight / (1 - weight))
    company = night.companies[security]
    return with_decided_float(company, member, term(decision.free_float), decision.effective, night.through)


def _member_worth(night: Night, security: str, value: Decimal) -> Member:
    """The member, resized to be worth `value`. A company's own count stays, and the cap factor changes.

    Say 1,000 shares with a float of 0.8 are priced at 10. To be worth 4,000 they get a cap factor of 0.5.
    """
    member, sized = night.book.members[security], night.sized(security, value, night.price(security))
    if member.notional:
        return evolve(sized, float_decided=member.float_decided)
    return evolve(member, cap_factor=sized.shares / (member.shares * member.free_float))


def _reweigh(night: Night, cited: Cited[Decision], cause: Cause) -> None:
    """Bring the members back to the rulebook's weights. Frozen and insolvent members leave."""
    book = night.book
    if night.rules.method == "price":
        raise _impossible(night, cited, "a price-weighted index holds one share of each member")
    live = sorted(name for name in book.members if night.is_live(name) and name not in book.insolvent)
    weights = reweigh(night.facts, night.rules, live, night.previous)
    value = night.common_value()
    whole = value / sum(weights.values())
    lines = {name: (_member_worth(night, name, whole * weights[name]), night.price(name)) for name in live}
    for name in sorted(book.members.keys() - lines.keys()):
        night.record(cause._replace(note="frozen or insolvent, so it leaves"), name)
    night.recompose(cause, lines, same_value=value == night.value)
