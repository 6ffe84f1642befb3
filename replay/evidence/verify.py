"""Verifies the ledger in a database."""

from collections.abc import Sequence
from functools import partial
from operator import itemgetter
from typing import TYPE_CHECKING

from attrs import evolve

from ledger.archive import MemoryArchive
from ledger.chain import Failure, Link, check_chain
from ledger.entry import GENESIS, Entry, Row
from ledger.errors import RefusedError, StoreError
from ledger.events.base import Event
from ledger.events.findings import FindingsAccepted
from ledger.events.governance import ContinuityRecorded, OutcomesRevisited
from ledger.events.publication import DaysReopened
from ledger.events.reviews import MembersSelected, ReviewRecorded
from ledger.log import Log
from projections.verification.index import Tally, check_index
from projections.verification.revisions import CALCULATED
from replay.evidence.procedure.batches import check_procedure
from replay.evidence.procedure.sight import Sight
from replay.evidence.seals import Seal, breach, sound_rows
from replay.evidence.verdict import EarlierRelease, SealMet, Verification
from replay.workers import over_indices

if TYPE_CHECKING:
    from ledger.store import Store

_EVERYTHING = Sight()


def verify(store: "Store", reviews: bool = False) -> Verification:
    """Check the hash chain, and then the procedure and every published level, from the events alone."""
    from ledger.store.archive import SqlArchive

    head = store.head()
    last, decoded = head.last_stored, list[Entry]()
    rows, failures = check_chain(SqlArchive(store.database.reading, last).scan(1, last), decoded)
    position, chained = len(rows), rows[-1].hash if rows else GENESIS
    if not failures and (position, chained) != (head.position, head.hash):
        problem = (
            f"The log ends at event {position}, but not as its last append left it, at event {head.position}."
        )
        failures = [Failure(min(position, head.position) + (position != head.position), problem)]
    if not failures:
        return replay_all(Log(MemoryArchive(rows, position, decoded), position), chained, store, reviews)
    whole = whole_batches(rows, position)
    found = replay_all(Log(MemoryArchive(rows[:whole], whole), whole), chained, None, reviews)
    return evolve(found, ok=False, position=position, failures=[*found.failures, *failures])


def whole_batches(rows: Sequence[Row], length: int) -> int:
    """The position at which the last whole batch ends, if only the first `length` events are sound."""
    first, last = rows[-1].entry().stamp.batch if rows else (1, 0)
    return last if last <= length else first - 1


def replay_all(
    log: Log, chained: str, store: "Store | None" = None, reviews: bool = False, sight: Sight = _EVERYTHING
) -> Verification:
    """Check the procedure and every published level of a log whose chain is sound, and ends in `chained`.

    The store serves only to find workers, which check for themselves that they have the log's rows.
    """
    kinds: list[type[Event]] = [
        *CALCULATED,
        ContinuityRecorded,
        DaysReopened,
        OutcomesRevisited,
        FindingsAccepted,
        ReviewRecorded,
        MembersSelected,
    ]
    indices = sorted({index for kind in kinds for index in log.indices(kind)})
    tallies = over_indices(
        store, log, partial(_check_each, reviews, sight.scope is None), indices, checked=True
    )
    failures = check_procedure(log, sight)
    forged = {failure.event for failure in failures}
    failures += (
        one for tally in tallies for one in tally.failures if not (one.revision and one.event in forged)
    )
    releases: dict[str, int] = {}
    for version, through in sorted(
        (pair for tally in tallies for pair in tally.earlier.items()), key=itemgetter(1)
    ):
        releases[version] = through
    return Verification(
        ok=not failures,
        position=log.stored,
        hash=chained,
        publications=sum(tally.publications for tally in tallies),
        levels=sum(tally.levels for tally in tallies),
        failures=sorted(dict.fromkeys(failures), key=lambda failure: failure.event or 0),
        superseded=sum(tally.superseded for tally in tallies),
        reviews=sum(tally.reviews for tally in tallies),
        earlier=[EarlierRelease(*release) for release in releases.items()],
    )


def _check_each(reviews: bool, whole: bool, _: object, log: Log, indices: Sequence[str]) -> list[Tally]:
    return [check_index(log, index, reviews, whole) for index in indices]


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


def verify_sealed(
    store: "Store", seals: Sequence[Seal], trusted_key: str | None = None, reviews: bool = False
) -> Verification:
    """Verify the ledger, and check its chain against the seals."""
    if trusted_key and not seals:
        raise RefusedError("A ledger holds no seal for --public-key to check. Add --seal FILE.")
    found = verify(store, reviews)
    if not seals:
        return found
    try:
        links = [Link.of(row) for row in sound_rows(store.log())]
    except StoreError:
        if found.ok:
            raise
        return evolve(found, caveats=["The seal was not checked, since the chain is already broken."])
    return held_against(found, links[: found.position], seals, trusted_key)
