"""The other processes that may open a ledger, to calculate some of its indices."""

import re

from attrs import frozen

from ledger.errors import RefusedError

_ADDRESS = re.compile(r"(\w+://)?([\w.-]+|\[[\w:.%]+\]):\d{1,5}")


@frozen
class Workers:
    """Where indices are calculated: in local processes, or on a Dask cluster."""

    count: int | None = 1
    """The number of local processes. 1 means this process, and None as many as the work deserves."""
    scheduler: str = ""
    """The address of a Dask scheduler, whose workers take the place of local processes."""

    def __attrs_post_init__(self) -> None:
        if self.count is not None and self.count < 1:
            raise RefusedError(f"There cannot be {self.count} workers. Give 1 or more.")
        if self.scheduler and not _ADDRESS.fullmatch(self.scheduler):
            # It is not quoted, as it may be a database's URL with its password.
            raise RefusedError("That is no scheduler's address. Give --scheduler as tcp://HOST:PORT")


ALONE = Workers()
