"""Arguments and options that several commands share."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any

import typer

from replay.arguments import parse_date, parse_decimal
from replay.cli.opening import opened as opened

FOUND_SOMETHING = 1
"""The exit status of a check or a verification that fails."""


def date_option(flag: str, text: str) -> Any:
    return typer.Option(flag, parser=parse_date, metavar="DATE", help=text)


def decimal_option(flag: str, text: str) -> Any:
    return typer.Option(flag, parser=parse_decimal, metavar="NUMBER", help=text)


def example(*commands: str) -> str:
    """An epilog, whose lines help does not rewrap."""
    return "\b\nExample:\n" + "\n".join(f"  index-ledger {command}" for command in commands)


Reason = Annotated[
    str, typer.Option("--reason", metavar="TEXT", show_default=False, help="Why, for the record.")
]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what would happen, and record nothing.")]
First = Annotated[date | None, date_option("--from", "The first day.")]
Last = Annotated[date | None, date_option("--to", "The last day.")]
Day = Annotated[date, typer.Argument(parser=parse_date, metavar="DATE", help="A calculation day.")]
Index = Annotated[str, typer.Argument(metavar="INDEX", help="The id of an index.")]
Series = Annotated[str, typer.Argument(metavar="SERIES", help="The ticker of a series.")]
ProposalNumber = Annotated[int, typer.Argument(metavar="PROPOSAL", help="The number of a proposal.")]
Number = Decimal | None
