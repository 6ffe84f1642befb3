import pytest

from tests.support.floor import NEW_YORK, clocked

RATES = "time,security,price,base,quote,rate"
QUOTES = "time,security,bid,ask"


def abroad(floor, currency="USD"):
    """ACME, LON and TOK are each worth $1,000 at a level of 3000, and £1 = €1 = $1.25 = ¥125."""
    floor.load(
        "securities",
        "security,name,currency,exchange,isin\nACME,A,USD,,US0378331005\nLON,L,GBX,,\nTOK,T,JPY,XTKS,\n",
    )
    rates = (f"2024-03-04,EUR,{rate}\n" for rate in ("USD,1.25", "GBP,1", "JPY,125"))
    floor.load("fx", "date,base,quote,rate\n" + "".join(rates))
    series = f'series = [{{ ticker = "TEST", currency = "{currency}" }}]'
    floor.adopt(f'id = "TEST"\nname = "T"\nbase_date = 2024-03-04\nbase_value = 3000\n{series}\n{NEW_YORK}')
    floor.closes("2024-03-04", ACME=100, LON=400, TOK=1000)
    lines = "".join(f"2024-03-04,{line}\n" for line in ("ACME,10", "LON,200", "TOK,100"))
    floor.load("baskets", f"effective_date,security,shares\n{lines}", "--index TEST --reason launch")
    return floor


@pytest.mark.parametrize(
    ("currency", "first", "second", "levels"),
    [
        # The euro alone says nothing of the pound. Then £800 is 800 × 1.3 / 0.95 = $1,094.74.
        ("USD", "EUR,USD,1.3", "EUR,GBP,0.95", ["3000.00", "3094.74"]),
        # The pound gains 4% on a dollar that is held. Then the dollar loses 1/26, and the yen is still held.
        ("EUR", "GBP,USD,1.3", "EUR,USD,1.3", ["3040.00", "2961.54"]),
    ],
)
def test_a_rate_moves_only_the_currencies_that_have_ticked(floor, currency, first, second, levels):
    rows = f"09:30:01,,,{first} 09:30:16,,,{second}"

    assert list(abroad(floor, currency).feed(rows, header=RATES).values())[1:] == levels


def test_a_rate_with_base_and_quote_swapped_is_never_confirmed(floor):
    levels = abroad(floor).feed(" ".join(["09:30:01,,,USD,GBP,1.25"] * 4), header=RATES)

    assert set(levels.values()) == {"3000.00"}


def test_tokyos_morning_counts_in_that_days_session_and_can_be_corrected(floor):
    ticks = abroad(floor).ticks("10:00:00+09:00,TOK,1100 09:30:01,ACME,101 2024-03-06T09:30:01,ACME,102")

    result = floor.attempt(f"intraday TEST {ticks} --date 2024-03-05 --format csv")
    fix = floor.json(f"correct ticks {floor.ticks('10:00:00+09:00,TOK,1050')} --index TEST --reason slip")

    assert clocked(result.out) == {"09:30:00": "3100.00", "09:30:15": "3110.00"}
    assert "left out 1 tick of other days" in result.err
    assert [row["corrected"] for row in fix["intraday"]] == ["3050.00", "3060.00"]


def test_a_vendors_columns_are_read_or_named_and_its_currency_is_checked(floor):
    header = "Date,Time,ISIN,Trade_Price,Ccy,Venue\n2024-03-05,9:30:01,US0378331005"
    wrong, right = abroad(floor).file(f"{header},92,EUR,X\n"), floor.file(f"{header},1.1E+02,USD,X\n")

    assert "ACME is listed in USD" in floor.refused(f"intraday TEST {wrong}")
    result = floor.attempt(f"intraday TEST {right} --format csv")

    assert clocked(result.out)["09:30:15"] == "3100.00"
    assert "columns are ignored: 'Venue'" in result.err


def test_a_mark_that_may_group_thousands_needs_another_number_to_settle_it(floor):
    text, line = "time;security;price\n09:30:01;ACME;101.250\n", "intraday TEST {} --date 2024-03-05"

    assert "ambiguous" in floor.open().refused(line.format(floor.file(text)))
    assert "ambiguous" in floor.refused(line.format(floor.file(f"{text}09:30:02;BOLT;50,5\n")))
    assert floor.json(line.format(floor.file(f"{text}09:30:02;BOLT;50.5\n")))[-1]["level"] == "1011.25"


def test_each_side_is_screened_and_crossed_sides_keep_the_last_midpoint(floor):
    rows = (
        "09:30:01,ACME,99,101 09:30:16,ACME,135, 09:30:17,ACME,65,101 09:30:31,ACME,103, 09:30:46,ACME,,105"
    )

    levels = floor.open('price = "midpoint"').feed(rows, header=QUOTES)

    assert list(levels.values()) == [*["1000.00"] * 4, "1020.00"]
    assert [why for why, _ in floor.set_aside()] == ["implausible"] * 2


@pytest.mark.parametrize(
    ("times", "aside", "last"),
    [
        ("09:30:01 09:40:00 09:30:20 09:30:40", [("ahead", "101")], ("09:30:45", "1015.00")),
        ("09:30:01 09:40:00 09:35:00 09:50:00", [("late", "102")], ("09:50:00", "1015.00")),
        ("09:30:01 09:35:00 11:00:00", [], ("11:00:00", "1010.00")),
        ("09:30:01 09:30:02 19:30:30", [("closed", "102")], ("09:30:15", "1005.00")),
    ],
)
def test_a_leap_in_time_stands_only_if_the_ticks_after_it_agree(floor, times, aside, last):
    levels = floor.open().feed(" ".join(f"{time},ACME,{100 + n}" for n, time in enumerate(times.split())))

    assert (floor.set_aside(), levels.popitem()) == (aside, last)


@pytest.mark.parametrize(("time", "level"), [("09:31:00", "1015.00"), ("11:30:15", "1020.00")])
def test_a_leap_at_the_end_of_a_file_waits_for_the_file_that_continues_it(floor, time, level):
    first = floor.open().feed("09:30:05,ACME,101 11:30:00,ACME,102", "--until tick")

    assert list(first) == ["09:30:00"]
    assert floor.feed(f"{time},BOLT,51").popitem() == (time, level)


@pytest.mark.parametrize("heading", ["Trade #", "Last %", "SecID"])
def test_a_heading_that_only_resembles_one_of_ours_is_not_read_as_it(floor, heading):
    levels = floor.open().feed("09:30:05,ACME,117,102", header=f"Time,Symbol,{heading},Trade Price")

    assert levels["09:30:15"] == "1010.00"
