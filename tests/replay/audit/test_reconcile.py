import json

import pytest

from tests.support.desk import prices_text


@pytest.fixture
def week(desk):
    """1000 on Monday 4 March, and 10 more on each day through Friday."""
    desk.start()
    for n in range(4):
        desk.closes(f"2024-03-0{5 + n}", ACME=102 + 2 * n, BOLT=50)
    return desk


def reconciled(desk, text, options=""):
    result = desk.attempt(f"reconcile TEST {desk.file(text)} {options} --format json")
    return result.status, json.loads(result.out)


def march(**levels):
    return "date,level\n" + "".join(f"2024-03-{day[1:]},{level}\n" for day, level in levels.items())


def runs(found):
    return [(run["begins"][-2:], run["ends"][-2:], run["what"]) for run in found["runs"]]


def test_equal_levels_reconcile_however_they_are_spelt(week):
    status, found = reconciled(
        week, "Date;Level\n04.03.2024;1000,0\n05.03.2024;1010,00\n", "--date-order dmy"
    )

    assert (status, found["ok"], found["compared"]) == (0, True, 2)


def test_each_run_of_breaks_has_the_day_on_which_it_begins(week):
    status, found = reconciled(week, march(_04=1000, _05=1011, _06=1023, _07=1030, _08=1039.5))

    assert (status, runs(found)) == (1, [("05", "06", "level"), ("08", "08", "level")])
    assert [one["difference"] for one in found["breaks"]] == ["-1.00", "-3.00", "0.50"]
    assert found["largest_difference"] == found["runs"][0]["largest_difference"] == "-3.00"


def test_a_difference_of_exactly_the_tolerance_passes(week):
    assert reconciled(week, march(_05=1010.01), "--tolerance 0.01")[0] == 0
    assert reconciled(week, march(_05=1010.011), "--tolerance 0.01")[0] == 1


def test_a_day_that_the_ledger_lacks_is_a_break_and_one_that_the_file_lacks_is_listed(week):
    status, found = reconciled(week, march(_04=1000, _06=1020, _11=1040))

    assert (status, runs(found)) == (1, [("11", "11", "missing")])
    assert found["missing_from_file"] == ["2024-03-05", "2024-03-07", "2024-03-08"]
    assert reconciled(week, march(_04=1000, _06=1020, _11=1040), "--to 2024-03-08")[0] == 0


def test_a_run_names_the_adjustments_with_which_it_begins(week):
    week.load("actions", "ex_date,security,type,amount\n2024-03-06,BOLT,special_dividend,5\n")

    _, found = reconciled(week, march(_04=1000, _07=1030, _08=1040))

    assert [run["adjustments"] for run in found["runs"]] == [[f"special_dividend BOLT [{week.position}]"]]


def test_divisors_are_compared_when_asked(week):
    text = "date,level,divisor\n2024-03-04,1000,2\n2024-03-05,1010,2.001\n"

    assert reconciled(week, text)[0] == reconciled(week, text, "--divisor-tolerance 0.001")[0] == 0
    assert runs(reconciled(week, text, "--divisor-tolerance 0.0001")[1]) == [("05", "05", "divisor")]


def test_a_licensees_stale_copy_meets_only_the_first_published_view(week):
    week.publish("2024-03-08")
    week.approve(week.correct("prices", prices_text("2024-03-05", ACME=104)))

    assert reconciled(week, march(_05=1010))[0] == 1
    assert reconciled(week, march(_05=1010), "--view first-published")[0] == 0


def test_a_file_of_several_series_gives_the_one_named(week):
    text = "date,series,level\n2024-03-04,.TST,1000\n2024-03-04,OTHER,5\n"

    assert reconciled(week, text, "--file-series .TST")[0] == 0
    assert "--file-series" in week.refused(f"reconcile TEST {week.file(text)}")


def test_nothing_to_compare_is_never_a_pass(week):
    name = week.file(march(_04=1000))

    assert "no level to compare" in week.refused(f"reconcile TEST {name} --from 2024-03-05")
    assert "no divisors" in week.refused(f"reconcile TEST {name} --divisor-tolerance 0")
    assert "negative" in week.refused(f"reconcile TEST {name} --tolerance -1")


def test_the_moex_index_meets_its_official_levels_within_a_cent(desk, market_data):
    data = market_data / "imoex"
    desk.run(f"import securities {data}/securities.csv")
    desk.run(f"adopt {data}/rulebook.toml")
    desk.run(f"import prices {data}/prices.csv")
    desk.run(f"import baskets {data}/baskets.csv --index IMOEX --reason official")
    line = f"reconcile IMOEX {data}/published.csv"

    exact = json.loads(desk.attempt(f"{line} --format json").out)

    assert (exact["compared"], len(exact["breaks"])) == (250, 2)
    assert desk.json(f"{line} --tolerance 0.01 --divisor-tolerance 0.00000000001")["ok"]
