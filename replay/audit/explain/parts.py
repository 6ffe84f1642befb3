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
    """One member's part in a level: value = shares × free_float × cap_factor × price × fx.

    1,000 shares with a free float of 0.8, a cap factor of 0.5, a price of 20 and a rate of 1.25 give 10,000.
    """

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
    """Why the price is not the last close, or blank if it is the last close."""


@frozen
class RateLeg:
    """A recorded rate: one unit of `base` buys `rate` units of `quote`, as 1 EUR buys 1.25 USD."""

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
    """The index at the previous close and at this day's open, both at that close's prices and rates."""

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
    """The net change in the divisor over one night, with its causes."""

    date: date
    divisor_before: Decimal | None
    divisor_after: Decimal | None
    causes: list[str]
    events: list[int]


@frozen
class MemberHistory:
    """How one member's holding has changed since the basket in force."""

    basket_event: int
    basket_line: str
    """The member's terms in that basket, or blank for a member that joined later."""
    pending_actions: list[int]
    """The events of the member's corporate actions between the basket's weight date and implementation."""
    adjustments: list[Adjustment]
    company_shares: Decimal | None
    """The company's shares outstanding on the day, which the index may not have caught up with."""
    count_events: list[int]
    """The counts, actions and deals that give those shares."""
    company_free_float: Decimal | None
    float_events: list[int]
    """The supplied factor, holders, limit, decision or deals that give that float."""


@frozen
class RulebookVersion:
    name: str
    version: int
    effective: date
    rounding: str
    approver: str
    """Who approved this version of the rulebook, or blank if nobody was named."""
    event: int


@frozen
class PublishedVersion:
    version: int
    level: Decimal | None
    """The day's level, or None if it was withheld or withdrawn."""
    divisor: Decimal | None
    event: int
    published_by: str
    published_at: datetime
    calculated_at: int
    without: tuple[int, ...]
    """The approvals that this version leaves out, because their outcome let this day stand."""
    engine: str
    revision: int
    proposal: int | None
    """The proposal under which this version restates the level, or None for a first publication."""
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
    """None where the level is withheld during a market disruption."""
    divisor: Decimal | None
    index: str
    currency: str
    position: int
    """The position in the log as at which the question is answered."""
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
    """The member's history, if the explanation is of one member."""
    rates: list[ExplainedRate]
    night: ExplainedNight | None
    """None if nothing was adjusted before this day's open."""
    lineage: list[DivisorChange]
    """The latest divisor changes, oldest first. The list is complete if the first has no `divisor_before`."""
    published: list[PublishedVersion]
    corrected_inputs: list[CorrectedInput] = field(factory=list)
    proposals: list[ApprovedProposal] = field(factory=list)
    events: list[LoggedEvent] = field(factory=list)
