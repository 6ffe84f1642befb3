"""Names, marks and writes the daily files."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from attrs import field, frozen

from ledger.errors import LedgerError, RefusedError
from ledger.log import Log
from ledger.store import Store
from projections.facts import Facts
from projections.publications import Version, versions
from projections.reach import departs_from
from replay.disk import write_whole
from replay.dissemination.contents import AHEAD, COLUMNS, Table, contents
from replay.formats import csv_text

Status = Literal["provisional", "published", "revised", "restated"]
_ENDINGS = {"CLS": "_CLS.SNC", "ADJ": "_ADJ.SNC", "SNA": ".SNA", "SNL": ".SNL"}


@frozen
class DailyFile:
    name: str
    status: Status
    rows: int
    text: str = field(repr=False, metadata={"reported": False})


def daily_files(store: Store | None, log: Log, index: str, day: date) -> list[DailyFile]:
    index = Facts(log).index(index)
    tables = contents(store, log, index, day)
    by_series = {series: days.get(day, []) for series, days in versions(log, index, day, day).items()}
    _require_as_published(tables["SNL"], by_series)
    issues = sorted((one for own in by_series.values() for one in own), key=lambda one: one.position)
    original = _first_issue(store, log, index, day, issues, tables)
    files = []
    for kind, ending in _ENDINGS.items():
        text, status = csv_text(COLUMNS[kind], tables[kind]), _status(issues)
        if status == "published" and text != csv_text(COLUMNS[kind], original.get(kind, [])):
            status = "revised"
        mark = {"status": status, "publication": issues[-1].position if issues else None}
        text = csv_text([*COLUMNS[kind], *mark], [row | mark for row in tables[kind]])
        files.append(DailyFile(f"{index}_{day:%Y%m%d}{ending}", status, len(tables[kind]), text))
    return files


def write_files(store: Store | None, log: Log, index: str, day: date, folder: Path) -> list[DailyFile]:
    """All are on the disk before any gets its name. The levels file goes last, as the signal to fetch."""
    files = daily_files(store, log, index, day)
    if folder.exists() and not folder.is_dir():
        raise RefusedError(f"{folder} is a file. Give a folder as --out.")
    if taken := [file.name for file in files if (folder / file.name).is_dir()]:
        raise RefusedError(f"{folder / taken[0]} is a folder. Move it, or give another --out.")
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".", dir=folder) as drafts:
        for file in files:
            write_whole(Path(drafts, file.name), file.text.encode())
        for file in files:
            Path(drafts, file.name).replace(folder / file.name)
    return files


def _require_as_published(levels: Table, by_series: Mapping[str, Sequence[Version]]) -> None:
    """The files are recalculated, and must never carry another level than the one on the record."""
    for row in levels:
        for last in by_series.get(row["series"], ())[-1:]:
            if last.figure.level != row["level"]:
                raise RefusedError(
                    f"Event {last.position} publishes {last.figure.level} for {row['series']}, but a replay "
                    f"gives {row['level']}. No file was written. Find the cause with: index-ledger verify"
                )


def _status(issues: list[Version]) -> Status:
    if not issues:
        return "provisional"
    return "published" if issues[-1].restates is None else "restated"


def _first_issue(
    store: Store | None, log: Log, index: str, day: date, issues: list[Version], now: dict[str, Table]
) -> dict[str, Table]:
    """The files as they were when the day was first published."""
    if _status(issues) != "published":
        return now
    then = log.as_known(issues[0].position)
    if departs_from(log, then.stored, index, day + AHEAD) > day + AHEAD:
        return now
    try:
        return contents(store, then, index, day)
    except LedgerError:  # The next open could not be calculated then, so these are the first files.
        return now
