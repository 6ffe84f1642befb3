"""Matches the headings of a file to the ledger's own columns, which the intake calls "ours"."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple

from ledger.intake.currencies import SIGN
from ledger.intake.kinds import Field
from ledger.intake.numbers import Quantity
from ledger.intake.report import quoted

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_PERCENT = re.compile(r"%|(?<![a-z])(?:pct|percent|prozent)(?![a-z])", re.IGNORECASE)
_IN_CURRENCY = re.compile(rf"(?:[(\[](?:in )?| in )({SIGN})[)\]]?\s*$")


class Slot(NamedTuple):
    """Where the cells of one of our columns come from: a column of the file, or else one constant."""

    heading: str
    column: int | None = None
    constant: str = ""
    unit: str = ""
    """A percent or currency sign in the heading."""


@lru_cache(maxsize=1 << 14)
def plain(heading: str) -> str:
    """A heading's letters and digits alone, in lower case: "Ex-Date" gives "exdate"."""
    folded = unicodedata.normalize("NFKC", heading[:200]).casefold().translate(_UMLAUTS)
    return "".join(filter(str.isalnum, folded))


def names_of(field: Field) -> list[str]:
    return [plain(field.name), *field.other_names.split()]


def is_adjusted(heading: str) -> bool:
    """Whether a heading says that its prices are adjusted, as "Adj Close" does."""
    return bool(re.search("(?<!un)(?:adj|bereinigt)", plain(heading)))


def _name_and_unit(heading: str, field: Field) -> tuple[str, str]:
    if isinstance(field.holds, Quantity):
        if field.holds.fraction and _PERCENT.search(heading):
            return plain(_PERCENT.sub("", re.sub(r"\bin\b", "", heading))), "%"
        if field.holds.money and (unit := _IN_CURRENCY.search(heading)):
            return plain(heading[: unit.start()]), unit[1]
        if "%" in heading:
            return "", ""
    return plain(heading), ""


def candidates(
    header: Sequence[str], fields: Sequence[Field], given: Mapping[str, str]
) -> dict[str, list[Slot]]:
    """For each of our columns, the file's columns whose headings match it best. More than one is a tie.

    `given` holds the user's own choices, from --column.
    """
    found: dict[str, list[Slot]] = {}
    if not given and "".join(map(plain, header)).isdigit():
        return found  # A row of figures, as most are.
    taken: set[int | None] = set()
    for field in sorted(fields, key=lambda field: field.name not in given):
        names, wanted = names_of(field), given.get(field.name)
        ranked: dict[int, list[Slot]] = {}
        for column, heading in enumerate(header):
            name, unit = _name_and_unit(heading, field)
            slot = Slot(heading.strip(), column, unit=unit)
            if wanted is not None:
                if wanted.strip() and plain(heading) == plain(wanted) and slot.heading:
                    ranked.setdefault(slot.heading != wanted.strip(), []).append(slot)
            elif name in names and (column not in taken or name == names[0] == "isin"):
                ranked.setdefault(names.index(name), []).append(slot)
        if ranked:
            found[field.name] = ranked[min(ranked)]
            taken.update(slot.column for slot in found[field.name])
    return found


def misspellings(unused: Sequence[str], absent: Sequence[Field]) -> list[tuple[str, str]]:
    """Headings that would be ignored though they seem to mean a column that is absent, each with its fix."""
    return [
        (
            heading,
            f"this looks like {field.name}, but would be ignored. Rename it, read it as it stands with "
            f"--column {field.name}={quoted(heading)}, or ignore it with --column {field.name}=",
        )
        for heading in unused
        for field in absent
        if _resembles(heading, field)
    ]


def _resembles(heading: str, field: Field) -> bool:
    theirs, ours = plain(re.sub(r"[(\[].*", "", heading)), plain(field.name)
    if theirs in names_of(field):
        return True
    alike = theirs[:1] == ours[0] and abs(len(theirs) - len(ours)) <= 2
    return alike and SequenceMatcher(None, theirs, ours).ratio() >= 0.75
