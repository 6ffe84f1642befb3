"""The pack's report: one printable page that needs nothing but itself."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ledger.events.article8 import MethodologyReviewed
from ledger.events.base import Delivery
from ledger.events.governance import OutcomeChosen
from ledger.events.publication import LevelsPublished, Recalculated
from ledger.events.reviews import ReviewRecorded
from ledger.wording import as_text, counted, flat_settings
from projections.arithmetic import ZERO
from projections.corrections.policy import basis_points
from replay.evidence.article8.classification import span
from replay.evidence.article8.points import POINTS, years_kept
from replay.evidence.pack.contents import Level, PackContents
from replay.evidence.scope import PROPOSAL_TOPICS, SECURITY_TOPICS
from replay.output.charts import Line, Marker, line_chart
from replay.output.formats import as_data
from replay.version import VERSION

_MOST_CHANGED_DAYS = 10
_MOST_RECORDS = {point: 20 if point == "a" else 200 for point in POINTS}
_A_YEAR = 366
_HIDDEN = dict.fromkeys([*range(9), *range(11, 32), *range(0x202A, 0x202F), *range(0x2066, 0x206A)], "\ufffd")
"""Characters that would hide or reorder what a reader sees."""


class Changed(NamedTuple):
    level: Level
    basis_points: Decimal | None
    """The error of the first published level against the replay: 1,010 against 1,000 is 100 basis points."""


class SeriesPart(NamedTuple):
    ticker: str
    last: Level
    days: int
    restated: int
    standing: int
    """The number of days whose published level differs from the level that the corrected facts give."""
    changed: Sequence[Changed]
    """The days on which the first published, last published and replayed levels disagree, largest first."""
    detail: Sequence[Changed]
    charts: Sequence[Markup]


class Input(NamedTuple):
    kind: str
    rows: int
    events: int
    files: int
    days: str


def report(contents: PackContents) -> str:
    publications = [entry.event for entry in contents.entries if isinstance(entry.event, LevelsPublished)]
    market = [one for one in contents.links if one.topic in SECURITY_TOPICS | PROPOSAL_TOPICS]
    template = _environment().get_template("report.html")
    return template.render(
        contents=contents,
        rules=contents.facts.rules(contents.index),
        version=VERSION,
        count=counted,
        points=POINTS,
        years_kept=years_kept,
        records={point: [one for one in contents.records if one.point == point] for point in POINTS},
        most=_MOST_RECORDS,
        series=_series(contents),
        publications=len(publications),
        levels=sum(event.level_count for event in publications),
        outcomes={o.proposal: o for _, o in contents.log.events(OutcomeChosen, contents.index)},
        recalculations=contents.log.events(Recalculated, contents.index),
        inputs=_inputs(contents),
        rulebooks=_rulebooks(contents),
        unreviewed=_unreviewed_since(contents),
        unattributed=sum(one.position not in contents.held and one.is_filed_under("") for one in market),
    )


@cache
def _environment() -> Environment:
    return Environment(
        loader=PackageLoader("replay.evidence.pack"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def _shown(value: Any) -> Any:
    if isinstance(value, Markup):
        return value
    text = as_text(value)
    return f"{text[:10]} {text[11:19]}" if isinstance(value, datetime) else text.translate(_HIDDEN)


def _series(contents: PackContents) -> list[SeriesPart]:
    """Each series' part of the report.

    A correction moves an index's series much alike, so only the first series that differs is shown in detail.
    """
    parts: list[SeriesPart] = []
    for ticker in contents.versions:
        own = [level for level in contents.levels if level.series == ticker]
        differing = (one for one in own if not one.first_published == one.published == one.replayed)
        changed = [Changed(one, basis_points(one.first_published, one.replayed)) for one in differing]
        ranked = sorted(changed, key=lambda one: (one.basis_points or ZERO).copy_abs(), reverse=True)
        detail = [] if any(part.detail for part in parts) else ranked[:_MOST_CHANGED_DAYS]
        charts = [_level_chart(contents, own, 200 if detail or not parts else 110)]
        part = SeriesPart(
            ticker=ticker,
            last=own[-1],
            days=len(own),
            restated=sum(level.first_published != level.published for level in own),
            standing=sum(level.published != level.replayed for level in own),
            changed=ranked,
            detail=sorted(detail, key=lambda one: one.level.date),
            charts=[*charts, _error_chart(own, changed)] if detail else charts,
        )
        parts.append(part)
    return parts


def _level_chart(contents: PackContents, levels: Sequence[Level], height: int) -> Markup:
    current = [(one.date, one.replayed) for one in levels if one.replayed is not None]
    first = [(one.date, one.first_published) for one in levels if one.first_published is not None]
    lines, ticker = [Line("Current replay", current), Line("First published", first)], levels[0].series
    title = f"{ticker}: first-published against current levels"
    return line_chart(title, lines, _markers(contents, ticker), height)


def _error_chart(levels: Sequence[Level], changed: Sequence[Changed]) -> Markup:
    errors = {one.level.date: one.basis_points or ZERO for one in changed}
    label = "First published less current, in basis points"
    line = Line(label, [(one.date, errors.get(one.date, ZERO)) for one in levels])
    return line_chart(label, [line], height=90)


def _markers(contents: PackContents, ticker: str) -> list[Marker]:
    corrections = (outcome for _, outcome in contents.log.events(OutcomeChosen, contents.index))
    reviews = (review.dates for _, review in contents.log.events(ReviewRecorded, contents.index))
    figures = (
        one for day in contents.days.values() if (one := day.figures.get(ticker)) and one.level is not None
    )
    changes = (after for before, after in pairwise(figures) if before.divisor != after.divisor)
    return [
        *(
            Marker(o.first_wrong, "correction", f"proposal {o.proposal}", f"#proposal-{o.proposal}")
            for o in corrections
        ),
        *(Marker(dates.effective, "review", f"{dates.review} review", "#point-c") for dates in reviews),
        *(Marker(figure.day, "divisor", f"divisor {figure.divisor:f}") for figure in changes),
    ]


def _inputs(contents: PackContents) -> list[Input]:
    rows, files, days = Counter[str](), dict[str, set[str]](), dict[str, list[date]]()
    for entry in contents.entries:
        if isinstance(event := entry.event, Delivery) and event.FACT.KIND not in ("rulebook", "continuity"):
            rows[kind := event.FACT.KIND] += event.size
            files.setdefault(kind, set()).add(entry.stamp.source.sha256)
            days.setdefault(kind, []).append(event.about.day)
    return [Input(k, rows[k], len(days[k]), len(files[k] - {""}), span(days[k])) for k in sorted(rows)]


def _rulebooks(contents: PackContents) -> list[tuple[int, date, dict[str, dict[str, str]]]]:
    """Every setting of the first version, and then what each amendment changes."""
    found, before = [], dict[str, str]()
    for position, rules in contents.facts.rulebooks(contents.index):
        now = dict(flat_settings(as_data(rules.rulebook)))
        tables: dict[str, dict[str, str]] = {}
        for key in now | before:
            if now.get(key) != before.get(key):
                table, _, name = key.rpartition(".")
                tables.setdefault(table, {})[name] = now.get(key, "none")
        found.append((position, rules.effective, tables))
        before = now
    return found


def _unreviewed_since(contents: PackContents) -> date | None:
    """The day of the methodology's last review or adoption, if over 366 days before the latest event."""
    reviews = [entry.event.day for entry in contents.entries if isinstance(entry.event, MethodologyReviewed)]
    versions = contents.facts.rulebooks(contents.index)
    adopted = min(contents.held[cited.position].stamp.recorded_at for cited in versions)
    last = max(reviews, default=adopted.date())
    return last if (contents.entries[-1].stamp.recorded_at.date() - last).days > _A_YEAR else None
