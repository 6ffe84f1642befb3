from decimal import Decimal

import pytest
from attrs import evolve

from ledger.intake.rulebooks import read_rulebook
from projections.review.selection import Entrant, select

RULES = {name: read_rulebook(name).on().review.selection for name in ("solgame", "mvbjk", "stream")}
NO_MINIMUM = evolve(RULES["mvbjk"], minimum=0)


def entrants(sizes, members=()):
    return [Entrant(f"S{at:02}", Decimal(size), at in members) for at, size in enumerate(sizes, 1)]


def chosen(rule, field, seated=()):
    return [int(name[1:]) for name, verdict in select(rule, field, seated).items() if verdict.passed]


def test_solgame_takes_the_20_largest():
    assert chosen(RULES["solgame"], entrants(range(1, 23))) == list(range(22, 2, -1))


def test_a_tie_for_the_last_place_goes_to_the_first_id_in_any_order():
    field = entrants([5] * 21)

    assert chosen(RULES["solgame"], field[::-1]) == list(range(1, 21))


def test_a_name_that_the_committee_adds_uses_up_a_place():
    assert len(chosen(RULES["solgame"], entrants(range(1, 23)), [Entrant("ADDED")])) == 19


@pytest.mark.parametrize(("second", "expected"), [("34.99", [1, 2, 3, 4, 5]), ("35", [1, 2, 4, 5])])
def test_the_security_that_crosses_85_percent_is_inside(second, expected):
    field = entrants([50, second, 5, 4, "3.5", Decimal("37.5") - Decimal(second)], members={4, 5})

    assert chosen(NO_MINIMUM, field) == expected


@pytest.mark.parametrize(("third", "kept"), [("7.99", True), ("8", False)])
def test_a_member_stays_while_it_starts_within_98_percent(third, kept):
    field = entrants([60, 30, third, 10 - Decimal(third)], members={4})

    assert (4 in chosen(NO_MINIMUM, field)) is kept


@pytest.mark.parametrize(("second", "expected"), [("29.99", [1, 2, 3]), ("30", [1, 2])])
def test_the_largest_left_fill_coverage_to_90_percent(second, expected):
    assert chosen(NO_MINIMUM, entrants([60, second, 6, 34 - Decimal(second)])) == expected


def test_mvbjk_fills_to_25_members_after_keeping_its_own():
    field = entrants([1000] + [10] * 29, members={27})

    assert chosen(RULES["mvbjk"], field) == [*range(1, 25), 27]


def test_stream_takes_15_from_each_segment():
    field = [
        evolve(e, segment="AB"[at < 17], traded=e.size) for at, e in enumerate(entrants(range(30, 0, -1)))
    ]

    assert sorted(chosen(RULES["stream"], field)) == [*range(1, 16), *range(18, 31)]


def test_stream_ranks_by_the_average_and_gives_a_tie_to_the_larger():
    traded = [10, 40, 20, 30]  # Ranks by size and value: 1+4, 2+1, 3+3 and 4+2.
    field = [evolve(e, traded=Decimal(t)) for e, t in zip(entrants([4, 3, 2, 1]), traded, strict=True)]

    assert chosen(evolve(RULES["stream"], count=3), field) == [2, 1, 3]
