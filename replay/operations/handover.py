"""Writes the folder from which another ledger carries an index on."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from attrs import asdict, frozen

from ledger.errors import RefusedError
from ledger.events.actions import Action
from ledger.events.base import Fact
from ledger.events.candidates import ForeignLimit, HolderBlock, Profile
from ledger.events.composition import Basket
from ledger.events.governance import Continuity
from ledger.events.market import Close, Rate, ShareCount
from ledger.events.reference import Alias, Security, Tax
from ledger.intake import limits
from ledger.intake.facts import COLUMN_OF
from ledger.intake.kinds import FIELDS
from ledger.log import Log
from ledger.rulebook.toml import as_toml
from ledger.store import Store
from ledger.wording import command
from projections.calculation import Day
from projections.calculation.handover import Handover, hand_over
from projections.facts import Facts
from projections.facts.calendars import DAY
from projections.publications import versions
from projections.reach import securities_read
from projections.review.schedule import approved, approved_members, is_decided, scheduled
from replay.levels import close_of
from replay.operations.calendars import sessions_beyond_the_library
from replay.operations.check import pending_warnings
from replay.operations.guard import require_decided, require_settled
from replay.output.disk import write_whole
from replay.output.formats import csv_text

Row = Mapping[str, Any]
_RULEBOOK = "rulebook.toml"


@frozen
class HandedOver:
    index: str
    date: date
    files: list[str]
    commands: list[str]
    """The commands that load the folder into another ledger, in order."""
    warnings: list[str]


def handover(store: Store | None, log: Log, index: str, day: date, folder: Path) -> HandedOver:
    """Write an index's state at a close, with all the facts that its later days can read."""
    index = (facts := Facts(log)).index(index)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise RefusedError(f"{folder} is not an empty folder, so nothing was written.", "Give another --out.")
    require_settled(log, index)
    calculation, close = close_of(store, facts, index, day)
    require_decided(facts, index, day, "nothing was written")
    state = hand_over(calculation)
    heading = (
        f"# {index} from the close of {day}, as known at event {log.stored} of the ledger that "
        "hands it over.\n"
    )
    texts = {_RULEBOOK: heading + as_toml(state.rules)}
    texts |= {
        f"{kind}.csv": text for kind, rows in _tables(facts, index, state) if (text := _csv(kind, rows))
    }
    folder.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".", dir=folder.parent) as drafts:
        for name, text in texts.items():
            write_whole(Path(drafts, "whole", name), text.encode())
        if folder.exists():
            for name in texts:
                Path(drafts, "whole", name).replace(folder / name)
        else:
            Path(drafts, "whole").replace(folder)
    # A calendar of the user's own must be there before the rulebook that names it.
    names = sorted(texts, key=lambda name: name != "sessions.csv")
    commands = [_loading(folder / name, index) for name in names]
    warnings = [
        *_not_as_published(log, index, close),
        *_left_behind(facts, index, day),
        *pending_warnings(log, index, date.max - DAY),
    ]
    return HandedOver(index, day, names, commands, warnings)


def _loading(path: Path, index: str) -> str:
    if path.name == _RULEBOOK:
        return command("adopt", path)
    return command(
        "import", path.stem, path, *(["--reason", f"{index} is taken over"] if path.stem == "baskets" else [])
    )


def _tables(facts: Facts, index: str, state: Handover) -> Iterator[tuple[str, Iterable[Row]]]:
    """The rows of each kind of file, in the order in which they are imported."""
    read = securities_read(facts.log, index)

    def rows(kind: type[Fact], filed_under: str = "") -> Iterator[Row]:
        found = (fact for _, fact in facts.between(kind, index=filed_under))
        return (_row(fact) for fact in found if read.issuperset(fact.named_securities()))

    listings = [one for _, one in facts.between(Security) if one.security in read]
    exchanges = {one.exchange for one in listings}.union(*(rules.exchanges for rules in state.rules.values()))
    yield "securities", map(_row, listings)
    yield "sessions", map(_row, sessions_beyond_the_library(facts, exchanges - {""}))
    closes = (
        facts.closes(day).get(name)
        for day in facts.days(Close)
        for name in facts.closes(day).securities
        if name in read
    )
    yield "prices", (_row(cited.fact) for cited in closes if cited)
    for kind in (Rate, ShareCount, Tax, HolderBlock, ForeignLimit):
        yield kind.KIND, rows(kind)
    yield "actions", (_numbered(row, facts) for row in rows(Action))
    yield "profiles", rows(Profile, index)
    yield "baskets", (row for basket in state.baskets for row in _basket_rows(basket))
    day = state.baskets[0].effective
    decisions = (
        {**_row(one), "date": day, "type": "decision", "decision": one.type} for one in state.decisions
    )
    yield "opening", (*map(_row, state.items), *decisions)
    # The files name securities by their ids, which an alias could otherwise take for another's ticker.
    yield "aliases", rows(Alias)


