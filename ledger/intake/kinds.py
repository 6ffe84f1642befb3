"""The columns of each kind of file, and the other names that people give them."""

from collections.abc import Callable
from typing import Literal, get_args

from attrs import evolve, fields, frozen

from ledger.events.actions import TERMS
from ledger.events.candidates import HolderBlock
from ledger.events.composition import DecisionType
from ledger.events.opening import ITEM_TERMS
from ledger.events.sessions import Session
from ledger.intake import cells
from ledger.intake.numbers import Quantity


@frozen
class Field:
    """One of our columns: its name, what its cells hold, and the other headings that can mean it."""

    name: str
    holds: Quantity | Callable[[str], str] | Literal["date", "end date", "security", "index"]
    other_names: str = ""
    """Other headings, best first and parted by spaces. A heading's case and punctuation do not count."""
    required: bool = False
    key: bool = False
    """Whether the column is part of a fact's address, which tells one fact from another."""
    recorded: bool = True
    """Whether the cells are stored. If not, they are only checked against the security's details."""


def _key(field: Field) -> Field:
    return evolve(field, required=True, key=True)


POSITIVE, FRACTION = Quantity(), Quantity(zero=True, fraction=True)
PRICE, CASH = Quantity(money=True), Quantity(zero=True, money=True)

TICKERS = "ticker symbol tickersymbol ric secid tckrsymb kuerzel boersenkuerzel"
_IDS = f"securityid id {TICKERS} instrument identifier code stock wertpapier aktie isin wkn"
_DAYS = "tradedate tradingdate pricedate datum handelstag traddt dates day asof asofdate stichtag"
_FROM = "from validfrom effectivedate effective startdate gueltigab"

_DATE = _key(Field("date", "date", f"{_DAYS} timestamp datetime tag"))
_SINCE = _key(Field("date", "date", f"{_FROM} {_DAYS}"))
_SECURITY = _key(Field("security", "security", _IDS))
_INDEX = _key(Field("index", "index", "indexid"))
_CURRENCY = Field("currency", cells.currency, "ccy currencycode crncy curr waehrung")
_COUNTRY = Field("country", cells.country, "countrycode domicile land")
_EXCHANGE = Field("exchange", cells.exchange, "mic exchangemic exchangecode boerse handelsplatz")
_ANNOUNCED = Field(
    "announced", "date", "announcementdate announceddate announcedate declarationdate angekuendigt"
)
_SHARES = Field(
    "shares",
    POSITIVE,
    "sharesoutstanding outstandingshares numberofshares sharecount indexshares aktien aktienanzahl "
    "anzahlaktien anzahl stueckzahl",
)
_FREE_FLOAT = Field("free_float", FRACTION, "freefloatfactor floatfactor float iwf ff streubesitz")
_EX_DATE = _key(Field("ex_date", "date", "exdividenddate extag exdatum effectivedate date datum"))
_ACTION_TYPE = cells.one_of(
    list(TERMS),
    dividend="cash_dividend",
    dividende="cash_dividend",
    sonderdividende="special_dividend",
    stock_split="split",
    aktiensplit="split",
    spinoff="spin_off",
    rights_issue="rights",
    nationalization="nationalisation",
)

