"""Corporate actions, and the terms that each type needs."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from attrs import fields, frozen

from ledger.events.base import Fact, Key, Single, topic
from ledger.events.sessions import LOOKAHEAD
from ledger.wording import nearest

ActionType = Literal[
    "cash_dividend", "special_dividend", "treasury_stock_dividend", "spin_off", "other_security_dividend",
    "return_of_capital", "self_tender", "rights", "distribution_then_rights", "rights_then_distribution",
    "distribution_and_rights", "stock_dividend", "split", "capital_reduction", "par_value_change", "merger",
    "delisting", "insolvency", "nationalisation", "takeover_bid", "emergence", "dividend_true_up",
]  # fmt: skip


@frozen
class Action(Fact):
    """A corporate action. Holders get `received` shares for every `held`, and `amount` in cash a share.

    A two-for-one split has held 1 and received 2. `TERMS` says which fields each type takes.
    """

    KIND = "actions"
    SECURITY_FIELDS = ("security", "other")
    DAY_FIELD = "ex_date"
    ex_date: date
    security: str
    type: ActionType
    held: Decimal | None = None
    received: Decimal | None = None
    rights: Decimal | None = None
    amount: Decimal | None = None
    currency: str = ""
    price: Decimal | None = None
    other: str = ""
    shares: Decimal | None = None
    announced: date | None = None
    franked: Decimal | None = None
    """The fraction of an Australian dividend that is franked."""
    conduit: Decimal | None = None
    """The fraction of an Australian dividend that is conduit foreign income."""
    old_par: Decimal | None = None
    new_par: Decimal | None = None
    dividend_date: date | None = None
    """The ex-date of the estimated dividend that a true-up confirms."""
    last_traded: date | None = None
    """The last day of trading that was announced for a merger's target."""
    number: Decimal | None = None
    """2 for the second dividend, rights offer or bonus issue of one type and ex-date, and so on."""

    @property
    def is_late(self) -> bool:
        """Whether the action was announced after its ex-date."""
        return self.announced is not None and self.announced > self.ex_date

    @property
    def can_repeat(self) -> bool:
        """Whether a company can have several actions of this type on one day, told apart by `number`."""
        return self.type in TERMS and "number" in TERMS[self.type].optional

    @property
    def key(self) -> Key:
        """Security and type, and a third part where a company can have several such actions on one day.

        That is the security that is handed out, the ex-date of the dividend that is confirmed, or a number.
        """
        if self.number and self.number != 1:
            return (self.security, self.type, str(self.number))
        if self.type in DISTRIBUTIONS:
            return (self.security, self.type, self.other)
        if self.dividend_date:
            return (self.security, self.type, self.dividend_date.isoformat())
        return (self.security, self.type)

    @classmethod
    def securities_in(cls, key: Key) -> Iterable[str]:
        return (key[0], key[2]) if key[1] in DISTRIBUTIONS else key[:1]


@topic("action.v1", delivers=Action)
@frozen
class ActionRecorded(Single[Action]):
    LEAD = LOOKAHEAD


class Terms(NamedTuple):
    """The fields of `Action` that one type of action must have, and those that it may have."""

    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()


_RATIO = ("held", "received")
_DIVIDEND = Terms(("amount",), ("franked", "conduit", "number"))
_COMBINATION = Terms((*_RATIO, "rights", "price"))
_EXIT = Terms((), ("price",))

