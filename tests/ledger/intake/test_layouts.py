from datetime import date
from decimal import Decimal

import pytest

from ledger.events.actions import Action
from ledger.events.market import Rate

CLOSES = ["2024-03-04 ACME 10", "2024-03-04 BOLT 20", "2024-03-05 ACME 11"]
YFINANCE = (
    "Date,Close,Dividends,Stock Splits\n2024-03-04,10,0.1,0\n2024-03-05,10,0.2,4\n2024-03-06,10,0.3,0\n"
)


@pytest.mark.parametrize(
    "text",
    [
        "Date,ACME,BOLT\n2024-03-04,10,20\n2024-03-05,11,#N/A\n",
        ",BOLT,ACME\n2024-03-04,20,10\n2024-03-05,NaN,11\n",
        "Ticker,2024-03-04,2024-03-05\nACME,10,11\nBOLT,20,\n",
        "Price,Adj Close,Adj Close,Close,Close\nTicker,ACME,BOLT,ACME,BOLT\nDate,,,,\n"
        "2024-03-04,1,2,10,20\n2024-03-05,1,,11,\n",
        "Ticker,ACME,ACME,BOLT,BOLT\nPrice,Open,Close,Open,Close\nDate,,,,\n"
        "2024-03-04,1,10,2,20\n2024-03-05,1,11,,\n",
    ],
)
def test_wide_tables(reader, text):
    assert reader.closes(text) == CLOSES


def test_an_unknown_column_of_a_wide_table_is_refused_once_or_skipped(reader):
    text = "Date,ACME,ZZZ\n2024-03-04,10,1\n2024-03-05,11,2\n"

    (line,) = reader.refusal("prices", text).splitlines()

    assert line.startswith("file.csv, row 1, column ZZZ: 'ZZZ' is not a recorded security")
    assert reader.read("prices", text, skip_unknown=True).skipped == 2


def test_the_close_is_taken_and_never_the_adjusted_close(reader):
    yahoo = "Date,Open,High,Low,Close,Adj Close,Volume\n2024-03-04,1,1,1,10,9,5\n"

    assert reader.closes(yahoo, security="ACME") == ["2024-03-04 ACME 10"]
    assert "adjusted for later splits" in reader.warnings("prices", yahoo, security="ACME")
    assert "never taken" in reader.refusal("prices", "Date,Adj Close\n2024-03-04,9\n", security="ACME")
    assert "--security ID" in reader.refusal("prices", yahoo)


def test_columns_can_be_mapped(reader):
    text = "when,who,close,fixing\n2024-03-04,ACME,9,10\n"
    columns = {"date": "when", "security": "who", "close": "fixing"}

    assert reader.closes(text, columns=columns) == ["2024-03-04 ACME 10"]
    assert "--column date=HEADING" in reader.refusal("prices", text)
    assert "volume='lots'" in reader.refusal("prices", text, columns=columns | {"volume": "lots"})
    assert "Did you mean close?" in reader.refusal("prices", text, columns={"clsoe": "fixing"})


def test_two_columns_with_one_heading_are_refused(reader):
    assert "columns 3 and 4" in reader.refusal("prices", "date,security,close,Close\n2024-03-04,ACME,1,2\n")


def test_a_misspelt_optional_column_is_not_dropped(reader):
    text = "date,security,shares,free_flaot\n2024-03-04,ACME,100,0.5\n"

    assert "column free_flaot: this looks like free_float" in reader.refusal("shares", text)
    assert reader.facts("shares", text, columns={"free_float": "free_flaot"})[0].free_float == Decimal("0.5")
    assert reader.facts("shares", text, columns={"free_float": ""})[0].free_float is None


def test_any_other_column_is_ignored_with_a_warning(reader):
    assert "ignored: Sector" in reader.warnings(
        "shares", "date,security,shares,Sector\n2024-03-04,ACME,100,Toys\n"
    )


def test_the_ecb_quotes_against_the_euro_and_other_tables_must_name_their_pairs(reader):
    dollar = Rate(date(2024, 3, 4), "EUR", "USD", Decimal("1.0846"))

    assert reader.facts("fx", "Date,USD,JPY,\n2024-03-04,1.0846,N/A,\n") == [dollar]
    assert reader.facts("fx", "Date,EUR/USD\n2024-03-04,1.0846\n") == [dollar]
    assert "such as EURUSD" in reader.refusal("fx", "Date,GBP,CHF\n2024-03-04,0.8,0.9\n")


def test_a_bond_that_shares_a_symbol_in_the_bhavcopy_is_left_out(reader):
    text = (
        "SYMBOL,SERIES,OPEN,HIGH,LOW,CLOSE,LAST,TIMESTAMP\n"
        "ACME,EQ,1,1,1,10,9,04-MAR-2024\nACME,N1,1,1,1,1000,9,04-MAR-2024\n"
    )

    assert reader.closes(text) == ["2024-03-04 ACME 10"]


def amounts(actions):
    return [str(action.amount) for action in actions if action.amount]


def test_restated_dividends_go_back_to_the_shares_held_the_night_before(reader):
    actions = reader.facts("actions", YFINANCE, security="ACME")

    assert amounts(actions) == ["0.4", "0.8", "0.3"]
    assert Action(date(2024, 3, 5), "ACME", "split", Decimal(1), Decimal(4)) in actions


def test_an_unknown_share_basis_is_asked_for_only_where_it_matters(reader):
    text = YFINANCE.replace("Dividends,Stock Splits", "Dividend,Split")

    assert "--share-basis" in reader.refusal("actions", text, security="ACME")
    assert amounts(reader.facts("actions", text, security="ACME", share_basis="as-traded")) == [
        "0.1",
        "0.2",
        "0.3",
    ]
    assert amounts(reader.facts("actions", text.replace(",4", ",1"), security="ACME")) == [
        "0.1",
        "0.2",
        "0.3",
    ]


@pytest.mark.parametrize(
    ("ratio", "terms"), [("1.5", (2, 3)), ("0.05", (20, 1)), ("0.333333", (3, 1)), ("3:2", (2, 3))]
)
def test_split_ratios(reader, ratio, terms):
    (split,) = reader.facts("actions", f"Date,Stock Splits\n2024-03-04,{ratio}\n", security="ACME")

    assert (split.held, split.received) == terms
