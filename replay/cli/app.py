"""Gathers the commands, in the order in which help lists them."""

from collections.abc import Sequence
from copy import copy
from typing import Annotated

import typer

from replay.cli import (
    administration,
    audit,
    console,
    corrections,
    evidence,
    ledgers,
    levels,
    operations,
    proposals,
    publishing,
    recording,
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
_DAILY = (ledgers, recording, levels, reviews, operations, publishing, corrections, proposals)
for _area in (*_DAILY, audit, verifying, evidence, console, administration):
    app.registered_commands += _area.app.registered_commands
    app.registered_groups += _area.app.registered_groups


def app_for(arguments: Sequence[str]) -> typer.Typer:
    """With only the command that is named, if one is, because Typer prepares all that it has."""
    only = copy(app)
    only.registered_groups = []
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
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    pass
