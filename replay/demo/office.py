"""The demo's index administrator: a ledger, a folder of vendors' files, and a simulated clock."""

import csv
import io
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from ledger.intake import ReadOptions
from ledger.store import Store
from replay.demo.market import BASE_DATE, Row
from replay.evidence.article8.record import keep
from replay.governance.approve import Approval, approve
from replay.governance.correct import correct
from replay.governance.propose import Assessment
from replay.operations.adopt import adopt
from replay.operations.imports.files import import_files

OPS, COMMITTEE, COMPLIANCE = "ops", "committee", "compliance"
_RULEBOOK = """extends = "{name}"
id = "{index}"
name = "{index} rules on a fictional market"
base_date = {base}
"""


class Office:
    def __init__(self, folder: Path, db: str | Path, opens: date) -> None:
        self.folder = folder
        self.turn_to(opens, 8)
        self.store = Store.create(db, OPS, self._clock)

    def turn_to(self, day: date, hour: int) -> None:
        """Set the simulated clock to an hour in UTC. Each reading then moves it on by a minute."""
        self._now = datetime.combine(day, time(hour), UTC)

    def _clock(self) -> datetime:
        self._now += timedelta(minutes=1)
        return self._now

    def write(self, name: str, text: str) -> Path:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="\n")
        return path

    def table(self, name: str, rows: Iterable[Row]) -> Path:
        """Write rows as a CSV file in the demo's folder."""
        rows, text = list(rows), io.StringIO()
        columns = dict.fromkeys(column for row in rows for column in row)
        writer = csv.DictWriter(text, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
        return self.write(name, text.getvalue())

    def adopt(self, name: str) -> None:
        text = _RULEBOOK.format(name=name, index=name.upper(), base=BASE_DATE)
        adopt(self.store, self.write(f"rulebooks/{name}.toml", text), COMMITTEE)

    def load(self, kind: str, rows: Iterable[Row], day: date | None = None) -> None:
        """Write rows as a vendor's file, and import it."""
        path = self.table(f"loaded/{kind}{f'-{day}' if day else ''}.csv", rows)
        import_files(self.store, kind, [path], ReadOptions(), OPS)

    def correct(self, kind: str, name: str, rows: Iterable[Row], reason: str) -> Assessment:
        path = self.table(f"loaded/{name}", rows)
        return correct(self.store, [(kind, path)], [], ReadOptions(), OPS, reason)

    def approve(self, proposal: int, reason: str, **outcomes: str) -> Approval:
        return approve(self.store, proposal, COMMITTEE, reason, outcomes)

    def keep(self, kind: str, subject: str, actor: str, name: str, text: str, **details: Any) -> None:
        """Write a document beside the ledger, and keep an Article 8 record that cites it."""
        document = self.write(f"documents/{name}.txt", f"{text} (Fictional.)\n")
        keep(self.store, kind, subject, actor, documents=[document], **details)
