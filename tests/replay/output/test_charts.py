import re
from datetime import date, timedelta
from decimal import Decimal
from xml.etree.ElementTree import fromstring

import pytest

from replay.output.charts import Line, Marker, line_chart


def line(*values, label="Level"):
    return Line(label, [(date(2024, 1, 1) + timedelta(n), Decimal(value)) for n, value in enumerate(values)])


def heights(svg):
    (path,) = (path for path in fromstring(svg).iter("path") if path.get("fill") == "none")
    return [Decimal(y) for y in re.findall(r" ([0-9.]+)", path.get("d"))]


def test_heights_are_in_proportion_to_levels():
    low, middle, high = heights(line_chart("Levels", [line(100, 125, 200)], height=200))

    assert (low - middle, low - high) == (50, 200)


def test_a_spike_of_one_day_in_twenty_years_is_drawn():
    drawn = heights(line_chart("Levels", [line(*[100] * 3000, 200, *[100] * 4300)], height=200))

    assert max(drawn) - min(drawn) == 200
    assert len(drawn) < 900


@pytest.mark.parametrize("values", [[5], [5, 5], ["-3.2", "0.004"], ["0.0001", "0.0002"], [1, 10**12]])
def test_any_range_stays_inside_the_frame(values):
    svg = line_chart("Levels", [line(*values)])

    assert heights(svg)
    assert all(0 < y < int(fromstring(svg).get("viewBox").split()[3]) for y in heights(svg))


def test_no_points_give_no_chart():
    assert line_chart("Levels", [line()]) == ""


def test_markers_link_and_labels_stay_text_with_no_style_or_script():
    text = '"><script>alert(1)</script>'
    markers = [
        Marker(date(2024, 1, 2), "review", text, "/r?a=1&b=2"),
        Marker(date(2030, 1, 1), "divisor", "", "/x"),
    ]

    svg = fromstring(line_chart(text, [line(1, 2, 3, label=text)], markers))

    assert [link.get("href") for link in svg.iter("a")] == ["/r?a=1&b=2"]
    assert [title.text for title in svg.iter("title")] == [f"2024-01-02: {text}"]
    assert not [one for one in svg.iter() if one.tag in ("script", "style") or "style" in one.attrib]
