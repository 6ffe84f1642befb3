"""Share counts that reach the index between reviews."""

from datetime import timedelta
from fractions import Fraction

from tests.reference.exits import NEW_YORK
from tests.reference.history import DAY
from tests.reference.rules import half_up


def due(book, row):
    """The first day on which a count can be in force."""
    if book.rules.share_changes == "over 5%":
        # X.vii: notice of a count that nobody announced cannot start before its date.
        noticed = book.history.step(row.announced or row.day, 2, NEW_YORK)
        return max(row.day, noticed) + DAY
    first = next_month(row.day)
    while row.announced and book.history.step(row.announced, 3, NEW_YORK) > book.history.step(
        first - DAY, 1, ()
    ):
        first = next_month(first)
    return first


def next_month(day):
    return (day.replace(day=1) + timedelta(days=32)).replace(day=1)


def is_news(book, name, day, in_float=True):
    """Whether a day's rows say anything that its actions do not."""
    now, implied = book.pricing.company(name, day), book.pricing.company(name, day, False)
    floats = {half_up(one.free_float, book.rules.float_places) for one in (now, implied) if one}
    return not implied or abs(now.shares - implied.shares) >= 1 or (in_float and len(floats) > 1)


def update(book, day, after=None, through=None):
    """Each member's latest change that falls due, if it is far enough from the count that the index has."""
    if book.rules.share_changes == "never":
        return
    rows = [row for row in book.history.counts if (after or book.day) < due(book, row) <= (through or day)]
    rows = sorted((row for row in rows if is_news(book, row.security, row.day)), key=lambda row: row.day)
    for name, dated in {row.security: row.day for row in rows if row.security in book.lines}.items():
        take(book, name, dated, day, whatever_its_size=False)


def update_basket(book, basket, day):
    """The changes that fell due between a new basket's weight date and its implementation."""
    if basket.weight_date:
        update_acquirers(book, basket.weight_date, book.day, day)
        update(book, day, basket.weight_date, book.day)


def update_acquirers(book, after, through, day):
    """WAGR X.v takes the survivor's whole count. MVBJK 5.1 and 5.2 take the new shares alone."""
    mergers = [a for a in book.history.actions if a.type == "merger" and after < a.ex_date <= through]
    for deal in mergers if book.rules.share_changes != "never" else ():
        if deal.other not in book.lines:
            continue
        if issue := outside_issue(book, book.lines[deal.other], deal, day):
            book.price_tonights_lines(deal.other)
            with book.same_level():
                grow(book, book.lines[deal.other], issue, day)
        if book.rules.share_changes == "over 5%" or is_news(book, deal.other, deal.ex_date, False):
            take(book, deal.other, deal.ex_date, day, whatever_its_size=True)


def outside_issue(book, line, deal, day):
    if not deal.held or line.counted >= deal.ex_date or any(issue[0] is deal for issue in line.issued):
        return None
    target = book.pricing.company(deal.security, deal.ex_date, False)
    return deal, deal.ex_date, target.shares * deal.received / deal.held, target.free_float


def grow(book, line, issue, day):
    deal, booked, shares, free_float = issue
    shares *= book.pricing.growth(deal.other, booked, day)
    total, floating = line.outstanding + shares, line.outstanding * line.free_float + shares * free_float
    restate(line, book.pricing.derived(total), half_up(floating / total, book.rules.float_places))
    line.issued = [*line.issued, issue]


def restate(line, shares, free_float):
    line.shares *= shares / line.outstanding
    line.factor *= free_float / line.free_float
    line.outstanding, line.free_float = shares, free_float


def take(book, name, dated, day, whatever_its_size):
    """A basket overrules what is dated before it. Shares issued since `dated` are left out of the test."""
    line, pricing, places = book.lines[name], book.pricing, book.rules.float_places
    if dated <= line.counted:
        return
    later = [issue for issue in line.issued if issue[0].ex_date > dated]
    issued = [(n * pricing.growth(name, booked, day), free_float) for _, booked, n, free_float in later]
    more, more_floating = sum(n for n, _ in issued), sum(n * free_float for n, free_float in issued)
    held = line.outstanding - more
    held_float = (line.outstanding * line.free_float - more_floating) / held
    true = pricing.company(name, dated)
    shares = true.shares * pricing.growth(name, dated, day) if true.counted > line.counted else held
    free_float, as_held = half_up(true.free_float, places), half_up(held_float, places)
    overruled = not is_on_record(book, name, dated, day) and (
        true.supplied is None or true.floated <= line.counted
    )
    if free_float == as_held or overruled:
        free_float = held_float
    if abs(shares - held) < 1 and abs(free_float - held_float) < 1e-20:
        return
    if whatever_its_size or is_large(book.rules, shares / held, free_float / held_float):
        book.price_tonights_lines(name)
        with book.same_level():
            restate(line, shares + more, (shares * free_float + more_floating) / (shares + more))
        line.counted, line.issued = dated, later


def is_large(rules, shares, free_float):
    if rules.share_changes == "over 5%":
        return not Fraction(95, 100) < shares * free_float <= Fraction(105, 100)
    return abs(shares - 1) > Fraction(10, 100)


def is_on_record(book, name, dated, day):
    """Whether the floats that a line is made of were the recorded ones, and not a basket's own."""
    line, company, places = book.lines[name], book.pricing.company, book.rules.float_places
    shares, floating = line.outstanding, line.outstanding * line.free_float
    for deal, booked, issued, free_float in (
        issue for issue in line.issued if issue[0].ex_date > line.counted
    ):
        recorded = (company(deal.security, on).free_float for on in (line.counted, deal.ex_date - DAY))
        if deal.ex_date <= dated and half_up(free_float, places) not in (
            half_up(f, places) for f in recorded
        ):
            return False
        issued *= book.pricing.growth(name, booked, day)
        shares, floating = shares - issued, floating - issued * free_float
    return abs(floating / shares - company(name, line.counted).free_float) < Fraction(1, 10 ** (places or 20))
