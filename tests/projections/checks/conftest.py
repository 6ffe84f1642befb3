from datetime import date

import pytest

from replay.operations.check import check
from tests.support.market import Market, day

WEEKS = [f"2024-03-{n:02}" for n in (4, 5, 6, 7, 8, 11, 12, 13, 14, 15, 18, 19, 20, 21, 22, 25, 26, 27, 28)]


class Checked(Market):
    """An index that starts on Monday 4 March 2024."""

    def start(self, toml="", members=("ACME",), extends=None):
        self.adopt("2024-03-04", extends, toml)
        self.shares("2024-03-04", **dict.fromkeys(members, 1000))
        return self

    def series(self, **closes):
        """Each security's closes on one weekday after another, with None for a day without."""
        for n, on in enumerate(WEEKS):
            if prices := {s: own[n] for s, own in closes.items() if n < len(own) and own[n] is not None}:
                self.closes(on, **prices)

    def rates(self, *rates):
        for on, rate in zip(WEEKS, rates, strict=False):
            if rate:
                self.rate(on, "EUR", "USD", rate)

    def findings(self, first=None, last=None):
        return check(None, self.log, "TEST", day(first), day(last))

    def found(self, first=None, last=None):
        return [(f.check, f.security, date.isoformat(f.date)[5:]) for f in self.findings(first, last)]


@pytest.fixture
def market():
    return Checked()
