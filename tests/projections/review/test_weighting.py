from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import assume, given, reject, settings
from hypothesis import strategies as st

from ledger.intake.rulebooks import read_rulebook
from projections.review.weighting import CapsError, as_decimals, weigh

SCHEMES = {name: read_rulebook(name).on().review.weighting for name in ("wagr", "mvbjk", "stream", "solgame")}
TIERS = [Fraction(cap) / 100 for cap in ("8", "8", "7", "6.5", "6", "5.5", "5")]
seeded = settings(derandomize=True, max_examples=40, deadline=None)
sizes = st.lists(st.integers(1, 40).map(lambda n: n**3), min_size=26, max_size=60)


def named(values):
    return {f"S{at:03}": Decimal(value) for at, value in enumerate(values)}


def percents(scheme, values):
    weights = weigh(SCHEMES[scheme], named(values))
    return [100 * weights[name] for name in named(values)]


def feasible(scheme, members):
    """A few lopsided draws cannot meet WAGR's caps."""
    try:
        return weigh(SCHEMES[scheme], members)
    except CapsError:
        assert scheme == "wagr"
        reject()


def test_wagr_leaves_a_spread_out_index_alone():
    assert percents("wagr", [10, 10] + [4] * 20) == [10, 10] + [4] * 20


def test_wagr_caps_a_name_at_15_percent_and_spreads_the_excess():
    assert percents("wagr", [40] + [3] * 20) == [15] + [Fraction(85, 20)] * 20


def test_wagr_scales_the_large_names_to_40_percent_together():
    weights = percents("wagr", [15, 15, 10, 10] + [2] * 25)

    assert weights == [12, 12, 8, 8] + [Fraction(60, 25)] * 25


def test_wagr_counts_a_name_at_exactly_5_percent_among_the_others():
    weights = percents("wagr", [10, 5, 5] + [2] * 40)

    # 0.21 points are taken from the two, and go to the forty.
    assert weights == [10, Fraction("4.9"), Fraction("4.89")] + [Fraction("80.21") / 40] * 40


def test_wagr_keeps_the_others_under_a_large_name_that_was_scaled_below_their_cap():
    weights = percents("wagr", [15, 15, 14, 6, 4] + [1] * 46)

    # The large group's 50% becomes 40%, so 6% becomes 4.8%. The next would be 4 × 60/50 = 4.8%.
    assert weights[3:6] == [Fraction("4.8"), Fraction("4.79"), Fraction("55.21") / 46]


@pytest.mark.parametrize(
    ("scheme", "values", "reason"),
    [
        ("wagr", [1] * 6, "caps of 6 members add up to only 90%"),
        ("wagr", [1] * 10, "10 members above 5% may hold 40% together"),
        ("wagr", [1] * 20, "3.9% of the index is left over"),
        ("mvbjk", [1] * 18, "only 95.5%"),
        ("stream", [1] * 22, "only 99%"),
        ("stream", [1] * 201, "floors of 201 members add up to 100.5%"),
    ],
)
def test_caps_that_cannot_be_met_say_why(scheme, values, reason):
    with pytest.raises(CapsError, match=reason):
        percents(scheme, values)


def test_mvbjk_with_19_members_puts_each_at_its_cap():
    assert percents("mvbjk", range(19, 0, -1)) == [100 * cap for cap in TIERS] + [Fraction("4.5")] * 12


def test_mvbjk_gives_the_higher_tier_to_the_first_id_of_one_size():
    assert percents("mvbjk", [100] * 8 + [1] * 20)[:8] == [100 * cap for cap in TIERS] + [Fraction("4.5")]


def test_stream_holds_its_cap_and_floor_together():
    weights = percents("stream", [1000] * 10 + [20] * 10 + [10] * 5 + [1] * 10)

    # 45% is at the cap and 5% at the floor. The other 50% is shared by sizes that add up to 250.
    assert weights == [Fraction("4.5")] * 10 + [4] * 10 + [2] * 5 + [Fraction("0.5")] * 10


def test_stream_with_200_members_puts_each_at_the_floor():
    assert set(percents("stream", range(1, 201))) == {Fraction("0.5")}


@seeded
@given(sizes)
def test_mvbjk_agrees_with_capping_and_spreading_step_by_step(values):
    values = sorted(values, reverse=True)
    caps = TIERS + [Fraction("0.045")] * (len(values) - 7)
    weights = [Fraction(value, sum(values)) for value in values]
    while excess := sum(max(0, weight - cap) for weight, cap in zip(weights, caps, strict=True)):
        free = sum(weight for weight, cap in zip(weights, caps, strict=True) if weight < cap)
        weights = [c if w >= c else w + excess * w / free for w, c in zip(weights, caps, strict=True)]

    assert percents("mvbjk", values) == [100 * weight for weight in weights]


@seeded
@given(sizes)
def test_stream_weights_are_one_multiple_of_size_within_the_bounds(values):
    low, high = Fraction("0.5"), Fraction("4.5")
    pairs = list(zip(percents("stream", values), values, strict=True))
    multiples = {weight / value for weight, value in pairs if low < weight < high}
    assume(multiples)

    (multiple,) = multiples
    assert all(weight == min(high, max(low, multiple * value)) for weight, value in pairs)


@seeded
@given(sizes)
def test_wagr_weights_keep_all_three_limits(values):
    weights = [100 * weight for weight in feasible("wagr", named(values)).values()]

    assert 0 < min(weights) <= max(weights) <= 15
    assert sum(weight for weight in weights if weight > 5) <= 40


@pytest.mark.parametrize("scheme", SCHEMES)
@seeded
@given(values=sizes, shuffler=st.randoms())
def test_weights_sum_to_one_keep_the_order_of_size_and_ignore_input_order(scheme, values, shuffler):
    members = list(named(sorted(values, reverse=True)).items())
    weights = as_decimals(feasible(scheme, dict(members)))
    by_size = [weights[name] for name, _ in members]
    shuffler.shuffle(members)

    assert sum(by_size) == 1
    assert by_size == sorted(by_size, reverse=True)
    assert as_decimals(weigh(SCHEMES[scheme], dict(members))) == weights
