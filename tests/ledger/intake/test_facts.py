from datetime import date, time
from decimal import Decimal

import pytest

from ledger.events.base import Address
from ledger.events.candidates import ForeignLimit, HolderBlock, Profile
from ledger.events.composition import Basket, BasketLine
from ledger.events.market import ShareCount
from ledger.events.reference import Alias, Security, Tax
from ledger.events.sessions import Session
from ledger.intake import ReadOptions, read_addresses

DAY, HALF = date(2024, 3, 4), Decimal("0.5")
ACTIONS = "ex_date,security,type,held,received,amount\n2024-03-04,ACME,"
BASKET = "effective_date,security,shares,weight,weight_date\n2024-03-04,ACME,"


@pytest.mark.parametrize(
    ("kind", "text", "fact"),
    [
        (
            "securities",
            "security,name,currency,country,kind\nNA,NA,GBp,NA,Ordinary Shares",
            Security("NA", "NA", "GBX", "NA"),
        ),
        ("securities", "security,name,currency,issuer\nX,Ex,gbp,N/A", Security("X", "Ex", "GBP")),
        ("aliases", "date,alias,security,until\n2024-03-04,ACM,ACME,9999-12-31", Alias(DAY, "ACM", "ACME")),
        (
            "shares",
            "date,security,shares,Free Float (%)\n2024-03-04,NA,1e6,50",
            ShareCount(DAY, "NA", 10**6, HALF),
        ),
        ("taxes", "date,country,rate\n2024-03-04,us,50%", Tax(DAY, "US", HALF)),
        (
            "profiles",
            "date,index,security,revenue_share\n2024-03-04,TEST,NA,.5",
            Profile(DAY, "NA", "TEST", HALF),
        ),
        (
            "holders",
            "date,security,holder,group,stake\n2024-03-04,NA,State,Government,.5",
            HolderBlock(DAY, "NA", "State", "government", HALF),
        ),
        ("limits", "date,security,limit\n2024-03-04,NA,0.5", ForeignLimit(DAY, "NA", HALF)),
        (
            "sessions",
            "date,exchange,status,closes_at\n2024-03-04,XNYS,early,1:00 pm",
            Session(DAY, "XNYS", "early", time(13)),
        ),
    ],
)
def test_a_row_gives_its_fact(reader, kind, text, fact):
    assert reader.facts(kind, text) == [fact]


@pytest.mark.parametrize(
    ("kind", "text", "words"),
    [
        (
            "securities",
            "security,name,currency,isin\nX,Ex,USD,US0378331006",
            "column isin: the ISIN US0378331006 fails",
        ),
        ("securities", "security,name,currency\nX,Ex,dollars", "column currency"),
        (
            "securities",
            "security,name,currency\nX,Ex,USD\nX,Ex,EUR",
            "row 3, column currency: X has 'EUR' here, but 'USD' in row 2",
        ),
        (
            "prices",
            "date,security,close\n2024-03-04,NA,1\n2024-03-04,NA,2",
            "row 3, column close: NA on 2024-03-04 has '2' here",
        ),
        ("prices", "date,security,close\n,NA,1", "there is no date"),
        ("prices", "date,security,close\n2024-03-04,,1", "there is no security"),
        ("fx", "date,base,quote,rate\n2024-03-04,EUR,USD,2\n2024-03-04,USD,EUR,0.4", "in row 2"),
        ("fx", "date,base,quote,rate\n2024-03-04,EUR,EUR,1", "both EUR"),
        ("fx", "date,base,quote,rate\n2024-03-04,EUR,GBp,85", "rate of GBP"),
        ("shares", "date,security,shares,free_float\n2024-03-04,NA,10,85", "'85' is more than 1"),
        ("shares", "date,security,shares,free_float\n2024-03-04,NA,,0.5", "there is no shares"),
        ("taxes", "date,country,rate\n2024-03-04,US,", "there is no rate"),
        ("aliases", "date,alias,security,until\n2024-03-04,A,NA,2024-03-01", "before it begins"),
        (
            "aliases",
            "date,alias,security,until\n2024-03-04,A,NA,2024-06-01\n2024-05-01,A,BOLT,",
            "End the one",
        ),
        (
            "actions",
            ACTIONS + "splitt,1,2,",
            "column type: 'splitt' is not allowed here. Did you mean split?",
        ),
        ("actions", ACTIONS + "split,1,,", "column received: a split needs received"),
        ("actions", ACTIONS + "split,1,2,3", "column amount: a split takes no amount"),
        ("actions", ACTIONS + "cash_dividend,,,€1", "USD is expected"),
        ("actions", ACTIONS + "split,1,2,\n2024-03-04,ACME,split,1,3,", "row 3, column received"),
        ("baskets", BASKET + ",,", "either shares or a weight"),
        ("baskets", BASKET + "5,1,", "--column shares="),
        ("baskets", BASKET + "5,,\n2024-03-04,NA,,1,", "all shares or all weights"),
        ("baskets", BASKET + ",0.5,\n2024-03-04,NA,,0.4989,", "add up to 0.9989"),
        ("baskets", BASKET + "5,,\n2024-03-04,ACME,5,,", "already, in row 2"),
        ("baskets", BASKET + "5,,2024-03-05", "after the basket takes effect"),
        ("baskets", BASKET + "5,,2024-03-01\n2024-03-04,NA,5,,2024-02-29", "one weight date"),
        ("profiles", "date,index,security,revenue_share\n2024-03-04,OTHER,NA,1", "--index is 'TEST'"),
        (
            "holders",
            "date,security,holder,group,stake\n2024-03-04,NA,A,other,.6\n2024-03-04,NA,B,other,.6",
            "more than 1",
        ),
        ("sessions", "date,exchange,status\n2024-03-04,XNYS,early", "needs its local time"),
    ],
)
def test_a_row_that_makes_no_sense_is_refused(reader, kind, text, words):
    assert words in reader.refusal(kind, text, index="TEST")


