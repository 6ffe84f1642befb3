"""Every setting of a rulebook. The defaults are the standard treatments."""

from datetime import date
from decimal import Decimal
from typing import Literal

from attrs import field, frozen

from ledger.rulebook.operations import Checks, Intraday
from ledger.rulebook.review import Review

WEEKDAYS = "weekdays"
Returns = Literal["price", "gross", "net"]


@frozen
class Series:
    """One published version of the index, in one currency and with one return type."""

    ticker: str
    currency: str
    returns: Returns = "price"
    base_value: Decimal | None = None
    base_divisor: Decimal | None = None
    """Either base takes the place of the index's, for this series alone."""
    tax_table: str = ""
    """The table of withholding rates, in place of `taxes.table`."""
    reinvest: Literal["open", "close"] | None = None
    """When dividends are reinvested: through the divisor at the open, as by default, or at the close."""

    @property
    def priced_as(self) -> Returns:
        """The return type whose price adjustments it takes: a price series', if it reinvests at the close."""
        return "price" if self.reinvest == "close" else self.returns


@frozen
class Days:
    """A calendar: the days on which every exchange in `all` is open, and at least one in `any`.

    An empty list sets no condition, and two empty lists give every weekday.
    """

    all: tuple[str, ...] = ()
    any: tuple[str, ...] = ()


@frozen(cache_hash=True)
class Rounding:
    """The decimal places of each figure, rounded half up: 100.125 to two places is 100.13.

    The level has two places by default. Any other figure with no setting is carried to 34 significant digits.
    """

    level: int = 2
    divisor: int | None = None
    price: int | None = None
    fx: int | None = None
    free_float: int | None = None
    cap_factor: int | None = None
    action: int | None = None
    """The places of the prices and share counts that a corporate action gives."""
    significant_digits: int | None = None
    """The digits kept of stored values: divisors, cross rates, and adjusted prices and share counts."""
    holdings: bool | None = None
    """Whether every share count, float and cap factor that the index holds is kept to those digits too."""


@frozen
class Fee:
    """A yearly fee, taken from the level by calendar day.

    At a rate of 0.036 and a basis of 360 days, the three days from Friday to Monday cost 0.03%.
    """

    rate: Decimal = Decimal(0)
    day_basis: int = 360


@frozen
class Taxes:
    """How tax is withheld from dividends."""

    table: str = ""
    franking: bool = False
    """Whether franked and conduit income is exempt. A 30% rate on a half-franked dividend is then 15%."""
    true_up_countries: tuple[str, ...] = ()
    """The countries whose dividends are estimates, which a later true-up confirms."""
    stock_dividends: bool | None = None
    """Whether a net series bears the tax on the taxable `amount` of a dividend in shares."""
    other_shares: bool | None = None
    """Under `reduce_price`, whether a net series takes a dividend in another company's shares after tax."""


@frozen
class Treatments:
    """How the index treats each kind of corporate action."""

    special_dividend: Literal["gross", "net"] = "gross"
    """Whether a price series takes a special dividend gross or net of tax."""
    late_dividend: Literal["take", "ignore"] = "take"
    """The treatment of a dividend that is announced after its ex-date."""
    rights: Literal["take_up", "rights_value"] = "take_up"
    rights_disadvantage: bool | None = None
    """Whether rights that are taken up allow for the dividend that the new shares miss. Sold ones always do.

    A rulebook's text has it unless it says `false`. Rules that were recorded without it stay as they were.
    """
    treasury_stock: Literal["cash_dividend", "stock_dividend"] | None = None
    """The action as which a dividend in treasury shares is treated. By default it is a cash dividend."""
    self_tender: Literal["adjust", "ignore"] = "adjust"
    spin_off: Literal["new_line", "reduce_price"] = "new_line"
    spin_off_days: int | None = None
    """A new line that does not qualify leaves after this many trading days, not at the next basket."""
    spin_off_joins: bool = False
    """Under `reduce_price`, a spun-off company that qualifies is added at once."""
    member_acquirer: Literal["by_terms", "whole_value", "freeze"] = "by_terms"
    outside_acquirer: Literal["remove", "replace", "replace_for_stock", "freeze"] = "remove"
    new_company: Literal["outside", "join"] = "outside"
    """Under `join`, a company formed from two or more members joins untested, if it has a profile."""
    halted_target: Literal["last_close", "deal_terms"] | None = None
    """The price of a target that was known to stop trading before it leaves. By default its last close."""
    delisting: Literal["remove", "freeze"] = "remove"
    takeover_bid: Literal["ignore", "freeze"] = "ignore"
    insolvency: Literal["remove", "market_or_zero"] = "remove"
    worthless_price: Decimal = Decimal(0)
    """The price at which a worthless security is written down, in place of zero."""
    early_deletion_days: int | None = None
    """An announced exit is implemented at the close this many business days before its ex-date."""
    minimum_members: int | None = None
    """Below this number, a deleted member is replaced from the last selection list."""
    notice_days: int = 0
    """Business days by which an action or a decision should be announced."""


