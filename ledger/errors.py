"""The errors that a user sees. Each message names the cause, the place and the fix."""

from datetime import date


class LedgerError(Exception):
    """The request was not carried out, and nothing was recorded.

    The message is the `cause` followed by the `fix`. Where a `command` carries the fix out, the fix ends
    in it. An error that is only ever printed may give its whole message as its cause.
    """

    def __init__(self, cause: str = "", fix: str = "", command: str = "") -> None:
        self.cause, self.fix, self.command = cause, f"{fix}: {command}" if command else fix, command
        super().__init__(f"{cause} {self.fix}" if fix else cause)


class RefusedError(LedgerError):
    """The input is wrong, or the rules do not allow the request."""


class CalculationError(LedgerError):
    """The recorded facts do not determine a level or a review."""


class StoreError(LedgerError):
    """The database is missing, damaged, busy, full or out of reach."""


SENSELESS = (LedgerError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError)
"""What forged events can raise. A chain with fresh hashes can hold anything, however senseless."""


def require_reason(reason: str, what: str) -> None:
    if not reason.strip():
        raise RefusedError(f"{what} needs its reason on the record.", 'Add --reason "…"')


def require_range(first: date | None, last: date | None) -> tuple[date, date]:
    """The two ends of a range of days, which must run forwards. An end that is not given is open."""
    if first and last and first > last:
        raise RefusedError(f"The range starts on {first}, after it ends on {last}.", "Swap the dates.")
    return first or date.min, last or date.max
