"""The pack lists what the engine noted as it calculated."""

import csv
import io
import zipfile


def table(desk, name):
    with zipfile.ZipFile(desk.folder / "pack.zip") as pack:
        return list(csv.DictReader(io.StringIO(pack.read(f"tables/{name}.csv").decode())))


def test_the_pack_gives_the_tax_borne_and_each_price_that_stood_in_for_a_close(desk):
    desk.load("taxes", "date,country,rate\n2024-01-01,US,0.3\n")
    desk.start('[actions]\nspecial_dividend = "net"\ntakeover_bid = "freeze"\n[taxes]\nfranking = true\n')
    desk.load("actions", "ex_date,security,type,amount,franked\n2024-03-05,ACME,special_dividend,10,0.5\n")
    desk.load("actions", "ex_date,security,type\n2024-03-05,BOLT,takeover_bid\n")
    bid = desk.position
    desk.closes("2024-03-05", ACME=90, BOLT=55)
    desk.closes("2024-03-06", ACME=91, BOLT=58)
    desk.publish("2024-03-06")

    desk.run("evidence TEST --out pack.zip")

    assert [(row["date"], row["rate"], row["table_rate"]) for row in table(desk, "taxes")] == [
        ("2024-03-05", "0.15", "0.3")
    ]
    assert [
        (row["date"], row["security"], row["price"], row["event"]) for row in table(desk, "stand-ins")
    ] == [
        ("2024-03-05", "BOLT", "55", str(bid)),
        ("2024-03-06", "BOLT", "55", str(bid)),
    ]
    assert desk.json("explain TEST 2024-03-06") == desk.json("explain TEST 2024-03-06 --cold")
