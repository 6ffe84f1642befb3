"""An index's approved reviews, and why each candidate is in or out."""

from fastapi import APIRouter, Response

from ledger.events.composition import Basket
from ledger.events.reviews import ReviewRecorded
from projections.review.schedule import awaiting_weights, standing_records
from replay.governance.reviews.previews import approved_review
from replay.governance.reviews.tables import why_out
from replay.web.pages.indices import render_index
from replay.web.parameters import Index, Visiting
from replay.web.visit import Visit, looking_up

router = APIRouter(prefix="/indices/{index}/reviews")


def _approved(visit: Visit, index: str) -> list[tuple[int, ReviewRecorded]]:
    return [*standing_records(visit.facts, index), *awaiting_weights(visit.facts, index)]


@router.get("")
def reviews(visit: Visiting, index: Index) -> Response:
    records = _approved(visit, index)
    reviewed = {record.dates.effective for _, record in records}
    imported = [day for day in visit.facts.days(Basket, index=index) if day not in reviewed]
    baskets = [cited for day in imported for cited in visit.facts.on(Basket, day, index).values()]
    values: dict[str, object] = {
        "reviews": [(record, visit.log.entry(position).stamp) for position, record in reversed(records)],
        "baskets": [visit.log.entry(position) for position, _ in reversed(baskets)],
    }
    return render_index(visit, index, "reviews", values)


@router.get("/{month}")
def review(visit: Visiting, index: Index, month: str) -> Response:
    with looking_up():
        record = approved_review(visit.log, index, month).record
    position = next(p for p, found in _approved(visit, index) if found == record)
    values = {"record": record, "entry": visit.log.entry(position), "why_out": why_out}
    return render_index(visit, index, "review", values)
