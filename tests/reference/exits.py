"""Mergers, delistings, insolvencies and nationalisations."""

from tests.reference.book import Line
from tests.reference.formulas import EXITS, SHARE_CHANGING
from tests.reference.history import DAY

NEW_YORK = ("XNYS",)


def first_day_out(history, rules, action):
    """WAGR VI deletes at the close two business days ahead, if it knows by then."""
    if rules.deletes_early and action.announced:
        close = history.step(action.ex_date, -2, NEW_YORK)
        # A price or stock terms would be on another share basis before a change of capital.
        rebased = (action.held or action.price is not None) and any(
            a.security in (action.security, action.other) and close < a.ex_date <= action.ex_date
            for a in history.actions
            if a.type in SHARE_CHANGING
        )
        if max(action.announced, history.baskets[0].effective) <= close and not rebased:
            return close + DAY
    return action.ex_date


def leave(book, actions, day, reserves):
    """Every loss is borne by the index as it stood, before any member is taken out."""
    actions = [action for action in actions if action.security in book.lines]
    if book.rules.freezes:
        for action in actions:
            freeze(book, action)
        return
    for action in actions:
        book.price_tonights_lines(action.security, action.other)
        if action.price is not None:
            book.lines[action.security].price = (
                book.pricing.money(action, action.price) or book.rules.worthless
            )
    mergers = sorted((a for a in actions if a.type == "merger"), key=lambda a: (a.ex_date, a.security))
    others = sorted((a for a in actions if a.type != "merger"), key=lambda a: book.value(a.security))
    for action in mergers + others:
        with book.same_level():
            remove(book, action, day, reserves)


def write_down_dropped(book, basket, day):
    """A member that leaves at a price tonight is not sold at its close because a basket drops it too."""
    staying = {row.security for row in basket.lines}
    for action in book.history.actions if not book.rules.freezes else ():
        tonight = action.type in EXITS and book.day < first_day_out(book.history, book.rules, action) <= day
        if tonight and action.price is not None and action.security in book.lines.keys() - staying:
            price = book.pricing.money(action, action.price)
            growth = book.pricing.growth(action.security, book.day, day)
            book.lines[action.security].price = price * growth or book.rules.worthless


def freeze(book, action):
    line = book.lines[action.security]
    if line.state == "frozen" or (line.state == "insolvent" and action.type != "merger"):
        return
    line.state = "insolvent" if action.type == "insolvency" else "frozen"
    if line.state == "frozen" and action.ex_date in book.history.closes[action.security]:
        line.price = book.pricing.quote(action.security, action.ex_date)


def remove(book, action, day, reserves, admits=None):
    """`admits` limits the outside acquirers that may come in."""
    value, target = book.common_value(action.security), book.lines.pop(action.security)
    units = target.units * action.received / action.held if action.held else None
    acquirer = book.lines.get(action.other)
    if units:  # the terms count the acquirer's shares as they were on the ex-date
        growth = book.pricing.growth(action.other, action.ex_date, day)
        units *= growth
    if acquirer and book.rules.whole_value_mergers:
        acquirer.shares *= 1 + value / book.common_value(action.other)
    elif acquirer and units:
        acquirer.shares = book.pricing.derived(acquirer.shares + units / acquirer.factor)
        acquirer.own_count = acquirer.own_count and target.own_count
        if acquirer.outstanding and target.outstanding:
            issued = target.outstanding * action.received / action.held * growth
            acquirer.issued = [*acquirer.issued, (action, day, issued, target.free_float)]
            floating = acquirer.outstanding * acquirer.free_float + issued * target.free_float
            acquirer.outstanding += issued
            acquirer.free_float = floating / acquirer.outstanding
        else:
            acquirer.outstanding = None
    elif not acquirer and succeeds(book, action) and (admits is None or action.other in admits):
        line = book.enter(action.other, book.pricing.at_open(action.other, day), value=value, units=units)
        line.arrived = action
        if units:  # it stands for the company as it is after the deal
            line.counted, line.issued = action.ex_date, [(action, day, 0, 0)]
            shares, line.free_float = book.pricing.count(action.other, action.ex_date)
            line.outstanding = shares * book.pricing.growth(action.other, action.ex_date, day)
            line.outstanding /= book.pricing.growth(action.other, day, action.ex_date)
        return
    if len(book.lines) < book.rules.minimum_members:
        replace(book, day, reserves, value, merged=bool(acquirer))


def succeeds(book, action):
    allowed = book.rules.successors == "always" or (book.rules.successors == "for stock" and action.held)
    return allowed and action.other in book.history.eligible


def replace(book, day, reserves, value, merged):
    """MVBJK 5.4: at the leaver's weight, or uncapped where two members merged."""
    if (value or merged) and (name := next((name for name in reserves if name not in book.lines), None)):
        price = book.pricing.quote(name, book.day, through=day)
        if merged and any(line.own_count for line in book.lines.values()):
            shares, free_float = book.pricing.count(name, day)
            book.lines[name] = Line(price, shares, free_float, shares, free_float, day, own_count=True)
        else:
            book.enter(name, price, value=value)
