"""The parts of an explanation. Each `event` is a position, which `Explanation.events` resolves."""

from datetime import date, datetime
from decimal import Decimal

from attrs import field, frozen

from projections.calculation import Adjustment
from projections.companies.treatments import Withholding
from projections.proposals import ApprovedProposal
from projections.publications import DayStatus
from replay.audit.log import LoggedEvent


@frozen
class ExplainedMember:
    """value = shares × free_float × cap_factor × price × fx."""

    security: str
    name: str
    shares: Decimal
    free_float: Decimal
    cap_factor: Decimal
    price: Decimal
    fx: Decimal
    value: Decimal
    weight: Decimal
    currency: str
    price_status: str
    """One of close, carried, adjusted, frozen, committee, indicative and insolvent."""
    close: Decimal | None
    """The last close as recorded, before any rounding or adjustment."""
    close_date: date | None
    close_event: int | None
    price_event: int | None
    """The close's event, unless an action or a decision gave the price."""
    shares_event: int | None
    free_float_event: int | None
    cap_factor_event: int | None
    price_note: str
    """Why the price is not the last close. Blank where it is."""


@frozen
class RateLeg:
    """One `base` buys `rate` of `quote`."""

    base: str
    quote: str
    rate: Decimal
    date: date
    carried: bool
    event: int


@frozen
class ExplainedRate:
    currency: str
    fx: Decimal
    formula: str
    legs: list[RateLeg]


@frozen
class ExplainedNight:
    """From the previous close to this day's open, both valued at that close's prices and rates."""

    previous: date
    value_before: Decimal
    value_after: Decimal
    divisor_before: Decimal | None
    divisor_after: Decimal | None
    level_before: Decimal
    level_after: Decimal
    adjustments: list[Adjustment]
    taxes: list[Withholding]


@frozen
class DivisorChange:
    """All that one night did to the divisor."""

    date: date
    divisor_before: Decimal | None
    divisor_after: Decimal | None
    causes: list[str]
    events: list[int]


@frozen
class MemberHistory:
    """How one member's line came to be what it is."""

    basket_event: int
    basket_line: str
    """What the basket in force says of it. Blank for a member that joined later."""
    pending_actions: list[int]
    """The events of its actions between that basket's weight date and its implementation."""
    adjustments: list[Adjustment]


@frozen
class RulebookVersion:
    name: str
    version: int
    effective: date
    rounding: str
    approver: str
    """Blank unless an amendment named one."""
    event: int


@frozen
class PublishedVersion:
    version: int
    level: Decimal | None
    """None where the day was withheld or withdrawn."""
    divisor: Decimal | None
    event: int
    published_by: str
    published_at: datetime
    calculated_at: int
    without: tuple[int, ...]
    """The approvals that it leaves out, because their outcome let this day stand."""
    engine: str
    proposal: int | None
    """The one that this version restates under."""
    why: str


@frozen
class CorrectedInput:
    fact: str
    was: str
    was_event: int | None
    becomes: str
    event: int
    proposal: int


@frozen(kw_only=True)
class Explanation:
    """level = market_value ÷ divisor, rounded. An index with no divisor has its market value as its level."""

    series: str
    date: date
    level: Decimal | None
    """None where a disruption withholds it."""
    divisor: Decimal | None
    index: str
    currency: str
    position: int
    """The point of knowledge."""
    view: str
    market_value: Decimal
    unrounded_level: Decimal
    published_level: Decimal | None
    status: DayStatus
    notes: list[str]
    """What a reader must not miss, such as why the published level is not the replayed one."""
    rulebook: RulebookVersion
    members: list[ExplainedMember]
    history: MemberHistory | None
    """Only where one member is asked for."""
    rates: list[ExplainedRate]
    night: ExplainedNight | None
    """None if nothing was adjusted before this day's open."""
    lineage: list[DivisorChange]
    """The latest changes, oldest first. It is complete if the first has no `divisor_before`."""
    published: list[PublishedVersion]
    corrected_inputs: list[CorrectedInput] = field(factory=list)
    proposals: list[ApprovedProposal] = field(factory=list)
    events: list[LoggedEvent] = field(factory=list)
