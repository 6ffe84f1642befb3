import pickle
import shlex
from decimal import Decimal

import pytest

from ledger.errors import CalculationError
from ledger.wording import command, counted, flat_settings, listing, nearest, some


def test_a_list_that_is_cut_short_says_how_many_it_leaves_out():
    members = [f"K{number}" for number in range(11, 36)]

    assert some(members[:3], 3) == "K11, K12, K13"
    assert some(members, 3) == "K11, K12, K13 and 22 more"
    assert nearest("OUTSIDER", members).endswith("K29, K30 and 5 more.")
    assert listing(members).endswith("K30\n… and 5 more.")
    assert listing(members[:2], total=1002) == "K11\nK12\n… and 1,000 more."


def test_only_one_takes_the_singular():
    assert [counted(number, "day") for number in (0, 1, 1200)] == ["0 days", "1 day", "1,200 days"]


@pytest.mark.parametrize("security", ["BRK B", "O'NEIL", "A;B", "$HOME"])
def test_a_command_can_be_pasted_whatever_an_id_holds(security):
    pasted = shlex.split(command("decide", "delete", "TEST", security, reason=True))

    assert pasted == ["index-ledger", "decide", "delete", "TEST", security, "--reason", "…"]


def test_settings_are_named_as_in_a_rulebook_file():
    rules = {
        "fee": {"rate": Decimal("0.01")},
        "calendar": {"all": ("XNYS", "XLON"), "any": ()},
        "review": None,
        "series": [{"ticker": "TEST", "currency": "USD"}],
    }

    assert dict(flat_settings(rules)) == {
        "fee.rate": "0.01",
        "calendar.all": "XNYS, XLON",
        "series.1": "ticker = TEST; currency = USD",
    }


def test_a_refusal_keeps_its_cause_and_fix_apart_on_its_way_from_a_worker():
    sent = CalculationError("A. B. Inc has no close.", "Record it with", "index-ledger import prices FILE")

    error = pickle.loads(pickle.dumps(sent))

    assert str(error) == "A. B. Inc has no close. Record it with: index-ledger import prices FILE"
    assert (error.cause, error.command) == ("A. B. Inc has no close.", "index-ledger import prices FILE")
