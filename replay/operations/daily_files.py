"""The four files that licensees get each evening: their rows, their status and their names."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

from attrs import field, frozen

from ledger.errors import LedgerError, RefusedError
from ledger.events.actions import Action
from ledger.events.composition import Basket
from ledger.log import Log
from ledger.store import Store
from projections.arithmetic import ONE, trimmed
from projections.calculation import Calculation, Day
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.publications import Version, left_out, published_through, standing, versions
from projections.reach import departs_from
from replay.levels import Warned, close_of, past_undecided_reviews
from replay.operations.guard import require_settled
from replay.output.disk import write_whole
from replay.output.formats import columns_of, csv_text, fields_of
from replay.readmodel.snapshots import resume

Table = list[dict[str, Any]]
_MEMBERS = [
    *("date", "effective_date", "series", "series_currency", "level", "divisor"),
    *("security", "name", "isin", "exchange", "country", "currency"),
    *("shares", "free_float", "cap_factor", "index_shares", "price", "fx", "value", "weight"),
    *("price_date", "price_status"),
]
COLUMNS = {
    "CLS": _MEMBERS,
    "ADJ": _MEMBERS,
    "SNA": ["date", "name", "isin", *columns_of(Action), "event"],
    "SNL": ["date", "series", "currency", "returns", "level", "divisor", "effective_date", "next_divisor"],
}
_ADDED = {"SNA": ["last_traded", "number"]}
"""The columns that come after a file's status, so that the earlier ones keep their places."""
_ENDINGS = {"CLS": "_CLS.SNC", "ADJ": "_ADJ.SNC", "SNA": ".SNA", "SNL": ".SNL"}
AHEAD = timedelta(days=31)

Status = Literal["provisional", "published", "revised", "restated"]


@frozen
class DailyFile:
    name: str
    status: Status
    rows: int
    text: str = field(repr=False, metadata={"reported": False})


def daily_files(store: Store | None, log: Log, index: str, day: date) -> Warned[DailyFile]:
    """A day's four files: closing members (CLS), next open (ADJ), coming actions (SNA) and levels (SNL).

    A file is `provisional` until the day is published, and `restated` once a correction has republished it.
    It is `revised` if the level stands but a later fact, such as an action, has changed the file's rows. The
    files that look ahead stay `provisional` while a review that takes effect at the next open has no
    decision.
    """
    index = Facts(log).index(index)
    require_settled(log, index)
    tables = contents(store, log, index, day)
    published = versions(log, index, day, min(day, published_through(log, index) or date.min))
    by_series = {series: days.get(day, []) for series, days in published.items()}
    _require_as_published(log, index, tables["SNL"], by_series)
    issues = sorted((one for own in by_series.values() for one in own), key=lambda one: one.position)
    original = _first_issue(store, log, index, day, issues, tables)
    files = Warned[DailyFile]()
    files.warnings = past_undecided_reviews(
        Facts(log), index, tables["SNL"][0].get("effective_date", day), "files"
    )
    for kind, ending in _ENDINGS.items():
        text, status = csv_text(COLUMNS[kind], tables[kind]), _status(issues)
        if status == "published" and text != csv_text(COLUMNS[kind], original.get(kind, [])):
            status = "revised"
        if files.warnings and kind != "CLS":
            status = "provisional"
        issue = {"status": status, "publication": issues[-1].position if issues else None}
        added = _ADDED.get(kind, [])
        columns = [*(name for name in COLUMNS[kind] if name not in added), *issue, *added]
        text = csv_text(columns, [row | issue for row in tables[kind]])
        files.append(DailyFile(f"{index}_{day:%Y%m%d}{ending}", status, len(tables[kind]), text))
    return files


def write_files(store: Store | None, log: Log, index: str, day: date, folder: Path) -> Warned[DailyFile]:
    """Write a day's files. All are on the disk before any gets its name.

    The levels file is named last, as the licensees' signal to fetch.
    """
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


