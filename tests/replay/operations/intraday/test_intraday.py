import pytest

QUOTES = "time,security,price,bid,ask"
RATES = "time,security,price,base,quote,rate"


def test_a_level_comes_every_15_seconds_from_the_last_trades(floor):
    levels = floor.open().feed("09:30:05,ACME,101 09:30:15,ACME,102 09:30:50,BOLT,51")

    assert levels == {
        "09:30:00": "1000.00",
        "09:30:15": "1010.00",
        "09:30:30": "1010.00",
        "09:30:45": "1010.00",
        "09:31:00": "1020.00",
    }


def test_a_level_can_be_sent_only_on_a_change(floor):
    levels = floor.open("only_on_change = true").feed("09:30:05,ACME,102 09:30:50,ACME,102 09:31:10,BOLT,51")

    assert levels == {"09:30:00": "1000.00", "09:30:15": "1010.00", "09:31:15": "1020.00"}


def test_the_midpoint_is_of_the_latest_bid_and_the_latest_ask(floor):
    floor.open('price = "midpoint"')

    levels = floor.feed(
        "09:30:01,ACME,104,, 09:30:16,ACME,,101,103 09:30:17,ACME,110,, 09:30:31,ACME,,,105", header=QUOTES
    )

    assert list(levels.values()) == ["1000.00", "1020.00", "1010.00", "1015.00"]


@pytest.mark.parametrize("placeholder", ["--", "N/A", "k.A.", "NaN"])
def test_a_trade_counts_when_its_quotes_are_placeholders(floor, placeholder):
    levels = floor.open().feed(f"09:30:05,BOLT,51,{placeholder},{placeholder}", header=QUOTES)

    assert levels == {"09:30:00": "1000.00", "09:30:15": "1010.00"}


def test_a_member_that_has_not_traded_is_at_its_adjusted_close(floor):
    floor.open().load("actions", "ex_date,security,type,held,received\n2024-03-05,ACME,split,1,2\n")

    assert list(floor.feed("09:30:05,BOLT,51 09:30:20,ACME,51").values()) == ["1000.00", "1010.00", "1020.00"]


def test_a_spin_off_is_neither_lost_nor_counted_twice_while_one_side_trades(floor):
    floor.open().load("securities", "security,name,currency\nNEW,New,USD\n")
    floor.load(
        "actions", "ex_date,security,type,held,received,other,price\n2024-03-05,ACME,spin_off,1,1,NEW,30\n"
    )

    assert list(floor.feed("09:30:05,ACME,70 09:30:20,NEW,32").values()) == ["1000.00", "1000.00", "1010.00"]


def test_a_rate_moves_the_level_and_pence_stay_pence(floor):
    floor.load("securities", "security,name,currency\nLON,London,GBX\n")
    floor.load(
        "fx", "date,base,quote,rate\n2024-03-04,EUR,USD,1.1\n2024-03-04,EUR,GBP,0.88\n2024-03-05,GBP,USD,2\n"
    )
    floor.adopt(
        'id = "TEST"\nname = "T"\nbase_date = 2024-03-04\nbase_value = 1000\nseries = '
        '[{ ticker = "TEST", currency = "USD" }]'
    )
    floor.closes("2024-03-04", LON=200)
    floor.load(
        "baskets", "effective_date,security,shares\n2024-03-04,LON,400\n", "--index TEST --reason launch"
    )

    levels = floor.feed("10:00:00,LON,210,,, 10:00:10,,,GBP,USD,1.3 10:00:20,,,GBP,USD,13", header=RATES)

    assert levels == {"10:00:00": "1050.00", "10:00:15": "1092.00", "10:00:30": "1092.00"}


def shipped(floor, name, base):
    floor.load("securities", "security,name,currency,country,exchange\nACME,Acme,USD,US,XNYS\n")
    floor.load("fx", f"date,base,quote,rate\n{base},EUR,USD,1.1\n")
    floor.adopt(f'extends = "{name}"\nid = "TEST"\nbase_date = {base}\nreviews = false\n')
    floor.closes(base, ACME=100)
    floor.load("baskets", f"effective_date,security,weight\n{base},ACME,1\n", "--index TEST --reason launch")


@pytest.mark.parametrize(
    ("name", "base", "day", "opens", "closes"),
    [
        ("stream", "2024-03-07", "2024-03-08", "09:30:00-05:00", "16:00:00-05:00"),
        ("stream", "2024-03-08", "2024-03-11", "09:30:00-04:00", "16:00:00-04:00"),
        ("stream", "2024-11-27", "2024-11-29", "09:30:00-05:00", "13:00:00-05:00"),
        ("mvbjk", "2024-03-08", "2024-03-11", "01:00:00+01:00", "22:40:00+01:00"),
        ("solgame", "2024-04-02", "2024-04-03", "09:00:00+02:00", "22:50:00+02:00"),
        ("akgame", "2024-03-08", "2024-03-11", "09:00:00+01:00", "22:50:00+01:00"),
    ],
)
def test_each_rulebook_keeps_its_own_hours(floor, name, base, day, opens, closes):
    shipped(floor, name, base)
    ticks = floor.ticks(
        f"{day}T{closes},ACME,101 {day}T{closes.replace(':00-', ':01-').replace(':00+', ':01+')},ACME,102"
    )

    levels = floor.json(f"intraday TEST {ticks} --actor ops --until close")

    assert (levels[0]["time"], levels[-1]["time"]) == (f"{day}T{opens}", f"{day}T{closes}")
    assert [row["why"] for row in floor.csv(f"session TEST {day} --set-aside")] == ["closed"]


