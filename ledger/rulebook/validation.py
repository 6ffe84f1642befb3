"""Settings that are each well formed, yet make no sense as a rulebook."""

import re
from collections.abc import Iterator

from attrs import asdict

from ledger.rulebook.schema import Rulebook

_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,31}")
_NAME_RULE = "must be 1 to 32 letters, digits, dots, hyphens or underscores, as it is used in file names."
_MOST_PLACES = 24
_MOST_NOTICE = 10


def faults(rulebook: Rulebook) -> list[str]:
    """Everything that makes no sense in a rulebook, each problem as a sentence that names its key."""
    operations = [*rulebook.checks.faults(), *rulebook.intraday.faults()]
    review = rulebook.review.faults() if rulebook.review else []
    return [
        *_identity(rulebook),
        *dict.fromkeys(_series(rulebook)),
        *_numbers(rulebook),
        *operations,
        *review,
    ]


def _identity(rulebook: Rulebook) -> Iterator[str]:
    if not _NAME.fullmatch(rulebook.id):
        yield f"id {_NAME_RULE}"
    if not rulebook.series:
        yield "there is no series. Add a [[series]] table."
    if len(set(rulebook.tickers)) < len(rulebook.series):
        yield "two series share a ticker. Rename one."
    for series in rulebook.series:
        if not _NAME.fullmatch(series.ticker):
            yield f"the ticker {series.ticker!r} {_NAME_RULE}"
        if not re.fullmatch("[A-Z]{3}", series.currency):
            yield f"the currency of {series.ticker} must be three capitals, such as USD."
    if rulebook.reviews and not rulebook.review:
        yield "reviews is true, but there is no [review] table. Add one, or extend a shipped rulebook."


def _series(rulebook: Rulebook) -> Iterator[str]:
    if None not in (rulebook.base_value, rulebook.base_divisor):
        yield "give either base_value or base_divisor."
    for series in rulebook.series:
        value, divisor = rulebook.base_of(series)
        if (value is None) == (divisor is None):
            is_own = any(one.base_value or one.base_divisor for one in rulebook.series)
            yield f"give either base_value or base_divisor{f' for {series.ticker}' if is_own else ''}."
        if 0 in (value, divisor):
            yield "the base must be above zero."
        if divisor and rulebook.method == "shares":
            yield 'method = "shares" has no divisor. Give base_value.'
        if series.reinvest == "close" and series.returns == "price":
            yield (
                f"{series.ticker} is a price series, which reinvests nothing. Set returns, or "
                "remove reinvest."
            )
        elif series.reinvest == "close" and rulebook.method == "shares":
            yield 'method = "shares" reinvests in the paying share at the open. Remove reinvest.'
        taxes_specials = series.priced_as == "price" and rulebook.actions.special_dividend == "net"
        if series.tax_table and series.returns != "net" and not taxes_specials:
            yield f'{series.ticker} bears no tax. Set returns = "net", or remove its tax_table.'


def _numbers(rulebook: Rulebook) -> Iterator[str]:
    if not 1900 <= rulebook.base_date.year <= 2200:
        yield "base_date must be between 1900 and 2200."
    for key, places in asdict(rulebook.rounding).items():
        if places is not None and places > _MOST_PLACES:
            yield f"rounding.{key} cannot be above {_MOST_PLACES}."
    if (digits := rulebook.rounding.significant_digits) is not None and digits < 6:
        yield "rounding.significant_digits must be at least 6."
    if rulebook.fee.rate >= 1 or not rulebook.fee.day_basis:
        yield "fee.rate is a fraction of 1 a year, such as 0.01, and fee.day_basis is above zero."
    if rulebook.share_changes.threshold >= 1:
        yield "share_changes.threshold is a fraction of 1, such as 0.05."
    for key, days in (
        ("actions.early_deletion_days", rulebook.actions.early_deletion_days),
        ("actions.notice_days", rulebook.actions.notice_days),
        ("share_changes.notice_days", rulebook.share_changes.notice_days),
    ):
        if (days or 0) > _MOST_NOTICE:
            yield f"{key} cannot be above {_MOST_NOTICE}."
    if 0 in (rulebook.actions.early_deletion_days, rulebook.actions.spin_off_days):
        yield "actions.early_deletion_days and actions.spin_off_days are at least 1, or false."
