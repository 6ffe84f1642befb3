from contextlib import ExitStack
from typing import NamedTuple

import pytest

from tests.support.desk import Desk
from tests.support.pages import console


class Story(NamedTuple):
    """The demo's wrong close, and its correction."""

    day: str
    security: str
    wrong_event: int
    proposal: int


@pytest.fixture(scope="session")
def demo_desk(demo_folder):
    return Desk(demo_folder, init=False)


@pytest.fixture(scope="session")
def story(demo_desk):
    day, security = "2025-05-13", "JACKALOPE"
    inputs = demo_desk.json(f"explain MVBJK {day} --security {security}")["corrected_inputs"]
    (close,) = (one for one in inputs if one["fact"].startswith("prices"))
    return Story(day, security, close["was_event"], close["proposal"])


@pytest.fixture(scope="session")
def demo(demo_desk):
    with console(demo_desk.db) as client:
        yield client


@pytest.fixture
def serve():
    """Opens consoles, and closes them after the test."""
    with ExitStack() as stack:
        yield lambda desk, **options: stack.enter_context(console(desk.db, **options))
