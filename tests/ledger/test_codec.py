import hashlib
import json
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from attrs import fields
from hypothesis import given
from hypothesis import strategies as st

from ledger.entry import GENESIS, Row, Stamp, chained_row
from ledger.errors import RefusedError, StoreError
from ledger.events.actions import Action
from ledger.events.base import Source, deliver
from ledger.events.composition import Basket, BasketLine
from ledger.events.governance import Change, Proposed, Rules
from ledger.events.intraday import TickCorrection
from ledger.events.market import Close
from ledger.events.registry import deliveries, topics
from ledger.intake.rulebooks import SHIPPED, read_rulebook

STAMP = Stamp("ops", datetime(2024, 3, 4, 22, tzinfo=UTC), Source("file.csv"), (1, 1))
numbers = st.builds(
    lambda digits, power: Decimal(f"{digits}e{power}"), st.integers(0, 10**30), st.integers(-20, 6)
)
names = st.text(min_size=1) | st.sampled_from(["A|B", "%7C", "100%"])
BY_TYPE = {
    Decimal: numbers,
    Decimal | None: st.none() | numbers,
    str: names,
    datetime: st.datetimes(timezones=st.just(UTC)),
    tuple[BasketLine, ...]: st.tuples(st.builds(BasketLine, names, numbers)),
}


def facts_of(kind):
    """Of one day and index, as one delivery is."""
    fixed = {"day": st.just(date(2024, 3, 4)), "index": st.just("TEST")}
    parts = {f.name: fixed.get(f.name, BY_TYPE.get(f.type)) for f in fields(kind)}
    one = st.builds(kind, **{name: ... if part is None else part for name, part in parts.items()})
    return st.lists(one, min_size=1, max_size=3, unique_by=lambda fact: fact.address)


@pytest.mark.parametrize(
    "kind", [d.FACT for d in deliveries().values() if d.FACT is not Rules], ids=lambda k: k.KIND
)
@given(data=st.data())
def test_every_kind_of_fact_comes_back_as_it_went_in(kind, data):
    facts = data.draw(facts_of(kind))

    events = [chained_row(1, event, STAMP, GENESIS).entry().event for event in deliver(facts)]

    assert {fact for event in events for fact in event.unpack()} == set(facts)


def test_a_corrected_tick_needs_a_zone_and_has_one_address_in_any():
    def corrected(time):
        return TickCorrection("TEST", date(2024, 3, 4), datetime.fromisoformat(time), "ACME")

    with pytest.raises(RefusedError, match="no time zone"):
        corrected("2024-03-04T09:30:00")
    assert corrected("2024-03-04T09:30:00-05:00").address == corrected("2024-03-04T14:30:00Z").address


@pytest.mark.parametrize("name", SHIPPED)
def test_a_rulebook_comes_back_whole_from_inside_a_proposal(name):
    rulebook, source = (text := read_rulebook(name)).on(), text.source
    proposed = Proposed(
        "correction", "", (Change(deliver([Rules(rulebook.base_date, rulebook)])[0], source),), ""
    )

    assert chained_row(1, proposed, STAMP, GENESIS).entry().event == proposed


def test_the_stored_bytes_are_as_the_format_describes():
    closes = [
        Close(date(2024, 3, 4), "BOLT", Decimal("5E+1")),
        Close(date(2024, 3, 4), "ACME", Decimal("100.5")),
    ]

    row = chained_row(1, deliver(closes)[0], STAMP, GENESIS)

    body = (
        b'{"about":"/2024-03-04","actor":"ops","batch":[1,1],'
        b'"event":{"closes":"100.5|50","day":"2024-03-04","securities":"ACME|BOLT"},'
        b'"recorded_at":"2024-03-04T22:00:00.000000Z","source":{"name":"file.csv"}}'
    )
    link = hashlib.sha256(
        f"1\ncloses.v1\n{'0' * 64}\n{hashlib.sha256(body).hexdigest()}".encode()
    ).hexdigest()
    assert row == (1, "closes.v1", link.encode() + b"\n" + body)


@pytest.mark.parametrize(
    "change",
    [
        {"amount": 1.9},
        {"amount": "NaN"},
        {"amount": "1_0"},
        {"security": None},
        {"ex_date": "20240304"},
        {"x": 1},
    ],
)
def test_nothing_is_coerced_on_the_way_out(change):
    row = chained_row(
        1, deliver([Action(date(2024, 3, 4), "ACME", "cash_dividend", amount=Decimal(1))])[0], STAMP, GENESIS
    )
    body = json.loads(row.body)
    body["event"]["fact"] |= change

    with pytest.raises(StoreError, match="Event 1 cannot be read"):
        Row(1, row.topic, row.state[:65] + json.dumps(body).encode()).entry()


def test_a_stored_topic_never_names_a_module():
    row = chained_row(1, deliver([Basket("TEST", date(2024, 3, 4), ())])[0], STAMP, GENESIS)

    with pytest.raises(StoreError, match="unknown kind"):
        row._replace(topic="os:system").entry()
    assert all(topic.rpartition(".v")[2].isdigit() for topic in topics())
