"""Reads a basket file, in which all the rows of one index and effective date make one basket."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from attrs import asdict

from ledger.events.composition import Basket, BasketLine, BasketReview
from ledger.intake import limits
from ledger.intake.facts import ROUNDING, Placed, build, cells_of
from ledger.intake.report import Report
from ledger.intake.scan import SoundRows
from ledger.wording import as_text

_Row = tuple[int, Mapping[str, str]]
_WITH_SHARES = ("shares", "free_float", "cap_factor", "weight_date")


def baskets_of(scan: Iterable[SoundRows], report: Report) -> Iterator[Placed]:
    baskets: dict[tuple[str, str], dict[str, _Row]] = {}
    for row, cells in cells_of(scan, report):
        rows = baskets.setdefault((cells["index"], cells["effective_date"]), {})
        first_row, _ = rows.setdefault(cells["security"], (row, cells))
        if first_row != row:
            # Two equal lines may be one entered twice, or two halves of a holding.
            cause = f"{cells['security']} is in this basket already, in row {first_row}."
            report.problem(f"{cause} Give each member one row.", row, "security")
    complete = report.clean
    for (index, day), rows in baskets.items():
        members = [
            (row, cells)
            for row, cells in rows.values()
            if "reserve" not in cells and "review_deletion" not in cells
        ]
        first_row = min(row for row, _ in rows.values())
        if _check_lines(members, report) and complete:
            _check_whole(day, members, first_row, report)
        lines = sorted((build(BasketLine, cells) for _, cells in members), key=lambda line: line.security)
        reserves = _reserves([row for row in rows.values() if "reserve" in row[1]], report)
        fixed = _weight_date(day, members, report)
        yield (
            first_row,
            Basket(
                index,
                date.fromisoformat(day),
                tuple(lines),
                fixed,
                reserves,
                _review(list(rows.values()), report),
            ),
        )


def check_basket(basket: Basket, report: Report) -> None:
    """Reports what would be wrong with a recorded basket if it came in a file."""
    day = basket.effective.isoformat()
    shared = {"effective_date": day, "weight_date": as_text(basket.weight_date)}
    shared["review_selection"] = as_text(basket.review.selection) if basket.review else ""
    rows = ({name: as_text(value) for name, value in asdict(line).items()} | shared for line in basket.lines)
    members = [
        (row, {name: cell for name, cell in cells.items() if cell}) for row, cells in enumerate(rows, 1)
    ]
    if _check_lines(members, report):
        _check_whole(day, members, 0, report)
    _weight_date(day, members, report)
    if basket.effective.year not in limits.YEARS:
        report.problem(f"{day} is out of range.")
    if len(set(basket.named_securities())) < len(basket.lines) + len(basket.reserves):
        report.problem("a security is in the basket twice.")


def _check_lines(members: Sequence[_Row], report: Report) -> bool:
    """Reports members that mix shares with weights or have neither. Gives True if there are none."""
    problems = []
    first = next((row for row in members if ("shares" in row[1]) != ("weight" in row[1])), None)
    for row, cells in members:
        extra = [
            name
            for name in _WITH_SHARES
            if name in cells and (name != "weight_date" or "review_selection" not in cells)
        ]
        if "weight" not in cells and "shares" not in cells:
            problems.append((row, "shares", "a member needs either shares or a weight. Fill one in."))
        elif "weight" in cells and extra:
            cause = f"a member with a weight takes no {extra[0]}."
            problems.append(
                (row, extra[0], f"{cause} Ignore one with --column {extra[0]}= or --column weight=")
            )
        elif first and ("weight" in cells) != ("weight" in first[1]):
            column = "weight" if "weight" in cells else "shares"
            cause = f"a basket is all shares or all weights, and row {first[0]} has the other."
            problems.append(
                (row, column, f"{cause} Give every member of {cells['effective_date']} the same.")
            )
    for factor in ("free_float", "cap_factor"):
        if any(factor in cells for _, cells in members):
            for row in (row for row, cells in members if factor not in cells):
                report.tally(f"had no {factor}, though other members have one", row)
    for row, column, cause in problems:
        report.problem_once(cause, row, column)
    return not problems


def _check_whole(day: str, members: Sequence[_Row], row: int, report: Report) -> None:
    """Reports a basket that holds nothing, or whose weights miss 1 by over 0.001: 0.999 just passes."""
    total = sum(Fraction(cells.get("weight", 0)) for _, cells in members)
    if not any(cells.get("free_float") != "0" for _, cells in members):
        report.problem(
            f"the basket of {day} holds nothing. Add its members, with a free float above zero.", row
        )
    elif total and abs(total - 1) > ROUNDING:
        millionths = round(total * 10**6)
        shown = f"{millionths // 10**6}.{millionths % 10**6:06}".rstrip("0").rstrip(".")
        cause = f"the weights of {day} add up to {shown}, not to 1 within 0.001."
        report.problem(
            f"{cause} One date's rows are the whole basket: look for a missing member.", row, "weight"
        )


def _weight_date(day: str, members: Sequence[_Row], report: Report) -> date | None:
    given = [(row, cells["weight_date"]) for row, cells in members if "weight_date" in cells]
    for row, fixed in given:
        if fixed != given[0][1]:
            cause = f"a basket has one weight date, and row {given[0][0]} gives {given[0][1]}."
            report.problem_once(f"{cause} Make them the same.", row, "weight_date")
        elif fixed > day:
            cause = f"the weight date {fixed} is after the basket takes effect on {day}."
            report.problem_once(f"{cause} Check both dates.", row, "weight_date")
    return date.fromisoformat(given[0][1]) if given else None


def _reserves(rows: Sequence[_Row], report: Report) -> tuple[str, ...]:
    """The securities of the reserve rows, in order of rank."""
    ranked: dict[Decimal, str] = {}
    for row, cells in rows:
        if "shares" in cells or "weight" in cells:
            report.problem("a reserve is not a member. Leave its shares and weight blank.", row, "reserve")
        elif (holder := ranked.setdefault(Decimal(cells["reserve"]), cells["security"])) != cells["security"]:
            report.problem(f"{holder} has that rank already. Give each reserve its own.", row, "reserve")
    return tuple(ranked[rank] for rank in sorted(ranked))


def _review(rows: Sequence[_Row], report: Report) -> BasketReview | None:
    """What the file says of the review that drew the basket up, as a handover does for one in flight."""
    given = [(row, cells) for row, cells in rows if any(name.startswith("review_") for name in cells)]
    if not given:
        return None
    dates = {(cells.get("review_selection"), cells.get("review_announcement")) for _, cells in given}
    (selection, announcement), row = next(iter(dates)), given[0][0]
    if len(dates) > 1 or not selection or not announcement or selection > given[0][1]["effective_date"]:
        report.problem(
            "give every row of a review the same review_selection and review_announcement, before "
            "it takes effect.",
            row,
        )
        return None
    added = sorted(
        (Decimal(cells["review_addition"]), cells["security"])
        for _, cells in given
        if "review_addition" in cells
    )
    deleted = [(row, cells) for row, cells in given if "review_deletion" in cells]
    for row, _ in (one for one in deleted if "shares" in one[1] or "weight" in one[1]):
        report.problem(
            "a deleted member has no line. Leave its shares and weight blank.", row, "review_deletion"
        )
    additions, deletions = (name for _, name in added), sorted(cells["security"] for _, cells in deleted)
    return BasketReview(
        date.fromisoformat(selection), date.fromisoformat(announcement), tuple(additions), tuple(deletions)
    )
