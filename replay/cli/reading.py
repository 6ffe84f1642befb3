"""The options that say how to read a file."""

import sys
from collections.abc import Callable
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ledger.errors import RefusedError

if TYPE_CHECKING:
    from ledger.intake import ReadOptions

KINDS = (
    "securities, aliases, prices, fx, shares, taxes, actions, baskets, profiles, holders, limits or sessions"
)


class DateOrders(StrEnum):
    dmy = "dmy"
    mdy = "mdy"
    ymd = "ymd"


class DecimalMarks(StrEnum):
    point = "."
    comma = ","


class ShareBases(StrEnum):
    as_traded = "as-traded"
    split_adjusted = "split-adjusted"


Kind = Annotated[str, typer.Argument(metavar="KIND", help=f"One of {KINDS}.")]
Files = Annotated[
    list[str], typer.Argument(metavar="FILE...", help="Files or folders, or - for standard input.")
]
OneSecurity = Annotated[
    str | None, typer.Option("--security", metavar="ID", help="The security of a file that names none.")
]
OneIndex = Annotated[str | None, typer.Option("--index", metavar="ID", help="The index of a basket file.")]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="OURS=THEIRS", help="Map a column. Repeat it for more."),
]
Encoding = Annotated[str | None, typer.Option("--encoding", metavar="NAME", help="Such as cp1252.")]
DateOrder = Annotated[
    DateOrders | None, typer.Option("--date-order", help="Settles dates such as 03/04/2024.")
]
DecimalMark = Annotated[
    DecimalMarks | None, typer.Option("--decimal-mark", help="Settles numbers such as 1,234.")
]
Sheet = Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="The sheet of a workbook.")]
SkipUnknown = Annotated[
    bool, typer.Option("--skip-unknown", help="Skip and count rows of unknown securities.")
]
ShareBasis = Annotated[
    ShareBases | None, typer.Option("--share-basis", help="Of the dividends in a price file read as actions.")
]


def read_options(columns: list[str] | None, **given: Any) -> "ReadOptions":
    from ledger.intake import ReadOptions

    given = {name: value.value if isinstance(value, StrEnum) else value for name, value in given.items()}
    return ReadOptions(columns=dict(pairs(columns, "--column", "close=PX_LAST")), **given)


def pairs(texts: list[str] | None, flag: str, like: str) -> list[tuple[str, str]]:
    if wrong := [text for text in texts or () if "=" not in text]:
        raise RefusedError(f"{flag} {wrong[0]} has no equals sign. Give it like this: {flag} {like}")
    return [(text.partition("=")[0].strip(), text.partition("=")[2]) for text in texts or ()]


def progress() -> Callable[[str, int], None]:
    """A line on standard error for each further half a million rows."""
    from replay.cli.printing.output import printable

    step, reported = 500_000, dict[str, int]()

    def report(file: str, rows: int) -> None:
        if rows // step > reported.get(file, 0):
            reported[file] = rows // step
            print(f"{printable(file)}: {rows:,} rows read", file=sys.stderr, flush=True)

    return report
