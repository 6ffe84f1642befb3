"""Ten ACME and twenty BOLT are worth 2000, 2100 and 2200 from Monday 4 March, which are all published."""

import pytest

HEAD = 'id = "TEST"\nname = "Test"\nbase_date = {base}\nbase_value = {value}\n'
SERIES = 'series = [{{ ticker = "{ticker}", currency = "USD" }}]\n'
FOUR_PLACES = "[rounding]\nlevel = 4\n"


def text(settings="", base="2024-03-04", value=1000, ticker="TEST"):
    return (HEAD + SERIES).format(base=base, value=value, ticker=ticker) + settings


def run(desk, settings=""):
    desk.start(settings).load("prices", "date,ACME,BOLT\n2024-03-05,110,50\n2024-03-06,120,50\n")
    desk.publish("2024-03-06")
    return desk


def correct(desk, toml, options=""):
    return desk.json(f"correct rulebook {desk.file(toml, 'right.toml')} --reason mistyped {options}")


def amend(desk, toml, effective):
    return desk.attempt(f"adopt {desk.file(toml, 'amended.toml')} --effective {effective} --reason agreed")


def published(desk, series="TEST"):
    desk.run("evidence TEST --out pack.zip")
    assert desk.json("verify")["ok"]
    assert desk.json("verify pack.zip")["ok"]
    return list(desk.levels("--view published", series).values())


@pytest.mark.parametrize(
    ("typed", "right", "levels"),
    [
        # 1050 × (1 − 0.0036 ÷ 360), and 1100 × its square.
        ("[fee]\nrate = 0.36", text("[fee]\nrate = 0.0036"), ["1000.00", "1049.99", "1099.98"]),
        ("", text(value=100), ["100.00", "105.00", "110.00"]),
        (
            "[fee]\nrate = 0.0036",
            text(f"[fee]\nrate = 0.0036\n{FOUR_PLACES}"),
            ["1000.00", "1049.9895", "1099.9780"],
        ),
    ],
)
def test_a_mistyped_setting_is_restated_with_a_notice(desk, typed, right, levels):
    number = correct(run(desk, typed), right)["proposal"]

    desk.approve(number)

    assert published(desk) == levels
    assert levels[-1] in desk.run(f"notice {number}")


@pytest.mark.parametrize(("outcome", "last"), [("forward", "110.00"), ("stand", "1100.00")])
def test_the_other_outcomes_leave_the_published_days(desk, outcome, last):
    desk.approve(correct(run(desk), text(value=100))["proposal"], f"--outcome {outcome} --override")
    desk.closes("2024-03-07", ACME=120, BOLT=50)

    desk.publish("2024-03-07")

    assert published(desk) == ["1000.00", "1050.00", "1100.00", last]


def test_a_correction_cannot_choose_its_own_policy(desk):
    shown = correct(run(desk), text('[corrections]\noutcome = "choose"', value=100))

    assert shown["impact"]["indices"][0]["policy"]["required"] == "restate"


def test_a_mistyped_ticker_gives_way_to_the_right_one(desk):
    desk.approve(correct(run(desk), text(ticker="RIGHT"))["proposal"])
    desk.closes("2024-03-07", ACME=130, BOLT=50)

    desk.publish("2024-03-07")

    assert published(desk, "RIGHT") == ["1000.00", "1050.00", "1100.00", "1150.00"]


def test_a_new_ticker_keeps_the_factor_of_a_stand_and_the_old_one_can_be_looked_up(desk):
    """ACME's 120 was 100, so the series carries on at 1.1 times its replay."""
    run(desk).approve(
        desk.correct("prices", "date,security,close\n2024-03-06,ACME,100\n"), "--outcome stand --override"
    )
    number = correct(desk, text(ticker="RIGHT"))["proposal"]
    assert "cannot stand" in desk.refused(
        f"approve {number} --actor committee --reason x --outcome forward --override"
    )

    desk.approve(number)
    desk.closes("2024-03-07", ACME=110, BOLT=50)
    desk.publish("2024-03-07")

    assert published(desk, "RIGHT") == ["1000.00", "1050.00", "1100.00", "1155.00"]
    option = desk.refused("levels TEST").partition("add ")[2]
    assert desk.levels(f"--view published {option}")["2024-03-06"] == "1100.00"


def test_a_later_base_date_withdraws_the_days_before_it(desk):
    basket = desk.file("effective_date,security,shares\n2024-03-05,ACME,10\n2024-03-05,BOLT,20\n")
    right = text(base="2024-03-05")
    assert "no basket dated on its base date" in run(desk).refused(
        f"correct rulebook {desk.file(right, 'r.toml')} --reason x"
    )

    desk.approve(correct(desk, right, f"--also baskets={basket} --index TEST")["proposal"])

    assert published(desk) == ["1000.00", "1047.62"]


