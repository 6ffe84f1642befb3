"""A rulebook's dated versions."""

import tomllib

import pytest

from ledger.intake.rulebooks import SHIPPED
from tests.support.desk import Desk

DATED = "fee.rate = 0.036\n[[earlier]]\nbefore = 2024-03-06\nfee.rate = 0.072\n"


def printed(desk, line):
    return tomllib.loads(desk.run(f"rulebook {line}"))


def test_each_day_is_calculated_under_the_version_of_its_date(desk):
    desk.start(DATED).closes("2024-03-06", ACME=100, BOLT=50)

    # A night costs 0.072/360, and then 0.036/360.
    assert list(desk.levels().values()) == ["1000.00", "999.80", "999.70"]


@pytest.mark.parametrize(
    ("day", "excluded"),
    [("2019-08-22", {"AR"}), ("2023-08-28", set()), ("2023-08-29", {"RU"}), ("2024-11-29", {"RU", "LU"})],
)
def test_mvbjk_excludes_each_country_from_the_date_in_its_table_of_changes(desk, day, excluded):
    desk.run("adopt mvbjk")

    denied = printed(desk, f"MVBJK --on {day}")["review"]["screens"]["listing_country"]["deny"]

    assert {"AR", "RU", "LU"} & set(denied) == excluded


@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_rulebook_starts_later_and_its_printed_rules_adopt_as_the_same(desk, tmp_path, name):
    desk.run(f"adopt {name} --base-date 2025-01-02")
    text, other = desk.run(f"rulebook {name}"), Desk(tmp_path / "other")

    other.adopt(text)

    assert str(tomllib.loads(text)["base_date"]) == "2025-01-02"
    assert other.json(f"rulebook {name}") == desk.json(f"rulebook {name}")


def test_an_amendment_before_a_dated_version_reaches_it_too(desk):
    desk.start(DATED)
    text = (
        (desk.folder / "rules2.toml")
        .read_text()
        .replace("fee.rate = 0.036", "fee.rate = 0.036\nrounding.level = 4")
    )

    desk.adopt(text, "--effective 2024-03-05 --reason Precision")

    rules = [printed(desk, f"TEST --on 2024-03-0{n}") for n in (4, 5, 6)]
    assert [(one["rounding"]["level"], one["fee"]["rate"]) for one in rules] == [
        (2, 0.072),
        (4, 0.072),
        (4, 0.036),
    ]


def test_an_amendment_to_a_list_outlasts_the_dated_versions_that_change_it(desk):
    desk.run("adopt mvbjk --base-date 2022-01-03")
    text = desk.run("rulebook MVBJK --on 2022-06-01").replace('"BH",', '"BH", "TR",')

    desk.adopt(text, "--effective 2022-06-01 --reason Sanctions")

    assert {"TR", "RU", "LU"} <= set(
        printed(desk, "MVBJK --on 2025-01-02")["review"]["screens"]["listing_country"]["deny"]
    )


def test_adopt_says_when_a_dated_version_undoes_an_amendment(desk):
    desk.start(DATED)
    file = desk.file(desk.run("rulebook TEST --on 2024-03-05").replace("0.072", "0.05"), "new.toml")

    assert "sets fee.rate to 0.036" in desk.attempt(f"adopt {file} --effective 2024-03-05 --reason Fee").err


def test_starting_again_says_which_dated_versions_go(desk):
    desk.start(DATED)
    file = desk.file(desk.run("rulebook TEST --on 2024-03-06").replace('"Test"', '"Other"'), "new.toml")

    assert (
        "dated versions of 2024-03-06"
        in desk.attempt(f"adopt {file} --effective 2024-03-04 --reason Name").err
    )


def test_false_clears_a_setting_of_any_type(desk):
    desk.adopt('extends = "stream"\ntaxes.table = false\nreview.weighting.floor = false')

    rules = printed(desk, "STREAM")
    assert ("table" not in rules["taxes"], rules["review"]["weighting"].get("floor", 0)) == (True, 0)


def test_a_shipped_rulebook_as_an_amendment_keeps_the_bases_that_were_taken_over(desk):
    desk.adopt('extends = "mvbjk"\nbase_date = 2025-01-02\nbase_divisor = 1234\nrounding.level = 4')

    desk.run("adopt mvbjk --effective 2025-03-03 --reason Latest")

    rules = printed(desk, "MVBJK --on 2025-03-03")
    assert (rules["base_divisor"], rules["rounding"]["level"]) == (1234, 2)


def test_an_amendment_that_extends_a_shipped_rulebook_goes_before_all_its_later_versions(desk):
    desk.run("adopt mvbjk --base-date 2022-01-03")

    desk.adopt(
        'extends = "mvbjk"\nbase_date = 2022-01-03\nshare_changes.at_merger = false',
        "--effective 2022-10-03 --reason Own",
    )

    assert not printed(desk, "MVBJK --on 2023-03-01")["share_changes"]["at_merger"]
