"""Gathers the commands, in the order in which help lists them."""

from collections.abc import Sequence
from copy import copy
from typing import Annotated

import typer

from replay.cli import (
    administration,
    audit,
    calendars,
    console,
    corrections,
    evidence,
    intraday,
    ledgers,
    levels,
    operations,
    proposals,
    publishing,
    recording,
    records,
    reviews,
    verifying,
)
from replay.version import VERSION

app = typer.Typer(
    help="An event-sourced ledger for equity indices. Start with: index-ledger demo",
    epilog="Exit status: 0 done, 1 a check or verification found something, 2 refused.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
_DAILY = (
    ledgers,
    recording,
    calendars,
    levels,
    reviews,
    operations,
    intraday,
    publishing,
    corrections,
    proposals,
)
for _area in (*_DAILY, audit, verifying, records, evidence, console, administration):
    app.registered_commands += _area.app.registered_commands


def app_for(arguments: Sequence[str]) -> typer.Typer:
    """Give the app with only the command that the arguments name, or whole if they name none.

    Typer prepares every command of an app before it runs any, which would slow each start.
    """
    only = copy(app)
    only.registered_commands = [
        command
        for command in app.registered_commands
        if command.callback and (command.name or command.callback.__name__) in arguments[:1]
    ]
    return only if only.registered_commands else app


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"index-ledger {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version, and exit.")
    ] = False,
) -> None:
    pass
