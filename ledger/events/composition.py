"""What an index holds: baskets, and the committee's decisions between them."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Literal

from attrs import field, frozen

from ledger.events.base import Fact, Key, Single, topic
from ledger.events.sessions import LOOKAHEAD


@frozen(slots=False)  # Far quicker to build, and each basket has hundreds.
class BasketLine:
    """One member of a basket: either a number of shares, with its factors, or a weight."""

    security: str
    shares: Decimal | None = None
    free_float: Decimal | None = None
    cap_factor: Decimal | None = None
    weight: Decimal | None = None


@frozen
class BasketReview:
    """What the calculation must know of the review that drew a basket up."""

    selection: date
    announcement: date
    """After this day, the additions and then the basket's reserves are the latest list of replacements."""
    additions: tuple[str, ...] = ()
    """The newcomers, best first."""
    deletions: tuple[str, ...] = ()
    """The members that the review left out. Any other that the basket does not name came too late for it."""


@frozen
class Basket(Fact):
    """The whole index, in force from the open of `effective`. Its lines are sorted by security."""

    KIND = "baskets"
    DAY_FIELD = "effective"
    index: str
    effective: date
    lines: tuple[BasketLine, ...]
    weight_date: date | None = None
    """The close at which the lines were fixed. Actions after it are applied to them."""
    reserves: tuple[str, ...] = ()
    """The selection list, best first, from which a deleted member can be replaced."""
    review: BasketReview | None = field(default=None, eq=False)
    """Baskets with the same lines are the same basket, whether a review or a file gave them."""

    @property
    def fixed_on(self) -> date | None:
        """The close at which the members were last looked at. What happens later is carried into them."""
        return self.weight_date or (self.review.selection if self.review else None)

    @property
    def held(self) -> list[BasketLine]:
        """The lines whose shares or weight are above zero."""
        return [line for line in self.lines if line.weight or line.shares]

    def named_securities(self) -> Iterable[str]:
        return (*(line.security for line in self.lines), *self.reserves)

    def describe(self) -> str:
        lines = [f"{line.security} {line.shares or line.weight or 0:f}" for line in self.lines]
        return f"{len(lines)} members: {', '.join(lines[:4])}" + (", …" if lines[4:] else "")


@topic("basket.v1", delivers=Basket)
@frozen
class BasketRecorded(Single[Basket]):
    """An index was given a basket."""


DecisionType = Literal[
    "add",
    "delete",
    "substitute",
    "keep",
    "price",
    "float",
    "reweight",
    "disruption",
    "resume",
    "withhold",
    "cease",
]

REMOVALS = frozenset({"delete", "substitute"})
ADDITIONS = frozenset({"add", "substitute"})
DISRUPTIONS = frozenset({"disruption", "resume"})
"""The decisions that begin and end a market disruption."""
FORESEEABLE = REMOVALS | ADDITIONS | {"float", "reweight"}
"""The decisions that change the holdings, so that the index's users are owed notice of them."""


@frozen
class Decision(Fact):
    """An approved act of the index committee, in force from the open of `effective`."""

    KIND = "decisions"
    SECURITY_FIELDS = ("security", "other")
    DAY_FIELD = "effective"
    index: str
    effective: date
    type: DecisionType
    security: str = ""
    other: str = ""
    """The successor in a substitution."""
    price: Decimal | None = None
    shares: Decimal | None = None
    weight: Decimal | None = None
    free_float: Decimal | None = None
    announced: date | None = None

    @property
    def key(self) -> Key:
        return (self.security, self.type)


@topic("decision.v1", delivers=Decision)
@frozen
class DecisionRecorded(Single[Decision]):
    LEAD = LOOKAHEAD
