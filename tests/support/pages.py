"""Reads the console as a visitor would: pages, their tables and their links."""

import re
from collections import Counter, deque
from contextlib import contextmanager
from html.parser import HTMLParser
from urllib.parse import parse_qsl, urlsplit
from xml.etree.ElementTree import Element, SubElement

from fastapi.testclient import TestClient

from replay.web.access import Access
from replay.web.app import create_app
from replay.web.verifier import VerifierState

_VOID = {"meta", "link", "img", "input", "br"}


def text(element):
    return " ".join("".join(element.itertext()).split())


def figure(cell):
    """A number as the command line writes it. A rounded one carries its exact value."""
    exact = cell.find(".//data")
    return exact.get("value") if exact is not None else text(cell).replace(",", "").replace("−", "-")


class Page(HTMLParser):
    """It fails on tags that do not pair up."""

    def __init__(self, response):
        super().__init__()
        self.status, self.root = response.status_code, Element("document")
        self._open = [self.root]
        self.feed(response.text)
        assert self._open == [self.root]
        self.text = text(self.root)

    def handle_starttag(self, tag, attrs):
        element = SubElement(self._open[-1], tag, {name: value or "" for name, value in attrs})
        if tag not in _VOID:
            self._open.append(element)

    def handle_endtag(self, tag):
        assert self._open.pop().tag == tag, self.getpos()

    def handle_data(self, data):
        parent = self._open[-1]
        if len(parent):
            parent[-1].tail = (parent[-1].tail or "") + data
        else:
            parent.text = (parent.text or "") + data

    @property
    def links(self):
        return [link.get("href") for link in self.root.iter("a")]

    def link(self, label):
        """None if there is no such link."""
        return next((link.get("href") for link in self.root.iter("a") if text(link) == label), None)

    def cells(self, name):
        """The rows of a table, by heading. Totals and rows under a merged cell are left out."""
        table = self.root.find(f".//div[@aria-label='{name}']/table")
        if table is None:
            return []
        headings = [text(cell) for cell in table.find("thead/tr")]
        return [
            dict(zip(headings, row, strict=True)) for row in table.find("tbody") if len(row) == len(headings)
        ]

    def rows(self, name):
        return [{heading: text(cell) for heading, cell in row.items()} for row in self.cells(name)]


class Console(TestClient):
    def page(self, address, status=200, **options):
        response = self.get(address, **options)
        assert response.status_code == status, (address, response.text)
        return Page(response)

    def api(self, address):
        return self.get(f"/api/v1/{address}").raise_for_status().json()

    def crawl(self, *starts, each=1, skip="^$"):
        """The answers to `each` of every shape of link that can be reached, by address."""
        waiting, taken, answers = deque(starts or ["/"]), Counter(), {}
        while waiting:
            address = waiting.popleft().partition("#")[0]
            shape = _shape(address)
            if address and address not in answers and taken[shape] < each and not re.search(skip, address):
                taken[shape] += 1
                response = answers[address] = self.get(address)
                if is_page(response):
                    waiting += Page(response).links
        return answers


def is_page(response):
    return response.headers["content-type"].startswith("text/html")


def _shape(address):
    """An address without its ids, dates and numbers."""
    parts = urlsplit(address)
    path = re.sub(
        r"(series|indices|levels|holdings|reviews|proposals|events|documents)/[^/]+", r"\1/*", parts.path
    )
    return path, frozenset(name for name, _ in parse_qsl(parts.query)) - {"as_known", "from", "to"}


@contextmanager
def console(db, access=None, verifying=False):
    """Verifying takes a process of its own, so it stays unfinished unless it is asked for."""
    app = create_app(str(db), access or Access())
    if not verifying:
        app.state.verifier.state = lambda: VerifierState(running=True, last=None)
    with Console(app, "http://localhost") as client:
        yield client
