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
    """Run one command. A refusal is printed on standard error, and exits with status 2."""
    if arguments is None:
        collect_rarely()
    from replay.cli.app import app_for
    from replay.cli.printing.output import use_utf8, warn
    from replay.cli.printing.progress import erase_progress, show_progress

    use_utf8()
    show_progress()
    try:
        app_for(sys.argv[1:] if arguments is None else arguments)(arguments, prog_name="index-ledger")
    except LedgerError as error:
        warn(str(error))
        sys.exit(REFUSED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        file, problem = error.filename or "a file", error.strerror or error
        warn(f"Cannot use {file}: {problem}. Check the path and the disk.")
        sys.exit(REFUSED)
    finally:
        erase_progress()


def collect_rarely() -> None:
    """Make garbage collection rare, in a process that runs nothing but our own command.

    Modules and events live until the process ends, so a collection takes time and finds few cycles.
    """
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
