"""Starts an index from its first basket, and implements each later one at a close."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from attrs import evolve

from ledger.errors import CalculationError
from ledger.events.composition import Basket, BasketLine
from projections.arithmetic import ONE, ZERO, rounded
from projections.calculation import opening_state
from projections.calculation.night import Night, stored_divisor, usable_divisor
from projections.calculation.pending_basket import pending_basket
from projections.calculation.replacements import replace_if_short
from projections.calculation.state import Cause
from projections.companies.announced_lines import AnnouncedLines, PendingBasket
from projections.companies.carry import carried_shares, common_price, price_on
from projections.companies.member import Member
from projections.companies.treatments import term
from projections.facts import Cited

FIRST_DIVISOR = Decimal(1_000_000_000)
"""The divisor of an index that starts from weights. It is so large that rounding it is harmless."""

Lines = dict[str, tuple[Member, Decimal]]
"""Each member with its price, by security."""
Sized = dict[tuple[str, Decimal], tuple[Mapping[str, Decimal], dict[str, Member]]]
"""The lines bought tonight for a basket of weights, and their prices, by series currency and market value."""
_ANNOUNCED = ("", ZERO)
"""The key under which the lines of a basket of shares are kept there."""


def start(night: Night, cited: Cited[Basket]) -> None:
    """Fill an empty book from the first basket, at the close of the base date, and set the first divisor.

    Shares worth 5,000,000 and a base value of 1,000 give a divisor of 5,000. Under a divisor, all series buy
    the first one's shares, whatever their own base values. Both of the night's days are the base date.
    """
    rules, book, basket, series = night.rules, night.book, cited.fact, night.treatment.series
    by_weight, (base_value, base_divisor) = _by_weight(night, basket), rules.base_of(series)
    if by_weight and not all(rules.base_of(one)[0] for one in rules.series):
        raise CalculationError(
            f"{rules.id} gives base_divisor, which needs a first basket of shares, not weights (event "
            f"{cited.position}).",
            "Give base_value, or shares.",
        )
    target = base_value if rules.method == "shares" else None
    if by_weight and rules.method != "shares":
        target = term(rules.base_of(rules.series[0])[0]) * FIRST_DIVISOR
    pending, items = pending_basket(night, basket), opening_state.items_of(night, basket)
    staying = opening_state.hold_over(night, items).union(pending.staying)
    pending = pending._replace(
        staying=[line.security for line in basket.held if line.security in staying],
        deals=[deal for deal in pending.deals if deal.fact.security not in staying],
    )
    lines = _lines(night, cited, pending, target, {})
    is_at_target = target is not None and _at_common_prices(night, lines)
    book.members = {security: night.kept(member) for security, (member, _) in lines.items()}
    cause = Cause("base", cited.position, _left_out(basket, lines))
    for security, (_, price) in lines.items():
        if price != night.state.closes[security] and security not in book.prices:
            book.set_price(security, price, night.cause_of_price(security, price, cause))
    book.reserves = basket.reserves
    opening_state.restore(night, items)
    value = target if target and is_at_target and not items else sum(map(night.value_of, book.members), ZERO)
    if rules.method != "shares":
        divisor = stored_divisor(base_divisor or value / term(base_value), rules.rounding)
        book.divisor = usable_divisor(divisor, rules.id, night.day)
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
    target = night.common_value() if same_value else None
    lines = _lines(night, cited, pending, target, sized)
    joined, left = len(lines.keys() - book.members.keys()), len(book.members.keys() - lines.keys())
    counts = f"{len(lines)} members: {joined} in, {left} out"
    late_entrants = pending.late_entrants
    carried_over = f"carried over: {', '.join(late_entrants)}" if late_entrants else ""
    note = "; ".join(filter(None, [counts, _left_out(cited.fact, lines), carried_over]))
    book.fixed, book.insolvent, book.term_events = {}, {}, {}
    book.spun_off = {security: line for security, line in book.spun_off.items() if security in late_entrants}
    book.arrivals = {security: day for security, day in book.arrivals.items() if security in late_entrants}
    book.reserves = cited.fact.reserves
    same_value = target == night.value and _at_common_prices(night, lines)
    night.recompose(cause := Cause("basket", cited.position, note), lines, same_value)
    if night.rules.actions.minimum_members:
        _fill(night, cause, cited.fact, pending)


def _fill(night: Night, cause: Cause, basket: Basket, pending: PendingBasket) -> None:
    """Replace the securities that left before their basket took effect, while the index is short."""
    members, merged = night.book.members, {deal.security: deal.other for _, deal in pending.deals}
    replaced = {*pending.kept.values(), *(name for name in merged if merged[name] in pending.late_entrants)}
    for line in (
        line for line in basket.held if line.security not in members and line.security not in replaced
    ):
        value = ZERO
        if line.weight is not None:
            value = night.common_value() * line.weight / (1 - line.weight)
        elif night.facts.last_close(line.security, night.previous):
            each = carried_shares(night.treatment, line.security, ONE, pending.fixed_on, night.previous)
            price = price_on(night.companies.treatment, line.security, night.previous)
            price = night.treatment.requoted(price, line.security, night.previous, night.day)
            value = night.worth(_member(night, line, pending.fixed_on), each * price)
        replace_if_short(night, cause, value, merged.get(line.security, "") in members, leaving=0)


def _left_out(basket: Basket, lines: Lines) -> str:
    """The note that names the basket's securities which left before it took effect."""
    dropped = [line.security for line in basket.held if line.security not in lines]
    return f"already out: {', '.join(dropped)}" if dropped else ""


