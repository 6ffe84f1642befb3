"""Decides who calculates, deals out the indices, and gathers the results in order."""

import os
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeVar

from ledger.errors import LedgerError
from ledger.log import Log
from ledger.progress import reached

if TYPE_CHECKING:
    from ledger.store import Store
    from replay.workers.assignment import Job

T = TypeVar("T")
_SMALLEST_FAMILY = 16
_SAMPLE = 2
_SECONDS_WORTH_A_PROCESS = 2.0
"""The work that justifies one more process: about twice the time that it takes to start one."""
_SHARES_EACH = 4
"""Each worker gets several shares, so that none idles at the end, and little is lost if one dies."""


def over_indices(
    store: "Store | None", log: Log, job: "Job[T]", indices: Sequence[str], *, checked: bool = False
) -> list[T]:
    """Give what `job(store, log, indices)` returns or raises, using workers where they save time.

    A worker opens the ledger for itself, so the job must only read, and `log` must be committed. The job and
    its results must pickle. With `checked`, a worker uses only rows that it has traced to the hash of the
    head of `log`.

    Unless the user chose the workers, a family of 16 or more is timed first. If the remaining indices would
    take 7 seconds, 3 processes start, or one per core if there are fewer cores.
    """
    if store is None or not indices or not log.is_recorded:
        return job(store, log, indices)
    if store.workers.scheduler or store.workers.count or len(indices) < _SMALLEST_FAMILY or _cores() == 1:
        return _dealt(store, log, job, indices, checked, store.workers.count or 1)
    # The first index also reads the market, so the next ones show what the rest will cost.
    first, sample, rest = indices[:1], indices[1 : 1 + _SAMPLE], indices[1 + _SAMPLE :]
    results = job(store, log, first)
    started = time.process_time()
    results += job(store, log, sample)
    seconds = (time.process_time() - started) / _SAMPLE * len(rest)
    count = min(_cores(), int(seconds / _SECONDS_WORTH_A_PROCESS))
    return results + _dealt(store, log, job, rest, checked, count)


def _dealt(
    store: "Store", log: Log, job: "Job[T]", indices: Sequence[str], checked: bool, count: int
) -> list[T]:
    count = min(count, len(indices))
    if count <= 1 and not store.workers.scheduler:
        return job(store, log, indices)

    from replay.workers.assignment import Assignment, View, carry_out
    from replay.workers.pools import cluster, processes

    database, scheduler = store.database, store.workers.scheduler
    view = View.of(database.shareable if scheduler else database.location, database.wait, log, checked)
    results: list[T] = []
    with cluster(scheduler, database.wait) if scheduler else processes(count) as pool:
        size = -(-len(indices) // (pool.size * _SHARES_EACH))
        shares = (Assignment(view, job, indices[n : n + size]) for n in range(0, len(indices), size))
        for future in [pool.executor.submit(carry_out, share) for share in shares]:
            if isinstance(outcome := pool.result(future), LedgerError):
                raise outcome
            results += outcome
            reached("Calculating on workers", f"{len(results):,} results")
    return results


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
