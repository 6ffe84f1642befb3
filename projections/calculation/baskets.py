"""Starts an index from its first basket, and implements each later one at a close."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from attrs import evolve

from ledger.errors import CalculationError
from ledger.events.composition import Basket, BasketLine
from projections.arithmetic import ONE, ZERO, rounded
from projections.calculation.night import Night, stored_divisor, usable_divisor
from projections.calculation.pending_basket import PendingBasket, carry_forward, pending_basket
from projections.calculation.state import Cause
from projections.companies.carry import price_on
from projections.companies.member import Member
from projections.companies.treatments import term
from projections.facts import Cited

FIRST_DIVISOR = Decimal(1_000_000_000)
"""The divisor of an index that starts from weights. It is so large that rounding it is harmless."""

Lines = dict[str, tuple[Member, Decimal]]
"""Each member with its price, by security."""
Sized = dict[tuple[str, Decimal], tuple[Mapping[str, Decimal], Lines]]
"""The lines bought tonight for a basket of weights, and their prices, by series currency and market value."""


def start(night: Night, cited: Cited[Basket]) -> None:
    """Fill an empty book from the first basket, at the close of the base date, and set the first divisor.

    Shares worth 5,000,000 and a base value of 1,000 give a divisor of 5,000. Both of the night's days,
    `previous` and `day`, are the base date.
    """
    rules, book, basket = night.rules, night.book, cited.fact
    by_weight = _by_weight(night, basket)
    if by_weight and rules.base_value is None:
        raise CalculationError(
            f"{rules.id} gives base_divisor, which needs a first basket of shares, not weights (event "
            f"{cited.position}).",
            "Give base_value, or shares.",
        )
    divisor = ONE if rules.method == "shares" else FIRST_DIVISOR
    target = term(rules.base_value) * divisor if by_weight or rules.method == "shares" else None
    lines = _lines(night, cited, pending_basket(night, basket), target, {})
    book.members = {security: member for security, (member, _) in lines.items()}
    cause = Cause("base", cited.position, _left_out(basket, lines))
    for security, (_, price) in lines.items():
        if price != night.state.closes[security]:
            book.set_price(security, price, night.cause_of_price(security, price, cause))
    book.reserves = basket.reserves
    if target is None:
        divisor = rules.base_divisor or _value(night, lines) / term(rules.base_value)
    if rules.method != "shares":
        book.divisor = usable_divisor(stored_divisor(divisor, rules.rounding), rules.id, night.day)
    night.record(cause)
    after = None if rules.method == "shares" else book.divisor
    night.adjustments[-1] = night.adjustments[-1]._replace(divisor_before=None, divisor_after=after)


def implement(night: Night, cited: Cited[Basket], pending: PendingBasket, sized: Sized) -> None:
    """Replace the members by a basket's at the previous close, without moving the level.

    A basket of shares changes the market value, and the divisor follows. A basket of weights, or any basket
    of an index with no divisor, is scaled to the value that the index already has.
    """
    book = night.book
    book.pending_actions = {}
    same_value = _by_weight(night, cited.fact) or night.rules.method == "shares"
    lines = _lines(night, cited, pending, night.value if same_value else None, sized)
    joined, left = len(lines.keys() - book.members.keys()), len(book.members.keys() - lines.keys())
    counts = f"{len(lines)} members: {joined} in, {left} out"
    late_entrants = pending.late_entrants
    carried_over = f"carried over: {', '.join(late_entrants)}" if late_entrants else ""
    note = "; ".join(filter(None, [counts, _left_out(cited.fact, lines), carried_over]))
    book.fixed, book.insolvent, book.term_events = {}, {}, {}
    book.spun_off = {security: line for security, line in book.spun_off.items() if security in late_entrants}
    book.arrivals = {security: book.arrivals[security] for security in late_entrants}
    book.reserves = cited.fact.reserves
    night.recompose(Cause("basket", cited.position, note), lines, same_value)


def _left_out(basket: Basket, lines: Lines) -> str:
    """The note that names the basket's securities which left before it took effect."""
    dropped = [line.security for line in basket.held if line.security not in lines]
    return f"already out: {', '.join(dropped)}" if dropped else ""


