"""Baskets, turned into lines."""

from fractions import Fraction

from tests.reference import actions, counts, exits, formulas
from tests.reference.book import Book, Line
from tests.reference.history import DAY
from tests.reference.rules import half_up


def gone(book, day):
    """The securities whose exit had taken effect by a day."""
    leaving = (action for action in book.history.actions if action.type in formulas.EXITS)
    return {a.security for a in leaving if exits.first_day_out(book.history, book.rules, a) <= day}


def relisted(book, fixed):
    """A basket that is drawn up after a delisting can bring back a security that still trades."""
    left = (a for a in book.history.actions if a.type in ("delisting", "nationalisation"))
    earlier = (a.security for a in left if a.ex_date <= fixed and a.ex_date < book.day)
    return {security for security in earlier if book.day in book.history.closes[security]}


def install(book, basket, value):
    """A basket of weights is worth `value`. A member that stays keeps the price at which it is carried."""
    carried = {name: line.price for name, line in book.lines.items() if line.state != "frozen"}
    late = latecomers(book, basket)
    if basket.lines[0].weight is None:
        book.lines = aged(book, basket, late)
        for name, line in book.lines.items():
            line.price = carried.get(name, line.price)
    else:
        rows = [
            row for row in basket.lines if row.security not in gone(book, book.day) - relisted(book, book.day)
        ]
        weights = {row.security: row.weight for row in rows}
        for name in late:
            deals = [a.security for a in book.history.actions if a.type == "merger" and a.other == name]
            taken = (row for row in basket.lines if row.security in deals and row.security not in weights)
            if weight := sum(row.weight for row in taken):
                weights[name] = weight
        book.lines = {}
        for name, weight in weights.items():
            book.enter(name, carried.get(name) or book.pricing.quote(name, book.day), value=weight)
        for name, line in late.items():
            derive(book, name, line, book.day)
        total = sum(map(book.common_value, book.lines))
        for line in book.lines.values():
            line.shares *= value / total
    if book.rules.method == "price":
        for line in book.lines.values():
            line.shares = line.factor = Fraction(1)


def latecomers(book, basket):
    """Members that an action brought in after the basket was fixed, or that had not traded by then."""
    fixed, named = basket.weight_date or book.day, {row.security for row in basket.lines}
    return {
        name: line
        for name, line in book.lines.items()
        if line.arrived and name not in named
        if line.arrived.ex_date > fixed or not book.history.last_traded(name, fixed)
    }


def derive(book, name, old, day, action=None):
    """A line that was handed out, from its parent's shares as they are counted on `day`."""
    action = action or old.arrived
    if action.type != "merger" and (parent := book.lines.get(action.security)):
        units = parent.units * action.received / action.held
        units /= book.pricing.growth(action.security, action.ex_date - DAY, day)
        units += book.lines[name].units if name in book.lines else 0
        line = book.enter(name, old.price, units=units, day=action.ex_date)
        line.spun_off, line.unpriced, line.arrived = old.spun_off, old.unpriced, action


def keep_issued(book, shadow, basket, fixed):
    """The shares that a company has issued for another, which the basket leaves out."""
    for row in (row for row in basket.lines if row.security in shadow.lines):
        line, old = shadow.lines[row.security], book.lines.get(row.security)
        deals = [a for a in book.history.actions if a.type == "merger" and a.other == row.security]
        for deal in (a for a in deals if a.ex_date > fixed and all(i[0] is not a for i in line.issued)):
            issue = next((issue for issue in (old.issued if old else ()) if issue[0] is deal), None)
            if not issue and deal.ex_date <= book.day and book.rules.share_changes != "never":
                issue = counts.outside_issue(book, line, deal, book.day)
            if issue and row.shares >= book.pricing.count(row.security, fixed)[0] + 1:
                line.issued = [*line.issued, issue]  # the basket allows for it
            elif issue:
                counts.grow(book, line, issue, book.day)


def aged(book, basket, late):
    """A basket of shares is run as an index of its own from its weight date. Only latecomers join it."""
    history, rules, fixed = book.history, book.rules, basket.weight_date or book.day
    shadow = Book(book.pricing, fixed)
    leaving = [action for action in history.actions if action.type in formulas.EXITS]
    leaving = [action for action in leaving if action.security not in relisted(book, fixed)]
    for row in basket.lines:
        if not any(action.security == row.security and action.ex_date <= fixed for action in leaving):
            free_float = half_up(row.free_float or Fraction(1), rules.float_places)
            factor = free_float * (row.cap_factor or 1)
            shadow.lines[row.security] = Line(
                None, row.shares, factor, row.shares, free_float, fixed, own_count=True
            )
    day = fixed
    while True:
        shadow.through = day
        for name, line in shadow.lines.items():
            line.price = book.pricing.quote(name, shadow.day) or line.price
        for name, line in late.items() if day == fixed else ():
            if line.arrived.ex_date <= fixed:
                derive(shadow, name, line, fixed)
        for action in formulas.in_order(a for a in history.actions if shadow.day < a.ex_date <= day):
            if action.other in late and late[action.other].arrived.ex_date == action.ex_date:
                derive(shadow, action.other, late[action.other], action.ex_date - DAY, action)
            actions.apply(shadow, action, adds_lines=False)
        for action in leaving:
            if action.security in shadow.lines and exits.first_day_out(history, rules, action) <= day:
                if rules.freezes:
                    del shadow.lines[action.security]
                else:
                    if day == fixed:  # it was deleted early, at an earlier close
                        shadow.day = exits.first_day_out(history, rules, action) - DAY
                        shadow.lines[action.security].price = book.pricing.quote(action.security, shadow.day)
                    exits.remove(shadow, action, day, (), admits=late)
                    shadow.day = max(shadow.day, fixed)
        if day >= book.day:
            keep_issued(book, shadow, basket, fixed)
            for name, line in shadow.lines.items():
                line.price = book.pricing.quote(name, day)
            return shadow.lines
        shadow.day, day = day, history.step(day, 1, rules.exchanges)


def fill(book, basket):
    """MVBJK 5.4, for the securities that left before the basket took effect."""
    fixed = basket.weight_date or book.day
    reserves = [name for name in basket.reserves if name not in gone(book, book.day + DAY)]
    for row in (row for row in basket.lines if row.security not in book.lines):
        deal = next(
            (a for a in book.history.actions if (a.security, a.type) == (row.security, "merger")), None
        )
        survivor = book.lines.get(deal.other) if deal else None
        if len(book.lines) >= book.rules.minimum_members or (survivor and survivor.arrived):
            continue
        if row.weight:
            value = sum(map(book.common_value, book.lines)) * row.weight / (1 - row.weight)
        else:
            units = row.shares * half_up(row.free_float, book.rules.float_places) * (row.cap_factor or 1)
            value = units * book.pricing.growth(row.security, fixed, book.day)
            value *= book.pricing.plain.quote(row.security, book.day) * book.pricing.fx(
                row.security, book.day
            )
        merged = bool(survivor) and deal.ex_date > fixed
        exits.replace(book, book.day, reserves, value, merged)
