"""Parses dates, numbers and `--as-known` values as people type them."""

import re
from datetime import UTC, date, datetime, time
from decimal import Decimal

from ledger.errors import RefusedError

_YEARS = range(1800, 2300)


def parse_date(text: str | date) -> date:
    try:
        day = date.fromisoformat(str(text).strip())
    except ValueError:
        raise RefusedError(f"{text!r} is not a date. Give one such as 2024-01-31.") from None
    if day.year not in _YEARS:
        raise RefusedError(
            f"{day} is too far from the present. Give a year from {_YEARS[0]} to {_YEARS[-1]}."
        )
    return day


def parse_decimal(text: str | int | Decimal) -> Decimal:
    """Read an exact number: "12.5" is taken, and "1e3", "1,000" and the float 12.5 are refused."""
    plain = format(text, "f") if isinstance(text, Decimal) else str(text).strip()
    if isinstance(text, float) or not re.fullmatch(r"-?([0-9]{1,30}(\.[0-9]{1,34})?|\.[0-9]{1,34})", plain):
        raise RefusedError(f"{text!r} is not an exact number. Give digits and a decimal point, such as 12.5.")
    return Decimal(plain)


def parse_as_known(text: str | int | date | None) -> int | datetime | None:
    """Read a position in the log, or a time, which is in UTC unless it gives an offset.

    "212" is position 212. A date means the end of that day: "2024-01-31" is 23:59:59.999999 UTC.
    """
    if text is None or isinstance(text, int):
        return text
    if re.fullmatch("[0-9]{1,18}", text := str(text).strip()):
        return int(text)
    try:
        if len(text) == len("YYYY-MM-DD"):
            return datetime.combine(date.fromisoformat(text), time.max, UTC)
        moment = datetime.fromisoformat(text)
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise RefusedError(
            f"{text!r} is neither a position nor a time. Give one such as 212 or 2024-01-31T18:00:00Z."
        ) from None


def is_still_to_come(day: date, today: date) -> bool:
    """Whether a day has begun nowhere yet. `today` is in UTC, and further east it can be tomorrow."""
    return (day - today).days > 1