# A kind's date comes first, if it must have one.
FIELDS: dict[str, tuple[Field, ...]] = {
    "securities": (
        _key(Field("security", cells.identifier, _IDS)),
        Field("name", cells.text, "securityname companyname company bezeichnung unternehmen firma", True),
        evolve(_CURRENCY, required=True),
        _COUNTRY,
        _EXCHANGE,
        Field("issuer", cells.label, "issuerid emittent"),
        Field("isin", cells.isin, "isincode"),
        Field("kind", cells.security_kind, "securitytype sharetype type gattung"),
        Field("first_traded", "date", "firsttradedate listingdate ipodate erstnotiz"),
        Field("share_class", cells.label, "aktienklasse"),
        Field("date", "date", "validfrom effectivedate gueltigab", key=True),
        Field("listing_type", cells.one_of(["primary", "secondary"])),
    ),
    "aliases": (
        _SINCE,
        _key(Field("alias", cells.identifier, f"{TICKERS} isin")),
        Field("security", "security", "securityid id wertpapier", required=True),
        Field("until", "end date", "to validto validuntil enddate bis gueltigbis"),
    ),
    "prices": (
        _DATE,
        _SECURITY,
        Field(
            "close",
            PRICE,
            "unadjustedclose closeprice closingprice closelast officialclose pxlast clspric "
            "schlusskurs schluss closing price last lastprice lastsale kurs zuletzt letzter preis",
            required=True,
        ),
        Field(
            "volume",
            Quantity(zero=True, abbreviated=True),
            "vol pxvolume tottrdqty ttltradgvol sharestraded stueck stuecke volumen",
        ),
        evolve(_CURRENCY, recorded=False),
        Field("isin", cells.label, recorded=False),
    ),
    "fx": (
        _DATE,
        _key(Field("base", cells.currency, "basecurrency baseccy from fromcurrency basis basiswaehrung von")),
        _key(Field("quote", cells.currency, "quotecurrency quoteccy to tocurrency kurswaehrung nach")),
        Field("rate", PRICE, "fxrate exchangerate wechselkurs devisenkurs kurs close", required=True),
    ),
    "shares": (_SINCE, _SECURITY, evolve(_SHARES, required=True), _FREE_FLOAT, _ANNOUNCED),
    "taxes": (
        _SINCE,
        _key(_COUNTRY),
        Field("rate", FRACTION, "taxrate withholdingrate withholdingtax steuersatz quellensteuer satz", True),
        Field("table", lambda cell: cells.label(cell).casefold(), "taxtable tabelle", key=True),
    ),
    "actions": (
        _EX_DATE,
        _SECURITY,
        _key(Field("type", _ACTION_TYPE, "actiontype action eventtype event typ art")),
        Field("held", POSITIVE, "oldshares gehalten"),
        Field("received", POSITIVE, "newshares erhalten"),
        Field("rights", POSITIVE),
        Field("amount", CASH, "cashamount grossamount betrag"),
        _CURRENCY,
        Field("price", CASH, "subscriptionprice preis bezugspreis"),
        Field("other", "security", "othersecurity acquirer", key=True),
        Field("shares", POSITIVE, "aktien"),
        _ANNOUNCED,
        Field("franked", FRACTION, "franking"),
        Field("conduit", FRACTION),
        Field("old_par", POSITIVE),
        Field("new_par", POSITIVE),
        Field("dividend_date", "date", key=True),
        Field("last_traded", "date", "lasttradingday lasttradingdate"),
        Field("number", POSITIVE, key=True),
    ),
    "baskets": (
        _key(Field("effective_date", "date", f"{_FROM} date datum stichtag")),
        evolve(_SECURITY, key=False),
        _INDEX,
        _SHARES,
        _FREE_FLOAT,
        Field("cap_factor", POSITIVE, "cappingfactor weightingcapfactor awf kappungsfaktor"),
        Field("weight", Quantity(fraction=True), "weighting indexweight gewicht gewichtung"),
        Field("weight_date", "date", "weightingdate"),
        Field("reserve", POSITIVE, "reserves reserverank"),
        Field("review_selection", "date"),
        Field("review_announcement", "date"),
        Field("review_addition", POSITIVE),
        Field("review_deletion", cells.one_of(["yes"])),
    ),
    "profiles": (
        _SINCE,
        _INDEX,
        _SECURITY,
        Field("revenue_share", FRACTION, "umsatzanteil", required=True),
        Field("segment", cells.label),
        Field("exposure", FRACTION, "exposurefactor"),
        Field("exception", cells.label, "ausnahme"),
    ),
    "holders": (
        _SINCE,
        _SECURITY,
        _key(Field("holder", cells.text, "shareholder holdername aktionaer")),
        Field("group", cells.one_of(get_args(fields(HolderBlock).group.type)), "holdertype gruppe", True),
        Field("stake", FRACTION, "holding anteil", required=True),
        Field("related", cells.label),
        Field("holder_country", cells.country, "country"),
    ),
    "limits": (
        _SINCE,
        _SECURITY,
        Field("limit", FRACTION, "foreignlimit foreignownershiplimit fol grenze", required=True),
    ),
    "sessions": (
        _DATE,
        _key(_EXCHANGE),
        Field("status", cells.one_of(get_args(fields(Session).status.type), early_close="early"), "", True),
        Field("closes_at", cells.time_of_day, "closetime closingtime handelsschluss"),
    ),
    "opening": (
        _key(Field("date", "date")),
        _INDEX,
        _key(Field("type", cells.one_of([*ITEM_TERMS, "decision"]))),
        Field("security", "security", key=True),
        Field("series", cells.identifier, key=True),
        Field("other", "security", key=True),
        Field("ex_date", "date", key=True),
        Field("since", "date"),
        Field("counted_on", "date"),
        Field("shares", Quantity(zero=True)),
        Field("free_float", Quantity(zero=True)),
        Field("cap_factor", POSITIVE),
        Field("weight", FRACTION),
        Field("price", CASH),
        Field("amount", CASH),
        Field("currency", cells.currency),
        Field("points", Quantity(zero=True)),
        Field("days", Quantity(zero=True)),
        Field("decision", cells.one_of(get_args(DecisionType)), key=True),
        Field("effective_date", "date", key=True),
        Field("announced", "date"),
    ),
    "levels": (
        _DATE,
        Field(
            "level",
            POSITIVE,
            "indexlevel indexvalue closinglevel indexstand stand close closeprice pxlast "
            "schlusskurs value price",
            required=True,
        ),
        Field("divisor", POSITIVE, "indexdivisor"),
        Field("series", cells.identifier, f"{TICKERS} index indexid"),
    ),
}

DISTRIBUTIONS = (
    _EX_DATE,
    _SECURITY,
    Field("dividend", CASH, "dividends exdividend divcash dividendamount dividende dividenden"),
    Field("split", cells.label, "stocksplits splits splitratio splitfactor splitcoefficient"),
    _CURRENCY,
)
"""The columns of a price file that is read as actions."""

WIDE_VALUES = {"prices": "close", "fx": "rate", "shares": "shares"}
"""For each kind of file that can be a wide table, the column that its cells hold."""
OBSERVED = {**WIDE_VALUES, "levels": "level"}
"""For each kind of daily figure, the column in which a blank means that there was none that day."""
