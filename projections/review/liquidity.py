"""The liquidity screens, and the rules that ease them for a new listing."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from attrs import evolve

from ledger.errors import CalculationError
from ledger.events.verdicts import Verdict
from ledger.rulebook.review.screens import FastTrack, Liquidity
from projections.arithmetic import ZERO, settled
from projections.companies.trading import Traded, Trading, Window, require_volumes
from projections.facts.calendars import month_end
from projections.review.figures import amount
from projections.review.universe import Universe

NEW_LISTING = "new_listing"
_QUARTER = 3
_DAYS_A_MONTH = 22


class History(NamedTuple):
    """A candidate, and the day from which its liquidity is measured."""

    security: str
    since: date | None = None
    """The first trading day of a new listing, which is measured over its whole history as one window."""


def new_listing(
    universe: Universe, trading: Trading, security: str, month: date
) -> tuple[History, Verdict | None]:
    """The trading history to measure, and for a new listing a verdict on whether it is old enough.

    On a fast track with quarterly reviews and `months_before` of 2, the June review admits a company first
    traded from 1 February through 30 April. One listed in May waits for September, and one listed in January
    is measured like any other.

    Under `short_history` a listing is new for three months. With `trading_days` of 22, it needs 23 closes.
    """
    rule, listed = universe.review.new_listings, universe.listing_date(security)
    if rule is None:
        return History(security), None
    if isinstance(rule, FastTrack):
        months = universe.review.schedule.months
        gaps = [(month.month - other - 1) % 12 + 1 for other in months]
        gap = min(gaps) if month.month in months else 12 // len(months)
        cutoff = month_end(month, -rule.months_before)
        if not listed or listed <= month_end(cutoff, -gap):
            return History(security), None
        note = "on the fast track" if listed <= cutoff else "its fast track is at a later review"
        verdict = Verdict(NEW_LISTING, listed <= cutoff, f"since {listed}", f"trading by {cutoff}", note)
        return History(security, listed), verdict

    window = trading.window(_QUARTER)
    since = listed or trading.starts_late(security, window)
    if not since or since <= window.first:
        return History(security), None
    days = sum(bool(trading.closes(security, day)) for day in trading.days(window) if day >= since)
    note = "a recent listing, which is added at the committee's discretion"
    figures = (f"{days} trading days", f"above {rule.trading_days}")
    verdict = Verdict(NEW_LISTING, days > rule.trading_days, *figures, note)
    assumed = f"it has no first_traded date, so its first close, on {since}, is taken as its listing"
    return History(security, since), verdict if listed else evolve(verdict, note=assumed, data="assumed")


def measure(
    universe: Universe, trading: Trading, screen: Liquidity, history: History
) -> tuple[bool, str, str]:
    """Whether a candidate passes a liquidity screen, its figures (latest first), and what was assumed.

    If 2 of 3 quarters must reach 1,000,000 a day, then 1,200,000, 900,000 and 1,100,000 pass. A quarter from
    before the recorded closes begin is left out. A new listing's monthly volume is its daily average times
    the sessions in a month: 50,000 shares in 10 days make 110,000 in 22.
    """
    if history.since:
        window = Window(history.since, universe.day)
        traded = require_volumes(trading.traded(history.security, window), window)
        rule = universe.review.new_listings
        days_a_month = rule.days_a_month if isinstance(rule, FastTrack) else _DAYS_A_MONTH
        per_month = settled(traded.shares * days_a_month / traded.days)
        figure = traded.daily_value if screen.rule == "traded_value" else per_month
        return screen.admits(figure), f"{amount(figure)} since {history.since}", _note_on_volumes(traded)

    backs = range(0, screen.quarters * _QUARTER, _QUARTER)
    span = Window(trading.window(screen.months, screen.days, backs[-1]).first, universe.day)
    figures = [_figure(universe, trading, screen, history, back) for back in backs]
    known = [figure for figure in figures if figure is not None]
    whole = trading.traded(history.security, span)
    if not any(known):
        require_volumes(whole, span)
    if not known:
        raise CalculationError(f"the recorded closes cover no whole month by {universe.day} (import prices)")
    passed = sum(map(screen.admits, known)) >= min(screen.passes or len(known), len(known))
    shown = " / ".join("not recorded" if figure is None else amount(figure) for figure in figures)
    return passed, shown, _note_on_gaps(universe, trading, history, span) or _note_on_volumes(whole)


def _figure(
    universe: Universe, trading: Trading, screen: Liquidity, history: History, months_back: int
) -> Decimal | None:
    """The daily traded value, or the quietest month's volume, in a window that ended `months_back` ago.

    The figure is None for a time before the recorded closes begin, and 0 before the security was listed.
    """
    listed = universe.listing_date(history.security)
    if screen.rule == "traded_value":
        window = trading.window(screen.months, screen.days, months_back)
        if listed and listed > window.last:
            return ZERO
        return trading.traded(history.security, window).daily_value if trading.days(window) else None
    months = [trading.window(1, months_back=months_back + back) for back in range(screen.months)]
    if listed and listed > months[-1].last:
        return ZERO
    return min(
        (trading.traded(history.security, m).shares for m in months if trading.covers(m)), default=None
    )


def _note_on_gaps(universe: Universe, trading: Trading, history: History, span: Window) -> str:
    if not trading.covers(span):
        return f"the recorded closes begin on {trading.days(span)[0]}, so liquidity is measured from then"
    if universe.listing_date(history.security):
        return ""
    if first := trading.starts_late(history.security, span):
        return f"earlier days count as untraded, as closes begin on {first} with no first_traded date"
    return ""


def _note_on_volumes(traded: Traded) -> str:
    return "a close with no volume counts as no trades" if traded.volumes < traded.closes else ""
