"""Line charts as SVG that needs no script, style sheet or style attribute."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal, localcontext
from itertools import groupby
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from markupsafe import Markup

from projections.arithmetic import WORKING

_WIDTH, _LEFT, _RIGHT, _TOP = 880, 68, 24, 34
_AXIS_HEIGHT, _LANE_HEIGHT, _LETTER_WIDTH = 26, 14, 7
_MOST_DATES = 8
_GRID, _INK = "#dde1e6", "#4a5360"
_GUIDE = {"stroke": "#dba5a1", "stroke-width": "0.8", "stroke-dasharray": "2 2"}
_STROKES = (
    {"stroke": "#1d4f91", "stroke-width": "1.6"},
    {"stroke": "#c8570a", "stroke-width": "1.4", "stroke-dasharray": "5 3"},
    {"stroke": "#2c7a55", "stroke-width": "1.4", "stroke-dasharray": "1.5 3"},
)
_SYMBOLS = {  # Each has its own shape, so that it survives a black-and-white print.
    "correction": ("Correction", "#b3261e", "m0 -5l5 9h-10z"),
    "review": ("Review or basket", "#2c7a55", "m0 -5l5 5l-5 5l-5 -5z"),
    "divisor": ("Divisor change", "#6b7480", "m-1.5 -4h3v8h-3z"),
}


class Line(NamedTuple):
    label: str
    points: Sequence[tuple[date, Decimal]]
    """The days and their values, oldest first."""


class Marker(NamedTuple):
    day: date
    kind: Literal["correction", "review", "divisor"]
    label: str
    link: str = ""


class _Frame(NamedTuple):
    first: date
    last: date
    ticks: Sequence[Decimal]
    bottom: int

    def x(self, day: date) -> int:
        width, span = _WIDTH - _LEFT - _RIGHT, (self.last - self.first).days
        return _LEFT + ((day - self.first).days * width // span if span else width // 2)

    def y(self, value: Decimal) -> Decimal:
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return round(self.bottom - share * (self.bottom - _TOP), 1)


def line_chart(
    title: str, lines: Sequence[Line], markers: Sequence[Marker] = (), height: int = 240
) -> Markup:
    """Draw up to three lines, with a lane beneath them for each kind of marker.

    The result is empty if no line has a point.
    """
    drawn = [(line, stroke) for line, stroke in zip(lines, _STROKES, strict=False) if line.points]
    if not drawn:
        return Markup()
    days, values = zip(*(point for line, _ in drawn for point in line.points), strict=True)
    first, last = min(days), max(days)
    shown = [marker for marker in markers if first <= marker.day <= last]
    kinds = [kind for kind in _SYMBOLS if any(marker.kind == kind for marker in shown)]
    lanes = {kind: _TOP + height + _AXIS_HEIGHT + 6 + n * _LANE_HEIGHT for n, kind in enumerate(kinds)}
    box = f"0 0 {_WIDTH} {_TOP + height + _AXIS_HEIGHT + len(lanes) * _LANE_HEIGHT}"
    svg = Element("svg", {"class": "chart", "viewBox": box, "role": "group", "aria-label": title})
    svg.attrib |= {"font-family": "sans-serif", "font-size": "12", "fill": _INK}
    with localcontext(WORKING):
        frame = _Frame(first, last, _ticks(min(values), max(values)), _TOP + height)
        _axes(svg, frame, sorted(set(days)))
        for marker in shown:
            if marker.kind == "correction":
                guide = f"M{frame.x(marker.day)} {_TOP}V{frame.bottom}"
                _add(svg, "path", d=guide, **_GUIDE)
        for line, stroke in reversed(drawn):
            _add(svg, "path", d=_path(frame, line), fill="none", **stroke, **{"stroke-linecap": "round"})
    for marker in shown:
        parent = _add(svg, "a", href=marker.link) if marker.link else svg
        symbol = _symbol(parent, marker.kind, frame.x(marker.day), lanes[marker.kind])
        _add(symbol, "title", f"{marker.day}: {marker.label}")
    _legend(svg, drawn, kinds)
    return Markup(tostring(svg, encoding="unicode"))


def _add(parent: Element, tag: str, text: str = "", /, **attributes: object) -> Element:
    element = SubElement(parent, tag, {name: str(value) for name, value in attributes.items()})
    element.text = text or None
    return element


def _symbol(parent: Element, kind: str, x: int, y: int) -> Element:
    _, colour, outline = _SYMBOLS[kind]
    return _add(parent, "path", d=f"M{x} {y}{outline}", fill=colour, **{"class": kind})


def _ticks(low: Decimal, high: Decimal) -> list[Decimal]:
    """Choose round values for the vertical axis: a range of 103 to 148 gives 100, 110 and so on to 150."""
    if low == high:
        low, high = low - 1, high + 1
    rough = (high - low) / 5
    steps = (Decimal(factor).scaleb(rough.adjusted()).normalize() for factor in (1, 2, 5, 10))
    step = next(step for step in steps if step >= rough)
    lowest = int(low // step) - (low % step < 0)
    highest = int(high // step) + (high % step > 0)
    return [n * step for n in range(lowest, highest + 1)]


def _dates(days: Sequence[date]) -> list[tuple[date, str]]:
    """Label the time axis with the starts of years, or else of months, if over three fit, or else days."""
    first, last = days[0], days[-1]
    starts = (date(year, month, 1) for year in range(first.year, last.year + 1) for month in range(1, 13))
    months = [day for day in starts if first <= day <= last]
    years = [day for day in months if day.month == 1]
    chosen, length = (years, 4) if len(years) > 3 else (months, 7) if len(months) > 3 else (list(days), 10)
    return [(day, day.isoformat()[:length]) for day in chosen[:: -(-len(chosen) // _MOST_DATES)]]


def _axes(svg: Element, frame: _Frame, days: Sequence[date]) -> None:
    for tick in frame.ticks:
        y = frame.y(tick)
        _add(svg, "path", d=f"M{_LEFT} {y}H{_WIDTH - _RIGHT}", stroke=_GRID)
        _add(svg, "text", f"{tick:,f}", x=_LEFT - 8, y=y + 4, **{"text-anchor": "end"})
    for day, label in _dates(days):
        x = frame.x(day)
        _add(svg, "path", d=f"M{x} {frame.bottom}v5", stroke=_INK)
        inside = min(x, _WIDTH - len(label) * _LETTER_WIDTH // 2)
        _add(svg, "text", label, x=inside, y=frame.bottom + 18, **{"text-anchor": "middle"})


def _path(frame: _Frame, line: Line) -> str:
    """Give a line's SVG path. It ends in a step of no length, so that a single point shows as a dot."""
    return "M" + "L".join(f"{x} {frame.y(value)}" for x, value in _thinned(frame, line)) + "h0"


def _thinned(frame: _Frame, line: Line) -> Iterator[tuple[int, Decimal]]:
    """Keep only the lowest and highest value among days that share a pixel, so that no spike is lost."""
    for x, points in groupby(line.points, lambda point: frame.x(point[0])):
        values = [value for _, value in points]
        yield from ((x, value) for value in sorted({min(values), max(values)}, key=values.index))


def _legend(svg: Element, drawn: Sequence[tuple[Line, dict[str, str]]], kinds: Sequence[str]) -> None:
    x = _LEFT
    for line, stroke in drawn:
        _add(svg, "path", d=f"M{x} 12h22", **stroke)
        _add(svg, "text", line.label, x=x + 28, y=16)
        x += 44 + len(line.label) * _LETTER_WIDTH
    for kind in kinds:
        _symbol(svg, kind, x + 5, 12)
        _add(svg, "text", _SYMBOLS[kind][0], x=x + 16, y=16)
        x += 32 + len(_SYMBOLS[kind][0]) * _LETTER_WIDTH
