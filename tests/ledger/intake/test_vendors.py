import csv
from decimal import Decimal

import pytest

# Each file's number of closes, the column that holds them, and whether its vendor adjusts them.
ONE_SECURITY = {
    "layouts/bloomberg_px_last.csv": (29, 1, True),
    "layouts/investing_com.csv": (29, 1, True),
    "layouts/moex_semicolon_cp1251.csv": (29, 5, False),
    "layouts/nasdaq_com.csv": (29, 1, True),
    "layouts/nasdaq_com_quoted_volume.csv": (29, 1, True),
    "layouts/stooq.csv": (29, 4, True),
    "layouts/yahoo_2024.csv": (29, 4, True),
    "layouts/yahoo_pre2017.csv": (29, 4, False),
    "layouts/yfinance_history_tz.csv": (59, 4, True),
    "layouts/yfinance_three_row_header.csv": (27, 1, True),
    "layouts/yfinance_two_row_header.csv": (28, 1, True),
    "faults/4063-T-1d-bad-stock-split.csv": (22, 4, True),
    "faults/4063-T-1d-bad-stock-split-fixed.csv": (22, 4, True),
    "faults/AET-L-1d-100x-error.csv": (23, 4, True),
    "faults/AET-L-1d-100x-error-fixed.csv": (23, 4, True),
}


def rows_of(path):
    return list(
        csv.reader(path.read_text("latin-1").splitlines(), delimiter=";" if "moex_" in path.name else ",")
    )


@pytest.mark.parametrize("name", ONE_SECURITY)
def test_a_vendor_s_file_gives_its_closes(reader, market_data, name):
    count, column, adjusted = ONE_SECURITY[name]
    path = market_data / name
    expected = [Decimal(row[column].lstrip("$").replace(",", ".")) for row in rows_of(path)[-count:]]

    closes = [fact.close for fact in reader.facts("prices", path, security="ACME")]

    assert closes in (expected, expected[::-1])
    assert ("adjusted" in reader.warnings("prices", path, security="ACME")) == adjusted


def test_files_of_many_securities(reader, market_data):
    nse, wide = market_data / "layouts/nse_bhavcopy.csv", market_data / "layouts/refinitiv_eikon_wide.csv"
    reader.record(*(row[0] for row in rows_of(nse)[1:]), *rows_of(wide)[0][1:])

    assert {c.security: c.close for c in reader.facts("prices", nse)} == {
        r[0]: Decimal(r[5]) for r in rows_of(nse)[1:]
    }
    assert reader.read("prices", wide).count == sum(
        bool(cell) for row in rows_of(wide)[1:] for cell in row[1:]
    )


@pytest.mark.parametrize("name", ["layouts/ecb_eurofxref-hist.csv", "gaming/eurofxref-hist.csv"])
def test_the_ecb_s_file(reader, market_data, name):
    header, *rows = rows_of(market_data / name)

    rates = {(str(r.day), r.base, r.quote): r.rate for r in reader.facts("fx", market_data / name)}

    cells = [(row[0], *pair) for row in rows for pair in zip(header[1:-1], row[1:-1], strict=True)]
    assert rates == {(day, "EUR", code): Decimal(cell) for day, code, cell in cells if cell != "N/A"}


def test_a_dividend_on_the_day_of_a_split_is_per_old_share(reader, market_data):
    dividend, split = reader.facts(
        "actions", market_data / "faults/4063-T-1d-bad-stock-split.csv", security="ACME"
    )

    assert (dividend.amount, split.held, split.received) == (55 * 5, 1, 5)


@pytest.mark.parametrize("folder", ["gaming", "imoex", "total-return"])
def test_each_row_of_a_clean_set_is_a_fact(reader, market_data, folder):
    reader.securities = {
        s.security: s for s in reader.facts("securities", market_data / folder / "securities.csv")
    }

    assert (market_data / folder / "prices.csv").exists()
    for kind in ("prices", "shares", "taxes", "actions"):
        if (path := market_data / folder / f"{kind}.csv").exists():
            reading = reader.read(kind, path)
            assert (reading.count, reading.warnings) == (len(rows_of(path)) - 1, [])
