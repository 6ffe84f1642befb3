"""Reviews through the command line, against the weights and dates that others published."""

from decimal import Decimal

import pytest

from tests.replay.test_real_indices import import_files, rows

MOEX_WEIGHT_DATES = ["2014-08-29", "2014-11-28", "2015-02-27", "2015-05-29", "2016-02-29", "2016-08-31"]
LIQUIDITY_SCREENS = {
    "mvbjk": [
        "traded_value",
        "monthly_volume",
        "member_traded_value",
        "member_activity",
        "member_monthly_volume",
    ],
    "stream": ["traded_value"],
}


def table(header, lines):
    return "".join(f"{line}\n" for line in [header, *lines])


def by_security(lines, column):
    return {line["security"]: Decimal(line[column]) for line in lines}


def list_candidates(desk, index, day, names):
    desk.load("profiles", table("date,index,security,revenue_share", (f"{day},{index},{n},1" for n in names)))


def adopt_moex_rules(desk, folder, base_date):
    start = f'id = "MOEX"\nbase_date = {base_date}\nseries = [{{ ticker = "MOEX", currency = "RUB" }}]\n'
    desk.adopt(start + (folder / "rules.toml").read_text(encoding="utf-8"))


@pytest.mark.parametrize("day", MOEX_WEIGHT_DATES)
def test_a_cap_of_15_percent_on_each_issuer_gives_the_moex_weights_and_factors(desk, market_data, day):
    folder = market_data / "moex-reviews"
    official = [row for row in rows(folder / "published-weights.csv") if row["weight_date"] == day]
    adopt_moex_rules(desk, folder, base_date=day)
    import_files(desk, folder, "securities", "prices", "shares")
    list_candidates(desk, "MOEX", day, [row["security"] for row in official])

    ours = desk.csv("review MOEX base")

    assert len(official) == 50
    # The older official weights have four places, and a few receipts' closes are not the exchange's.
    for column in ("weight", "cap_factor"):
        expected = by_security(official, column)
        assert by_security(ours, column) == pytest.approx(expected, abs=Decimal("0.0001"))


def test_the_moex_schedule_gives_the_exchanges_weight_and_effective_dates(desk, market_data):
    folder = market_data / "moex-reviews"
    official = [(row["weight_date"], row["effective_date"]) for row in rows(folder / "published-dates.csv")]
    adopt_moex_rules(desk, folder, base_date="2017-06-30")

    ours = desk.csv("schedule MOEX --from 2017-09-01 --to 2025-06-30")

    assert len(official) == 31
    # The exchange's workbook has no review in March 2022.
    assert [(r["weight_date"], r["effective_date"]) for r in ours if r["review"] != "2022-03"] == official


def test_the_mvbjk_schedule_gives_the_dates_that_marketvector_announced(desk, market_data):
    announced = {
        (row["review"], column): row[column]
        for row in rows(market_data / "marketvector-dates" / "published.csv")
        for column in ("announcement_date", "implementation_date")
        if row[column]
    }
    desk.run("adopt mvbjk")

    ours = {row["review"]: row for row in desk.csv("schedule MVBJK --from 2019-01-01 --to 2022-12-31")}

    assert len(announced) == 8
    assert {(review, column): ours[review][column] for review, column in announced} == announced


