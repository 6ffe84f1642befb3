import hashlib
from datetime import date
from fractions import Fraction

import pytest

from ledger.store import Store
from replay.audit.explain import explain
from tests.support.desk import prices_text

CHOOSE = '[corrections]\noutcome = "choose"\n'
TERMS = ("shares", "free_float", "cap_factor", "price", "fx")


def by(key, rows):
    return {row[key]: row for row in rows}


def origin(found, position):
    return by("position", found["events"])[position]


def corrected_after_publication(desk, outcome):
    """ACME was recorded at 110 on 5 March, for 1050, but closed at 104, for 1020."""
    desk.start(CHOOSE).closes("2024-03-05", ACME=110, BOLT=50)
    desk.publish("2024-03-05")
    number = desk.correct("prices", prices_text("2024-03-05", ACME=104))
    desk.approve(number, f"--outcome {outcome}")
    return number


def test_a_price_names_its_file_hash_actor_and_time(any_desk):
    desk = any_desk.start()
    name = desk.file(prices_text("2024-03-05", ACME=110, BOLT=50), "tuesday.csv")
    desk.run(f"import prices {name} --actor feed")

    found = desk.json("explain TEST 2024-03-05")

    assert [found[key] for key in ("series", "date", "level", "divisor")] == [
        "TEST",
        "2024-03-05",
        "1050.00",
        "2",
    ]
    acme = by("security", found["members"])["ACME"]
    event = origin(found, acme["price_event"])
    assert (event["source"], event["actor"]) == ("tuesday.csv", "feed")
    assert event["sha256"] == hashlib.sha256((desk.folder / name).read_bytes()).hexdigest()
    assert event["recorded_at"] == desk.json("status")["recorded_at"]
    assert origin(found, acme["shares_event"])["reason"] == "launch"
    assert found["notes"] == ["This level has not been published."]


def test_a_restated_level_shows_each_version_and_what_was_replaced(desk):
    number = corrected_after_publication(desk, "restate")

    found = desk.json("explain TEST 2024-03-05")

    assert [(v["level"], v["proposal"]) for v in found["published"]] == [
        ("1050.00", None),
        ("1020.00", number),
    ]
    (change,), (proposal,) = found["corrected_inputs"], found["proposals"]
    assert (change["was"], change["becomes"]) == ("close 110", "close 104")
    assert origin(found, change["was_event"])["proposal"] is None
    assert [proposal[key] for key in ("reason", "proposed_by", "approved_by", "outcome")] == [
        "vendor error", "ops", "committee", "restate",
    ]  # fmt: skip
    assert found["notes"] == []


@pytest.mark.parametrize("outcome", ["forward", "stand"])
def test_a_level_that_stands_is_said_to_differ_from_the_replay(desk, outcome):
    number = corrected_after_publication(desk, outcome)

    found = desk.json("explain TEST 2024-03-05")

    assert (found["level"], found["published_level"]) == ("1020.00", "1050.00")
    assert f"proposal {number} has the outcome {outcome}" in desk.run("explain TEST 2024-03-05")


def test_the_published_view_leaves_out_a_correction_that_let_the_day_stand(desk):
    corrected_after_publication(desk, "stand")
    desk.approve(desk.correct("prices", prices_text("2024-03-05", BOLT=51)), "--outcome restate")

    def prices(view):
        found = desk.json(f"explain TEST 2024-03-05 --view {view}")
        return found["level"], [member["price"] for member in found["members"]]

    assert prices("first-published") == ("1050.00", ["110", "50"])
    assert prices("published") == ("1060.00", ["110", "51"])
    assert prices("replayed") == ("1030.00", ["104", "51"])


def test_a_later_correction_leaves_the_explanation_as_known_before_it_unchanged(desk):
    desk.start().closes("2024-03-05", ACME=110, BOLT=50)
    desk.publish("2024-03-05")
    position, then = desk.position, desk.run("explain TEST 2024-03-05")

    desk.approve(desk.correct("prices", prices_text("2024-03-05", ACME=104)))

    assert desk.run(f"explain TEST 2024-03-05 --as-known {position}") == then