def test_mvbjk_has_no_session_when_every_market_is_closed(floor):
    shipped(floor, "mvbjk", "2024-07-03")

    assert "no session on 2024-07-04" in floor.refused(
        f"intraday TEST {floor.ticks('2024-07-04T10:00,ACME,100')}"
    )


def test_a_late_tick_is_set_aside_and_one_within_the_grace_is_not(floor):
    levels = floor.open().feed("09:30:16,ACME,101 09:30:14,BOLT,51 09:30:20,ACME,102 09:30:13,BOLT,55")

    assert list(levels.values()) == ["1000.00", "1010.00", "1020.00"]
    assert floor.set_aside() == [("late", "55")]


def test_an_implausible_tick_is_set_aside_until_others_confirm_it(floor):
    levels = floor.open().feed(
        "09:30:01,ACME,10 09:30:02,ACME,0 09:30:16,ACME,60 09:30:17,ACME,61 09:30:31,ACME,62"
    )

    assert list(levels.values()) == ["1000.00", "1000.00", "1000.00", "810.00"]
    assert floor.set_aside() == [("implausible", price) for price in ("10", "0", "60", "61")]


def test_a_price_in_another_unit_is_never_confirmed(floor):
    levels = floor.open().feed(" ".join(f"09:30:01,ACME,{p}" for p in (1.01, 1010, 0.101) for _ in range(4)))

    assert set(levels.values()) == {"1000.00"}


def test_one_wrong_time_does_not_make_the_rest_of_the_day_late(floor):
    levels = floor.open().feed("09:30:01,ACME,101 15:30:02,ACME,103 09:30:20,ACME,102")

    assert list(levels.values()) == ["1000.00", "1005.00", "1010.00"]
    assert floor.set_aside() == [("ahead", "103")]


def test_a_crossed_quote_is_set_aside(floor):
    floor.open('price = "midpoint"').feed("09:30:01,ACME,,103,101", header=QUOTES)

    assert floor.set_aside() == [("crossed", "")]


def test_unknown_names_are_ignored_and_named_and_aliases_are_followed(floor):
    floor.open().load("aliases", "date,alias,security\n2024-01-01,ACME.N,ACME\n")

    result = floor.attempt(f"intraday TEST {floor.ticks('09:30:01,ACME.N,102 09:30:02,ACNE,7')}")

    assert "1010.00" in result.out
    assert "not recorded securities: ACNE" in result.err


def test_a_spreadsheets_file_gives_the_same_levels(floor):
    text = "Zeit;Symbol;Kurs\r\n2024-03-05 14:30:05Z; ACME ;101,5\r\n;;\r\n"
    (floor.open().folder / "t.csv").write_bytes(text.encode("utf-16"))

    assert floor.json("intraday TEST t.csv")[-1]["level"] == "1007.50"


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("09:30:01,ACME,101 09:30:20,ACME,1O1", "row 3: '1O1' is not a price"),
        ("09:30:01,ACME,1,001.5", "row 2: it has 4 cells"),
        ("yesterday,ACME,101", "row 2: 'yesterday' is not a time"),
        ("2024-11-03T01:30:00,ACME,101", "change of the clocks"),
        ("09:30:01,ACME,101 2024-03-06T09:30:01,ACME,101", "--date"),
        (" ".join(f"09:{59 - 2 * n}:00,ACME,101" for n in range(10)), "Sort it by time"),
        ("2024-03-09T09:30:01,ACME,101", "not a calculation day"),
        ("2024-03-04T09:30:01,ACME,101", "has no session on 2024-03-04"),
        ("2024-03-07T09:30:01,ACME,101", "has a close on 2024-03-06"),
        ("", "has no ticks"),
        ("09:30:01,ACNE,101", "no trade of a member of TEST"),
        (" ".join(f"09:30:{s},{name},50" for name in ("ACME", "BOLT") for s in (10, 20, 55)), "Sort it by"),
        (" ".join(f"10:{m:02}:01,ACME,101" for m in [*range(40), 1, 2, 3]), "3 ticks out of order"),
    ],
)
def test_a_bad_file_is_refused_whole(floor, rows, message):
    assert message in floor.open().refused(f"intraday TEST {floor.ticks(rows)}")
