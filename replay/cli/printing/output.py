"""Prints data to standard output, and everything else to standard error."""

import io
import sys
from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import Annotated, Any

import typer

from ledger.wording import counted as counted
from replay.cli.printing.progress import erase_progress
from replay.output.formats import columns_of, csv_text, fields_of, json_text
from replay.output.plaintext import printable as printable
from replay.output.plaintext import table as table


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


Output = Annotated[Format, typer.Option("--format", help="How to print the result.")]
IN_JSON = ", which --format json lists"


def use_utf8() -> None:
    """Print in UTF-8 with Unix line ends, so that a command writes the same bytes in any locale."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")


def say(*lines: str) -> None:
    """Print lines on standard output, with their control characters spelt out."""
    for line in lines:
        erase_progress()
        print(printable(line))


def write(text: str) -> None:
    """Print text on standard output just as it is."""
    erase_progress()
    sys.stdout.write(text)


def warn(*messages: str) -> None:
    """Print messages on standard error, where they do not mix with CSV or JSON."""
    erase_progress()
    for message in messages:
        print("\n".join(map(printable, message.split("\n"))), file=sys.stderr)


def print_rows(rows: Sequence[Any], columns: Any, output: Format, brief: Sequence[str] = ()) -> None:
    """Print a list of rows in the chosen format.

    `columns` is a list of names, or the rows' class. A table shows only the `brief` columns, if any are
    given.
    """
    erase_progress()
    names = columns if isinstance(columns, list) else columns_of(columns)
    if output is Format.json:
        sys.stdout.write(json_text(rows))
    elif output is Format.csv:
        sys.stdout.write(csv_text(names, rows))
    else:
        say(*table(rows, brief or names))


def print_result(
    result: Any, output: Format, lines: Iterable[str], rows: Sequence[Any] | None = None
) -> None:
    """Print one result: whole as JSON, or as `lines` for a person to read.

    CSV has the `rows`, or without any, one row of the result's fields that are not lists or dictionaries.
    """
    erase_progress()
    if output is Format.json:
        sys.stdout.write(json_text(result))
    elif output is Format.csv:
        rows = rows or [{k: v for k, v in fields_of(result).items() if not isinstance(v, list | dict)}]
        sys.stdout.write(csv_text(list(fields_of(rows[0])), rows))
    else:
        say(*lines)
