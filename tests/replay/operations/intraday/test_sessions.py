import io
import random
import signal
import sys
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from subprocess import PIPE, Popen

import pytest
from attrs import evolve

from ledger.errors import RefusedError
from ledger.events.base import Source
from ledger.events.intraday import IntradayPublished, SeriesLevels, Tick
from ledger.store import Store
from projections.verification.index import check_index
from replay import Ledger, ReadOptions
from replay.operations.intraday.feeds import Feed
from replay.operations.intraday.run import start

OPEN = datetime(2024, 3, 5, 14, 30, tzinfo=UTC)
SLIP = "09:30:05,ACME,101 09:30:20,ACME,110 09:30:50,ACME,102"


def tick(seconds, name, price):
    return Tick(OPEN + timedelta(seconds=seconds), name, Decimal(price))


def running(store, bursts, live=False):
    session = start(store, "TEST", Feed(Source("feed"), iter(bursts)), "ops", OPEN.date(), live)
    return [str(one.level) for batch in session.run() for one in batch]


def replayed(floor):
    with Store(floor.db) as store:
        tally = check_index(store.log(), "TEST")
    return tally.levels, tally.failures


def noisy_rows(seed):
    """Two minutes of ticks, some out of order and some far off."""
    chance = random.Random(seed)
    times = [max(0, 2 * n - chance.choice([*[0] * 9, 1, 1, 20])) for n in range(60)]
    prices = [chance.choice([100, 101, 102, 103, 140, 141]) for _ in times]
    return [f"09:3{t // 60}:{t % 60:02},ACME,{price}" for t, price in zip(times, prices, strict=True)]


@pytest.mark.parametrize(("seed", "from_the_start"), [(1, True), (2, False), (3, True), (4, False)])
def test_a_restart_gives_what_one_run_gives(floor, tmp_path, seed, from_the_start):
    rows, cut, settings = noisy_rows(seed), 11 * seed, f"only_on_change = {str(seed > 2).lower()}"
    unbroken = type(floor)(tmp_path / "unbroken").open(settings)
    whole = unbroken.feed(" ".join(rows))

    before = floor.open(settings).feed(" ".join(rows[:cut]), "--until tick")
    after = floor.feed(" ".join(rows if from_the_start else rows[cut:]))

    assert [*before.items(), *after.items()] == list(whole.items())
    assert floor.set_aside() == unbroken.set_aside()
    assert replayed(floor) == (len(whole), [])


def test_the_same_ticks_again_record_nothing(floor):
    floor.open().feed(SLIP)
    position = floor.position

    assert (floor.feed(SLIP), floor.position) == ({}, position)


def test_standard_input_sets_a_garbled_line_aside_and_goes_on(floor, monkeypatch):
    text = "time,security,price\n2024-03-05T09:30:05,ACME,101\n###\n2024-03-05T09:30:20,ACME,102"
    monkeypatch.setattr("sys.stdin", io.StringIO(text))

    levels = floor.open().json("intraday TEST -")

    assert [row["level"] for row in levels] == ["1000.00", "1005.00", "1010.00"]
    assert floor.set_aside() == [("unreadable", "")]


def test_others_can_record_between_ticks_and_a_corrected_action_counts_at_once(any_floor):
    def bursts():
        yield [tick(5, "BOLT", 51), tick(20, "ACME", 90)]
        any_floor.load("actions", "ex_date,security,type,amount\n2024-03-05,ACME,special_dividend,10\n")
        yield [tick(25, "BOLT", 50)]

    with Store(any_floor.open().db) as store:
        assert running(store, bursts()) == ["1000.00", "1010.00", "1000.00"]
    assert replayed(any_floor)[1] == []


def test_a_second_process_on_one_session_is_stopped(floor):
    def bursts():
        yield [tick(20, "ACME", 101)]
        floor.feed("09:30:40,ACME,102")
        yield [tick(50, "ACME", 103)]

    with Store(floor.open().db) as store, pytest.raises(RefusedError, match="Another process"):
        running(store, bursts())
    assert replayed(floor)[1] == []


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGTERM, 0), (signal.SIGKILL, -9)])
def test_levels_come_out_of_a_pipe_as_ticks_go_in_and_a_restart_goes_on(floor, stop, status):
    line = [sys.executable, "-m", "replay.cli", "intraday", "TEST", "-", "--format", "csv", "--actor", "feed"]
    with Popen([*line, "--db", floor.open().db], stdin=PIPE, stdout=PIPE, stderr=PIPE, text=True) as process:

        def send(text, expected):
            process.stdin.write(text)
            process.stdin.flush()
            return [process.stdout.readline().strip() for _ in range(expected)][-1]

        first = send("time,security,price\n2024-03-05T09:30:05,ACME,102\n", 2)
        second = send("2024-03-05T09:30:20,BOLT,51\n", 1)
        process.send_signal(stop)
        assert process.wait(60) == status

    assert first == "2024-03-05T09:30:00-05:00,TEST,1000.00"
    assert second == "2024-03-05T09:30:15-05:00,TEST,1010.00"
    assert floor.feed("09:30:25,ACME,104") == {"09:30:30": "1030.00"}
    assert replayed(floor) == (3, [])


def test_a_stop_keeps_the_ticks_that_no_level_has_used_yet(floor):
    def bursts():
        yield [tick(5, "ACME", 102)]
        session.stop()
        yield [tick(6, "BOLT", 51)]
        yield [tick(7, "BOLT", 55)]

    with Store(floor.open().db) as store:
        session = start(store, "TEST", Feed(Source("feed"), bursts()), "ops", OPEN.date(), live=False)
        assert [str(one.level) for batch in session.run() for one in batch] == ["1000.00"]
    assert floor.feed("09:30:10,ACME,104") == {"09:30:15": "1030.00"}


