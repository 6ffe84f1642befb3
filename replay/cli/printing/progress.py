"""One line on a terminal that says how far a long command has come."""

import shutil
import sys
import time

from ledger.progress import watcher
from replay.output.plaintext import printable

_QUIET_SECONDS, _SECONDS_BETWEEN = 1.0, 0.1
_ERASE = "\r\x1b[K"


class ProgressLine:
    def __init__(self) -> None:
        self._started, self._is_shown = time.monotonic(), False
        self._due = self._started + _QUIET_SECONDS

    def __call__(self, work: str, point: object) -> None:
        if (now := time.monotonic()) >= self._due:
            text = printable(f"{work}: {point} ({now - self._started:.0f} s)")
            print(
                _ERASE + text[: shutil.get_terminal_size().columns - 1], end="", file=sys.stderr, flush=True
            )
            self._due, self._is_shown = now + _SECONDS_BETWEEN, True

    def erase(self) -> None:
        if self._is_shown:
            print(_ERASE, end="", file=sys.stderr, flush=True)
            self._is_shown = False


def show_progress() -> None:
    if sys.stderr.isatty():
        watcher.set(ProgressLine())


def erase_progress() -> None:
    if isinstance(line := watcher.get(), ProgressLine):
        line.erase()
