"""One request's view of the ledger, and the URLs that keep to that view."""

from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import datetime
from threading import Lock
from typing import Any, TypeVar, cast
from urllib.parse import quote, urlencode

from starlette.exceptions import HTTPException
from starlette.requests import Request

from ledger.errors import LedgerError, RefusedError
from ledger.store import Store
from projections.facts import Facts
from replay.arguments import parse_as_known

T = TypeVar("T")
_ANSWERS_KEPT = 64


class Answers:
    """A cache of the most recently used results, which threads share and must never change."""

    def __init__(self) -> None:
        self._kept: OrderedDict[object, Any] = OrderedDict()
        self._lock = Lock()

    def recall(self, question: object, work_out: Callable[[], T]) -> T:
        with self._lock:
            if question in self._kept:
                self._kept.move_to_end(question)
                return cast(T, self._kept[question])
        answer = work_out()
        with self._lock:
            self._kept[question] = answer
            if len(self._kept) > _ANSWERS_KEPT:
                self._kept.popitem(last=False)
        return answer


class Visit:
    """One request, with a Log and Facts of its own, because neither is thread-safe."""

    def __init__(self, request: Request) -> None:
        self.request, self.as_known = request, request.query_params.get("as_known", "").strip()
        self.store: Store = request.app.state.store
        self.sees_ledger, self.fails_to_verify = False, request.app.state.verifier.failed

    def look(self) -> None:
        """Read the log, as known at the request's `as_known` if it has one."""
        self.log = self.store.log(point_of_knowledge(self.as_known) if self.as_known else None)
        self.facts = Facts(self.log)
        self.last_entry = self.log.entry(self.log.stored)
        self.sees_ledger = True

    def look_if_possible(self) -> None:
        with suppress(LedgerError):
            self.look()

    @property
    def later_events(self) -> int:
        return self.log.archive.head - self.log.stored

    def ask(self, question: Callable[..., T], *arguments: object, at: int | None = None) -> T:
        """Give `question(store, log, *arguments)`, from the cache if it was asked of the same log before.

        The cache knows a log by its last hash. That hash says nothing of a log that fails to verify, so
        answers from such a log are kept apart. `at` asks at an earlier position.
        """
        answers: Answers = self.request.app.state.answers
        log = self.log.as_known(at)
        known = log.entry(log.stored) if at else self.last_entry
        key = (known.hash, self.fails_to_verify, question, arguments)
        return answers.recall(key, lambda: question(self.store, log, *arguments))

    @property
    def path(self) -> str:
        """This page's path, with one leading slash, since a browser takes two for another site."""
        return "/" + quote(self.request.scope["path"].lstrip("/"), errors="replace")

    def url(self, *segments: object, **query: object) -> str:
        """Give another page's URL, with the same `as_known`. The keyword `from_` stands for `from`."""
        return _address(_path(segments), {"as_known": self.as_known}, query)

    def here(self, **changes: object) -> str:
        """Give this page's URL with some parameters changed, or left out where they are None."""
        return _address(self.path, self.request.query_params, changes)

    def moved(self, *segments: object) -> str:
        """Give another page's URL, with all of this page's parameters."""
        return _address(_path(segments), self.request.query_params, {})


def point_of_knowledge(text: str) -> int | datetime | None:
    """Read a position or a time, which may be written as pages show it: "2024-01-31 18:00:00 UTC"."""
    return parse_as_known(text.strip().removesuffix(" UTC"))


def _path(segments: Iterable[object]) -> str:
    return "/" + "/".join(quote(str(segment), safe="") for segment in segments if segment != "")


def _address(path: str, kept: Mapping[str, object], changes: Mapping[str, object]) -> str:
    query = {**kept, **{name.removesuffix("_"): value for name, value in changes.items()}}
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return f"{path}?{urlencode(given, safe=':', errors='backslashreplace')}" if given else path


@contextmanager
def looking_up() -> Iterator[None]:
    """Turn a refusal into a 404, for a block that looks up what the URL names."""
    try:
        yield
    except RefusedError as error:
        raise HTTPException(404, str(error)) from None
