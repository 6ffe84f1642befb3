"""Loaded by every process started with this folder on its PYTHONPATH, to watch workers from the inside.

Each notes the closes that it reads from the database, in a file of its own in the folder PROBE. If that holds
a file named `doom`, the first to finish a day's calculation takes the file and is killed.
"""

import os
import signal
from contextlib import suppress
from pathlib import Path

from ledger.events.market import ClosesRecorded
from ledger.store.archive import SqlArchive
from projections.calculation import Calculation

FOLDER, fetch, days = Path(os.environ["PROBE"]), SqlArchive.fetch, Calculation.days


def noted_fetch(archive, positions):
    rows = fetch(archive, positions)
    with (FOLDER / f"{os.getpid()}.read").open("a") as notes:
        notes.writelines(f"{row.position}\n" for row in rows if row.topic == ClosesRecorded.TOPIC)
    return rows


def fatal_days(*arguments, **options):
    for day in days(*arguments, **options):
        yield day
        with suppress(FileNotFoundError):
            (FOLDER / "doom").unlink()
            os.kill(os.getpid(), signal.SIGKILL)


SqlArchive.fetch, Calculation.days = noted_fetch, fatal_days
