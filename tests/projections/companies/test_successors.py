"""Who takes a member's place. Each company has 100 million shares at 10, and trades 10 million a day."""

from datetime import date

import pytest

from ledger.events.candidates import Profile
from ledger.events.reviews import Override
from tests.support.listing import BASE, Listing
from tests.support.market import day, number
from tests.support.trio import index_shares

BY_SIZE = '[review.weighting]\nrule = "capped"\ncap = 1\ntiers = []\n'
EX, LATER, SHARES = "2024-02-14", "2024-02-21", 10**8


def started(market, rulebook, toml="", **more):
    """A and B are members, and so are any `more` that give their number of shares in the basket as `held`."""
    listing, held = Listing(market, rulebook, toml + BY_SIZE), {}
    for name, terms in ({"A": {"held": SHARES}, "B": {"held": SHARES}} | more).items():
        held[name] = terms.get("held")
        listing.company(name, **{key: value for key, value in terms.items() if key != "held"})
    listing.record()
    market.shares(BASE, **{name: shares for name, shares in held.items() if shares})
    return listing


def merge(market, target, acquirer, on=EX, held=1, received=1, **terms):
    market.action(on, target, "merger", other=acquirer, held=held, received=received, **terms)


def reviewed(listing, on="2024-03-20", **options):
    listing.market.record(listing.review(**options).basket)
    return index_shares(listing.market, on)


@pytest.mark.parametrize("rulebook", ["wagr", "mvbjk"])
@pytest.mark.parametrize("terms", [{}, {"announced": "2024-02-01"}])
@pytest.mark.parametrize(
    "successor",
    [
        {"first": EX, "shares": None},
        {"first": EX, "shares": None, "revenue": None},
        {"shares": 10**7, "volume": 10},
    ],
    ids=["holding company", "with no profile", "reverse merger"],
)
def test_a_successor_is_screened_as_it_is_after_the_deal(market, rulebook, terms, successor):
    started(market, rulebook, NEW=successor)
    merge(market, "A", "NEW", **terms)

    assert index_shares(market, LATER) == {"B": SHARES, "NEW": SHARES}


def test_an_acquirer_that_is_classified_on_the_ex_date_joins_after_an_early_deletion(market):
    started(market, "wagr", X={"revenue": None})
    merge(market, "A", "X", announced="2024-02-01")
    market.record(Profile(day(EX), "X", "TEST", number(1)))

    assert [index_shares(market, on) for on in ("2024-02-13", EX)] == [
        {"B": SHARES},
        {"B": SHARES, "X": SHARES},
    ]


def test_an_acquirer_that_is_classified_after_the_selection_stays(market):
    listing = started(market, "wagr", X={"revenue": None})
    market.record(Profile(date(2024, 3, 1), "X", "TEST", number(1)))
    merge(market, "A", "X", "2024-03-05")

    assert reviewed(listing) == {"B": SHARES, "X": 2 * SHARES}


@pytest.mark.parametrize(("volume", "joins"), [(10**6, True), (1000, False)])
def test_a_listed_company_that_is_handed_out_is_judged_on_its_own_trading(market, volume, joins):
    listing = started(market, "wagr", SUB={"volume": volume})
    market.action(EX, "A", "spin_off", other="SUB", held=10, received=1)

    assert ("SUB" in index_shares(market, LATER), "SUB" in reviewed(listing)) == (joins, joins)


def test_a_joint_venture_brings_the_shares_of_both_its_parents(market):
    started(market, "wagr", JV={"first": EX, "shares": None, "price": 2})
    for parent in "AB":
        market.action(EX, parent, "spin_off", other="JV", held=1, received=1, price=2)

    assert index_shares(market, LATER)["JV"] == 2 * SHARES


def test_a_spun_off_company_stays_though_the_review_drops_its_parent(market):
    listing = started(market, "wagr", KID={"first": "2024-03-12", "shares": None, "price": 4})
    market.record(Profile(day(LATER), "A", "TEST", number("0.45")))
    market.action("2024-03-12", "A", "spin_off", other="KID", held=1, received=1, price=4)

    assert reviewed(listing) == {"B": SHARES, "KID": SHARES}


def test_a_member_that_a_spin_off_reclassifies_leaves_at_that_review(market):
    listing = started(market, "stream")
    market.action("2024-04-03", "A", "spin_off", other="KID", held=1, received=1, price=2)
    market.record(Profile(date(2024, 4, 3), "A", "TEST", number(0)))

    assert list(reviewed(listing, "2024-04-23")) == ["B"]


@pytest.mark.parametrize("rulebook", ["wagr", "mvbjk"])
def test_a_member_and_a_newcomer_that_form_a_company_bring_both_their_lines(market, rulebook):
    listing = started(market, rulebook, N={}, H={"first": "2024-03-12", "shares": None})
    for founder in "AN":
        merge(market, founder, "H", "2024-03-12")

    assert reviewed(listing) == {"B": SHARES, "H": 2 * SHARES}


