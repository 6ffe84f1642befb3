from decimal import Decimal

from freezegun import freeze_time

from tests.support.desk import prices_text


def published(desk, settings=""):
    """1050 on 5 March and 1100 on the 6th. Returns the position."""
    desk.start(settings).closes("2024-03-05", ACME=110, BOLT=50)
    desk.closes("2024-03-06", ACME=120, BOLT=50)
    desk.publish("2024-03-06")
    return desk.position


def corrected(desk, kind, text, options="", outcome=""):
    desk.approve(number := desk.correct(kind, text, options), outcome)
    return number


def parts(found):
    return {day["date"]: [(p["proposal"], p["points"]) for p in day["parts"]] for day in found["days"]}


def test_each_correction_has_its_own_part(any_desk):
    desk = any_desk
    before = published(desk)
    acme = corrected(desk, "prices", prices_text("2024-03-05", ACME=104))
    desk.closes("2024-03-07", ACME=120, BOLT=50)
    bolt = corrected(desk, "prices", "date,security,close\n2024-03-05,BOLT,51\n2024-03-06,BOLT,52\n")

    found = desk.json(f"diff TEST --before {before}")

    assert parts(found) == {
        "2024-03-05": [(acme, "-30.00"), (bolt, "10.00")],
        "2024-03-06": [(bolt, "20.00")],
    }
    assert [(d["before"], d["after"], d["difference"]) for d in found["days"]] == [
        ("1050.00", "1030.00", "-20.00"),
        ("1100.00", "1120.00", "20.00"),
    ]
    assert [day["date"] for day in found["added"]] == ["2024-03-07"]
    assert found["causes"][0]["facts"][0]["was"] == "close 110"
    assert desk.json(f"diff TEST --before {before} --cold") == found


def test_parts_add_up_when_corrections_interact(desk):
    before = published(desk)
    corrected(desk, "actions", "ex_date,security,type,amount\n2024-03-05,ACME,special_dividend,7\n")
    corrected(desk, "prices", prices_text("2024-03-04", BOLT="47.13"))
    corrected(desk, "actions", "ex_date,security,type,held,received\n2024-03-06,BOLT,split,2,3\n")

    rows = desk.csv(f"diff TEST --before {before}")

    then, now = desk.levels(f"--as-known {before}"), desk.levels()
    assert [row["date"] for row in rows] == ["2024-03-04", "2024-03-05", "2024-03-06"]
    for row in rows:
        shares = [Decimal(points) for name, points in row.items() if name.startswith("proposal_")]
        assert len(shares) == 3
        assert (
            sum(shares)
            == Decimal(now[row["date"]]) - Decimal(then[row["date"]])
            == Decimal(row["difference"])
        )


def test_a_correction_that_was_undone_still_shows(desk):
    before = published(desk)
    wrong = corrected(desk, "prices", prices_text("2024-03-05", ACME=104))
    desk.approve(undone := desk.json(f"undo {wrong} --reason mistaken")["proposal"])

    found = desk.json(f"diff TEST --before {before}")

    assert parts(found) == {"2024-03-05": [(wrong, "-30.00"), (undone, "30.00")]}
    assert found["days"][0]["difference"] == "0.00"


def test_pending_rejected_and_harmless_proposals_are_no_cause(desk):
    before = published(desk)
    desk.correct("prices", prices_text("2024-03-05", ACME=104))
    desk.run(
        f"reject {desk.correct('prices', prices_text('2024-03-06', ACME=1))} --actor committee --reason no"
    )
    corrected(desk, "actions", "ex_date,security,type,amount\n2024-03-05,ACME,cash_dividend,1\n")

    found = desk.json(f"diff TEST --before {before}")

    assert (found["compared"], found["days"], found["causes"]) == (3, [], [])


def test_a_late_import_for_an_unpublished_day_is_a_cause(desk):
    desk.start().closes("2024-03-05", ACME=110)
    before = desk.position
    desk.run(f"import prices {desk.file(prices_text('2024-03-05', BOLT=55), 'late.csv')}")

    found = desk.json(f"diff TEST --before {before}")

    assert parts(found) == {"2024-03-05": [(None, "50.00")]}
    assert [event["source"] for event in found["causes"][0]["events"]] == ["late.csv"]


def test_batches_between_which_the_calculation_stopped_are_one_cause(desk):
    desk.start('[actions]\nspecial_dividend = "net"\n').closes("2024-03-05", ACME=100, BOLT=50)
    before = desk.position
    desk.load("actions", "ex_date,security,type,amount\n2024-03-05,ACME,special_dividend,80\n")
    desk.load("taxes", "date,country,rate\n2024-01-01,US,0.5\n")

    (cause,) = desk.json(f"diff TEST --before {before}")["causes"]

    assert (cause["event"], cause["last_event"], cause["largest_points"]) == (
        before + 1,
        desk.position,
        "250.00",
    )


def test_a_level_that_stands_is_shown_beside_the_replay(desk):
    before = published(desk, '[corrections]\noutcome = "choose"\n')
    corrected(desk, "prices", prices_text("2024-03-05", ACME=104), outcome="--outcome forward")

    (day,) = desk.json(f"diff TEST --before {before}")["days"]

    assert (day["after"], day["published_after"]) == ("1020.00", "1050.00")


def test_times_bound_the_comparison(desk):
    with freeze_time("2100-01-01"):
        published(desk)
    with freeze_time("2100-01-02"):
        first = corrected(desk, "prices", prices_text("2024-03-05", ACME=104))
    with freeze_time("2100-01-03"):
        corrected(desk, "prices", prices_text("2024-03-06", ACME=121))

    found = desk.json("diff TEST --before 2100-01-01 --after 2100-01-02T12:00:00Z")

    assert parts(found) == {"2024-03-05": [(first, "-30.00")]}
    assert "Swap them" in desk.refused("diff TEST --before 2100-01-03 --after 2100-01-01")


def test_before_the_index_existed_every_day_is_new(desk):
    published(desk)

    found = desk.json("diff TEST --before 1")

    assert (found["compared"], len(found["added"])) == (0, 3)
    assert "could not be calculated" in found["notes"][0]
