"""Keeps and lists the records of Article 8(1). Documents are cited by hash, and never stored."""

import hashlib
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from attrs import evolve, fields_dict

from ledger.errors import RefusedError, require_reason
from ledger.events.article8 import ComplaintRecorded, Document, Note
from ledger.events.base import MARKET, Source
from ledger.log import Log
from ledger.wording import nearest
from projections.facts import Facts
from replay.arguments import is_still_to_come
from replay.evidence.article8.classification import NOTES
from replay.evidence.article8.points import POINTS, kept_until
from replay.evidence.article8.register import Record, register
from replay.evidence.scope import Scope

if TYPE_CHECKING:
    from ledger.store import Store

_LONGEST_SUBJECT = 500
_NEEDS_REASON = {"judgement": "A judgement", "disregarded": "Disregarding input", "deviation": "A deviation"}
_NEEDS_DOCUMENT = {"communication": "the recording or message", "identity": "what identifies them"}


def keep(
    store: "Store",
    kind: str,
    subject: str,
    actor: str,
    *,
    index: str | None = None,
    day: date | None = None,
    reason: str = "",
    documents: Sequence[Path] = (),
    **details: Any,
) -> Record:
    """Make an Article 8 record by hand. `details` are its kind's own fields, such as a complaint's stage."""
    if kind not in NOTES:
        raise RefusedError(f"There is no kind of record {kind!r}. {nearest(kind, NOTES)}")
    (shape, point), subject = NOTES[kind], " ".join(subject.split())
    _require_whole(kind, subject, reason, bool(documents))
    defaults = {"stage": "received"} if shape is ComplaintRecorded else {}
    details = _checked(kind, shape, defaults | details)
    cited = tuple(dict.fromkeys(map(cite, documents)))
    with store.transaction(actor) as transaction:
        today, log = transaction.now.date(), transaction.log
        note = shape(
            day=day or today,
            index=index or MARKET,
            subject=subject,
            documents=cited,
            keep_until=today,
            **details,
        )
        note = _as_filed(log, note, point, today)
        position = transaction.record([note], Source(f"record {kind}"), reason)
        saved = transaction.save()
        return next(one for one in register(saved, [saved.entry(position)]) if one.kind != "actor")


def require_as_kept(log: Log, note: Note, reason: str, today: date) -> None:
    """Refuse a recorded note that `keep` would not have made on that day."""
    kind, point = next((kind, point) for kind, (shape, point) in NOTES.items() if type(note) is shape)
    _require_whole(kind, note.subject, reason, bool(note.documents))
    if (due := _as_filed(log, note, point, today)) != note:
        raise RefusedError(
            f"It belongs under {due.index or 'no index'}, and must be kept until {due.keep_until}."
        )


def _as_filed(log: Log, note: Note, point: str, today: date) -> Note:
    """A note with its index as recorded, and the day until which it must be kept."""
    if is_still_to_come(note.day, today):
        raise RefusedError(f"{note.day} is still to come. Give the --date on which it happened.")
    index = Facts(log).index(note.index) if note.index else MARKET
    return _filed_with_its_complaint(
        log, evolve(note, index=index, keep_until=kept_until(point, max(note.day, today)))
    )


def _checked(kind: str, shape: type[Note], details: dict[str, Any]) -> dict[str, Any]:
    """Refuse details that the kind of record does not allow: they could be written, but never read back."""
    own = {name: field for name, field in fields_dict(shape).items() if name not in fields_dict(Note)}
    for name in details | own:
        flag = f"--{name.replace('_', '-')}"
        if name not in own:
            raise RefusedError(f"A record of kind {kind} takes no {flag}. Leave it out.")
        if (choices := get_args(own[name].type)) and details.get(name) not in choices:
            raise RefusedError(f"A record of kind {kind} needs {flag}, as one of: {', '.join(choices)}.")
    return {name: value if get_args(own[name].type) else bool(value) for name, value in details.items()}


def _filed_with_its_complaint(log: Log, note: Note) -> Note:
    """File a complaint's later stage under the index that it is about, and so in no other index's pack."""
    if not isinstance(note, ComplaintRecorded):
        return note
    earlier = (log.event(position) for position in log.positions(ComplaintRecorded))
    indices = {one.index for one in earlier if isinstance(one, Note) and one.subject == note.subject}
    if note.stage == "received" or note.index in indices:
        return note
    if not indices:
        raise RefusedError(
            f"No complaint {note.subject} was received. Check the reference, "
            "or first record --stage received."
        )
    if note.index or len(indices) > 1:
        about = ", ".join(sorted(index or "every index" for index in indices))
        raise RefusedError(
            f"Complaint {note.subject} is about {about}. Give the --index that it was received with."
        )
    return evolve(note, index=indices.pop())


def cite(path: Path) -> Document:
    if not path.is_file():
        raise RefusedError(f"There is no file {path}. Check the path after --document.")
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
        if not (size := file.tell()):
            raise RefusedError(f"{path} is empty, so its hash would prove nothing. Check the file.")
    return Document(digest, size)


def records(
    log: Log, index: str | None = None, point: str | None = None, document: Path | None = None
) -> list[Record]:
    """The Article 8 records, filtered by point or cited document. An index has the same ones as its pack."""
    letter = (point or "").strip("() ").lower()
    if point is not None and letter not in POINTS:
        raise RefusedError(f"Article 8(1) has no point {point!r}. Give a letter from a to h.")
    index, digest = Facts(log).index(index) if index else None, cite(document).sha256 if document else None
    entries = [row.entry() for row in log.rows()]
    found = register(log, Scope.of(index, entries).select(entries) if index else entries)
    return [one for one in found if letter in ("", one.point) and digest in (None, *one.documents)]


def _require_whole(kind: str, subject: str, reason: str, has_document: bool) -> None:
    if not 0 < len(subject) <= _LONGEST_SUBJECT:
        raise RefusedError(f"Say what the record is about, in 1 to {_LONGEST_SUBJECT} characters.")
    if kind in _NEEDS_REASON:
        require_reason(reason, _NEEDS_REASON[kind])
    if kind in _NEEDS_DOCUMENT and not has_document:
        raise RefusedError(f"This record cites {_NEEDS_DOCUMENT[kind]} by hash. Add --document FILE.")