@frozen
class ShareChanges:
    """When a change in a member's share count reaches the index, and how large it must be."""

    timing: Literal["review", "after_notice", "next_month"] = "review"
    threshold: Decimal = Decimal(0)
    measure: Literal["shares", "float_shares"] = "shares"
    fall_at_threshold: bool = False
    """Whether a fall of exactly the threshold counts. A rise must always exceed it.

    With a threshold of 0.05, going from 100 shares to 95 counts only if this is set, and to 105 never.
    """
    notice_days: int = 0
    home_market: str = ""
    """Under `next_month`, a month starts on its first day on which this exchange or a member trades."""
    at_merger: bool = False
    """The shares that a member issues in a merger, and its count of that day, apply whatever their size."""
    survivor: Literal["whole_count", "terms"] | None = None
    """What `at_merger` applies: the survivor's count and float in full, or only if the count departs from the
    deal's terms. With neither, it applies a count or a float that is dated on the ex-date, and a merged line
    gives way to the company's own count."""
    latest_float: bool | None = None
    """Whether the float is the latest that any source gives.

    Otherwise a factor that came with the last count stands against holders and limits, and a decided one
    stands until the next basket.
    """


@frozen
class Disruption:
    withheld_days: int = 0
    """Calculation days of a declared disruption on which there is no level."""


@frozen
class Corrections:
    """The policy on errors in published levels: restate them, or let the approver choose."""

    outcome: Literal["restate", "choose"] = "restate"
    window_days: int | None = None
    """The approver chooses the outcome of an error that is older than this many calculation days."""
    allow_forward: bool | None = None
    """Whether `forward` also follows the policy where that asks for a restatement."""
    materiality_bp: Decimal = Decimal(0)
    """The approver chooses the outcome if every level is out by fewer basis points than this.

    A level published at 1,000.50 that should be 1,000 is out by 5 basis points.
    """


@frozen
class Rulebook:
    id: str
    name: str
    base_date: date
    series: tuple[Series, ...]
    base_value: Decimal | None = None
    base_divisor: Decimal | None = None
    calendar: Days = Days()
    business_days: Days | None = None
    """The days that notice periods and schedules count, if they differ from the calculation days."""
    method: Literal["divisor", "shares", "price"] = "divisor"
    reviews: bool = False
    """Whether the scheduled reviews are held, so that an undecided one stops a publication."""
    amendment_notice_days: int = 0
    rounding: Rounding = Rounding()
    fee: Fee = Fee()
    taxes: Taxes = Taxes()
    actions: Treatments = Treatments()
    share_changes: ShareChanges = ShareChanges()
    disruption: Disruption = Disruption()
    corrections: Corrections = Corrections()
    review: Review | None = None
    checks: Checks = field(factory=Checks)
    intraday: Intraday = field(factory=Intraday)
    clauses: dict[str, str] = field(factory=dict, hash=False)
    """The clause to cite for each cause of an adjustment, and for `corrections`."""

    @property
    def tickers(self) -> list[str]:
        return [series.ticker for series in self.series]

    @property
    def exchanges(self) -> set[str]:
        """The exchanges whose calendars the calculation needs."""
        specs = [self.calendar, self.business_days or self.calendar]
        named = {exchange for spec in specs for exchange in spec.all + spec.any}
        return named | ({self.share_changes.home_market} - {""})

    def base_of(self, series: Series) -> tuple[Decimal | None, Decimal | None]:
        """A series' base value and base divisor, of which one is given: its own, or else the index's."""
        own = series.base_value, series.base_divisor
        return (self.base_value, self.base_divisor) if own == (None, None) else own

    def tax_table_of(self, series: Series) -> str:
        return series.tax_table or self.taxes.table

    def clause(self, cause: str) -> str:
        return self.clauses.get(cause, "standard treatment")
