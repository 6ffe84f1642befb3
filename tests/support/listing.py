"""A list of candidates with a year of steady trading, for tests of reviews."""

from datetime import date, timedelta

from ledger.events.candidates import Profile
from ledger.events.market import Close, ShareCount
from ledger.events.reference import Security
from projections.calculation.before_review import members_before
from projections.review.proforma import conduct
from projections.review.schedule import dates_of
from tests.support.market import day, number

FIRST, LAST = date(2023, 4, 3), date(2024, 6, 28)
BASE = "2024-01-02"
UNCAPPED = '\n[review.weighting]\nrule = "equal"\n'
MONTH = {
    "wagr": "2024-03",
    "mvbjk": "2024-03",
    "akgame": "2024-03",
    "stream": "2024-04",
    "solgame": "2024-06",
}

RULES = """
extends = "wagr"
id = "TEST"
base_date = 2024-01-02
series = [{ ticker = "TEST", currency = "USD" }]
review.weighting = { rule = "capped" }
"""


class Listing:
    """By default, a company is worth 1 billion and trades 10 million a day. A euro buys a dollar."""

    def __init__(self, market, extends, toml=UNCAPPED, first=FIRST):
        self.market, self.month, self.first = market, MONTH[extends], first
        self.rules = market.adopt(BASE, extends, toml)
        market.rate(first, "EUR", "USD", 1)
        self._facts = []

    def company(self, name, price=10, volume=10**6, shares=10**8, free_float=1, revenue=1, **more):
        """A price or a volume can be a function of the day. With a price of None, the day has no close."""
        profile = {key: more.pop(key) for key in ("segment", "exposure", "exception") if key in more}
        first = day(more.pop("first", more.get("first_traded", self.first)))
        line = {"currency": "USD", "country": "US", "exchange": "XNYS"} | more
        self._facts.append(Security(name, name, **line | {"first_traded": day(more.get("first_traded"))}))
        if revenue is not None:
            self._facts.append(
                Profile(self.first, name, "TEST", number(revenue), **{"segment": "iGaming"} | profile)
            )
        if shares is not None:
            self._facts.append(ShareCount(first, name, number(shares), number(free_float)))
        for on in (first + timedelta(n) for n in range((LAST - first).days + 1)):
            close, traded = (figure(on) if callable(figure) else figure for figure in (price, volume))
            if on.weekday() < 5 and close is not None:
                self._facts.append(Close(on, name, number(close), number(traded)))

    def members(self, *names):
        self.record()
        self.market.weights(BASE, **dict.fromkeys(names, number(1) / len(names)))

    def record(self):
        self.market.record(*self._facts)
        self.market._known.update(fact.security for fact in self._facts)
        self._facts = []

    def review(self, month=None, overrides=()):
        self.record()
        facts, month = self.market.facts, month or self.month
        dates = dates_of(facts, "TEST", None if month == "base" else day(f"{month}-01"))
        return conduct(facts, "TEST", dates, members_before(facts, "TEST", dates)[0], overrides)

    def failures(self, month=None):
        """The rules that each candidate fails."""
        candidates = self.review(month).record.candidates
        return {c.security: [v.rule for v in c.verdicts if not v.passed] for c in candidates}

    def verdict(self, security, rule, month=None):
        (candidate,) = (c for c in self.review(month).record.candidates if c.security == security)
        (verdict,) = (verdict for verdict in candidate.verdicts if verdict.rule == rule)
        return verdict
