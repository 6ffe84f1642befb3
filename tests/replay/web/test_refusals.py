"""A bad address gets a page that says what is wrong, and never a 500."""

import re

import pytest

from tests.support.pages import Page, is_page


@pytest.mark.parametrize(
    ("address", "status", "says"),
    [
        ("/series/MVBJK/levels/2025-13-01", 400, "Give one such as 2024-01-31"),
        ("/series/MVBJK/levels/2025-05-11", 400, "The one before it is 2025-05-09"),
        ("/series/MVBJK/levels/2001-01-02", 400, "starts on 2024-11-29"),
        ("/series/MVBJK/levels/2025-05-13?security=JACKALOP", 400, "JACKALOPE"),
        ("/series/MVBJK/levels/2025-05-13?view=latest", 400, "'first-published'"),
        ("/series/MVBJK/divisors?from=2025-05-02&to=2025-05-01", 400, "Swap the dates"),
        ("/series/MVBJX/divisors", 404, "Did you mean MVBJK?"),
        ("/indices/WAGER/rulebook", 404, "Did you mean WAGR?"),
        ("/indices/WAGR/reviews/2025-04", 404, "2025-04"),
        ("/proposals/2", 404, "There is no proposal 2"),
        ("/events/0", 404, "Give a position from 1 to"),
        ("/events/abc", 400, "position cannot be 'abc'"),
        ("/events?topic=close", 400, "Did you mean closes?"),
        ("/events?as_known=yesterday", 400, "neither a position nor a time"),
        ("/events?as_known=999999", 400, "There is no position 999999"),
        ("/events?as_known=1999-01-01", 400, "The ledger was created at"),
        ("/nowhere", 404, "There is no page at this address"),
    ],
)
def test_a_page_and_the_api_both_say_what_is_wrong(address, status, says, demo):
    page, answer = demo.page(address, status), demo.get(f"/api/v1{address}")

    assert says in page.text
    assert demo.get(page.link("Go to the overview")).status_code == 200
    assert (answer.status_code, says in answer.json()["error"]) == (status, True)


def test_a_refusal_leads_to_the_nearest_page_that_exists(demo):
    assert demo.page("/series/mvbjk/levels/never", 400).link("Go to MVBJK") == "/series/MVBJK"
    assert demo.page("/events/0", 404).link("Go to the log") == "/events"
    assert (
        demo.page("/events?topic=x&as_known=5", 400).link("Clear the filters").startswith("/events?as_known=")
    )
    assert demo.page("/events?as_known=x", 400).link("Try this page as known now") == "/events"


def test_the_api_refuses_a_misspelt_parameter_rather_than_give_the_present(demo):
    answer = demo.get("/api/v1/series/MVBJK/levels?as-known=900")

    assert (answer.status_code, "Did you mean as_known?" in answer.json()["error"]) == (400, True)


ODD = {
    "DAY": ["0001-01-01", "1800-01-01", "2299-12-31", "%ff"],
    "N": ["-1", "9" * 30, "%C2%B2"],
    "ID": ["%00", "%ff%20"],
}
ADDRESSES = """
    /?as_known={N} /verification?as_known={DAY} /series/{ID} /series/TEST?from={DAY} /series/TEST?page={N}
    /series/TEST/levels/{DAY} /series/TEST/levels/2024-03-04?security={ID} /series/TEST/holdings?date={DAY}
    /series/TEST/divisors?from={DAY} /series/TEST/divisors?to={DAY} /series/TEST/diff?before={N}
    /series/TEST/diff?before=1&to={DAY} /indices/{ID} /indices/TEST/rulebook?date={DAY} /static/{ID}
    /indices/TEST/findings?from={DAY} /indices/TEST/findings?to={DAY} /indices/TEST/reviews/{ID}
    /proposals/{N} /events/{N} /events?after={N} /events?before={N} /events?index={ID} /events?security={ID}
    /api/v1/events?limit={N}
""".split()  # noqa: SIM905


def test_no_odd_value_anywhere_gives_a_500(desk, serve):
    client = serve(desk.start())

    filled = [
        a.replace(f"{{{kind}}}", v)
        for a in ADDRESSES
        for kind in ODD
        if f"{{{kind}}}" in a
        for v in ODD[kind]
    ]

    answers = {address: client.get(address) for address in filled}

    assert {address: a.status_code for address, a in answers.items() if a.status_code >= 500} == {}
    assert all(re.search(r"\w", Page(answer).text) for answer in answers.values() if is_page(answer))


def test_a_fault_of_our_own_is_logged_and_shows_no_traceback(desk, serve, monkeypatch, caplog):
    monkeypatch.setattr("replay.web.pages.overview.list_proposals", lambda log: 1 / 0)

    page = serve(desk).page("/", 500)

    assert "Nothing was changed" in page.text
    assert "ZeroDivisionError" in caplog.text
    assert "division" not in page.text
