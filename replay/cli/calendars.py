"""The command that shows, extends and updates the exchanges' calendars."""

from typing import Annotated

import typer

from ledger.errors import RefusedError
from replay.cli.opening import DEFAULT_DB, Actor, AsKnown, Db, known
from replay.cli.options import First, Last, Reason, example, flag
from replay.cli.printing.output import Format, Output, print_result, print_rows, warn

app = typer.Typer()


@app.command(
    epilog=example(
        "calendar",
        'calendar --update --reason "New holidays"',
        "calendar XKUW --weekend fri,sat --from 2020-01-01 --to 2030-12-31 --timezone Asia/Kuwait",
    )
)
def calendar(
    exchange: Annotated[str, typer.Argument(metavar="[MIC]", help="The exchange, if not all of them.")] = "",
    update: Annotated[
        bool, flag("--update", "Record where the installed exchange_calendars differs.")
    ] = False,
    weekend: Annotated[
        str, typer.Option(metavar="DAYS", help="Record days of your own, with this weekend, as in fri,sat.")
    ] = "",
    first: First = None,
    last: Last = None,
    timezone: Annotated[str, typer.Option(metavar="NAME", help="The time zone of a new calendar.")] = "",
    reason: Reason = "",
    db: Db = DEFAULT_DB,
    actor: Actor = "",
    as_known: AsKnown = None,
    output: Output = Format.table,
) -> None:
    """List the recorded calendars, update them, or add your own.

    An update that would move a published level becomes a correction, for another actor to approve. Days of
    your own are open but for their weekend: record their holidays with `import sessions`.
    """
    from replay.cli.printing.impact import assessment_lines
    from replay.governance.update_calendars import update_calendars
    from replay.operations import calendars

    if (weekend or first or last or timezone) and (update or not (weekend and last)):
        raise RefusedError("Days of your own need --weekend and --to, and take no --update.")
    if as_known and (update or weekend):
        raise RefusedError("A calendar is recorded as things are now. Leave out --as-known.")
    with known(db, as_known) as (store, log):
        if update:
            done = update_calendars(store, exchange, actor, reason)
            lines = [*done.extended, *(f"{one.exchange} on {one.day}: {one.status}" for one in done.sessions)]
            ending = "Recorded." if lines else "The record already has all that the library knows."
            print_result(
                done, output, [*lines, *(assessment_lines(done.assessment) if done.assessment else [ending])]
            )
            warn(*done.warnings)
        elif last:
            span = calendars.record_own(store, exchange, weekend, first, last, timezone, actor, reason)
            holidays = "Record its holidays with: index-ledger import sessions FILE"
            print_result(
                {"exchange": span.exchange, "first": span.first, "last": span.last},
                output,
                [f"Recorded the {span.describe()}. {holidays}"],
            )
        else:
            print_rows(calendars.calendars(log, exchange), calendars.RecordedCalendar, output)
            warn(*calendars.ending_calendars(log, store.clock().date()))
