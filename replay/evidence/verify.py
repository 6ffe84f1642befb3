"""Verifies the ledger in a database."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from attrs import evolve

from ledger.archive import MemoryArchive
from ledger.chain import Failure, Link, check_chain
from ledger.entry import GENESIS
from ledger.errors import RefusedError, StoreError
from ledger.events.intraday import IntradayPublished
from ledger.events.publication import LevelsPublished
from ledger.log import Log
from projections.verification.closing import Tally, check_publications
from projections.verification.intraday import check_intraday
from replay.evidence.seals import Seal, breach, sound_rows
from replay.evidence.verdict import SealMet, Verification
from replay.workers import over_indices

if TYPE_CHECKING:
    from ledger.store import Store


def verify(store: "Store") -> Verification:
    """Check the hash chain, and then recalculate every published level from the events alone."""
    from ledger.store.archive import SqlArchive

    head = store.head()
    last = head.last_stored
    rows, failure = check_chain(SqlArchive(store.database.reading, last).scan(1, last))
    position, chained = len(rows), rows[-1].hash if rows else GENESIS
    if not failure and (position, chained) != (head.position, head.hash):
        problem = (
            f"The log ends at event {position}, but not as its last append left it, at event {head.position}."
        )
        failure = Failure(min(position, head.position) + (position != head.position), problem)
    if failure:
        return Verification(False, position, chained, 0, 0, [failure])
    return replay_all(Log(MemoryArchive(rows, position), position), chained, store)


def replay_all(log: Log, chained: str, store: "Store | None" = None) -> Verification:
    """Recalculate every published level of a log whose chain is checked, and ends in the hash `chained`.

    The store serves only to find workers, which check for themselves that they have the log's rows.
    """
    indices = sorted({*log.indices(LevelsPublished), *log.indices(IntradayPublished)})
    by_index = over_indices(store, log, _replay_each, indices, checked=True)
    tallies = [tally for own in by_index for tally in own]
    failures = sorted((tally.failure for tally in tallies if tally.failure), key=lambda f: f.event or 0)
    publications, levels = sum(t.publications for t in tallies), sum(t.levels for t in tallies)
    return Verification(not failures, log.stored, chained, publications, levels, failures)


def _replay_each(_: object, log: Log, indices: Sequence[str]) -> list[tuple[Tally, Tally]]:
    return [(check_publications(log, index), check_intraday(log, index)) for index in indices]


def held_against(
    found: Verification, links: Sequence[Link], seals: Sequence[Seal], trusted_key: str | None
) -> Verification:
    """Check the chain against some seals, and add the result to a verification."""
    breaches = {sealed: breach(sealed, links, trusted_key) for sealed in seals}
    failures = [*filter(None, breaches.values()), *found.failures]
    met = [
        SealMet(sealed.position, sealed.sealed_at, sealed.public_key, trusted_key is not None)
        for sealed, failure in breaches.items()
        if not failure
    ]
    caveats = []
    if met and not trusted_key:
        caveats.append("Anyone can make a seal. To check whose this is, add --public-key FILE.")
    if met and (covered := max(one.position for one in met)) < len(links):
        caveats.append(f"No seal covers the events after event {covered}.")
    return evolve(found, ok=not failures, failures=failures, seals=met, caveats=caveats + found.caveats)


def verify_sealed(store: "Store", seals: Sequence[Seal], trusted_key: str | None = None) -> Verification:
    """Verify the ledger, and check its chain against the seals."""
    if trusted_key and not seals:
        raise RefusedError("A ledger holds no seal for --public-key to check. Add --seal FILE.")
    found = verify(store)
    if not seals:
        return found
    try:
        links = [Link.of(row) for row in sound_rows(store.log())]
    except StoreError:
        if found.ok:
            raise
        return evolve(found, caveats=["The seal was not checked, since the chain is already broken."])
    return held_against(found, links[: found.position], seals, trusted_key)
