"""Distributions and changes of capital, applied to a book."""

from fractions import Fraction

from tests.reference import formulas
from tests.reference.history import DAY


def apply(book, action, adds_lines=True):
    line = book.lines.get(action.security)
    if not line or line.state == "frozen" or not line.price:
        return
    if action.type in formulas.HANDOUTS and book.rules.spin_off_lines:
        if adds_lines:
            hand_out(book, action)
        return
    count = line.outstanding
    if action.type == "self_tender" and (not line.own_count or book.rules.method == "price"):
        count = book.pricing.tendered_from(action)
    price, factor = book.pricing.adjusted(action, line.price, count)
    kind = formulas.treated_as(action, book.pricing.lapses(action, line.price))
    if line.outstanding:
        line.outstanding *= factor
    if book.rules.method == "shares":
        line.price, line.shares = price, line.shares * line.price / price
    elif kind in formulas.DIVISOR_NEUTRAL and book.rules.method == "divisor":
        line.price, line.shares = price, book.pricing.derived(line.shares * factor)
    else:
        with book.same_level():
            line.price = price
            if factor != 1:
                line.shares = book.pricing.derived(line.shares * factor)
            if adds_lines and action.type == "spin_off" and book.rules.spin_off_joins:
                join(book, action)


def join(book, action):
    """WAGR X.iv."""
    if action.other in book.history.eligible and action.other not in book.lines:
        units = book.lines[action.security].units * action.received / action.held
        price = book.pricing.money(action, action.price, action.other)
        book.enter(action.other, price, units=units, day=action.ex_date).arrived = action


def hand_out(book, action):
    """The other company's shares come in, and the divisor stays."""
    parent = book.lines[action.security]
    units = parent.units * action.received / action.held
    if other := book.lines.get(action.other):
        other.shares += units / other.factor
        parent.price -= worth(book, action.security, action.other, units) / parent.units
    else:
        line = book.enter(action.other, Fraction(0), units=units, day=action.ex_date)
        line.spun_off, line.unpriced = action, True
        line.arrived = action if book.rules.spin_off_days else None
        price, eve = book.pricing.quote(action.other, book.day), action.ex_date - DAY
        own = book.pricing.between(action.other, eve, book.history.step(book.day, 1, book.rules.exchanges))
        if price and any(a.type in formulas.SHARE_CHANGING for a in own):  # which needs a price to work on
            line.price, line.unpriced = book.pricing.quote(action.other, book.day, through=eve), False
            parent.price -= worth(book, action.security, action.other, units) / parent.units


def worth(book, parent, other, units):
    """Of so many of the other's shares, in the parent's currency."""
    rate = book.pricing.fx(other, book.day) / book.pricing.fx(parent, book.day)
    return units * book.lines[other].price * rate


def price_new_lines(book, since):
    """A spun-off line takes its first price, which comes out of a parent that has not traded since."""
    for name, line in book.lines.items():
        if not line.unpriced:
            continue
        action = line.spun_off
        if not traded_since(book, name, action.ex_date):
            indicative = book.pricing.money(action, action.price, name)
            line.price = (book.pricing.quote(name, book.day) or 0) if indicative is None else indicative
        line.unpriced = not line.price
        parent = book.lines.get(action.security)
        # A close since the last calculation day is carried through the action's own formula.
        if parent and not traded_since(book, action.security, min(action.ex_date, since)):
            parent.price -= worth(book, action.security, name, line.units) / parent.units


def traded_since(book, security, day):
    return any(day <= traded <= book.day for traded in book.history.closes[security])


def drop_spun_off_lines(book, reserves):
    """MVBJK 5.3."""
    for name, line in sorted(book.lines.items()):
        if line.spun_off and book.rules.spin_off_days and name not in book.history.eligible:
            days = [day for day in book.history.closes[name] if line.spun_off.ex_date <= day <= book.day]
            if len(days) >= book.rules.spin_off_days:
                with book.same_level():
                    value = book.common_value(name)
                    del book.lines[name]
                    spare = next((reserve for reserve in reserves if reserve not in book.lines), None)
                    if spare and len(book.lines) < book.rules.minimum_members:
                        book.enter(spare, book.pricing.quote(spare, book.day), value=value)
