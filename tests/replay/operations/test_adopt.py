import pytest
from freezegun import freeze_time

RULES = (
    'id = "TEST"\nname = "Test"\nbase_date = 2024-03-04\nbase_value = {base}\nseries = '
    '[{{ ticker = "{ticker}", currency = "USD" }}]\n'
)
FEE = "[fee]\nrate = 0.036\n"


def rules(desk, more="", base=1000, ticker="TEST"):
    return desk.file(RULES.format(base=base, ticker=ticker) + more, "rules.toml")


@pytest.mark.parametrize("name", ["wagr", "solgame", "akgame", "mvbjk", "stream"])
def test_a_shipped_rulebook_is_adopted_once(desk, name):
    desk.run(f"adopt {name}")
    before = desk.position

    assert "Nothing was recorded" in desk.run(f"adopt {name}")
    assert desk.position == before
    assert desk.json("status")["indices"][0]["index"] == name.upper()


def test_an_amendment_applies_from_its_date_and_keeps_its_approver(desk):
    desk.start()
    for day in ("2024-03-05", "2024-03-06"):
        desk.closes(day, ACME=100, BOLT=50)

    desk.run(f"adopt {rules(desk, FEE)} --effective 2024-03-06 --reason 'a fee' --approver board")

    assert list(desk.levels().values()) == ["1000.00", "1000.00", "999.90"]
    assert desk.json(f"log --position {desk.position}")[0]["event"]["fact"]["approver"] == "board"


def test_other_rules_need_an_effective_date_and_a_reason(desk):
    desk.start()

    assert "--effective" in desk.refused(f"adopt {rules(desk, FEE)}")
    assert "--reason" in desk.refused(f"adopt {rules(desk, FEE)} --effective 2024-03-06")


def test_an_amendment_cannot_reach_a_published_day_or_change_the_base(desk):
    desk.start().closes("2024-03-05", ACME=100, BOLT=50)
    desk.publish("2024-03-05")

    assert "published through" in desk.refused(f"adopt {rules(desk, FEE)} --effective 2024-03-05 --reason x")
    assert "base_value" in desk.refused(f"adopt {rules(desk, base=100)} --effective 2024-03-06 --reason x")


def test_a_rulebook_can_be_replaced_whole_until_its_first_publication(desk):
    desk.start()

    desk.run(f"adopt {rules(desk, base=100)} --effective 2024-03-04 --reason 'wrong base'")

    assert desk.levels() == {"2024-03-04": "100.00"}


def test_short_notice_of_an_amendment_is_pointed_out(desk):
    desk.start("amendment_notice_days = 30")
    amended = rules(desk, "amendment_notice_days = 30\n" + FEE)

    with freeze_time("2030-01-01"):
        result = desk.attempt(f"adopt {amended} --effective 2030-01-11 --reason x")

    assert result.status == 0
    assert "10 days' notice" in result.err


def test_a_ticker_belongs_to_one_index(desk):
    desk.run("adopt mvbjk")

    assert "belongs to MVBJK" in desk.refused(f"adopt {rules(desk, ticker='mvbjktr')}")


@pytest.mark.parametrize(
    ("setting", "hint"),
    [('calender = "XNYS"', "Did you mean calendar?"), ('calendar = "XXXX"', "No calendar is known for XXXX")],
)
def test_a_rulebook_that_cannot_be_used_is_refused_with_the_fix(desk, setting, hint):
    assert hint in desk.refused(f"adopt {rules(desk, setting)}")
