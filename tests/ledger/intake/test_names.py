from datetime import date

import pytest

from ledger.events.reference import Alias


@pytest.fixture
def recycled(reader):
    """ACME traded as OLD and then as NEW. Later BOLT took the ticker OLD."""
    reader.aliases += [
        Alias(date(2020, 1, 1), "OLD", "ACME", date(2021, 12, 31)),
        Alias(date(2022, 1, 1), "NEW", "ACME"),
        Alias(date(2023, 1, 1), "OLD", "BOLT"),
    ]
    return reader


def test_a_rename_keeps_one_history_and_a_recycled_ticker_starts_another(recycled):
    text = "date,ticker,close\n2021-12-31,OLD,1\n2022-01-03,NEW,2\n2023-01-03,OLD,3\n"

    assert recycled.closes(text) == ["2021-12-31 ACME 1", "2022-01-03 ACME 2", "2023-01-03 BOLT 3"]
    assert recycled.closes("date,OLD\n2021-12-31,1\n2023-01-03,3\n") == [
        "2021-12-31 ACME 1",
        "2023-01-03 BOLT 3",
    ]


def test_an_alias_names_nobody_outside_its_dates(recycled):
    refusal = recycled.refusal("prices", "date,ticker,close\n2022-06-01,OLD,1\n2021-06-01,NEW,2\n")

    assert "stopped naming ACME after 2021-12-31" in refusal
    assert "only from 2022-01-01" in refusal


def test_the_heading_decides_between_an_id_and_another_company_s_ticker(reader):
    reader.aliases.append(Alias(date(2024, 1, 1), "ACME", "BOLT"))

    assert reader.closes("date,security,close\n2024-03-04,ACME,1\n") == ["2024-03-04 ACME 1"]
    assert reader.closes("date,ticker,close\n2024-03-04,ACME,1\n") == ["2024-03-04 BOLT 1"]
    assert "headed security or ticker" in reader.refusal("prices", "date,ACME\n2024-03-04,1\n")


def test_an_isin_names_its_security_unless_two_lines_share_it(reader):
    text = "date,isin,close\n2024-03-04,US0378331005,1\n"
    reader.record("APPLE", isin="US0378331005")
    assert reader.closes(text) == ["2024-03-04 APPLE 1"]

    reader.record("APPLE.DE", isin="US0378331005")
    assert "shared by APPLE, APPLE.DE" in reader.refusal("prices", text)


def test_a_ticker_with_another_company_s_isin_is_refused(reader):
    reader.record("APPLE", isin="US0378331005")

    assert "that of APPLE" in reader.refusal(
        "prices", "date,ticker,isin,close\n2024-03-04,ACME,US0378331005,1\n"
    )


def test_unknown_securities_are_refused_by_name_or_skipped_and_counted(reader):
    text = "date,security,close\n2024-03-04,ACNE,1\n2024-03-05,ACNE,0\n2024-03-05,BOLT,2\n"

    reading = reader.read("prices", text, skip_unknown=True)

    assert (reading.count, reading.skipped) == (1, 2)
    for words in ("'ACNE'", "Did you mean ACME?", "--skip-unknown", "1 more row"):
        assert words in reader.refusal("prices", text)


def test_a_member_or_an_acquirer_is_never_skipped(reader):
    basket = "effective_date,security,shares\n2024-03-04,ACME,1\n2024-03-04,ZZZ,1\n"
    merger = "ex_date,security,type,held,received,other\n2024-03-04,ACME,merger,1,2,ZZZ\n"

    assert "'ZZZ'" in reader.refusal("baskets", basket, index="TEST", skip_unknown=True)
    assert "column other: 'ZZZ'" in reader.refusal("actions", merger, skip_unknown=True)


def test_the_security_option_stands_for_a_vendor_s_name_but_not_for_another_company(reader):
    text = "date,ticker,close\n2024-03-04,{},1\n"

    assert reader.closes(text.format("ACM.N"), security="ACME") == ["2024-03-04 ACME 1"]
    assert "the file names BOLT" in reader.refusal("prices", text.format("BOLT"), security="ACME")
    assert "--security: 'ZZZ'" in reader.refusal("prices", "date,close\n2024-03-04,1\n", security="ZZZ")
