"""Runs one day's session: takes ticks, and records each batch of levels before it is sent."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime
from itertools import chain
from typing import Literal
from zoneinfo import ZoneInfo

from ledger.errors import RefusedError
from ledger.events.base import About, Event
from ledger.events.intraday import IntradayPublished, Tick, TicksRecorded, TicksSetAside
from ledger.events.revision import REVISION
from ledger.intake.report import quoted, some_cells
from ledger.log import Log
from ledger.store import Store
from projections.corrections.intraday import opening_of
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.intraday import record
from projections.intraday.dating import Dating
from projections.intraday.hours import INSTANT
from projections.intraday.opening import Opening
from projections.intraday.record import IntradayLevel
from projections.intraday.tick_intake import TickIntake
from projections.publications import published_through
from projections.reach import departs_from
from replay.operations.guard import require_decided, require_settled
from replay.operations.intraday.feeds import Burst, Feed
from replay.readmodel.snapshots import resuming
from replay.version import VERSION

Until = Literal["interval", "tick", "close"]
"""Where the levels stop when the input ends.

Say levels are due every 15 seconds and the last tick is at 10:00:07. "interval" sends the level of 10:00:15,
"tick" leaves that level for the next run, and "close" carries on to the close.
"""
_MOST_UNRECORDED = 20_000


def start(store: Store, index: str, feed: Feed, actor: str, day: date | None, live: bool) -> "IntradayRun":
    """Open a session. With no `day`, it is today's session if `live`, and otherwise the first tick's."""
    facts = Facts(store.log())
    index, day, read = facts.index(index), day or feed.day, Burst()
    if live and not day:
        now = store.clock()
        day = now.astimezone(ZoneInfo(facts.rules(index, now.date()).intraday.timezone)).date()
    for burst in () if day else feed.bursts:
        read += burst
        if first := next((row for row in burst if isinstance(row, Tick)), None):
            day = Dating(facts, facts.rules(index, first.time.date()).intraday).days(first)[0]
            break
    if not day:
        raise RefusedError(f"{feed.source.name} has no tick that can be read. Check its columns and times.")
    return IntradayRun(store, index, day, feed._replace(bursts=chain([read], feed.bursts)), actor, live)


class IntradayRun:
    """One index's session in progress. The ledger is locked to write a batch, never to wait for ticks."""

    def __init__(self, store: Store, index: str, day: date, feed: Feed, actor: str, live: bool) -> None:
        self._store, self._feed, self._actor, self._live = store, feed, actor, live
        self.index, self.day = index, day
        self.set_aside, self._stopping = Counter[str](), False
        log = store.log()
        require_settled(log, index)
        require_decided(Facts(log), index, day, "no level was calculated")
        self._load(log)
        _require_market(self.opening)
        self.intake = TickIntake(log, self.opening)
        self._event_count = _count_events(log, index, day)
        if feed.day:
            self._require_a_use()

    def _require_a_use(self) -> None:
        """Refuse a file with no tick that the index can use.

        The wrong file would record flat levels, after which the right file's ticks would all be late.
        """
        books, read = self.opening.books, list[Burst]()
        converts = any(held.currency != b.series.currency for b in books for held in b.positions.values())
        for burst in self._feed.bursts:
            read.append(burst)
            ticks = (row for row in burst if isinstance(row, Tick))
            if any(converts if tick.rate is not None else self.intake.concerns(tick) for tick in ticks):
                self._feed = self._feed._replace(bursts=chain(read, self._feed.bursts))
                return
        names = sorted({row.name for burst in read for row in burst})
        figures = "trade" if self.opening.rules.intraday.price == "trade" else "trade or quote"
        raise RefusedError(
            f"{self._feed.source.name} has no {figures} of a member of {self.index}, so nothing was "
            f"recorded. It names {some_cells(map(quoted, names))}. Check the file and its columns, or "
            "record its names with: index-ledger import aliases FILE"
        )

    def run(self, until: Until = "interval") -> Iterator[list[IntradayLevel]]:
        """Take ticks until the feed ends, and yield each batch of levels once it is recorded."""
        intake, bursts = self.intake, self._feed.bursts
        while not (self._live and self._through == self.opening.hours.closes):
            if self._stopping or (burst := next(bursts, None)) is None:
                until = "tick" if self._stopping or self._live else until
                intake.finish(until == "interval", until == "close")
                yield self._record()
                return
            intake.take(burst, self._store.clock() if self._live else None)
            if intake.due != self._through or len(intake.taken) + len(intake.aside) >= _MOST_UNRECORDED:
                yield self._record()

    def stop(self) -> None:
        """End after the burst in hand. Its ticks are kept, and their interval stays open for the next run."""
        self._stopping = True

    def _load(self, log: Log) -> None:
        self.opening = opening_of(resuming(self._store), log, self.index, self.day)
        self._levels = record.recorded_levels(log, self.opening)
        self._last = record.latest(record.sent(log, self.index, self.day))
        times = record.span(log, self.index, self.day)
        self._through, self._position = times[1] if times else None, log.stored

    def _follow(self, log: Log) -> None:
        """Take in what others have recorded since the last batch, such as a corrected action or tick."""
        filed = (about for _, _, about in log.archive.filings(self._position, log.stored))
        own_day = About(self.day, self.index) in filed
        if own_day and _count_events(log, self.index, self.day) != self._event_count:
            raise RefusedError(
                f"Another process is calculating {self.index} on {self.day}. Stop one of them."
            )
        if own_day or departs_from(log, self._position, self.index, self.day) <= self.day:
            self._load(log)
            self.intake.rescreen(log, self.opening)

    def _record(self) -> list[IntradayLevel]:
        intake, index, day = self.intake, self.index, self.day
        if not (intake.taken or intake.aside or intake.due != self._through):
            return []
        levels: list[IntradayLevel] = []
        with self._store.transaction(self._actor) as transaction:
            if transaction.log.stored != self._position:
                self._follow(transaction.log)
            events: list[Event] = [TicksRecorded.of(index, day, intake.taken)] if intake.taken else []
            events += [TicksSetAside(index, day, tuple(intake.aside))] if intake.aside else []
            self._levels.add(intake.taken)
            if intake.first and intake.due and intake.due != self._through:
                first = self._next(intake.first)
                levels = record.due_levels(self.opening, self._levels, first, intake.due, self._last)
                packed = record.packed(levels)
                events.append(
                    IntradayPublished(index, day, first, intake.due, VERSION, packed, None, REVISION)
                )
            self._position = transaction.record(events, self._feed.source)
        self._event_count += len(events)
        self._through, self._last = intake.due, self._last | record.latest(levels)
        self.set_aside.update(one.why for one in intake.aside)
        intake.taken, intake.aside = [], []
        return levels

    def _next(self, first: datetime) -> datetime:
        return self.opening.hours.at_or_after(self._through + INSTANT) if self._through else first