def test_two_members_that_are_to_merge_share_one_place(market):
    listing = started(market, "stream", "review.selection.count = 2\n", SMALL={"shares": 9 * 10**7})
    for founder in "AB":
        merge(market, founder, "NEW", "2024-04-16")

    assert reviewed(listing, "2024-04-23") == {"NEW": 2 * SHARES, "SMALL": 9 * 10**7}


@pytest.mark.parametrize("on", ["2024-03-04", "2024-03-12"])
def test_a_merger_that_is_recorded_after_the_approval_keeps_both_holdings(market, on):
    listing = started(market, "wagr")
    market.record(listing.review().basket)
    merge(market, "A", "B", on)

    assert index_shares(market, "2024-03-20") == {"B": 2 * SHARES}


def test_a_newcomer_that_pays_cash_for_a_member_before_it_joins_gains_nothing(market):
    listing = started(market, "stream", N={})
    market.record(listing.review().basket)
    market.action("2024-04-15", "A", "merger", other="N", amount=10)

    assert index_shares(market, "2024-04-23") == {"B": SHARES, "N": SHARES}


@pytest.mark.parametrize("decided_first", [True, False])
@pytest.mark.parametrize(
    ("rulebook", "on", "then"),
    [("mvbjk", "2024-03-12", "2024-03-20"), ("solgame", "2024-06-05", "2024-06-12")],
)
def test_a_substitute_keeps_its_place_through_a_basket_either_way(market, rulebook, on, then, decided_first):
    listing = Listing(market, rulebook, BY_SIZE * (rulebook == "mvbjk"))
    for name, revenue in (("A", 1), ("B", 1), ("SPARE", None)):
        listing.company(name, revenue=revenue)
    listing.record()
    market.shares(BASE, A=SHARES, B=SHARES)
    steps = [
        lambda: market.decide(on, "substitute", "A", other="SPARE"),
        lambda: market.record(listing.review().basket),
    ]

    for step in steps if decided_first else reversed(steps):
        step()

    weights = {name: line.weight for name, line in market.holdings(listing.rules.tickers[0], then).items()}
    assert weights == {"B": number("0.5"), "SPARE": number("0.5")}


def test_a_decision_to_add_what_the_basket_adds_stops_nothing(market):
    listing = started(market, "wagr", N={})
    market.decide("2024-03-18", "substitute", "A", other="N")

    assert reviewed(listing) == {"B": SHARES, "N": SHARES}


def test_a_replacement_comes_from_the_latest_list_and_fills_the_basket_too(market):
    settings = "actions.minimum_members = 2\nreview.selection = { rule = 'largest', count = 2 }\n"
    listing = started(market, "mvbjk", settings, N1={"shares": 9 * 10**7}, N2={"shares": 8 * 10**7})
    market.record(listing.review().basket)
    market.action("2024-03-12", "A", "delisting")

    assert [index_shares(market, on) for on in ("2024-03-13", "2024-03-20")] == [
        {"B": SHARES, "N1": SHARES}
    ] * 2


def test_a_review_sees_no_exit_that_was_announced_after_it(market):
    listing = Listing(market, "solgame", "review.selection.count = 2")
    for name, shares in (("A", SHARES), ("B", SHARES), ("NEXT", 10**7)):
        listing.company(name, shares=shares * 10)
    listing.members("A", "B")
    market.action("2024-06-05", "A", "insolvency", announced="2024-06-05")

    assert sorted(listing.review().record.weights) == ["A", "B"]


def test_a_review_takes_the_committee_s_price_for_sizes_and_rights(market):
    halted = {"price": lambda on: 10 if on < day(EX) else None, "held": SHARES}
    listing = started(market, "wagr", A=halted, B=halted, C={"held": SHARES})
    market.decide(LATER, "price", "A", price="0.01")
    market.decide(LATER, "price", "B", price=5)
    market.action("2024-02-26", "B", "rights", held=1, received=1, price=7)

    assert reviewed(listing) == {"B": SHARES, "C": SHARES}


LONDON, RECEIPT = (
    {"issuer": "Q", "exchange": "XLON"},
    {"issuer": "Q", "kind": "adr", "price": 50, "shares": 2 * 10**7},
)


def test_stock_paid_in_another_listing_goes_to_the_line_that_is_held(market):
    listing = started(market, "mvbjk", ORD=LONDON, ADR=RECEIPT | {"held": 2 * 10**7})
    merge(market, "A", "ORD")

    assert index_shares(market, LATER) == {"ADR": 4 * 10**7, "B": SHARES} == reviewed(listing)


def test_a_deal_that_is_recorded_on_both_listings_counts_once(market):
    listing = started(market, "mvbjk", ORD=LONDON, ADR=RECEIPT | {"held": 2 * 10**7})
    merge(market, "ORD", "A")
    merge(market, "ADR", "A", received=5)

    assert index_shares(market, LATER) == {"A": 2 * SHARES, "B": SHARES} == reviewed(listing)


