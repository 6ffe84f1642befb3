"""What an approval gives the index's users: notices, announcements and pro-forma files."""

from collections.abc import Mapping
from pathlib import Path

from attrs import evolve

from ledger.errors import LedgerError
from ledger.log import Log
from ledger.store import Store
from projections.proposals import proposal
from replay.governance.approve import Approval, approve
from replay.governance.notices import notice_files, notices
from replay.governance.reviews.documents import review_documents
from replay.output.disk import write_whole


def approve_and_notify(
    store: Store,
    number: int,
    actor: str,
    reason: str,
    outcomes: Mapping[str, str],
    override: bool,
    out: str | Path | None,
) -> Approval:
    """Approve a proposal, and write its documents to `out`, or else to `notices` beside the ledger.

    The approval is recorded first, so a failure to write the documents is only a warning.
    """
    done = approve(store, number, actor, reason, outcomes, override)
    folder = Path(out) if out else (store.database.path or Path()).parent / "notices"
    try:
        return evolve(done, documents=tuple(map(str, write_documents(store, number, folder))))
    except (LedgerError, OSError) as error:
        failed = f"The approval is recorded, but its documents were not written. {error}"
        return evolve(done, warnings=(failed, f"To write them: index-ledger notice {number} --out DIR"))


def documents(store: Store, log: Log, number: int) -> dict[str, str]:
    """The text of an approved proposal's documents, by file name."""
    issued = (notice_files(notice) for notice in notices(store, log, number))
    texts = {name: text for files in issued for name, text in files.items()}
    return texts | review_documents(log, proposal(log, number))


def write_documents(store: Store, number: int, folder: Path) -> list[Path]:
    texts = documents(store, store.log(), number)
    for name, text in texts.items():
        write_whole(folder / name, text.encode("utf-8", "backslashreplace"))
    return [folder / name for name in texts]
