"""What is known about vendors' files from their headers alone."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ledger.intake.columns import plain


class Vendor(NamedTuple):
    name: str
    header: str
    """A pattern for the headings, made plain, with spaces between them."""
    adjusted_for: str = ""
    """The later corporate actions for which the vendor restates its closes."""
    side_markets: str = ""
    """A pattern for the second cell of rows that reuse a share's symbol for something else."""


_BOTH = "splits and dividends"
VENDORS = (
    Vendor("Yahoo before 2017", "date open high low close volume adjclose"),
    Vendor(
        "Yahoo", "date open high low close adjclose volume( .*)?|(date|price) adjclose close .*", "splits"
    ),
    Vendor("yfinance", "date open high low close volume dividends stocksplits( .*)?", _BOTH),
    Vendor("yfinance", "(date|price) (close )+(high )+(low )+(open )+volume.*|price open high low .*", _BOTH),
    Vendor("Stooq", "date open high low close volume|ticker per date time open high low close vol.*", _BOTH),
    Vendor("Nasdaq.com", "date close(last)? volume open high low", "splits"),
    Vendor("Investing.com", "date price open high low (vol )?change|datum zuletzt eroeffn.*", "splits"),
    Vendor("Bloomberg", "(.* )?pxlast( .*)?", "splits"),
    # Block deals, same-day settlement, bonds, warrants, and partly paid and preference shares.
    Vendor(
        "NSE bhavcopy", "symbol series open high low close last .*", side_markets="BL|T0|[NYZ].|[EPW][0-9]"
    ),
)
_REFINITIV = Vendor("Refinitiv", "", "splits")
_RIC = re.compile(r"\w+\.(?:O|OQ|N|K)|\.[A-Z]+|[A-Z]{3}=")


def vendor_of(header: Sequence[str]) -> Vendor | None:
    headings = " ".join(map(plain, header)).strip()
    known = next((vendor for vendor in VENDORS if re.fullmatch(vendor.header, headings)), None)
    return known or (_REFINITIV if any(_RIC.fullmatch(heading.strip()) for heading in header) else None)
