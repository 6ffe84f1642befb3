"""The `index-ledger` command. Each command imports what it needs when it runs, so that help is quick."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence

from ledger.errors import LedgerError

REFUSED = 2
_OBJECTS_BETWEEN_COLLECTIONS = 500_000


def main(arguments: Sequence[str] | None = None) -> None:
    if arguments is None:
        collect_rarely()
    from replay.cli.app import app_for
    from replay.cli.printing.output import use_utf8, warn

    use_utf8()
    try:
        app_for(sys.argv[1:] if arguments is None else arguments)(arguments, prog_name="index-ledger")
    except LedgerError as error:
        warn(str(error))
        sys.exit(REFUSED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        warn(
            f"Cannot use {error.filename or 'a file'}: {error.strerror or error}. "
            "Check the path and the disk."
        )
        sys.exit(REFUSED)


def collect_rarely() -> None:
    """For a process of our own. Modules and events live until it ends, so a search finds few cycles."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