def test_a_receipt_that_is_folded_into_its_shares_issues_none(market):
    listing = started(market, "mvbjk", ORD=LONDON, ADR=RECEIPT | {"held": 2 * 10**7})
    merge(market, "ADR", "ORD", received=5)

    assert index_shares(market, LATER)["ORD"] == SHARES == reviewed(listing)["ORD"]


def of_class(label, millions, **more):
    return {"issuer": "Q", "share_class": label, "shares": millions * 10**6} | more


@pytest.mark.parametrize("revenue", ["0.3", None])
def test_a_member_s_larger_class_has_the_member_s_limit_on_revenue(market, revenue):
    listing = started(
        market,
        "mvbjk",
        QA=of_class("A", 100, revenue="0.3", held=SHARES),
        QB=of_class("B", 200, revenue=revenue),
    )

    assert sorted(reviewed(listing)) == ["A", "B", "QB"]


def test_a_class_keeps_its_margin_when_its_pricing_source_changes(market):
    lines = {
        "HOME": of_class("A", 100, exchange="XTSE", held=SHARES),
        "US": of_class("A", 100),
        "QB": of_class("B", 110),
    }

    assert sorted(reviewed(started(market, "mvbjk", **lines))) == ["A", "B", "US"]


def test_an_insolvent_company_does_not_return_in_its_other_class(market):
    listing = started(market, "mvbjk", QA=of_class("A", 100, held=SHARES), QB=of_class("B", 90))
    market.action("2024-03-04", "QA", "insolvency")

    assert sorted(reviewed(listing)) == ["A", "B"]


def test_the_larger_class_of_a_spin_off_stays(market):
    new = {"first": EX, "price": 2, "volume": 10**7}
    started(market, "mvbjk", KA=of_class("A", 200, **new), KB=of_class("B", 100, **new))
    for line, received in (("KA", 2), ("KB", 1)):
        market.action(EX, "A", "spin_off", other=line, held=1, received=received)

    assert sorted(index_shares(market, LATER)) == ["A", "B", "KA"]


def test_the_class_that_the_owner_picks_counts_in_the_coverage(market):
    """Class B covers 2,900 of 3,200, over 90%, so only the members are chosen beside it."""
    lines = {"QA": of_class("A", 3000), "QB": of_class("B", 2900), "N": {"shares": SHARES - 1}}
    listing = started(market, "mvbjk", "review.selection.minimum = 1\n", **lines)

    assert sorted(reviewed(listing, overrides=[Override("QB", "add", "More liquid")])) == ["A", "B", "QB"]


def test_an_acquirer_joins_in_its_largest_class_though_that_has_no_profile(market):
    started(market, "mvbjk", QA=of_class("A", 100), QB=of_class("B", 900, revenue=None))
    merge(market, "A", "QA")

    assert index_shares(market, LATER) == {"B": SHARES, "QB": SHARES}


@pytest.mark.parametrize("kind", ["merger", "insolvency"])
def test_a_company_that_ends_after_the_approval_does_not_join_in_its_other_class(market, kind):
    listing = started(market, "mvbjk", QA=of_class("A", 100, held=SHARES), QB=of_class("B", 200))
    market.record(listing.review().basket)
    market.action("2024-03-12", "QA", kind)

    assert sorted(index_shares(market, "2024-03-20")) == ["A", "B"]


def test_a_company_that_is_bought_does_not_return_in_its_other_listing(market):
    until = {"price": lambda on: 10 if on < day(EX) else None}
    listing = started(market, "mvbjk", ORD=LONDON | until, ADR=RECEIPT | {"held": 2 * 10**7})
    market.action(EX, "ADR", "merger", amount=50)

    assert sorted(reviewed(listing)) == ["A", "B"]


@pytest.mark.parametrize("on", ["2024-02-28", "2024-03-04"])
def test_the_successor_of_a_target_that_the_review_drops_stays_on_akgame_s_list(market, on):
    listing = Listing(market, "akgame", "review.schedule.months = [3, 6]")
    for name in ("A", "B", "X"):
        listing.company(name, revenue=None if name == "X" else 1)
    listing.members("A", "B")
    market.action(on, "A", "merger", other="X", amount=10, announced="2024-01-15")
    market.decide(on, "substitute", "A", other="X", announced="2024-02-26")
    market.record(listing.review().basket)

    weights = {name: line.weight for name, line in market.holdings("AKGAME", "2024-03-05").items()}

    assert weights == {"B": number("0.5"), "X": number("0.5")}
    assert listing.verdict("X", "listed", "2024-06").passed


@pytest.mark.parametrize("rulebook", ["wagr", "mvbjk"])
@pytest.mark.parametrize("first_target", [{"held": SHARES}, {"revenue": None}])
def test_a_chain_of_deals_during_a_review_keeps_the_shares_of_each(market, rulebook, first_target):
    listing = started(market, rulebook, C=first_target, D={"held": SHARES})
    merge(market, "C", "B", "2024-03-08", announced="2024-02-01")
    merge(market, "B", "A", "2024-03-15", announced="2024-02-01")

    assert reviewed(listing) == {"A": 3 * SHARES, "D": SHARES}
