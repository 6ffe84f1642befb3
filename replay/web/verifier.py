"""Runs `verify` beside the console, so that no page waits for a replay of the whole ledger."""

import multiprocessing
import signal
from datetime import datetime, timedelta
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from threading import Lock

from attrs import frozen

from ledger.errors import LedgerError
from ledger.store import Store
from replay.evidence.verdict import Verification
from replay.evidence.verify import verify
from replay.web.readonly import open_read_only

_TRUSTED_FOR = timedelta(minutes=5)


@frozen
class Run:
    started_at: datetime
    result: Verification | None
    problem: str = ""
    """Why the verification gave no result, if it gave none."""


@frozen
class VerifierState:
    running: bool
    last: Run | None


class Verifier:
    """Verifies in a process of its own, since a thread would hold the interpreter and slow every page."""

    def __init__(self, store: Store) -> None:
        self._store, self._lock = store, Lock()
        self._running: tuple[BaseProcess, Connection, datetime] | None = None
        self._last: Run | None = None
        self._head: object = None

    def state(self) -> VerifierState:
        """Give the last result, and start another run if the log has changed or that run is 5 minutes old."""
        head, now = self._store.head(), self._store.clock()
        with self._lock:
            self._collect()
            fresh = self._last and head == self._head and now - self._last.started_at < _TRUSTED_FOR
            if not self._running and not fresh:
                self._start(now)
                self._head = head
            return VerifierState(self._running is not None, self._last)

    @property
    def failed(self) -> bool:
        """Whether the last run found a fault in the ledger. Asking starts no run."""
        with self._lock:
            self._collect()
            return bool(self._last and self._last.result and not self._last.result.ok)

    def close(self) -> None:
        with self._lock:
            self._stop()

    def _start(self, now: datetime) -> None:
        context = multiprocessing.get_context("spawn")
        answers, sender = context.Pipe(duplex=False)
        process = context.Process(target=_run, args=(self._store.database.location, now, sender), daemon=True)
        process.start()
        sender.close()
        self._running = process, answers, now

    def _collect(self) -> None:
        if self._running and self._running[1].poll():
            _, answers, started_at = self._running
            try:
                self._last = answers.recv()
            except EOFError:
                self._last = Run(started_at, None, "The verification was cut short. Run: index-ledger verify")
            self._stop()

    def _stop(self) -> None:
        if self._running:
            process, answers, _ = self._running
            process.terminate()
            process.join()
            answers.close()
            self._running = None


def _run(location: str, started_at: datetime, sender: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        with open_read_only(location) as store:
            sender.send(Run(started_at, verify(store)))
    except LedgerError as error:
        sender.send(Run(started_at, None, str(error)))