def _by_weight(night: Night, basket: Basket) -> bool:
    return basket.lines[0].weight is not None and night.rules.method != "price"


def _at_common_prices(night: Night, lines: Lines) -> bool:
    return all(night.common_price(security, price) == price for security, (_, price) in lines.items())


def _lines(
    night: Night, cited: Cited[Basket], pending: PendingBasket, target: Decimal | None, sized: Sized
) -> Lines:
    """The members and their prices, scaled to be worth `target` at common prices if there is one."""
    basket, fixed_on = cited.fact, pending.fixed_on
    own = {security: night.entry_price(security) for security in (*pending.staying, *pending.late_entrants)}
    prices = {security: night.common_price(security, price) for security, price in own.items()}
    if target is not None and _by_weight(night, basket) and fixed_on == night.previous:
        weights = _passed_on(basket, pending)
        if weights.keys() == prices.keys():
            # Price, gross and net series differ in their divisors alone, and so buy the same shares.
            if (key := (night.treatment.series.currency, target)) not in sized or sized[key][0] != prices:
                sized[key] = prices, _at_weights(night, cited, weights, prices, target)
            return {security: (member, own[security]) for security, member in sized[key][1].items()}
        members = {name: night.sized(name, weight, own[name]) for name, weight in weights.items()}
        _carry_forward(night, members, pending._replace(deals=[]))
    elif night.rules.method == "price":
        members = {security: night.notional(security, ONE) for security in prices}
    else:
        counted = prices.keys() | pending.predecessors
        listed = (line for line in basket.held if line.security in counted)
        if basket.lines[0].weight is None:  # Every series starts from the same announced shares.
            if _ANNOUNCED not in sized:
                sized[_ANNOUNCED] = (
                    {},
                    {line.security: _member(night, line, fixed_on) for line in basket.held},
                )
            members = {line.security: sized[_ANNOUNCED][1][line.security] for line in listed}
        else:
            members = {line.security: _member(night, line, fixed_on) for line in listed}
        _carry_forward(night, members, pending)
    worths = {name: night.worth(members[name], price) for name, price in prices.items() if name in members}
    rest = _positive(cited, sum(worths.values(), ZERO))
    members |= {
        name: _kept(night, basket, pending, name, rest) for name in pending.kept if name not in members
    }
    if target is None:
        return {security: (members[security], price) for security, price in own.items()}
    value = sum((night.worth(members[name], price) for name, price in prices.items()), ZERO)
    return {
        security: (evolve(member, shares=member.shares * target / value, notional=True), price)
        for security, price in own.items()
        for member in [members[security]]
    }


def _carry_forward(night: Night, members: dict[str, Member], pending: PendingBasket) -> None:
    lines = AnnouncedLines(
        night.treatment, night.companies, pending, members, night.book.members, night.previous
    )
    night.book.pending_actions = lines.carry_forward()
    for security in members.keys() & night.facts.dated_securities.keys():
        members[security] = evolve(members[security], currency=night.currency(security))


def _kept(night: Night, basket: Basket, pending: PendingBasket, security: str, rest: Decimal) -> Member:
    """The line of a member that came too late for a basket, whose own securities are worth `rest`.

    Among weights it takes that of the security that it stands in for, or after a review an equal one. Among
    share counts it keeps its own. Failing those, it keeps the weight that it has.
    """
    given, members = {line.security: line.weight or ZERO for line in basket.held}, night.book.members
    if not _by_weight(night, basket) and not all(held.notional for held in members.values()):
        return members[security]
    if _by_weight(night, basket) and (pending.kept[security] or basket.review):
        part = given.get(pending.kept[security], max(given.values())) / sum(
            _passed_on(basket, pending).values()
        )
    else:
        part = night.common_value(security) / (
            night.common_value() - sum(map(night.common_value, pending.kept))
        )
    return night.sized(security, rest * part, night.price(security))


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
) -> dict[str, Member]:
    """Buy shares for weights that hold at this very close, so that no action comes in between.

    In an index worth 1,000,000, a weight of 25% at a price of 50 buys 5,000 shares.
    """
    shares = {
        security: night.bought(security, weights[security], price) for security, price in prices.items()
    }
    worths = (shares[s] * price * night.fx(night.currency(s)) for s, price in prices.items())
    value = _positive(cited, sum(worths, ZERO))
    return {security: night.notional(security, shares[security] * target / value) for security in prices}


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
    security, rounding, treatment = line.security, night.rules.rounding, night.treatment
    if line.weight is not None:
        rate = treatment.rate(night.facts.currency(security, fixed_on), treatment.series.currency, fixed_on)
        price = common_price(treatment, security, price_on(treatment, security, fixed_on), fixed_on, fixed_on)
        return night.notional(security, line.weight / (price * rate))
    free_float = ONE if line.free_float is None else rounded(line.free_float, rounding.free_float)
    cap_factor = ONE if line.cap_factor is None else rounded(line.cap_factor, rounding.cap_factor)
    return Member(night.currency(security), term(line.shares), fixed_on, free_float, cap_factor)
