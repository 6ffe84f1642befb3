import tempfile
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.desk import Desk

DAYS = ["2024-03-05", "2024-03-06", "2024-03-07", "2024-03-08", "2024-03-11"]
HEADERS = {
    "prices": "date,security,close",
    "actions": "ex_date,security,type,held,received,amount",
}
days, securities = st.sampled_from(DAYS), st.sampled_from(["ACME", "BOLT"])
closes = st.dictionaries(st.tuples(days, securities), st.decimals(40, 200, places=2).map(str), min_size=2)
actions = st.dictionaries(
    st.tuples(days, securities, st.just("split")), st.sampled_from(["1,2,", "3,1,"]), max_size=2
).flatmap(
    lambda splits: st.dictionaries(
        st.tuples(days, securities, st.just("special_dividend")),
        st.sampled_from([",,1", ",,2.5"]),
        max_size=2,
    ).map(lambda dividends: splits | dividends)
)
histories = st.fixed_dictionaries({"prices": closes, "actions": actions})


def table(kind, rows):
    return "\n".join([HEADERS[kind], *(",".join([*key, value]) for key, value in rows)]) + "\n"


def loaded(folder, history):
    desk = Desk(Path(folder)).start()
    desk.load(
        "baskets",
        f"effective_date,security,weight\n{DAYS[2]},ACME,0.4\n{DAYS[2]},BOLT,0.6\n",
        "--index TEST --reason x",
    )
    for kind, rows in history.items():
        if rows:
            desk.load(kind, table(kind, rows.items()))
    return desk


def reports(desk, options=""):
    steps = [{**step, "event": None} for step in desk.json(f"divisors TEST {options}")]
    return desk.run(f"levels TEST --format csv {options}"), steps


@settings(max_examples=15)
@given(histories, histories)
def test_a_corrected_ledger_replays_as_one_that_was_right_from_the_start(wrong, right):
    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
        desk = loaded(one, wrong)
        position, first_known = desk.position, reports(desk)
        for kind in HEADERS:
            if surplus := [row for row in wrong[kind].items() if row[0] not in right[kind]]:
                desk.approve(desk.correct(kind, table(kind, surplus), "--retract"))
            if right[kind].items() - wrong[kind].items():
                desk.approve(desk.correct(kind, table(kind, right[kind].items())))

        assert reports(desk) == reports(loaded(other, right))
        assert reports(desk, f"--as-known {position}") == first_known


@settings(max_examples=15)
@given(histories, st.randoms(use_true_random=False))
def test_row_order_and_file_splitting_do_not_matter(history, dice):
    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
        desk = loaded(one, {})
        for kind in dice.sample(sorted(history), 2):
            rows = dice.sample(sorted(history[kind].items()), len(history[kind]))
            cut, overlap = dice.randint(0, len(rows)), dice.randint(0, 1)
            files = [desk.file(table(kind, part)) for part in (rows[cut:], rows[: cut + overlap]) if part]
            for names in [" ".join(files)] if files and dice.random() < 0.5 else files:
                desk.run(f"import {kind} {names}")

        assert reports(desk) == reports(loaded(other, history))