def test_a_live_session_follows_the_clock_through_a_silence(floor):
    now = [OPEN]

    def bursts():
        for seconds, ticks in [(6, [tick(5, "ACME", 102), tick(900, "ACME", 104)]), (20, []), (35, [])]:
            now[0] = OPEN + timedelta(seconds=seconds)
            yield ticks

    with Store(floor.open().db, lambda: now[0]) as store:
        assert running(store, bursts(), live=True) == ["1000.00", "1010.00", "1010.00"]
    assert floor.set_aside() == [("ahead", "104")]


def propose(floor, rows, options=""):
    return floor.json(f"correct ticks {floor.ticks(rows)} --index TEST --reason 'bad print' {options}")[
        "proposal"
    ]


def test_a_bad_tick_is_restated_once_a_second_actor_approves(floor):
    first = floor.open().feed(SLIP)
    number = propose(floor, "09:30:20,ACME,100")

    assert "second actor" in floor.refused(f"approve {number} --actor ops --reason mine")
    assert floor.session() == first
    floor.approve(number)

    assert (
        floor.session()
        == floor.session("--view replayed")
        == first | {"09:30:30": "1000.00", "09:30:45": "1000.00"}
    )
    assert floor.session("--view first-published") == first
    assert floor.feed("09:31:10,BOLT,51") == {"09:31:15": "1020.00"}
    assert replayed(floor) == (8, [])


def test_the_impact_and_the_notice_of_a_tick_list_the_levels_that_it_restates(floor):
    floor.open().feed(SLIP)
    fix = floor.folder / floor.ticks("09:30:20,ACME,100")
    with Ledger(floor.db) as book:
        number = book.correct(
            "ticks", fix, actor="ops", reason="x", options=ReadOptions(index="TEST")
        ).proposal

    shown = floor.json(f"impact {number}")["intraday"]
    floor.approve(number)

    assert [(row["published"], row["corrected"]) for row in shown] == [("1050.00", "1000.00")] * 2
    assert floor.run(f"notice {number}").count("1050.00    1000.00") == 2
    assert "was as the feed sent it, now price 100" in floor.run(f"notice {number}")


def test_a_withdrawn_tick_gives_way_to_the_one_before_and_that_can_be_undone(floor):
    first = floor.open("only_on_change = true").feed(SLIP)
    floor.approve(number := propose(floor, "09:30:20,ACME,", "--retract"))
    withdrawn = floor.session()

    floor.approve(floor.json(f"undo {number} --reason 'it stands'")["proposal"])

    assert withdrawn == first | {"09:30:30": "1005.00"}
    assert floor.session() == first
    assert replayed(floor)[1] == []


def test_a_tick_that_was_set_aside_can_be_put_back(floor):
    floor.open().feed("09:30:05,ACME,150")
    floor.approve(propose(floor, "09:30:05,ACME,150"))

    assert floor.session()["09:30:15"] == "1250.00"


def test_the_proposer_and_the_approver_are_shown_the_intraday_effect(floor):
    floor.open().feed(SLIP)
    line = f"correct ticks {floor.ticks('09:30:20,ACME,100')} --index TEST --reason slip"

    shown, proposed = floor.run(f"{line} --dry-run"), floor.json(line)

    assert "No published closing level changes." in shown
    assert "2024-03-05T14:30:45Z TEST 1050.00 1000.00" in " ".join(shown.split())
    assert [(one["published"], one["corrected"]) for one in proposed["intraday"]] == [
        ("1050.00", "1000.00")
    ] * 2
    assert "2 intraday levels from 14:30:30 to 14:30:45 UTC by up to 50.00 points" in floor.run(
        f"impact {proposed['proposal']}"
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "Give --index"),
        ("--index TEST --also fx=x.csv", "on their own"),
        ("--index TEST --sheet A", "one layout"),
    ],
)
def test_ticks_are_corrected_alone_and_for_one_index(floor, options, message):
    assert message in floor.open().refused(f"correct ticks {floor.ticks(SLIP)} --reason slip {options}")


def test_a_correction_must_name_a_recorded_tick(floor):
    floor.open().feed(SLIP)

    message = floor.refused(f"correct ticks {floor.ticks('09:30:21,ACME,100')} --index TEST --reason slip")

    assert "row 2: no tick of ACME" in message


def test_a_later_correction_of_the_close_leaves_the_session_verifiable(floor):
    first = floor.open().feed(SLIP)
    floor.approve(floor.correct("prices", "date,security,close\n2024-03-04,ACME,98\n"))

    assert floor.session() == first != floor.session("--view replayed")
    assert floor.json("verify")["levels"] == len(first)


@pytest.mark.parametrize(
    ("seconds", "level", "problem"),
    [(75, "1011.00", "publishes 1011.00 for TEST at 2024-03-05T14:31:15"), (90, "1010.00", "was due at")],
)
def test_verify_finds_a_level_that_the_ticks_do_not_give_and_a_gap(floor, seconds, level, problem):
    floor.open().feed(SLIP)
    time = OPEN + timedelta(seconds=seconds)
    with Store(floor.db) as store, store.transaction("ops") as transaction:
        _, last = transaction.log.on(IntradayPublished, OPEN.date(), "TEST")[-1]
        series = (SeriesLevels.of("TEST", [(time, Decimal(level))]),)
        transaction.record([evolve(last, first=time, through=time, series=series)], Source("by hand"))

    result = floor.attempt("verify")

    assert result.status == 1
    assert problem in result.out + result.err