def _by_weight(night: Night, basket: Basket) -> bool:
    return basket.lines[0].weight is not None and night.rules.method != "price"


def _value(night: Night, lines: Lines) -> Decimal:
    return sum((night.worth(member, price) for member, price in lines.values()), ZERO)


def _lines(
    night: Night, cited: Cited[Basket], pending: PendingBasket, target: Decimal | None, sized: Sized
) -> Lines:
    """The members and their prices, scaled to be worth `target` if there is one."""
    basket, fixed_on, late_entrants = cited.fact, pending.fixed_on, pending.late_entrants
    prices = {security: night.entry_price(security) for security in (*pending.staying, *late_entrants)}
    if target is not None and _by_weight(night, basket) and fixed_on == night.previous:
        weights = _passed_on(basket, pending)
        if weights.keys() == prices.keys():
            # Price, gross and net series mostly differ in their divisors alone, and then buy the same shares.
            if (key := (night.treatment.series.currency, target)) not in sized or sized[key][0] != prices:
                sized[key] = prices, _at_weights(night, cited, weights, prices, target)
            return sized[key][1]
        members = {name: night.sized(name, weight, prices[name]) for name, weight in weights.items()}
        carry_forward(night, members, pending._replace(deals=[]))
    elif night.rules.method == "price":
        members = {security: night.notional(security, ONE) for security in prices}
    else:
        counted = prices.keys() | pending.predecessors
        listed = (line for line in basket.held if line.security in counted)
        members = {line.security: _member(night, line, fixed_on) for line in listed}
        carry_forward(night, members, pending)
    lines = {security: (members[security], price) for security, price in prices.items()}
    value = _positive(cited, _value(night, lines))
    if target is None:
        return lines
    return {
        security: (evolve(member, shares=member.shares * target / value, notional=True), price)
        for security, (member, price) in lines.items()
    }


def _passed_on(basket: Basket, pending: PendingBasket) -> dict[str, Decimal]:
    """The weights of the securities that stay, with each merged target's weight passed to its successor."""
    given = {line.security: line.weight for line in basket.lines}
    weights = {security: term(given[security]) for security in pending.staying}
    for _, action in pending.entry_actions:
        if action.type == "merger":
            weights[action.other] = weights.get(action.other, ZERO) + term(given[action.security])
    return weights


def _at_weights(
    night: Night,
    cited: Cited[Basket],
    weights: Mapping[str, Decimal],
    prices: Mapping[str, Decimal],
    target: Decimal,
) -> Lines:
    """Buy shares for weights that hold at this very close, so that no action comes in between.

    In an index worth 1,000,000, a weight of 25% at a price of 50 buys 5,000 shares.
    """
    shares = {
        security: night.bought(security, weights[security], price) for security, price in prices.items()
    }
    worths = (shares[s] * price * night.fx(night.facts.security(s).currency) for s, price in prices.items())
    value = _positive(cited, sum(worths, ZERO))
    return {s: (night.notional(s, shares[s] * target / value), price) for s, price in prices.items()}


def _positive(cited: Cited[Basket], value: Decimal) -> Decimal:
    if value <= 0:
        basket = cited.fact
        raise CalculationError(
            f"The basket of {basket.index} for {basket.effective} (event {cited.position}) holds nothing of "
            "value.",
            "Replace it with",
            f'index-ledger correct baskets FILE --index {basket.index} --reason "…"',
        )
    return value


def _member(night: Night, line: BasketLine, fixed_on: date) -> Member:
    """A basket's line as a member on its weight date. A weight buys shares at that day's price and rate."""
    security, rounding = line.security, night.rules.rounding
    currency = night.facts.security(security).currency
    if line.weight is not None:
        rate = night.treatment.rate(currency, night.treatment.series.currency, fixed_on)
        return night.notional(security, line.weight / (price_on(night.treatment, security, fixed_on) * rate))
    free_float = ONE if line.free_float is None else rounded(line.free_float, rounding.free_float)
    cap_factor = ONE if line.cap_factor is None else rounded(line.cap_factor, rounding.cap_factor)
    return Member(currency, term(line.shares), fixed_on, free_float, cap_factor)