def test_a_later_version_that_repeats_the_mistake_is_corrected_too(desk):
    amend(run(desk), text(FOUR_PLACES), "2024-03-07")
    desk.closes("2024-03-07", ACME=130, BOLT=50)
    desk.publish("2024-03-07")

    shown = correct(desk, text(value=100))
    desk.approve(shown["proposal"])

    assert "2024-03-07 has the same base_value" in shown["warnings"][0]
    assert published(desk) == ["100.00", "105.00", "110.00", "115.0000"]


def test_a_text_that_fits_two_versions_alike_needs_its_date(desk):
    amend(run(desk), text("[fee]\nrate = 0.36"), "2024-03-07")
    file = desk.file(text("[fee]\nrate = 0.0036"), "right.toml")

    assert "one of: 2024-03-04, 2024-03-07" in desk.refused(f"correct rulebook {file} --reason x")
    assert desk.json(f"correct rulebook {file} --effective 2024-03-07 --reason x")["impact"]["indices"] == []


def test_the_advice_for_a_late_amendment_works_and_so_does_taking_it_back(desk):
    refusal = amend(run(desk), text(FOUR_PLACES), "2024-03-06").err
    advice = refusal.partition("index-ledger ")[2].strip()

    desk.approve(desk.json(advice)["proposal"])
    with_it = desk.json("explain TEST 2024-03-06")["level"]
    desk.approve(desk.json(f"{advice} --retract")["proposal"])

    assert (with_it, desk.json("explain TEST 2024-03-06")["level"]) == ("1100.0000", "1100.00")
    assert published(desk) == ["1000.00", "1050.00", "1100.00"]


@pytest.mark.parametrize(
    ("toml", "options", "refusal"),
    [
        (text(), "--retract", "no rulebook that starts on its base date"),
        (text(value=100), "--effective 2024-03-06", "another base_value than the first"),
        (text(ticker="TWIN"), "", "The ticker TWIN belongs to TWIN"),
        (text().replace('id = "TEST"', 'id = "TSET"'), "", "Did you mean TEST?"),
        (text(), "", "nothing to correct"),
    ],
)
def test_versions_that_would_make_no_sense_are_refused(desk, toml, options, refusal):
    run(desk).start(index="TWIN")

    assert refusal in desk.refused(f"correct rulebook {desk.file(toml, 'r.toml')} --reason x {options}")


def test_an_amendment_since_the_proposal_makes_it_stale(desk):
    number = correct(run(desk), text(value=100))["proposal"]
    amend(desk, text(FOUR_PLACES), "2024-03-11")

    assert "rulebook TEST on 2024-03-11" in desk.refused(f"approve {number} --actor committee --reason x")


def test_adopt_says_when_a_later_version_would_undo_an_amendment(desk):
    amend(run(desk), text(FOUR_PLACES), "2024-03-12")

    lapsing = amend(desk, text("[fee]\nrate = 0.036"), "2024-03-07").err
    kept = amend(desk, text(f"[fee]\nrate = 0.036\n{FOUR_PLACES}"), "2024-03-12").err
    replacing = amend(desk, text("[fee]\nrate = 0.036"), "2024-03-12").err

    assert (
        "The version of 2024-03-12 was written without this amendment, and from that day sets fee.rate to 0."
        in lapsing
    )
    assert kept == ""
    assert "replaces the amendment from 2024-03-12" in replacing


def test_adopting_a_shipped_rulebook_again_does_not_take_up_a_setting_that_it_has_gained(desk):
    desk.adopt('extends = "wagr"\n[corrections]\nallow_forward = false\n')
    before, again = desk.position, desk.attempt("adopt wagr")

    assert (again.status, desk.position) == (0, before)
    assert "lack corrections.allow_forward" in again.err


def test_an_undo_reaches_a_later_amendment_that_took_the_mistake_over(desk):
    """With the base value at 1000 again, 7 March is 1100 to the amendment's four places."""
    number = correct(run(desk), text(value=100))["proposal"]
    desk.approve(number)
    assert amend(desk, text(FOUR_PLACES, value=100), "2024-03-07").status == 0

    desk.approve(desk.json(f"undo {number} --reason x")["proposal"])

    desk.closes("2024-03-07", ACME=120, BOLT=50)
    desk.publish("2024-03-07")
    assert published(desk) == ["1000.00", "1050.00", "1100.00", "1100.0000"]
