"""Ticks in bursts: from a file, which is checked whole first, or from a stream as they arrive."""

import codecs
import hashlib
import io
import os
import sys
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from functools import partial
from itertools import islice
from pathlib import Path
from queue import Empty, Queue
from threading import Thread
from typing import NamedTuple

from ledger.errors import RefusedError
from ledger.events.base import Source
from ledger.events.intraday import SetAside, Tick
from ledger.intake.report import quoted, some_cells
from ledger.intake.ticks import LONGEST_LINE, BadRowError, Rows
from ledger.wording import MOST_LISTED, counted, listing
from projections.facts import Facts
from projections.intraday.dating import Dating
from projections.intraday.hours import Hours
from replay.operations.imports.context import directory
from replay.operations.intraday.vetting import outline, require_order

Burst = list[Tick | SetAside]
Warn = Callable[[str], None]
_BURST, _BLOCK, _QUEUED_BLOCKS, _PATIENCE = 20_000, 1 << 20, 16, 0.25
_KEPT_OF_A_LINE = 200


class Feed(NamedTuple):
    source: Source
    bursts: Iterator[Burst]
    """The ticks in the order of arrival. An empty burst means that nothing has come for a moment."""
    day: date | None = None
    """The day of a file's ticks. It is None for a stream, which cannot be read ahead."""


def open_feed(facts: Facts, index: str, path: str | Path, day: date | None, warn: Warn) -> Feed:
    """Open a file, a pipe or standard input ("-") of ticks. `warn` is told at once of anything left out."""
    settings = facts.rules(index, day or date.max).intraday
    name = "standard input" if str(path) == "-" else Path(path).name
    rows = partial(_rows, facts, name, settings.timezone, day, warn)
    if str(path) == "-":
        return Feed(Source(name), _stream(_standard_input, rows))
    path = Path(path)
    if path.is_fifo() or path.is_char_device():
        pipe = os.open(path, os.O_RDONLY)
        return Feed(Source(name), _stream(lambda: os.read(pipe, _BLOCK), rows))
    dating, read = Dating(facts, settings), partial(read_file, facts, path, settings.timezone, day)
    found = outline(name, (tick for _, tick in read(warn=warn)), dating, day)

    def of_the_day() -> Iterator[Tick]:
        return (tick for _, tick in read() if not found.of_other_days or found.day in dating.days(tick))

    if not found.is_sorted:
        hours = Hours.of(facts, settings, found.day)
        require_order(name, of_the_day(), hours, timedelta(seconds=settings.grace_seconds))
    if found.of_other_days:
        warn(f"{name}: left out {counted(found.of_other_days, 'tick')} of other days than {found.day}.")
    ticks = of_the_day()
    return Feed(source_of(path), iter(lambda: Burst(islice(ticks, _BURST)), []), found.day)


def source_of(path: Path) -> Source:
    with path.open("rb") as file:
        return Source(path.name, hashlib.file_digest(file, "sha256").hexdigest())


def read_file(
    facts: Facts,
    path: Path,
    zone: str,
    day: date | None = None,
    warn: Warn | None = None,
    figures_needed: bool = True,
) -> Iterator[tuple[int, Tick]]:
    """Each tick of a file, with its row number. Bad rows are refused together, at the end."""
    if not path.is_file():
        raise RefusedError(f"There is no file {path}. Give a CSV file of ticks.")
    with path.open("rb") as start:
        encoding = "utf-16" if start.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8"
    problems, bad = [], 0
    opened = partial(path.open, encoding=encoding, errors="replace")
    with opened() as file, opened() as ahead:
        lines = enumerate(iter(lambda: file.readline(2 * LONGEST_LINE), ""), 1)
        header = next((line for _, line in lines if line.strip("\ufeff \t\n")), "")
        rows = _rows(facts, path.name, zone, day, warn, header)
        rows.find_decimal_mark(iter(lambda: ahead.readline(2 * LONGEST_LINE), ""))
        for row, line in lines:
            try:
                if tick := rows.tick(line, figures_needed):
                    yield row, tick
            except BadRowError as error:
                bad += 1
                problems += [f"{path.name}, row {row}: {error}."] if bad <= MOST_LISTED else []
    if problems:
        raise RefusedError(f"{listing(problems, bad)}\nNothing was recorded.")


def _rows(facts: Facts, name: str, zone: str, day: date | None, warn: Warn | None, header: str) -> Rows:
    rows = Rows(name, header, zone, directory(facts), day)
    if warn and rows.headings.ignored:
        warn(f"{name}: these columns are ignored: {some_cells(map(quoted, rows.headings.ignored))}.")
    return rows


def _standard_input() -> bytes:
    """Read standard input, bypassing Python's buffer, whose lock a waiting thread would hold at exit."""
    try:
        return os.read(sys.stdin.fileno(), _BLOCK)
    except io.UnsupportedOperation:
        return sys.stdin.read(_BLOCK).encode()


def _stream(read: Callable[[], bytes], under: Callable[[str], Rows]) -> Iterator[Burst]:
    rows: Rows | None = None
    for lines in _lines(read):
        burst: Burst = []
        for line in filter(str.strip, lines):
            if not rows:
                rows = under(line)
                continue
            try:
                burst += filter(None, [rows.tick(line)])
            except BadRowError as error:
                burst.append(SetAside("unreadable", f"{line.strip()[:_KEPT_OF_A_LINE]}: {error}"))
        yield burst


def _lines(read: Callable[[], bytes]) -> Iterator[list[str]]:
    """All the whole lines that have arrived. A thread does the waiting, so that time can pass meanwhile."""
    blocks = Queue[bytes | OSError](_QUEUED_BLOCKS)

    def listen() -> None:
        try:
            while block := read():
                blocks.put(block)
            blocks.put(b"")
        except OSError as error:
            blocks.put(error)

    Thread(target=listen, daemon=True).start()
    rest, ended = b"", False
    while not ended:
        try:
            arrived = [blocks.get(timeout=_PATIENCE), *(blocks.get() for _ in range(blocks.qsize()))]
        except Empty:
            arrived = []
        for block in arrived:
            if isinstance(block, OSError):
                raise block
            rest, ended = rest + (block or b"\n"), not block
        *whole, rest = rest.split(b"\n")
        rest = rest[: 4 * LONGEST_LINE + 4]
        yield [line.decode("utf-8", "replace") for line in whole]
