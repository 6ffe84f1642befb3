"""Every kind of page and download that the demo's links lead to."""

import re
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest

from tests.support.pages import Page, is_page

PAGES = """
    / /api /verification /events /events/* /proposals /proposals/* /indices/* /indices/*/evidence
    /indices/*/findings /indices/*/reviews /indices/*/reviews/* /indices/*/rulebook /series/* /series/*/diff
    /series/*/divisors /series/*/holdings /series/*/levels/*
""".split()  # noqa: SIM905


def files(folder):
    return {path.name: path.read_bytes() for path in Path(folder).glob("ledger.db*")}


@pytest.fixture(scope="module")
def crawled(demo, demo_folder, story):
    before = files(demo_folder)
    answers = demo.crawl("/", f"/proposals/{story.proposal}")
    return answers, before, files(demo_folder)


@pytest.fixture(scope="module")
def pages(crawled):
    return {address: Page(answer) for address, answer in crawled[0].items() if is_page(answer)}


def unvisited(routes, addresses):
    paths = {urlsplit(address).path for address in addresses}
    return [r for r in routes if not any(re.fullmatch(re.sub(r"\*|{\w+}", "[^/]+", r), p) for p in paths)]


def test_every_link_is_answered(crawled):
    assert {address: a.status_code for address, a in crawled[0].items() if a.status_code != 200} == {}


def test_links_reach_every_page_and_every_route_of_the_api(crawled, demo):
    assert unvisited([*PAGES, *demo.api("openapi.json")["paths"]], crawled[0]) == []


def test_the_ledger_keeps_its_bytes(crawled):
    _, before, after = crawled

    assert before.keys() == after.keys() >= {"ledger.db"}
    assert all(before[name] == after[name] for name in before)


def test_every_answer_forbids_scripts_frames_and_other_sites(crawled):
    for answer in crawled[0].values():
        policy = dict(part.split(" ", 1) for part in answer.headers["content-security-policy"].split("; "))
        assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
        assert set(policy.values()) == {"'none'", "'self'"}
        assert "script-src" not in policy
        assert answer.headers["x-content-type-options"] == "nosniff"


def test_no_page_has_a_script_an_inline_style_or_an_outside_address(pages):
    for page in pages.values():
        for element in page.root.iter():
            assert element.tag not in ("script", "style", "iframe")
            assert not [name for name in element.attrib if name == "style" or name.startswith("on")]
            for name in ("href", "src", "action"):
                assert re.match("#|/(?!/)", element.get(name, "/"))


def test_every_page_has_one_heading_the_control_and_a_citation(pages, demo_desk):
    head = demo_desk.position
    for address, page in pages.items():
        assert len(page.root.findall(".//h1")) == 1
        assert page.root.find(".//form[@class='as-known']/input[@name='as_known']") is not None
        (cited,) = parse_qs(urlsplit(page.link("Link that cites this view")).query)["as_known"]
        assert ("You are looking at the past" in page.text) == (int(cited) < head), address


def test_every_link_within_a_page_has_its_target(pages):
    for address, page in pages.items():
        ids = [element.get("id") for element in page.root.iter() if element.get("id")]
        assert len(ids) == len(set(ids)), address
        assert {link[1:] for link in page.links if link.startswith("#")} <= set(ids), address
