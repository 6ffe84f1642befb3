"""`verify` against someone who has the run of the database."""

import json

import pytest

from ledger.events.base import Source
from ledger.events.publication import LevelsPublished, SeriesFigures
from ledger.events.revision import REVISION
from ledger.store import Store
from tests.support.sql import edit, tamper


@pytest.fixture
def published(any_desk):
    any_desk.start().closes("2024-03-05", ACME=110, BOLT=50)
    any_desk.publish("2024-03-05")
    assert any_desk.attempt("verify").status == 0
    return any_desk


def first_failure(desk):
    result = desk.attempt("verify --format json")
    assert result.status == 1
    return json.loads(result.out)["failures"][0]


def last_closes(desk):
    return desk.json("log --topic closes")[-1]["position"]


def test_an_edited_price_is_caught(published):
    position = last_closes(published)

    edit(published.db, position, "110|50", "111|50")

    assert first_failure(published)["event"] == position


def test_an_edited_topic_is_caught(published):
    tamper(published.db, "UPDATE events SET topic = 'rates.v1' WHERE originator_version = 2")

    assert first_failure(published)["event"] == 2


def test_a_removed_event_is_caught(published):
    tamper(published.db, "DELETE FROM events WHERE originator_version = 3")

    assert first_failure(published)["event"] == 3


def test_a_removed_last_event_is_caught_and_stops_every_query(published):
    last = published.position

    tamper(published.db, f"DELETE FROM events WHERE originator_version = {last}")

    assert first_failure(published)["event"] == last
    assert "verify" in published.refused("levels TEST")


def test_swapped_events_are_caught(published):
    moves = [(2, 99), (3, 2), (99, 3)]

    tamper(
        published.db,
        *(f"UPDATE events SET originator_version = {to} WHERE originator_version = {at}" for at, to in moves),
    )

    assert first_failure(published)["event"] == 2


def test_an_edit_that_turns_the_stored_bytes_into_text_is_caught(desk):
    desk.start()
    position = last_closes(desk)

    tamper(
        desk.db,
        f"UPDATE events SET state = replace(state, '100|50', '101|50') WHERE originator_version = {position}",
    )

    assert first_failure(desk)["event"] == position


def test_a_well_chained_publication_that_the_facts_do_not_give_is_caught(published):
    published.closes("2024-03-06", ACME=120, BOLT=50)
    with Store(published.db) as store, store.transaction("forger") as transaction:
        figures = SeriesFigures("TEST", "2024-03-06", "1100.01", "2")
        transaction.record(
            [LevelsPublished("TEST", (figures,), transaction.position, "1", revision=REVISION)],
            Source("forged"),
        )

    failure = first_failure(published)

    assert failure["event"] == published.position
    assert "1100.01 for TEST on 2024-03-06" in failure["problem"]
    assert "gives 1100.00" in failure["problem"]


def test_nothing_is_published_from_an_edited_price(published):
    published.closes("2024-03-06", ACME=112, BOLT=50)
    position = last_closes(published)
    published.closes("2024-03-07", ACME=114, BOLT=50)

    edit(published.db, position, "112|50", "113|50")

    assert f"Event {position} does not match" in published.refused("publish TEST --through 2024-03-07")
