"""The errors that a user sees. Each message names the cause, the place and the fix."""


class LedgerError(Exception):
    """The request was not carried out, and nothing was recorded."""


class RefusedError(LedgerError):
    """The input is wrong, or the rules do not allow the request."""


class CalculationError(LedgerError):
    """The recorded facts do not determine a level or a review."""


class StoreError(LedgerError):
    """The database is missing, damaged, busy, full or out of reach."""


def require_reason(reason: str, what: str) -> None:
    if not reason.strip():
        raise RefusedError(f'{what} needs its reason on the record. Add --reason "…"')
