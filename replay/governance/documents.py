"""Writes what an approval gives the index's users: notices, announcements and pro-forma files."""

from pathlib import Path

from ledger.store import Store
from projections.proposals import proposal
from replay.governance.notices import notice_documents
from replay.output.disk import write_whole


def write_documents(store: Store, number: int, folder: Path) -> list[Path]:
    log = store.log()
    approved = proposal(log, number)
    documents = notice_documents(store, log, number)
    if approved.proposed.kind == "review":
        from replay.governance.reviews.documents import review_documents

        documents |= review_documents(log, approved)
    for name, text in documents.items():
        write_whole(folder / name, text.encode("utf-8", "backslashreplace"))
    return [folder / name for name in documents]