def _count_events(log: Log, index: str, day: date) -> int:
    """How many events the session's own runs have recorded.

    A change shows that another process is at work.
    """
    published = [event for _, event in log.on(IntradayPublished, day, index) if event.restates is None]
    return len(published) + len(log.on(TicksRecorded, day, index)) + len(log.on(TicksSetAside, day, index))


def _require_market(opening: Opening) -> None:
    """Refuse a session if every market is closed, or if the last trading day's closes are not recorded."""
    facts, rules, day = opening.facts, opening.rules, opening.day
    members = sorted(opening.books[0].positions)
    mics = {facts.security(security, day).exchange for security in members}

    def trades(on: date, also: set[str]) -> bool:
        return any(facts.trades_on(mic, rules, on) for mic in mics | also)

    if (home := rules.intraday.home_market) and not trades(day, {home}):
        raise RefusedError(
            f"{rules.id} has no session on {day}: {home} and its members' exchanges are closed."
        )
    earlier = opening.previous
    settled = max(rules.base_date, published_through(facts.log, rules.id) or date.min)
    while earlier > settled and not any(map(facts.closes(earlier).__contains__, members)):
        if trades(earlier, set()):
            raise RefusedError(
                f"No member of {rules.id} has a close on {earlier}, so {day} cannot open. Record the closes "
                "with: index-ledger import prices FILE, or if that was a holiday, publish it."
            )
        earlier -= DAY
