"""The pro-forma file and the announcement of an approved review."""

from collections.abc import Iterator

from ledger.entry import Entry
from ledger.events.reviews import BASE, MembersSelected, ReviewRecorded
from ledger.log import Log
from projections.facts import Facts
from projections.proposals import Proposal
from projections.review.figures import percent
from projections.review.new_companies import ARRIVAL
from projections.review.proforma import ProForma
from projections.review.schedule import approved_members
from replay.governance.reviews.previews import as_approved
from replay.governance.reviews.tables import BasketRow, basket_rows, why_out
from replay.output.formats import columns_of, csv_text
from replay.output.plaintext import printable


def review_documents(log: Log, proposal: Proposal) -> dict[str, str]:
    """The announcement and the pro-forma file of each review in an approved proposal, by file name.

    They come from the log as it stood at the approval, so they never change. A review that is
    decided again has its proposal's number in its file names, so that the first files stay beside it.
    """
    if not proposal.verdict or proposal.status != "approved":
        return {}
    facts, documents = Facts(log.as_known(proposal.verdict.position)), {}
    for record in (event for event in proposal.events if isinstance(event, ReviewRecorded)):
        result, stem = as_approved(facts, record), f"{record.index}-{record.dates.review}"
        stem += "-members" if isinstance(record, MembersSelected) else ""
        stem += f"-replacement-{proposal.number}" if record.replaces else ""
        lines = _announcement(facts, result, proposal.number, proposal.verdict)
        documents[f"{stem}-announcement.txt"] = "".join(f"{printable(line)}\n" for line in lines)
        if result.basket:
            rows = basket_rows(result, facts.securities)
            documents[f"{stem}-proforma.csv"] = csv_text(columns_of(BasketRow), rows)
    return documents


def _announcement(facts: Facts, result: ProForma, number: int, approval: Entry) -> Iterator[str]:
    """The lines of the announcement to the index's users. The committee's reasons stay in the log."""
    record, dates = result.record, result.record.dates
    subject = "Starting basket" if dates.review == BASE else f"Review of {dates.review}"
    yield f"{facts.rules(record.index, dates.effective).name} ({record.index})"
    yield f"{subject}, approved on {approval.stamp.recorded_at.date()}"
    if record.members_approved:
        yield (
            "These are the weights of the members that were announced under proposal "
            f"{record.members_approved}."
        )
    if not isinstance(record, MembersSelected) and (first := approved_members(facts, record.index, dates)):
        yield from _since_announced(record, *first)
    if record.replaces:
        yield (
            f"This replaces the announcement of proposal {record.replaces}, and any pro-forma file "
            "that went with it."
        )
    yield ""
    if record.backfilled:
        yield "Back-filled: this review was carried out after its dates, and was not announced at the time."
    if record.unchanged:
        yield f"The committee has decided that the holdings stay as they are on {dates.effective}."
    elif isinstance(record, MembersSelected):
        yield (
            f"Members were selected on the data of {dates.selection}. Their weights follow, as of "
            f"{dates.weight}."
        )
        yield f"The changes are made at the close of {dates.implementation}, effective on {dates.effective}."
        yield f"The index will have {len(record.weights)} members."
        yield from _changes(facts, record)
    else:
        if dates.review == BASE:
            yield f"The index starts at the close of {dates.effective}."
        else:
            yield (
                f"Members were selected on the data of {dates.selection}, "
                f"and weights are as of {dates.weight}."
            )
            yield (
                f"The changes are made at the close of {dates.implementation}, "
                f"effective on {dates.effective}."
            )
        turnover = "" if record.turnover is None else f" One-way turnover is {percent(record.turnover)}."
        yield f"The index has {len(record.weights)} members.{turnover}"
        yield from _changes(facts, record)
    yield ""
    yield f"Proposal {number}, approved in event {approval.position} (hash {approval.hash})."


def _since_announced(record: ReviewRecorded, number: int, members: MembersSelected) -> Iterator[str]:
    """How a decision departs from the members that were announced ahead of it."""
    if record.unchanged:
        yield f"The changes that were announced under proposal {number} will not be made."
        return
    for security in sorted(members.weights.keys() - record.weights.keys()):
        yield f"{security} was announced as a member under proposal {number}, and will not be one."
    for security in sorted(record.weights.keys() - members.weights.keys()):
        yield f"{security} was not announced as a member under proposal {number}, and will be one."


def _changes(facts: Facts, record: ReviewRecorded) -> Iterator[str]:
    weights, chosen = record.weights, {override.security for override in record.overrides}
    yield ""
    yield "Additions:" if record.additions else "No additions."
    for security in record.additions:
        by = ", chosen by the committee" if security in chosen else ""
        weight = "" if isinstance(record, MembersSelected) else f", at {percent(weights[security])}"
        yield f"  {security} ({facts.security(security).name}){weight}{by}"
    yield "Deletions:" if record.deletions else "No deletions."
    for security in record.deletions:
        yield f"  {security} ({facts.security(security).name}): {why_out(record, security)}"
    for security in record.candidates.meeting(ARRIVAL):
        for verdict in (
            v for v in record.candidates.verdicts_of(security) if v.rule == ARRIVAL and not v.passed
        ):
            name = f"{security} ({facts.security(security).name})"
            yield f"{name} {verdict.figure}. If it joins, {verdict.note}."
