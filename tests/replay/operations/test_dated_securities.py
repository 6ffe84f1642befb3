"""Ten ACME at 100 and twenty BOLT at 50. From 6 March ACME is quoted in euros, at 1.25 dollars."""

import pytest

IN_EUROS = "date,security,name,currency\n{},ACME,Acme,EUR\n"


@pytest.fixture
def published(desk):
    desk.start().load("fx", "date,base,quote,rate\n2024-03-04,EUR,USD,1.25\n")
    desk.closes("2024-03-05", ACME=110, BOLT=50)
    desk.publish("2024-03-05")
    return desk


def test_earlier_days_stay_and_the_change_raises_no_warning(published):
    published.load("securities", IN_EUROS.format("2024-03-06"))
    published.load("prices", "date,security,close,currency\n2024-03-06,ACME,96,EUR\n2024-03-06,BOLT,50,USD\n")
    published.load("prices", "date,security,close,currency\n2024-03-05,ACME,110,USD\n")

    published.publish("2024-03-06")

    assert list(published.levels("--view published").values()) == ["1000.00", "1050.00", "1100.00"]
    published.run("evidence TEST --out pack.zip")
    assert published.json("verify pack.zip")["ok"]


def test_a_change_that_reaches_a_published_day_takes_a_correction(published):
    late = IN_EUROS.format("2024-03-05")
    assert "correct" in published.attempt(f"import securities {published.file(late)}").err

    published.approve(published.correct("securities", late))

    assert list(published.levels("--view published").values()) == ["1000.00", "1187.50"]
    assert published.json("verify")["ok"]


@pytest.mark.parametrize(
    ("kind", "rows"),
    [
        ("actions", "ex_date,security,type\n2024-03-08,ACME,emergence\n"),
        ("securities", "date,security,name,currency,first_traded\n2024-03-08,ACME,Acme,USD,2024-03-08\n"),
    ],
)
def test_a_company_that_is_listed_again_publishes(published, kind, rows):
    """The index is 1050 when ACME returns at 100 beside BOLT, and ACME then rises 10%."""
    published.load("actions", "ex_date,security,type\n2024-03-06,ACME,delisting\n")
    published.load(kind, rows)
    published.load(
        "prices", "date,ACME,BOLT\n2024-03-06,,50\n2024-03-07,,50\n2024-03-08,100,50\n2024-03-11,110,50\n"
    )
    basket = published.file("effective_date,security,shares\n2024-03-11,ACME,10\n2024-03-11,BOLT,20\n")
    published.run(f"import baskets {basket} --index TEST --reason Relisted")

    published.publish("2024-03-11")

    assert published.levels("--view published")["2024-03-11"] == "1102.50"


def test_a_deal_in_a_member_s_other_listing_cannot_be_imported_into_published_days(desk):
    desk.start('extends = "mvbjk"\nreviews = false\n')
    desk.load("securities", "security,name,currency,issuer,exchange\nHOME,Acme,USD,ACME,XLON\nX,X,USD,,\n")
    desk.load("shares", "date,security,shares\n2024-03-01,ACME,10\n2024-03-01,HOME,10\n2024-03-01,X,10\n")
    desk.closes("2024-03-04", HOME=100)
    desk.closes("2024-03-05", ACME=110, BOLT=50)
    desk.publish("2024-03-05")
    deal = desk.file("ex_date,security,type,held,received,other\n2024-03-05,X,merger,1,1,HOME\n")

    assert "would move" in desk.attempt(f"import actions {deal}").err
