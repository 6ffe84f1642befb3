"""Dividends that reach the level as index points: at the close, as a later true-up, or as a tax on shares."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from decimal import Decimal
from typing import NamedTuple

from attrs import evolve

from ledger.events.actions import DIVIDENDS, TAXABLE_SHARES, Action
from projections.arithmetic import ONE, ZERO
from projections.calculation.night import Night
from projections.calculation.state import Cause, Estimate
from projections.companies.carry import carried_shares, price_before
from projections.companies.formulas import Line
from projections.companies.treatments import Withholding, shown, term
from projections.facts import Cited
from projections.facts.calendars import DAY

_CONFIRMED_WITHIN = timedelta(days=366)


class Payment(NamedTuple):
    """The cash that a series' holding earns from one dividend, and that its prices do not yet allow for."""

    cause: Cause
    security: str
    cash: Decimal
    currency: str


def add_points(night: Night, cause: Cause, security: str, points: Decimal) -> None:
    level = night.value / night.divisor
    note = "".join([f"{shown(points)} index points", cause.note])
    night.scale_level(cause._replace(note=note), (level + points) / level, security)


def payments(night: Night, actions: Sequence[Cited[Action]]) -> Iterator[Payment]:
    """What a series that reinvests at the close earns from the night's dividends, on its new holdings.

    A special dividend has already come off the price, as in a price series, so only a difference in tax is
    left. Say 1 is paid, and a 2-for-1 split goes ex with it. Each new share then earns 0.5.
    """
    treatment = night.treatment
    for cited in actions:
        action, security = cited.fact, cited.fact.security
        if treatment.type_of(action) not in DIVIDENDS or action.amount == 0 or not night.is_live(security):
            continue
        if security in night.paying_early:
            continue
        borne: list[Withholding] = []
        taken = (treatment.after_tax(cited, borne, treatment.series.returns) or ZERO) - (
            treatment.after_tax(cited) or ZERO
        )
        if taken and night.price(security):
            night.taxes += borne
            amount, currency = (
                action.amount,
                action.currency or night.facts.currency(security, action.ex_date),
            )
            if amount is None:
                amount = treatment.paid(
                    Line(price_before(treatment.at_the_open, cited), ONE), cited, night.previous
                )
                currency = night.facts.currency(security, action.ex_date)
            each = amount / carried_shares(treatment, security, ONE, action.ex_date - DAY, night.day)
            cash = night.book.members[security].index_shares * each * taken
            yield Payment(
                Cause(action.type, cited.position, ", reinvested at the close"), security, cash, currency
            )


def reinvest(close: Night, due: Sequence[Payment]) -> None:
    """Add the day's dividend points at its close and at its rates. Both of the night's days are that day.

    Say the price level goes from 1,000 to 1,010, and the dividends are 5 points. A level of 2,000 becomes
    2,000 × (1,010 + 5) ÷ 1,000 = 2,030.
    """
    divisor = close.divisor
    for cause, security, cash, currency in due:
        add_points(close, cause, security, cash * close.fx(currency) / divisor)
    close.finish()


def withhold_tax_on_shares(night: Night, actions: Sequence[Cited[Action]]) -> None:
    """Take from a net series the tax on each dividend in shares that gives a taxable amount.

    Say 2 a share is taxable at 30%, on 1,000 shares and a divisor of 100. The level falls by 6 points.
    """
    divisor = night.divisor
    for cited in (cited for cited in actions if cited.fact.type in TAXABLE_SHARES and cited.fact.amount):
        if night.is_live(security := cited.fact.security):
            taxable = night.treatment.local(cited.fact.amount, cited.fact, night.previous)
            tax = night.worth(
                night.book.members[security], taxable * night.treatment.withheld(cited, night.taxes)
            )
            add_points(
                night,
                Cause("stock_dividend_tax", cited.position, clause=cited.fact.type),
                security,
                -tax / divisor,
            )


def note_estimates(night: Night) -> None:
    """Once the night is over, remember what each estimated dividend was worth in index points.

    A true-up names only an ex-date. It confirms the sum of that day's cash dividends, or if there is none,
    of its special ones. A dividend that came too late to be taken was an estimate of 0.
    """
    book, treatment = night.book, night.treatment
    book.estimates = [kept for kept in book.estimates if night.day - kept.ex_date <= _CONFIRMED_WITHIN]
    for cited, shares in night.paid:
        action = cited.fact
        same_day = [
            c for c, _ in night.paid if (c.fact.security, c.fact.ex_date) == (action.security, action.ex_date)
        ]
        if (
            cited != same_day[0]
            or not _trued_up(night, action)
            or not (member := book.members.get(action.security))
        ):
            continue
        borne: list[Withholding] = []
        on_time = cited._replace(fact=evolve(action, announced=None))
        if taken := treatment.after_tax(on_time, borne, treatment.series.returns):
            estimated = (a for _, a in same_day if a.type == action.type and not treatment.comes_too_late(a))
            amount = sum((treatment.local(one.amount, one, night.previous) for one in estimated), ZERO)
            # The amount is per share held at the previous close, before any split of the same night.
            points = night.worth(evolve(member, shares=shares), taken) / book.divisor
            if treatment.series.reinvest == "close":
                points *= treatment.rate(member.currency, treatment.series.currency, night.day) / night.fx(
                    member.currency
                )
            book.estimates.append(
                Estimate(
                    action.security,
                    action.ex_date,
                    night.previous,
                    amount,
                    member.currency,
                    points,
                    tuple(borne),
                )
            )


def true_up(night: Night, cited: Cited[Action]) -> None:
    """Add the points by which a confirmed dividend differs from its estimate. No past level changes.

    Say the estimate was 50 yen, and each yen was worth 0.02 index points on the ex-date. A confirmation at 60
    yen adds (60 − 50) × 0.02 = 0.2 points.
    """
    action, estimates = cited.fact, night.book.estimates
    for slot, estimate in enumerate(estimates):
        if (estimate.security, estimate.ex_date) == (action.security, action.dividend_date):
            rate = night.treatment.rate(
                action.currency or estimate.currency, estimate.currency, estimate.converted_on
            )
            confirmed = term(action.amount) * rate
            add_points(
                night,
                Cause(action.type, cited.position),
                action.security,
                (confirmed - estimate.amount) * estimate.points,
            )
            night.taxes += estimate.taxes
            estimates[slot] = evolve(estimate, amount=confirmed)
            return
    if action.security in night.book.members and night.treatment.series.returns != "price":
        why = "the index took no estimate" if _trued_up(night, action) else "left out by the rulebook"
        night.record(Cause(action.type, cited.position, f"no adjustment: {why}"), action.security)


def _trued_up(night: Night, action: Action) -> bool:
    """Whether the rulebook trues up the dividends of this security's country."""
    return (
        night.facts.security(action.security, action.ex_date).country in night.rules.taxes.true_up_countries
    )
