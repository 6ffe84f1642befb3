"""The points of Article 8(1) of Regulation (EU) 2016/1011, and how long their records are kept."""

from datetime import date

POINTS = {
    "a": "Input data and its use",
    "b": "The methodology",
    "c": "Judgement and discretion",
    "d": "Input that was disregarded",
    "e": "Deviations from procedure",
    "f": "Who submitted and who determined",
    "g": "Complaints",
    "h": "Communications with submitters",
}


def years_kept(point: str) -> int:
    return 3 if point == "h" else 5


def kept_until(point: str, recorded: date) -> date:
    """The day until which a record must be kept: five years on, or three under point (h).

    The years count from the day of recording, which is never before the day of the matter itself. A complaint
    recorded on 29 February 2024 is kept until 1 March 2029.
    """
    if (recorded.month, recorded.day) == (2, 29):
        recorded = recorded.replace(month=3, day=1)
    return recorded.replace(year=recorded.year + years_kept(point))
