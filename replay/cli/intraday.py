"""Commands for intraday levels."""

import json
import signal
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any
from zoneinfo import ZoneInfo

import typer

from ledger.errors import RefusedError
from ledger.wording import some
from replay.cli.levels import View
from replay.cli.opening import DEFAULT_DB, Actor, AsKnown, Db, known
from replay.cli.options import Day, Index, date_option, example
from replay.cli.printing.output import Format, Output, counted, print_rows, warn

if TYPE_CHECKING:
    from projections.intraday.record import IntradayLevel
    from replay.operations.intraday.run import IntradayRun

app = typer.Typer()
_MOST_NAMED = 5


class Until(StrEnum):
    interval = "interval"
    tick = "tick"
    close = "close"


@app.command(epilog=example("intraday STREAM ticks.csv", "intraday MVBJK - --live --format csv"))
def intraday(
    index: Index,
    ticks: Annotated[
        str,
        typer.Argument(
            metavar="TICKS",
            help="A CSV file of time,security,price,bid,ask,base,quote,rate, or - for standard input.",
        ),
    ],
    day: Annotated[
        date | None, date_option("--date", "The session's day, if not that of the first tick.")
    ] = None,
    until: Annotated[
        Until,
        typer.Option(
            help="When the ticks end: finish their last interval, leave it open, or go on to the close."
        ),
    ] = Until.interval,
    live: Annotated[bool, typer.Option("--live", help="Follow the clock, and not the ticks' times.")] = False,
    db: Db = DEFAULT_DB,
    actor: Actor = "",
    output: Output = Format.table,
) -> None:
    """Record and print levels every 15 seconds, from ticks. A second run goes on where the first stopped."""
    from projections.facts import Facts
    from replay.operations.intraday.feeds import open_feed
    from replay.operations.intraday.run import start

    with known(db, None) as (store, log):
        feed = open_feed(Facts(log), index, ticks, day, warn)
        if live and feed.source.sha256:
            raise RefusedError("--live follows the clock, so it needs a stream. Give - or a named pipe.")
        session = start(store, index, feed, actor, day, live)
        rules = session.opening.rules
        with _stopped_by_signals(session):
            sent = _print_levels(session.run(until.value), rules.tickers, rules.intraday.timezone, output)
        warn(*_summary(session, sent))


@contextmanager
def _stopped_by_signals(session: "IntradayRun") -> Iterator[None]:
    """Ctrl-C or a service manager ends a session between batches, so that every recorded level is sent."""

    def stop(number: int, _: object) -> None:
        signal.signal(number, before[number])  # A second one is not kept waiting.
        session.stop()

    before: dict[int, Any] = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    for number in before:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@app.command(epilog=example("session STREAM 2024-03-15", "session STREAM 2024-03-15 --set-aside"))
def session(
    index: Index,
    day: Day,
    view: Annotated[View, typer.Option(help="As sent, or as the facts now give them.")] = View.published,
    set_aside: Annotated[
        bool, typer.Option("--set-aside", help="List the ticks that were set aside.")
    ] = False,
    ticks: Annotated[bool, typer.Option("--ticks", help="List the ticks that were taken.")] = False,
    db: Db = DEFAULT_DB,
    as_known: AsKnown = None,
    output: Output = Format.table,
) -> None:
    """Show one day's recorded intraday levels or ticks."""
    from projections.facts import Facts
    from replay.operations.intraday.history import TICK_COLUMNS, intraday_levels, tick_rows

    with known(db, as_known) as (store, log):
        rules = Facts(log).rules(index, day)
        if ticks or set_aside:
            columns = [*TICK_COLUMNS, "why", "detail"] if set_aside else TICK_COLUMNS
            print_rows(tick_rows(log, rules, day, ticks, set_aside), columns, output)
            return
        levels = intraday_levels(store, log, rules.id, day, view.value)
    if not _print_levels([levels], rules.tickers, rules.intraday.timezone, output):
        warn(f"{rules.id} has no intraday level on {day}.")


def _print_levels(
    batches: Iterable[Sequence["IntradayLevel"]], tickers: Sequence[str], timezone: str, output: Format
) -> int:
    """Each batch is flushed as it comes. JSON is one array, with a level to a line."""
    zone, width, count = ZoneInfo(timezone), max(map(len, ["series", *tickers])), 0
    layout = "{},{},{}\n" if output is Format.csv else f"{{:25}}  {{:{width}}}  {{:>14}}\n"
    sys.stdout.write("[" if output is Format.json else layout.format("time", "series", "level"))
    try:
        for batch in batches:
            for time, series, level in batch:
                row = {"time": time.astimezone(zone).isoformat(), "series": series, "level": f"{level:f}"}
                as_json = output is Format.json
                sys.stdout.write(
                    f"{',' if count else ' '}{json.dumps(row)}\n" if as_json else layout.format(*row.values())
                )
                count += 1
            sys.stdout.flush()
    finally:
        sys.stdout.write("]\n" if output is Format.json else "")
    return count


def _summary(session: "IntradayRun", sent: int) -> list[str]:
    intake, securities = session.intake, session.opening.facts.securities
    lines = [f"Recorded {counted(sent, 'level')} of {session.index} on {session.day}."]
    if session.set_aside:
        reasons = ", ".join(f"{count:,} {why}" for why, count in sorted(session.set_aside.items()))
        lines.append(
            f"Set aside {counted(session.set_aside.total(), 'tick')}: {reasons}. "
            f"See: index-ledger session {session.index} {session.day} --set-aside"
        )
    if intake.repeated:
        lines.append(f"Skipped {counted(intake.repeated, 'tick')} that an earlier run recorded.")
    if intake.ignored:
        ignored = counted(intake.ignored.total(), "tick")
        lines.append(f"Ignored {ignored} of non-members, or of a kind that the rulebook does not use.")
    if unknown := sorted(name[:40] for name in intake.ignored if name not in securities):
        lines.append(f"These are not recorded securities: {some(unknown, _MOST_NAMED)}")
    return lines
