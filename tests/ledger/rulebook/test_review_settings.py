import json

import pytest

from ledger.codec import canonical, converter
from ledger.errors import RefusedError
from ledger.intake.rulebooks import SHIPPED, read_rulebook
from ledger.rulebook.schema import Rulebook


def extended(tmp_path, toml):
    (path := tmp_path / "mine.toml").write_text(f'extends = "mvbjk"\n{toml}')
    return read_rulebook(path).on()


@pytest.mark.parametrize("name", SHIPPED)
def test_review_settings_survive_storage(name):
    rulebook = read_rulebook(name).on()

    stored = json.loads(canonical(converter.unstructure(rulebook)))

    assert converter.structure(stored, Rulebook) == rulebook
    assert "XNYS" in stored["review"]["markets"]["US"]


def test_one_screen_can_be_changed_or_dropped_without_repeating_the_others(tmp_path):
    screens = extended(tmp_path, "[review.screens]\nkind = false\nmarket_cap.above = 5").review.screens

    assert (screens["kind"], screens["market_cap"].above, screens["member_market_cap"].above) == (
        None,
        5,
        75e6,
    )


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("schedule.months = [13]", "months from 1 to 12"),
        ("schedule.weight.nth = 5", "weight.nth must be from 1 to 4"),
        ('schedule.selection = { rule = "offset", of = "selection" }', "leads to no fixed date"),
        ("schedule.implementation.months_before = 1", "falls in the review's month"),
        ("screens.market_cap.at_least = 5", "give one of them"),
        ("screens.revenue.at_least = 50", "fractions of 1"),
        ("screens.traded_value.passes = 4", "passes from 1 to quarters"),
        ('screens.member_activity.unless = "kind"', "must name a liquidity screen"),
        ('screens.size = { rule = "market_capp" }', "Did you mean market_cap"),
        ('screens.listing_country.deny = ["China"]', "two capitals"),
        ("selection.core = 85", "fractions of 1"),
        ("weighting.cap = 4.5", "fractions of 1"),
        ("weighting.cap = 0.1", "tiers must descend"),
    ],
)
def test_a_setting_that_makes_no_sense_is_refused(tmp_path, setting, message):
    with pytest.raises(RefusedError, match=message):
        extended(tmp_path, f"[review]\n{setting}")
