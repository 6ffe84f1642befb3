"""The two executors: local processes, and the workers of a Dask cluster."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from typing import Any, NamedTuple

from ledger.errors import LedgerError, RefusedError, StoreError

_CONNECT_SECONDS = 10
_LOOK_SECONDS = 0.5


class Pool(NamedTuple):
    executor: Executor
    size: int
    result: Callable[[Future[Any]], Any]
    """Waits for a result for as long as one can still come."""


@contextmanager
def processes(count: int) -> Iterator[Pool]:
    # A forked child would share the parent's database connections, and its idea of the locks that it holds.
    executor = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _follow_parent)
    try:
        yield Pool(executor, count, Future.result)
    except BrokenExecutor:
        raise StoreError(
            "A worker process died, so nothing was recorded. If memory is short, give fewer --workers."
        ) from None
    finally:
        executor.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive one that is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def cluster(address: str, patience: float) -> Iterator[Pool]:
    """The workers of a Dask cluster.

    The scheduler hands a dead worker's share to another. With no worker left it would wait for ever, so the
    command gives up after `patience` seconds.
    """
    client = _connect(address)

    def workers() -> int:
        deadline = time.monotonic() + patience
        while not (count := len(client.nthreads())):
            if time.monotonic() >= deadline:
                raise StoreError(
                    f"The cluster at {address} has no worker, so nothing was recorded. "
                    f"Start one with: dask worker {address} --nthreads 1"
                )
            time.sleep(_LOOK_SECONDS)
        return count

    def result(future: Future[Any]) -> Any:
        while not wait([future], _LOOK_SECONDS).done:
            workers()
        return future.result()

    try:
        yield Pool(client.get_executor(pure=False), workers(), result)
    except LedgerError:
        raise
    except Exception as error:
        raise StoreError(
            f"The cluster at {address} failed ({_brief(error)}), so nothing was recorded. "
            "Check that it is up, and that its scheduler and workers have this version of index-ledger."
        ) from None
    finally:
        client.close()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise RefusedError("--scheduler needs an extra: pip install 'index-ledger[cluster]'") from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False, name="index-ledger")
    except (OSError, ValueError, TypeError) as error:
        raise StoreError(
            f"No Dask scheduler answers at {address} ({_brief(error)}). "
            "Give its address as tcp://HOST:PORT, or leave out --scheduler."
        ) from None


def _brief(error: Exception) -> str:
    return str(error).partition("\n")[0].partition(". ")[0].rstrip(".") or type(error).__name__
