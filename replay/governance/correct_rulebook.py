"""Works out the versions of a rulebook that a corrected text replaces."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

from attrs import evolve

from ledger.errors import RefusedError
from ledger.events.base import Address, Fact, Source
from ledger.events.governance import Rules
from ledger.events.sessions import CalendarRecorded
from ledger.intake.rulebooks import RulebookText
from ledger.rulebook.schema import Rulebook
from ledger.rulebook.versions import carried_into, differing
from ledger.wording import nearest, some
from projections.facts import Facts
from projections.facts.calendars import DAY
from replay.operations.rulebooks import calendars_of, text_for

_MOST_NAMED = 4


class CorrectedRules(NamedTuple):
    wanted: dict[Address, tuple[Fact | None, Source]]
    calendars: list[CalendarRecorded]
    summary: str
    warnings: list[str]


def corrected_rules(
    facts: Facts, file: str | Path, effective: date | None, retract: bool, today: date
) -> CorrectedRules:
    """The versions that should stand, if a file is the right text of the version effective on a day.

    A later version that left a corrected setting alone takes the correction too. Where no version starts on
    `effective`, the file is an amendment that was not recorded in time. With `retract`, the version goes.
    """
    text = text_for(facts, file, None, None)
    rulebook, source = text.on(), text.source
    index = rulebook.id
    if not (versions := [cited.fact for cited in facts.rulebooks(index)]):
        hint = nearest(index, facts.indices())
        raise RefusedError(
            f"{source.name} has the id {index}, which is not adopted.", f"An id cannot be corrected. {hint}"
        )
    effective = effective or _nearest(versions, text)
    if effective <= max(versions[0].effective, rulebook.base_date) and effective not in [
        v.effective for v in versions
    ]:
        effective = versions[0].effective
    old = facts.rules_version(index, effective).fact
    if retract and old.effective != effective:
        raise RefusedError(f"No version of {index} starts on {effective}.", _choices(versions))
    new = (
        facts.rules(index, effective - DAY)
        if retract
        else _as_recorded(text.on(max(effective, rulebook.base_date)), old.rulebook)
    )
    wanted: dict[Address, tuple[Fact | None, Source]] = {}
    if old.effective == effective:
        wanted[old.address] = None, source
        rules = evolve(old, rulebook=new, effective=new.base_date if old is versions[0] else effective)
    else:
        rules = Rules(effective, new, announced=today)
    if not retract:
        wanted[rules.address] = rules, source
    later = _carried_on([version for version in versions if version.effective > effective], old.rulebook, new)
    wanted |= {version.address: (version, source) for version in later}
    if not retract:
        wanted |= _dated(versions, text, rules)
    changes = (f"{key} from {was} to {now}" for key, (was, now) in differing(old.rulebook, new).items())
    summary = f"rulebook of {index} from {effective} ({some(changes, _MOST_NAMED) or 'no setting changes'})"
    return CorrectedRules(
        wanted,
        calendars_of(facts, [new, *text.after(effective).values()]),
        summary,
        list(_also_corrected(facts, later)),
    )


def _as_recorded(new: Rulebook, old: Rulebook) -> Rulebook:
    """A corrected text with the recorded list of segments, unless it changes the screens that need one."""
    if new.review and old.review and new.review.screens == old.review.screens:
        return evolve(new, review=evolve(new.review, segments=old.review.segments))
    return new


def _dated(
    versions: Sequence[Rules], text: RulebookText, rules: Rules
) -> dict[Address, tuple[Fact | None, Source]]:
    """The text's own later versions, up to the next amendment. Those that a later base date overtakes go."""
    until = min(
        (v.effective for v in versions if v.announced and v.effective > rules.effective), default=date.max
    )
    is_first = rules.effective == rules.rulebook.base_date
    overtaken = [v for v in versions[1:] if is_first and not v.announced and v.effective < rules.effective]
    dated = (
        Rules(day, _as_recorded(one, rules.rulebook))
        for day, one in text.after(rules.effective).items()
        if day < until
    )
    return {
        **{version.address: (None, text.source) for version in overtaken},
        **{version.address: (version, text.source) for version in (rules, *dated)},
    }


def undone_in_later_versions(facts: Facts, before: Facts, addresses: Collection[Address]) -> list[Rules]:
    """The versions that were written since a rulebook was corrected, without what they took from it.

    `addresses` are the facts that the correction changed, and `before` the facts that it found.
    """
    last = {address.index: address.day for address in sorted(addresses) if address.kind == Rules.KIND}
    return [
        version
        for index, day in last.items()
        for since in [[later for _, later in facts.rulebooks(index) if later.effective > day]]
        for version in _carried_on(since, facts.rules(index, day), before.rules(index, day))
    ]


def _carried_on(versions: Sequence[Rules], old: Rulebook, new: Rulebook) -> list[Rules]:
    """The later versions that left a corrected setting alone, with that correction."""
    found = []
    for later in versions:
        old, new = later.rulebook, carried_into(later.rulebook, old, new)
        if differing(old, new):
            found.append(evolve(later, rulebook=new))
    return found


def _also_corrected(facts: Facts, versions: Sequence[Rules]) -> Iterator[str]:
    for later in versions:
        carried = differing(facts.rules(later.rulebook.id, later.effective), later.rulebook)
        yield f"The version from {later.effective} has the same {some(carried)}, and is corrected too."


def _nearest(versions: list[Rules], text: RulebookText) -> date:
    """The start of the one version from which a text differs in the fewest settings.

    Dated versions that came with a rulebook count as one with it, so a typing error in all is mended in all.
    """
    own = [version for version in versions if version.announced or version is versions[0]]
    distances = {v.effective: len(differing(v.rulebook, text.on(v.effective))) for v in own}
    closest = [day for day, distance in distances.items() if distance == min(distances.values())]
    if closest[1:]:
        raise RefusedError(
            f"{text.source.name} could be the text of several versions of {text.on().id}.", _choices(versions)
        )
    return closest[0]


def _choices(versions: list[Rules]) -> str:
    return f"Say which with --effective DATE, one of: {some(version.effective for version in versions)}."
