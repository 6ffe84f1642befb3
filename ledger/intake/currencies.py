"""Currency signs, and the currencies that each can stand for."""

import re

from ledger.intake.cells import currency

_DOLLARS = "USD CAD AUD NZD HKD SGD TWD MXN ARS CLP COP BRL"
_SIGNS = {
    "$": _DOLLARS, "US$": "USD", "C$": "CAD", "CA$": "CAD", "A$": "AUD", "AU$": "AUD", "NZ$": "NZD",
    "HK$": "HKD", "S$": "SGD", "NT$": "TWD", "R$": "BRL", "€": "EUR", "£": "GBP EGP", "p": "GBX",
    "¥": "JPY CNY CNH", "￥": "JPY CNY CNH", "円": "JPY", "₹": "INR", "₽": "RUB", "₩": "KRW", "₪": "ILS",
    "₺": "TRY", "฿": "THB", "₱": "PHP", "zł": "PLN", "Kč": "CZK", "kr": "SEK NOK DKK ISK", "Fr.": "CHF",
}  # fmt: skip
SIGN = "|".join(["[A-Z]{3}|GBp|GBx|ZAc|ILa", *map(re.escape, _SIGNS)])
"""A regular expression that matches a currency sign or code."""


def stands_for(sign: str, code: str) -> bool:
    """Whether a sign can mean a currency. "$" can mean USD or CAD, but not EUR."""
    return code in _SIGNS[sign].split() if sign in _SIGNS else currency(sign) == code
