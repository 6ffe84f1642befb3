"""The rulebooks, as their texts and the readings give them."""

from dataclasses import dataclass
from fractions import Fraction
from math import floor


@dataclass(frozen=True)
class Rules:
    """The defaults are the standard treatments."""

    series: tuple  # (currency, returns)
    base_value: int = 1000
    method: str = "divisor"
    exchanges: tuple = ()  # all open on a calculation day
    level_places: int = 2
    divisor_places: int | None = None
    price_places: int | None = None
    fx_places: int | None = None
    float_places: int | None = None
    action_places: int | None = None
    digits: int | None = None
    fee: Fraction = Fraction(0)
    tax_table: str = ""
    franking: bool = False
    true_up: tuple = ()
    taxed_specials: bool = False
    taxed_handouts: bool = False
    treasury_is_stock: bool = False  # the rulebook has one clause for all stock dividends
    tenders: bool = True
    spin_off_lines: bool = True
    spin_off_days: int | None = None
    spin_off_joins: bool = False
    whole_value_mergers: bool = False
    successors: str = "never"  # or "always", or "for stock"
    freezes: bool = False
    worthless: Fraction = Fraction(0)
    deletes_early: bool = False
    minimum_members: int = 0
    share_changes: str = "never"  # or "over 5%", or "over 10%"
    withheld_days: int = 0


ALL_RETURNS = tuple(
    (currency, returns) for returns in ("price", "gross", "net") for currency in ("USD", "EUR")
)

RULES = {
    "standard": Rules(series=ALL_RETURNS),
    "price": Rules(series=ALL_RETURNS[::2], method="price", spin_off_lines=False),
    "wagr": Rules(
        series=ALL_RETURNS,
        base_value=2000,
        divisor_places=0,
        action_places=7,
        tax_table="luxembourg",
        treasury_is_stock=True,
        spin_off_lines=False,
        spin_off_joins=True,
        successors="always",
        worthless=Fraction(1, 100),
        deletes_early=True,
        share_changes="over 5%",
    ),
    "solgame": Rules(
        series=(("EUR", "net"),),
        base_value=100,
        method="shares",
        price_places=4,
        tax_table="solactive",
        tenders=False,
        spin_off_lines=False,
        taxed_handouts=True,
        treasury_is_stock=True,
        freezes=True,
        withheld_days=7,
    ),
    "akgame": Rules(
        series=(("EUR", "net"),),
        base_value=100,
        exchanges=("XNYS", "XPAR"),
        divisor_places=6,
        price_places=6,
        fx_places=6,
        fee=Fraction(1, 100),
        tax_table="solactive",
    ),
    "mvbjk": Rules(
        series=(("USD", "price"), ("USD", "net")),
        divisor_places=6,
        price_places=4,
        fx_places=12,
        float_places=2,
        tax_table="marketvector",
        franking=True,
        true_up=("JP", "KR"),
        taxed_specials=True,
        tenders=False,
        spin_off_days=2,
        successors="for stock",
        minimum_members=20,
        share_changes="over 10%",
    ),
    "stream": Rules(
        series=(("USD", "price"), ("USD", "gross")),
        exchanges=("XNYS",),
        level_places=6,
        digits=15,
        tenders=False,
        spin_off_lines=False,
        treasury_is_stock=True,
        whole_value_mergers=True,
        worthless=Fraction(1, 100),
    ),
}


def half_up(number, places=None, digits=None):
    """To so many decimal places, or else significant digits, or else not at all."""
    if places is None and digits and number:
        places = digits
        while number * Fraction(10) ** places >= 10**digits:
            places -= 1
        while number * Fraction(10) ** places < 10 ** (digits - 1):
            places += 1
    if places is None:
        return number
    unit = Fraction(10) ** -places
    return floor(number / unit + Fraction(1, 2)) * unit
