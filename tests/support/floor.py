"""A desk that also feeds ticks to an intraday calculation."""

import csv
import io
from textwrap import dedent

from tests.support.desk import Desk

NEW_YORK = '[intraday]\ntimezone = "America/New_York"\nopens = 09:30:00\ncloses = 16:00:00\n'


class Floor(Desk):
    """The index is (10 ACME + 20 BOLT) / 2, and its first session is Tuesday 5 March 2024."""

    def open(self, settings=""):
        return self.start(NEW_YORK + settings)

    def ticks(self, rows, header="time,security,price"):
        """Rows that start with a time of day are put on 5 March."""
        lines = [f"2024-03-05T{row}" if row[2:3] == ":" else row for row in dedent(rows).split()]
        return self.file("\n".join([header, *lines, ""]))

    def feed(self, rows, options="", header="time,security,price"):
        return clocked(
            self.run(f"intraday TEST {self.ticks(rows, header)} {options} --actor ops --format csv")
        )

    def session(self, options=""):
        return clocked(self.run(f"session TEST 2024-03-05 {options} --format csv"))

    def set_aside(self):
        return [(row["why"], row["price"]) for row in self.csv("session TEST 2024-03-05 --set-aside")]


def clocked(text):
    rows = list(csv.DictReader(io.StringIO(text)))
    levels = {row["time"][11:19]: row["level"] for row in rows}
    assert len(levels) == len(rows)
    return levels