def test_a_correction_of_a_correction_shows_both(desk):
    first = corrected_after_publication(desk, "restate")
    second = desk.correct("prices", prices_text("2024-03-05", ACME=105))
    desk.approve(second, "--outcome restate")

    changes = desk.json("explain TEST 2024-03-05")["corrected_inputs"]

    assert [(c["was"], c["becomes"], c["proposal"]) for c in changes] == [
        ("close 110", "close 104", first),
        ("close 104", "close 105", second),
    ]
    assert desk.json("explain TEST 2024-03-05 --security BOLT")["corrected_inputs"] == []


def test_a_price_that_is_carried_because_one_was_withdrawn_says_so(desk):
    desk.start().closes("2024-03-05", ACME=110, BOLT=50)
    desk.approve(desk.correct("prices", prices_text("2024-03-05", ACME=110), "--retract"))

    found = desk.json("explain TEST 2024-03-05 --security acme")

    (acme,), (change,) = found["members"], found["corrected_inputs"]
    assert (acme["price_status"], acme["price"], acme["close_date"]) == ("carried", "100", "2024-03-04")
    assert (change["was"], change["becomes"]) == ("close 110", "withdrawn")


def test_a_corrected_basket_shows_the_line_that_changed(desk):
    basket = "effective_date,security,shares\n2024-03-04,ACME,10\n2024-03-04,BOLT,40\n"
    desk.start().approve(desk.correct("baskets", basket, "--index TEST"))

    (change,) = desk.json("explain TEST 2024-03-04")["corrected_inputs"]

    assert (change["was"], change["becomes"]) == ("BOLT: shares 20", "BOLT: shares 40")


def test_a_day_that_a_correction_withdrew_can_still_be_traced(desk):
    desk.start().closes("2024-03-05", ACME=110, BOLT=50)
    desk.publish("2024-03-05")
    desk.approve(desk.json("decide cease TEST --effective 2024-03-05 --reason ended")["proposal"])

    assert "--view first-published" in desk.refused("explain TEST 2024-03-05")
    found = desk.json("explain TEST 2024-03-05 --view first-published")
    assert [found["level"], *(v["level"] for v in found["published"])] == ["1050.00", "1050.00", None]


def test_refusals_name_the_fix(desk):
    desk.start()

    assert "Did you mean ACME?" in desk.refused("explain TEST 2024-03-04 --security ACNE")
    assert "The one before it is 2024-03-08" in desk.refused("explain TEST 2024-03-09")
    assert "no published level" in desk.refused("explain TEST 2024-03-04 --view published")


@pytest.mark.parametrize("series", ["WAGR", "SOLGAME", "AKGAME", "MVBJK", "STREAM"])
def test_the_arithmetic_can_be_redone_and_every_event_is_resolved(demo_folder, series):
    with Store(demo_folder / "ledger.db") as store:
        found = explain(store, store.log(), series, date(2025, 5, 13))
        assert explain(None, store.log(), series, date(2025, 5, 13)) == found
        recorded = {event.position: store.log().event(event.position) for event in found.events}

    values = [
        Fraction(m.shares)
        * Fraction(m.free_float)
        * Fraction(m.cap_factor)
        * Fraction(m.price)
        * Fraction(m.fx)
        for m in found.members
    ]
    half_a_unit = Fraction(10) ** found.level.as_tuple().exponent / 2
    assert abs(sum(values) / Fraction(found.divisor or 1) - Fraction(found.level)) <= half_a_unit
    cited = {getattr(m, f"{term}_event") for m in found.members for term in TERMS[:-1]}
    assert cited <= recorded.keys()
    for member in found.members:
        closes = {(one.security, one.day): one.close for one in recorded[member.close_event].unpack()}
        assert closes[member.security, member.close_date] == member.close
