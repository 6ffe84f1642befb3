"""The control "as known at"."""

from urllib.parse import parse_qs, urlsplit

import pytest

from tests.support.pages import figure, text


@pytest.mark.parametrize(
    "address",
    [
        "/",
        "/series/MVBJK",
        "/series/MVBJK/levels/2025-05-13",
        "/indices/WAGR/reviews",
        "/proposals",
        "/events",
    ],
)
def test_every_link_and_form_of_the_past_stays_in_the_past(address, demo, story):
    page = demo.page(f"{address}?as_known={story.proposal}")

    assert "You are looking at the past" in page.text
    assert page.link("Return to the present") == address
    for link in (link for link in page.links if link != address and not link.startswith("#")):
        assert int(parse_qs(urlsplit(link).query)["as_known"][0]) <= story.proposal, link
    for form in page.root.iter("form"):
        assert form.find("input[@name='as_known']").get("value") == str(story.proposal)


def test_a_position_a_time_and_a_date_all_show_the_level_before_its_correction(demo, demo_desk, story):
    first = demo_desk.levels("--view first-published", "MVBJK")[story.day]
    assert first != demo_desk.levels("", "MVBJK")[story.day]

    for point in (story.proposal, "2025-05-14T23:00:00%2B01:00", "2025-05-14 22:00:00 UTC", "2025-05-14"):
        page = demo.page(f"/series/MVBJK/levels/{story.day}?as_known={point}")

        assert figure(page.root.find(".//dd[@class='level']")) == first


def test_what_came_later_is_not_there_yet(demo, story):
    before = f"as_known={story.proposal - 1}"

    assert "Corrected since" not in demo.page(f"/events/{story.wrong_event}?{before}").text
    assert "had not been recorded" in demo.page(f"/proposals/{story.proposal}?{before}", 404).text
    pending = demo.page(f"/proposals/{story.proposal}?as_known={story.proposal}")
    assert text(pending.root.find(".//h1")).endswith("Pending")


def test_a_cited_view_stays_the_same_while_the_ledger_moves_on(desk, serve):
    desk.start().closes("2024-03-05", ACME=110, BOLT=50)
    desk.publish("2024-03-05")
    client = serve(desk)
    cited = client.page("/series/TEST").link("Link that cites this view")
    rows = client.page(cited).rows("Levels")

    desk.approve(desk.correct("prices", "date,security,close\n2024-03-05,ACME,120\n"))

    assert [row["Current"] for row in client.page("/series/TEST").rows("Levels")] == ["1,100.00", "1,000.00"]
    assert [row["Current"] for row in rows] == ["1,050.00", "1,000.00"]
    assert client.page(cited).rows("Levels") == serve(desk).page(cited).rows("Levels") == rows