def contents(store: Store | None, log: Log, index: str, day: date) -> dict[str, Table]:
    """The rows of each of a day's files.

    Say a correction let the levels through 5 March stand. The closing rows of 5 March leave the correction
    out, but the rows for the open of 6 March include it.
    """
    basis = left_out(log, index, day)
    closed, close = close_of(store, Facts(log.without(basis)), index, day)
    tables = {"CLS": _members(closed, close), "ADJ": [], "SNA": []}
    night: Day | None = None
    if (next_day := closed.calendar.shift(day, 1)) < closed.ceases:
        if (next_basis := left_out(log, index, next_day)) != basis:
            closed = resume(store, Facts(log.without(next_basis)), index, day).run_to(day)
        opened, night = closed.next_open()
        tables["ADJ"] = _members(opened, night)
        held = {row["security"] for row in tables["CLS"] + tables["ADJ"]}
        tables["SNA"] = _coming(closed.facts, index, day, held)
    return tables | {"SNL": _levels(closed.facts, index, close, night)}


def _members(calculation: Calculation, figures: Day) -> Table:
    """A row for each member of each series.

    An index with no divisor gets 1, so one formula fits every file.
    """
    facts, rows = calculation.facts, []
    for series in facts.rules(calculation.index, figures.date).series:
        _, level, divisor = figures.figures[series.ticker]
        heading = {
            "date": calculation.state.day,
            "effective_date": figures.date,
            "series": series.ticker,
            "series_currency": series.currency,
            "level": level,
            "divisor": None if level is None else divisor or ONE,
        }
        members = calculation.state.books[series.ticker].members
        for holding in calculation.holdings(series.ticker):
            held = {"index_shares": trimmed(members[holding.security].index_shares)}
            rows.append(
                heading
                | fields_of(facts.security(holding.security, figures.date))
                | fields_of(holding)
                | held
            )
    return rows


def _coming(facts: Facts, index: str, day: date, held: set[str]) -> Table:
    """The actions of present and incoming members that go ex within 31 days.

    An action announced after `day` is left out, unless it goes ex by the next open. A reissued file thus
    shows what was known on its day.
    """
    baskets = facts.between(Basket, day + DAY, day + AHEAD, index)
    securities = held.union(line.security for _, basket in baskets for line in basket.lines)
    next_day = facts.calculation_days(index).shift(day, 1)
    return [
        {"date": day, "name": security.name, "isin": security.isin} | fields_of(action) | {"event": position}
        for position, action in facts.actions(day, day + AHEAD)
        if action.security in securities or (action.type == "merger" and action.other in securities)
        if (action.announced or day) <= day or action.ex_date <= next_day
        for security in [facts.security(action.security, day)]
    ]


def _levels(facts: Facts, index: str, close: Day, night: Day | None) -> Table:
    rows: Table = []
    for series in facts.rules(index, close.date).series:
        _, level, divisor = close.figures[series.ticker]
        rows.append({"date": close.date, "series": series.ticker, "currency": series.currency})
        rows[-1] |= {"returns": series.returns, "level": level, "divisor": divisor}
        if night:
            rows[-1] |= {"effective_date": night.date, "next_divisor": night.figures[series.ticker].divisor}
    return rows


def _require_as_published(
    log: Log, index: str, levels: Table, by_series: Mapping[str, Sequence[Version]]
) -> None:
    """Refuse to write files whose recalculated level is not the published one."""
    for row in levels:
        for last in by_series.get(row["series"], ())[-1:]:
            if last.figure.level != row["level"]:
                fix = "Find the cause with: index-ledger verify"
                if any(one.recalculated and one.covers(row["date"]) for one in standing(log, index)):
                    fix = (
                        "A recalculation let it stand. The release that published it writes its files from "
                        "the copy that verify names."
                    )
                raise RefusedError(
                    f"Event {last.position} publishes {last.figure.level} for {row['series']}, but a replay "
                    f"gives {row['level']}. No file was written.",
                    fix,
                )


def _status(issues: list[Version]) -> Status:
    if not issues:
        return "provisional"
    return "restated" if any(one.restates for one in issues) else "published"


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