# In the order in which one night applies them, so that all terms count shares held at the previous close.
TERMS: dict[ActionType, Terms] = {
    "cash_dividend": _DIVIDEND,
    "special_dividend": _DIVIDEND,
    "treasury_stock_dividend": Terms(_RATIO, ("number",)),
    "spin_off": Terms((*_RATIO, "other"), ("price",)),
    "other_security_dividend": Terms((*_RATIO, "other"), ("price", "amount")),
    "return_of_capital": Terms(("amount", *_RATIO)),
    "self_tender": Terms(("price", "shares")),
    "rights": Terms(_RATIO, ("price", "amount", "number")),
    "distribution_then_rights": _COMBINATION,
    "rights_then_distribution": _COMBINATION,
    "distribution_and_rights": _COMBINATION,
    "stock_dividend": Terms(_RATIO, ("amount", "number")),
    "split": Terms(_RATIO),
    "capital_reduction": Terms(_RATIO),
    "par_value_change": Terms(("old_par", "new_par")),
    "merger": Terms((), (*_RATIO, "other", "amount", "last_traded")),
    "delisting": _EXIT,
    "insolvency": _EXIT,
    "nationalisation": _EXIT,
    "takeover_bid": Terms(),
    "emergence": Terms(),
    "dividend_true_up": Terms(("amount", "dividend_date")),
}
CASH_DIVIDENDS = frozenset({"cash_dividend", "special_dividend"})
DIVIDENDS = CASH_DIVIDENDS | {"treasury_stock_dividend"}
"""A series takes a dividend gross, net of tax or not at all, according to its return type."""
PAID_IN_CASH = CASH_DIVIDENDS | {"return_of_capital"}
DISTRIBUTIONS = frozenset({"spin_off", "other_security_dividend"})
"""The actions that hand out the shares of another company."""
TAXABLE_SHARES = frozenset({"stock_dividend", "other_security_dividend"})
"""The dividends in shares whose `amount` is the sum per share held on which tax is withheld."""
SPLITS = frozenset({"split", "stock_dividend", "capital_reduction", "par_value_change"})
"""The actions that change the number of shares, and leave the value of a holding as it is."""
COMBINATIONS = frozenset({"distribution_then_rights", "rights_then_distribution", "distribution_and_rights"})
SHARE_CHANGING = SPLITS | COMBINATIONS | {"rights", "return_of_capital", "self_tender"}
PRICE_CHANGING = DIVIDENDS | DISTRIBUTIONS | SHARE_CHANGING
ENDS_TRADING = frozenset({"merger", "delisting", "nationalisation"})
EXITS = ENDS_TRADING | {"insolvency"}
"""The actions that can take a member out of an index. An insolvent company's shares may still trade."""
_MOST_ON_ONE_DAY = 9
_FOR_ANY_TYPE = ("ex_date", "security", "type", "announced", "currency")
_TERM_NAMES = [f.name for f in fields(Action) if f.name not in _FOR_ANY_TYPE]


def faults(action: Action) -> list[tuple[str, str]]:
    """What makes no sense in an action's terms, as far as that can be known without a price.

    Each fault is a pair: the name of the term to look at, and the problem in words.
    """
    if action.type not in TERMS:
        return [("type", f"{action.type!r} is not a type of action. {nearest(action.type, TERMS)}")]
    required, optional = TERMS[action.type]
    given = [name for name in _TERM_NAMES if getattr(action, name) not in (None, "")]
    missing = [(name, f"a {action.type} needs {name}: fill it in.") for name in required if name not in given]
    unused = [name for name in given if name not in required + optional]
    found = [*missing, *((name, f"a {action.type} takes no {name}: leave it blank.") for name in unused)]
    return found or [*_bad_numbers(action)] or [*_bad_combinations(action)]


def _bad_numbers(action: Action) -> Iterator[tuple[str, str]]:
    positive = ["held", "received", "rights", "shares", "old_par", "new_par"]
    if action.type == "return_of_capital":
        positive.append("amount")
    if action.type == "self_tender":
        positive.append("price")
    for name in _TERM_NAMES:
        value = getattr(action, name)
        if isinstance(value, Decimal) and name in positive and value <= 0:
            yield name, f"{name} is {value}, but it must be above zero."
        elif isinstance(value, Decimal) and value < 0:
            yield name, f"{name} is {value}, but it cannot be negative."


def _bad_combinations(action: Action) -> Iterator[tuple[str, str]]:
    if action.other == action.security:
        yield "other", f"other is {action.security} itself: name the other company."
    if (action.held is None) != (action.received is None):
        yield "held" if action.held is None else "received", "stock terms need both held and received."
    if action.type == "merger" and action.held and not action.other:
        yield "other", "stock terms need the acquirer in other."
    if (action.franked or 0) + (action.conduit or 0) > 1:
        problem = "franked and conduit are fractions of the dividend, and cannot add up to more than 1."
        yield "franked", problem
    if action.is_late and action.type not in CASH_DIVIDENDS:
        yield "announced", f"it was announced on {action.announced}, after its ex-date: check both dates."
    if action.dividend_date and action.dividend_date >= action.ex_date:
        yield "dividend_date", "dividend_date must be before the day on which the true-up takes effect."
    if action.last_traded and action.last_traded >= action.ex_date:
        yield "last_traded", "last_traded must be before the ex-date, which is the target's first day out."
    if action.number is not None and (action.number % 1 or not 1 <= action.number <= _MOST_ON_ONE_DAY):
        yield "number", f"number is a whole number from 1 to {_MOST_ON_ONE_DAY}."
    if action.type == "capital_reduction" and (action.received or 0) > (action.held or 0):
        yield "received", "received is above held, but a capital reduction leaves fewer shares: swap them."
