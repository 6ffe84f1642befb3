"""The options that say how to read a file."""

from collections.abc import Callable
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ledger.errors import RefusedError
from ledger.progress import reached
from replay.cli.options import flag
from replay.cli.printing.output import printable, warn

if TYPE_CHECKING:
    from ledger.intake import ReadOptions

KINDS = (
    "securities, aliases, prices, fx, shares, taxes, actions, baskets, profiles, holders, limits, "
    "sessions or opening"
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


Kind = Annotated[str, typer.Argument(metavar="KIND", help=f"The files hold {KINDS}.")]
Files = Annotated[
    list[str],
    typer.Argument(metavar="FILE...", help="The files or folders to read, or - for standard input."),
]
OneSecurity = Annotated[
    str | None, typer.Option(metavar="ID", help="The security that a file is about, if the file names none.")
]
OneIndex = Annotated[str | None, typer.Option(metavar="ID", help="The index that a basket file belongs to.")]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="OURS=THEIRS",
        help="Say what the file calls a column, as in close=PX_LAST. Repeatable.",
    ),
]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The file's encoding, such as cp1252.")]
DateOrder = Annotated[
    DateOrders | None, typer.Option(help="The order of dates: 03/04/2024 is 3 April in dmy.")
]
DecimalMark = Annotated[DecimalMarks | None, typer.Option(help="Whether decimals follow a point or a comma.")]
Sheet = Annotated[
    str | None, typer.Option(metavar="NAME", help="The sheet to read, if the file is a workbook.")
]
SkipUnknown = Annotated[bool, flag("--skip-unknown", "Skip and count rows of unknown securities.")]
ShareBasis = Annotated[
    ShareBases | None,
    typer.Option(help="Whether the dividends in a price file, read as actions, are adjusted for splits."),
]


def read_options(columns: list[str] | None, **given: Any) -> "ReadOptions":
    from ledger.intake import ReadOptions

    given = {name: value.value if isinstance(value, StrEnum) else value for name, value in given.items()}
    return ReadOptions(columns=dict(pairs(columns, "--column", "close=PX_LAST")), **given)


def pairs(texts: list[str] | None, option: str, like: str) -> list[tuple[str, str]]:
    """Split each NAME=VALUE given to a repeated option. `like` is the example that a refusal shows."""
    if wrong := [text for text in texts or () if "=" not in text]:
        raise RefusedError(f"{option} {wrong[0]} has no equals sign. Give it like this: {option} {like}")
    return [(text.partition("=")[0].strip(), text.partition("=")[2]) for text in texts or ()]


def progress() -> Callable[[str, int], None]:
    """Give a callback that prints a line on standard error for each half a million rows of a file."""
    step, reported = 500_000, dict[str, int]()

    def report(file: str, rows: int) -> None:
        reached(f"Reading {file}", f"{rows:,} rows")
        if rows // step > reported.get(file, 0):
            reported[file] = rows // step
            warn(f"{printable(file)}: {rows:,} rows read")

    return report