def _row(fact: Any) -> Row:
    return {COLUMN_OF.get(name, name): value for name, value in asdict(fact, recurse=False).items()}


def _numbered(row: Row, facts: Facts) -> Row:
    """An action's row. The first of several on one day is numbered too, as it may be the size of another."""
    keys = facts.on(Action, row["ex_date"]).keys()
    is_first = not row["number"] and any(
        key[:2] == (row["security"], row["type"]) and key[2:3] and key[2].isdigit() for key in keys
    )
    return {**row, "number": 1} if is_first and not row["other"] else row


def _basket_rows(basket: Basket) -> Iterator[Row]:
    rows = {line.security: {**_row(line), "weight_date": basket.weight_date} for line in basket.lines}
    for rank, security in enumerate(basket.reserves, 1):
        rows[security] = {"reserve": rank}
    shared: dict[str, Any] = {"effective_date": basket.effective, "index": basket.index}
    if review := basket.review:
        shared |= {"review_selection": review.selection, "review_announcement": review.announcement}
        for rank, security in enumerate(review.additions, 1):
            rows[security]["review_addition"] = rank
        for security in review.deletions:
            rows.setdefault(security, {})["review_deletion"] = "yes"
    return ({**row, **shared, "security": security} for security, row in rows.items())


def _csv(kind: str, rows: Iterable[Row]) -> str:
    """The rows with the columns that any of them fills, or blank if there are none."""
    filled = [{name: _cell(value) for name, value in row.items() if value not in (None, "")} for row in rows]
    used = set[str]().union(*filled)
    return csv_text([field.name for field in FIELDS[kind] if field.name in used], filled) if filled else ""


def _cell(value: Any) -> Any:
    """A number with more digits than an import takes is written with an exponent."""
    return f"{value:E}" if isinstance(value, Decimal) and len(f"{value:f}") > limits.DIGITS else value


def _not_as_published(log: Log, index: str, close: Day) -> Iterator[str]:
    """A warning for each series whose published level a correction has let stand."""
    for ticker, days in versions(log, index, close.date, close.date).items():
        published, replayed = days[close.date][-1].figure.level, close.figures.get(ticker)
        if replayed and published != replayed.level and not Facts(log).on(Continuity, close.date, index):
            yield (
                f"{ticker} stands as published at {published} on {close.date}, and the new ledger starts "
                "from "
                f"the corrected {replayed.level}. Hand over at a close that was published since the "
                "correction."
            )


def _left_behind(facts: Facts, index: str, day: date) -> Iterator[str]:
    """A warning for each approval that bears on later days, and that no file can hold."""
    for dates in scheduled(facts, index, day, max(day, next(facts.days_back(Close), day)) + 366 * DAY):
        if (decided := approved(facts, index, dates)) and decided[1].unchanged:
            again = command("review", index, dates.review, "--no-change", "--propose", reason=True)
            yield (
                f"The committee let the holdings stand in {dates.review}. Decide that again in the new "
                f"ledger: {again}"
            )
        elif (members := approved_members(facts, index, dates)) and not is_decided(facts, index, dates):
            record, why = members[1], f"Announced under proposal {members[0]}"
            choices = dict.fromkeys(record.additions, ("add", why))
            choices |= dict.fromkeys(record.deletions, ("exclude", why))
            choices |= {one.security: (one.action, one.reason) for one in record.overrides}
            chosen = (
                word for name, (how, reason) in choices.items() for word in (f"--{how}", f"{name}={reason}")
            )
            again = command("review", index, dates.review, "--members", *chosen, "--propose")
            yield (
                f"The members of {dates.review} are approved ahead of their weights. Approve them again in "
                f"the new ledger, and check that there are {len(record.weights)}: {again}"
            )
    for _, step in facts.between(Continuity, day + DAY, index=index)[:1]:
        yield (
            f"Proposal {step.proposal} let the levels through {step.day} stand, and the new ledger will not. "
            "Hand over at that close or a later one."
        )
