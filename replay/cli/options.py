"""Arguments and options that several commands share."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any

import typer

from replay.arguments import parse_date, parse_decimal

FOUND_SOMETHING = 1
"""The exit status of a check or a verification that fails."""


def flag(name: str, text: str) -> Any:
    return typer.Option(name, help=text)


def date_option(name: str, text: str) -> Any:
    return typer.Option(name, parser=parse_date, metavar="DATE", help=text)


def decimal_option(name: str, text: str) -> Any:
    return typer.Option(name, parser=parse_decimal, metavar="NUMBER", help=text)


def example(*commands: str) -> str:
    """Give the examples that end a command's help. The backspace keeps Typer from rewrapping them."""
    return "\b\nExample:\n" + "\n".join(f"  index-ledger {command}" for command in commands)


Reason = Annotated[str, typer.Option("--reason", metavar="TEXT", help="Why this is done. The log keeps it.")]
DryRun = Annotated[bool, flag("--dry-run", "Show what would happen, and record nothing.")]
First = Annotated[date | None, date_option("--from", "The first day to include, as YYYY-MM-DD.")]
Last = Annotated[date | None, date_option("--to", "The last day to include, as YYYY-MM-DD.")]
Day = Annotated[
    date, typer.Argument(parser=parse_date, metavar="DATE", help="The calculation day, as YYYY-MM-DD.")
]
Index = Annotated[str, typer.Argument(metavar="INDEX", help="The index's id, which `status` lists.")]
Series = Annotated[str, typer.Argument(metavar="SERIES", help="The series' ticker, which `status` lists.")]
ProposalNumber = Annotated[int, typer.Argument(metavar="PROPOSAL", help="The proposal's number.")]
Number = Decimal | None
