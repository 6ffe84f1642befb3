import re
from decimal import Decimal
from pathlib import Path

import pytest

from tests.support import sql
from tests.support.desk import prices_text

TABLES = ("levels", "holdings", "divisors", "publications", "status", "snapshots")


def rows(desk, query):
    return [tuple(None if cell is None else str(cell) for cell in row) for row in sql.execute(desk.db, query)]


def contents(desk):
    return {
        table: sorted(sql.execute(desk.db, f"SELECT * FROM ledger_{table}"), key=repr) for table in TABLES
    }


def tracked(desk):
    return dict(sql.execute(desk.db, "SELECT application_name, notification_id FROM tracking"))


def test_a_publication_fills_the_tables_as_of_its_own_position(any_published):
    desk = any_published
    levels = rows(desk, "SELECT date, level FROM ledger_levels ORDER BY date")
    holdings = "SELECT security, valid_from, valid_until, shares FROM ledger_holdings ORDER BY 1, 2"
    steps = sql.execute(desk.db, "SELECT cause, divisor_after FROM ledger_divisors ORDER BY date, step")

    assert levels[:2] == [("2024-03-04", "1000.00"), ("2024-03-05", "1050.00")]
    assert dict(levels) == desk.levels("--cold")
    assert rows(desk, holdings) == [
        ("ACME", "2024-03-04", "2024-04-02", "10"),
        ("ACME", "2024-04-02", None, "20"),
        ("BOLT", "2024-03-04", None, "20"),
    ]
    assert [cause for cause, _ in steps] == ["base", "split", "special_dividend"]
    assert Decimal(steps[-1][1]) == Decimal("1.909090909090909090909090909090909")  # 2 × 2100 / 2200
    assert tracked(desk) == {"TEST": desk.position}


def test_an_import_leaves_the_tables_visibly_behind_until_the_next_publication(published):
    before = published.position
    published.closes("2024-05-03", ACME=64, BOLT=47)
    assert (tracked(published), rows(published, "SELECT through FROM ledger_status")) == (
        {"TEST": before},
        [("2024-05-02",)],
    )

    published.publish("2024-05-03")
    assert tracked(published) == {"TEST": published.position}
    assert rows(published, "SELECT through FROM ledger_status") == [("2024-05-03",)]


def test_a_restatement_replaces_the_level_and_keeps_both_publications(any_published):
    desk = any_published
    proposal = desk.correct("prices", prices_text("2024-03-05", ACME=100))
    desk.approve(proposal)

    assert rows(desk, "SELECT level FROM ledger_levels WHERE date = '2024-03-05'") == [("1000.00",)]
    versions = "SELECT level, restates FROM ledger_publications WHERE date = '2024-03-05' ORDER BY event"
    assert rows(desk, versions) == [("1050.00", None), ("1000.00", str(proposal))]


def test_a_withdrawn_split_joins_the_two_holdings_again(any_published):
    desk = any_published
    split = "ex_date,security,type,held,received\n2024-04-02,ACME,split,1,2\n"
    desk.approve(desk.correct("actions", split, "--retract"))

    held = "SELECT valid_from, valid_until, shares FROM ledger_holdings WHERE security = 'ACME'"
    assert rows(desk, held) == [("2024-03-04", None, "10")]


def test_an_index_that_cannot_be_calculated_further_is_still_published(published):
    published.closes("2024-05-03", ACME=64, BOLT=47)
    published.closes("2024-05-06", ACME=64, BOLT=47)
    published.load("securities", "security,name,currency\nEURO,Euro,EUR\n")
    published.closes("2024-05-03", EURO=10)
    published.load(
        "baskets", "effective_date,security,shares\n2024-05-06,EURO,1\n", "--index TEST --reason r"
    )

    published.publish("2024-05-03")

    ((through, stopped),) = rows(published, "SELECT through, stopped FROM ledger_status")
    assert through == "2024-05-03"
    assert "No exchange rate leads from EUR to USD" in stopped
    assert "No exchange rate" in published.attempt("rebuild").err


def test_rebuild_records_nothing_and_covers_an_index_that_was_never_published(any_desk):
    position = any_desk.start().position

    assert any_desk.json("rebuild") == [
        {"index": "TEST", "position": position, "through": "2024-03-04", "stopped": ""}
    ]
    assert rows(any_desk, "SELECT series, level FROM ledger_levels") == [("TEST", "1000.00")]
    assert any_desk.position == position


def test_rebuild_undoes_any_damage(any_published):
    before = contents(any_published)
    sql.execute(
        any_published.db,
        "UPDATE ledger_levels SET level = 1",
        "DROP TABLE ledger_holdings",
        "ALTER TABLE ledger_divisors DROP COLUMN note",
        "UPDATE tracking SET notification_id = 999",
    )

    any_published.run("rebuild")

    assert contents(any_published) == before
    assert tracked(any_published) == {"TEST": any_published.position}


@pytest.mark.parametrize("loss", ["DROP TABLE", "DELETE FROM"])
def test_the_next_publication_fills_a_lost_table_again(any_published, loss):
    desk = any_published
    for n, table in enumerate([*(f"ledger_{table}" for table in TABLES), "tracking"], 3):
        day = f"2024-05-{n + 2 * (n > 3) + 2 * (n > 8):02}"
        sql.execute(desk.db, f"{loss} {table}")
        desk.closes(day, ACME=61 + n, BOLT=45 + n)
        desk.publish(day)
        caught_up = contents(desk)
        desk.run("rebuild")
        assert caught_up == contents(desk), table


def test_a_table_that_refuses_its_rows_does_not_stop_a_publication(any_published):
    desk, before = any_published, any_published.position
    sql.execute(desk.db, "ALTER TABLE ledger_levels DROP COLUMN divisor")
    desk.closes("2024-05-03", ACME=64, BOLT=47)

    desk.publish("2024-05-03")

    assert "2024-05-03" in desk.levels("--view published")
    assert tracked(desk) == {"TEST": before}
    assert desk.json("verify")["ok"]


def test_the_documented_queries_run(any_published):
    page = (Path(__file__).parents[3] / "docs/read-models.md").read_text(encoding="utf-8")
    queries = re.findall(r"```sql\n(.*?)```", page, re.DOTALL)

    assert len(queries) >= 4
    for query in queries:
        assert sql.execute(any_published.db, query.replace("MVBJK", "TEST")), query