def test_a_basket_is_one_date_s_rows_with_its_reserves_in_rank_order(reader):
    text = (
        "effective_date,security,weight,reserve\n"
        "2024-03-04,BOLT,0.499,\n2024-03-04,LOND,,10\n2024-03-04,ACME,50%,\n2024-03-04,NA,,9\n"
    )
    lines = (BasketLine("ACME", weight=HALF), BasketLine("BOLT", weight=Decimal("0.499")))

    assert reader.facts("baskets", text, index="TEST") == [
        Basket("TEST", DAY, lines, reserves=("NA", "LOND"))
    ]


def test_a_gap_among_a_basket_s_floats_is_pointed_out(reader):
    text = "effective_date,security,shares,free_float\n2024-03-04,ACME,1,\n2024-03-04,BOLT,1,0.5\n"

    assert "1 row had no free_float" in reader.warnings("baskets", text, index="TEST")


def test_a_basket_needs_an_adopted_index(reader):
    assert "--index ID" in reader.refusal("baskets", BASKET + "5,,")
    assert "Did you mean TEST?" in reader.refusal("baskets", BASKET + "5,,", index="TSET")


def test_a_repeated_row_counts_once_and_is_pointed_out(reader):
    reading = reader.read("actions", ACTIONS + "dividend,,,1\n2024-03-04,ACME,dividend,,,1.00\n")

    assert reading.count == 1
    assert reading.warnings == ["file.csv: 1 row repeated an earlier one, and counted once (row 3)."]


@pytest.mark.parametrize(
    ("kind", "text", "address"),
    [
        ("prices", "date,security\n2024-03-04,NA", ("", ("NA",))),
        ("prices", "date,security,close\n2024-03-04,NA,wrong", ("", ("NA",))),
        ("prices", "date,NA,ACME\n2024-03-04,1,", ("", ("NA",))),
        ("fx", "date,base,quote\n2024-03-04,USD,EUR", ("", ("EUR", "USD"))),
        ("taxes", "date,country,table\n2024-03-04,US,T", ("", ("US", "t"))),
        (
            "actions",
            "ex_date,security,type,other\n2024-03-04,NA,spin_off,BOLT",
            ("", ("NA", "spin_off", "BOLT")),
        ),
        ("baskets", "effective_date\n2024-03-04\n2024-03-04", ("TEST", ())),
    ],
)
def test_a_retraction_needs_only_the_key_columns(reader, kind, text, address):
    ((_, addresses),) = read_addresses(
        kind, [reader.write(text)], ReadOptions(index="TEST"), reader.directory
    )

    assert addresses == [Address(kind, DAY, *address)]