class Fund:
    """An index fund's published holdings, and an index FUND that follows it on real closes."""

    STAND_IN_CLOSE = 100

    def __init__(self, desk, market_data, ticker):
        folder = market_data / "fund-holdings"
        self.desk = desk
        self.ranks = {
            int(r["rank"]): r["security"] for r in rows(folder / "ranks.csv") if r["fund"] == ticker
        }
        self._holdings = [row for row in rows(folder / "published.csv") if row["fund"] == ticker]
        self._closes = {(row["date"], row["security"]): row["close"] for row in rows(folder / "prices.csv")}

    def percents(self, day):
        return by_security((row for row in self._holdings if row["date"] == day), "percent")

    def launch(self, rulebook, first, last, sizes, settings):
        """Starts FUND with weights in proportion to `sizes`. A name with no real closes never moves."""
        self.desk.adopt(
            f'extends = "{rulebook}"\nid = "FUND"\nbase_date = {first}\n'
            f'series = [{{ ticker = "FUND", currency = "USD" }}]\n{settings}'
        )
        securities = (f"{name},{name},USD,US,XNYS" for name in sizes)
        self.desk.load("securities", table("security,name,currency,country,exchange", securities))
        days = sorted({day for day, _ in self._closes if first <= day <= last})
        stand_ins = sizes.keys() - {name for _, name in self._closes}
        self._closes |= {(day, name): self.STAND_IN_CLOSE for day in days for name in sorted(stand_ins)}
        closes = (f"{d},{n},{close}" for (d, n), close in self._closes.items() if d in days and n in sizes)
        self.desk.load("prices", table("date,security,close", closes))
        basket = (f"{first},{name},{size / sum(sizes.values()):.12f}" for name, size in sizes.items())
        self.desk.load(
            "baskets", table("effective_date,security,weight", basket), "--index FUND --reason launch"
        )

    def count_shares(self, day, sizes):
        counts = (f"{day},{n},{size // Decimal(self._closes[day, n])},1" for n, size in sizes.items())
        self.desk.load("shares", table("date,security,shares,free_float", counts))

    def weights(self, day):
        return by_security(self.desk.csv(f"holdings FUND {day}"), "weight")

    def gaps(self, day, names):
        """How many points each weight is from the fund's, once ours are scaled to the same total."""
        ours, theirs = self.weights(day), self.percents(day)
        scale = sum(theirs[name] for name in names) / sum(ours[name] for name in names)
        return {name: abs(ours[name] * scale - theirs[name]) for name in names}


def size_at(rank):
    """A made-up float value, since the true ones are unknown.

    The first twelve of fifty reach their caps, and the last six STREAM's floor. Each of the twelve is half as
    large again as the next, so that they keep their ranks until the weight date.
    """
    if rank <= 12:
        return 100_000_000_000 * Decimal("1.5") ** (12 - rank)
    return Decimal(10_000_000_000 if rank <= 44 else 500_000_000)


@pytest.mark.parametrize(
    ("ticker", "rulebook", "launch", "review", "seen", "compared"),
    [
        ("BJK", "mvbjk", "2021-05-27", "2021-06", "2021-07-02", 4),
        ("ESPO", "mvbjk", "2021-05-27", "2021-06", "2021-07-02", 10),
        ("BNGE", "stream", "2021-12-30", "2022-01", "2022-03-07", 14),
    ],
)
def test_capped_and_floored_weights_drift_to_those_of_an_index_fund(
    desk, market_data, ticker, rulebook, launch, review, seen, compared
):
    fund = Fund(desk, market_data, ticker)
    sizes = {fund.ranks.get(rank, f"RANK{rank}"): size_at(rank) for rank in range(1, 51)}
    no_screens = "".join(f"review.screens.{screen} = false\n" for screen in LIQUIDITY_SCREENS[rulebook])
    fund.launch(rulebook, launch, seen, sizes, 'review.selection = { rule = "all" }\n' + no_screens)
    fund.count_shares(launch, sizes)
    list_candidates(desk, "FUND", launch, sizes)

    desk.approve(desk.json(f"review FUND {review} --propose --actor ops")["proposal"])

    gaps = fund.gaps(seen, fund.ranks.values())
    assert len(gaps) == compared
    assert max(gaps.values()) <= Decimal("0.02"), gaps


def test_a_stock_merger_of_two_members_gives_the_weights_of_an_index_fund(desk, market_data):
    fund = Fund(desk, market_data, "SMH")
    fund.launch("mvbjk", "2021-08-24", "2021-08-30", fund.percents("2021-08-24"), "reviews = false\n")

    desk.load("actions", "ex_date,security,type,other,held,received\n2021-08-26,MXIM,merger,ADI,1,0.63\n")

    members = fund.weights("2021-08-30").keys()
    assert members == fund.percents("2021-08-30").keys()
    gaps = fund.gaps("2021-08-30", members)
    assert len(gaps) == 24
    assert max(gaps.values()) <= Decimal("0.01"), gaps
