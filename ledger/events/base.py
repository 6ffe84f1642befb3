"""What all events and facts have in common."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar, cast

from attrs import asdict, frozen

from ledger.wording import as_text, some

UNDATED = date.min
MARKET = ""
"""Stands in place of an index id, for the events that every index shares."""

MOST_NAMED = 4
"""How many names the description of an event gives before it counts the rest."""

Key = tuple[str, ...]


class About(NamedTuple):
    """Where an event is filed: the day and the index that it concerns."""

    day: date = UNDATED
    index: str = MARKET  # type: ignore[assignment]  # It hides tuple.index, which nothing uses.


@frozen(order=True)
class Address:
    """What a fact is about. Two facts at one address are the same fact, or contradict each other."""

    kind: str
    day: date
    index: str
    key: Key

    def __str__(self) -> str:
        day = "" if self.day == UNDATED else f"on {self.day}"
        return " ".join(filter(None, [self.kind, self.index, *self.key, day]))


class Statement:
    """The base of facts and events. Each subclass says which securities it names and how it is worded."""

    __slots__ = ()
    SECURITY_FIELDS: ClassVar[tuple[str, ...]]
    """The fields that each hold the id of a security. Every class gives them, even if there are none."""
    DAY_FIELD: ClassVar[str] = "day"

    @property
    def about(self) -> About:
        """The filing: the day in the `DAY_FIELD` and the `index`, or undated and market-wide if absent."""
        return About(getattr(self, self.DAY_FIELD, UNDATED), getattr(self, "index", MARKET))

    def named_securities(self) -> Iterable[str]:
        """The ids of the securities that the fact or event names."""
        return filter(None, (getattr(self, name) for name in self.SECURITY_FIELDS))

    def describe(self) -> str:
        """The words for the fact or event in the log, in a trace and in a report."""
        raise NotImplementedError

    def values_in_words(self, *left_out: str) -> str:
        """Each single value that is filled in, after its name, such as "held 1, received 2"."""
        values = asdict(cast(Any, self), recurse=False).items()
        return ", ".join(
            f"{name} {as_text(value)}"
            for name, value in values
            if name not in left_out and value != "" and isinstance(value, str | int | Decimal | date | time)
        )


class Fact(Statement):
    """One statement about the world, which is cited and corrected on its own."""

    __slots__ = ()
    KIND: ClassVar[str]

    @property
    def key(self) -> Key:
        """What tells this fact from others of its kind, day and index, such as its security."""
        return ()

    @property
    def address(self) -> Address:
        return Address(self.KIND, *self.about, self.key)

    @classmethod
    def securities_in(cls, key: Key) -> Iterable[str]:
        """The securities that a key names. A retraction holds no more of a fact than its address."""
        return filter(None, key[:1] if key and cls.SECURITY_FIELDS else ())

    def describe(self) -> str:
        """The fact's values beyond its address. A proposal's digest hashes the words: never change them."""
        return self.values_in_words("day", "ex_date", "effective", "index", "security", "type")


class Event(Statement):
    """One entry of the log."""

    __slots__ = ()
    TOPIC: ClassVar[str]
    LEAD: ClassVar[timedelta | None] = None
    """How long before its day the event can first move a level. None if it never moves one."""

    @classmethod
    def reach(cls, day: date) -> date | None:
        """The first day whose level an event of this class, filed under `day`, can move.

        With a `LEAD` of 31 days, an action that goes ex on 1 April can move levels from 1 March.
        """
        return None if cls.LEAD is None else day - min(cls.LEAD, day - date.min)


F = TypeVar("F", bound=Fact)
E = TypeVar("E", bound=Event)


class Delivery(Event, Generic[F]):
    """An event that brings facts of one kind, all about the same day and index."""

    __slots__ = ()
    FACT: ClassVar[type[Fact]]
    LEAD: ClassVar[timedelta | None] = timedelta(0)

    def unpack(self) -> Sequence[F]:
        raise NotImplementedError

    @classmethod
    def pack(cls, facts: Sequence[F]) -> list[Self]:
        """The events for facts that share a day and an index and are sorted by key."""
        raise NotImplementedError

    @property
    def about(self) -> About:
        """A delivery that is stored in columns has its own day. Any other is filed where its facts are."""
        return super().about if hasattr(self, "day") else self.unpack()[0].about

    @property
    def size(self) -> int:
        """The number of facts delivered."""
        return len(self.unpack())

    def named_securities(self) -> Iterable[str]:
        return (security for fact in self.unpack() for security in fact.named_securities())

    def describe(self) -> str:
        facts = self.unpack()
        names = [" ".join(fact.key).strip() for fact in facts]
        if len(facts) == 1:
            return ": ".join(filter(None, [names[0], facts[0].describe()]))
        return f"{len(facts):,} {facts[0].KIND}: {some(names, MOST_NAMED)}"


@frozen
class Rows(Delivery[F]):
    """A delivery of several facts, each stored whole."""

    facts: tuple[F, ...]

    def unpack(self) -> Sequence[F]:
        return self.facts

    @classmethod
    def pack(cls, facts: Sequence[F]) -> list[Self]:
        return [cls(tuple(facts))]


@frozen
class Single(Delivery[F]):
    """A delivery of one fact."""

    fact: F

    def unpack(self) -> Sequence[F]:
        return (self.fact,)

    @classmethod
    def pack(cls, facts: Sequence[F]) -> list[Self]:
        return [cls(fact) for fact in facts]


TOPICS: dict[str, type[Event]] = {}
DELIVERIES: dict[str, type[Delivery[Any]]] = {}
"""The event class that delivers each kind of fact, among the modules imported so far."""


def topic(name: str, delivers: type[Fact] | None = None) -> Callable[[type[E]], type[E]]:
    """Give an event class its stored name, which is permanent and independent of module paths."""

    def register(cls: type[E]) -> type[E]:
        cls.TOPIC = name
        TOPICS[name] = cls
        if delivers and issubclass(cls, Delivery):
            cls.FACT = delivers
            DELIVERIES[delivers.KIND] = cls
        return cls

    return register


def deliver(facts: Iterable[Fact]) -> list[Delivery[Any]]:
    """The events that record these facts, the same whatever order the facts come in."""
    groups: dict[tuple[str, About], list[Fact]] = {}
    for fact in sorted(facts, key=lambda fact: (fact.KIND, fact.about, fact.key)):
        groups.setdefault((fact.KIND, fact.about), []).append(fact)
    return [event for (kind, _), group in groups.items() for event in DELIVERIES[kind].pack(group)]


@frozen
class Source:
    """Where an event came from: a file, with its digest and how it was read, or a command."""

    name: str
    sha256: str = ""
    read_as: str = ""
