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
from replay.cli.options import Day, Index, date_option, example, flag
from replay.cli.printing.output import Format, Output, counted, print_rows, warn, write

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
    ticks: Annotated[str, typer.Argument(metavar="TICKS", help="A file of ticks, or - for standard input.")],
    day: Annotated[
        date | None, date_option("--date", "The session's day, if not that of the first tick.")
    ] = None,
    until: Annotated[Until, typer.Option(help="Where the levels stop when the ticks end.")] = Until.interval,
    live: Annotated[bool, flag("--live", "Time the levels by the clock, not by the ticks.")] = False,
    db: Db = DEFAULT_DB,
    actor: Actor = "",
    output: Output = Format.table,
) -> None:
    """Calculate, record and print intraday levels from ticks.

    TICKS is CSV, with the columns time,security,price,bid,ask,base,quote,rate. A level is due at each of the
    rulebook's intervals, which are 15 seconds by default. A second run goes on where the first stopped.

    When the ticks end, --until interval finishes the last tick's interval, --until tick leaves it open for a
    later run, and --until close carries the levels on to the close.
    """
    from projections.facts import Facts
    from replay.operations.intraday.feeds import open_feed
    from replay.operations.intraday.run import start

    with known(db, None) as (store, log):
        feed = open_feed(Facts(log), index, ticks, day, warn)
        if live and feed.source.sha256:
            raise RefusedError("--live follows the clock, so it needs a stream. Give - or a named pipe.")
        run = start(store, index, feed, actor, day, live)
        rules = run.opening.rules
        with _stopped_by_signals(run):
            sent = _print_levels(run.run(until.value), rules.tickers, rules.intraday.timezone, output)
        warn(*_summary(run, sent))


@contextmanager
def _stopped_by_signals(run: "IntradayRun") -> Iterator[None]:
    """Let Ctrl-C or a service manager end the run between batches, so that every recorded level is sent."""

    def stop(number: int, _: object) -> None:
        signal.signal(number, before[number])  # A second signal stops the process at once.
        run.stop()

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
    view: Annotated[
        View, typer.Option(help="Show levels as sent, or as the facts now give them.")
    ] = View.published,
    set_aside: Annotated[bool, flag("--set-aside", "List the ticks that were set aside, and why.")] = False,
    ticks: Annotated[bool, flag("--ticks", "List the ticks that were used.")] = False,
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
    """Print each batch of levels as it comes, and give their count. JSON is one array, a level to a line."""
    zone, width, count = ZoneInfo(timezone), max(map(len, ["series", *tickers])), 0
    layout = "{},{},{}\n" if output is Format.csv else f"{{:25}}  {{:{width}}}  {{:>14}}\n"
    write("[" if output is Format.json else layout.format("time", "series", "level"))
    try:
        for batch in batches:
            for time, series, level in batch:
                row = {"time": time.astimezone(zone).isoformat(), "series": series, "level": f"{level:f}"}
                as_json = output is Format.json
                write(
                    f"{',' if count else ' '}{json.dumps(row)}\n" if as_json else layout.format(*row.values())
                )
                count += 1
            sys.stdout.flush()
    finally:
        write("]\n" if output is Format.json else "")
    return count


def _summary(run: "IntradayRun", sent: int) -> list[str]:
    intake, securities = run.intake, run.opening.facts.securities
    lines = [f"Recorded {counted(sent, 'level')} of {run.index} on {run.day}."]
    if run.set_aside:
        reasons = ", ".join(f"{count:,} {why}" for why, count in sorted(run.set_aside.items()))
        lines.append(
            f"Set aside {counted(run.set_aside.total(), 'tick')}: {reasons}. "
            f"See: index-ledger session {run.index} {run.day} --set-aside"
        )
    if intake.repeated:
        lines.append(f"Skipped {counted(intake.repeated, 'tick')} that an earlier run recorded.")
    if intake.ignored:
        ignored = counted(intake.ignored.total(), "tick")
        lines.append(f"Ignored {ignored} of non-members, or of a kind that the rulebook does not use.")
    if unknown := sorted(name[:40] for name in intake.ignored if name not in securities):
        lines.append(f"These are not recorded securities: {some(unknown, _MOST_NAMED)}")
    return lines
