"""Who is in an index by its baskets and the committee's decisions alone, without calculating it."""

from collections.abc import Iterable
from datetime import date

from ledger.events.composition import ADDITIONS, REMOVALS, Basket, Decision
from ledger.events.opening import ItemType, OpeningItem
from projections.facts import Facts
from projections.facts.calendars import DAY


def last_basket(facts: Facts, index: str, day: date) -> Basket | None:
    cited = facts.latest(Basket, (), day, index)
    return cited.fact if cited else None


def roster(facts: Facts, index: str, day: date, known: Iterable[str] = (), at: date = date.min) -> set[str]:
    """The members on `day`: those of the last basket, with the committee's changes since it was fixed.

    Given the members `known` at the close of `at`, the list starts from them unless a later basket exists.
    """
    members, basket = set(known), last_basket(facts, index, day)
    if basket and basket.effective > at:
        members = {line.security for line in basket.held}
        at, settled = basket.effective - DAY, basket.review.deletions if basket.review else ()
        late = (one for _, one in facts.between(Decision, (basket.fixed_on or at) + DAY, at, index))
        members |= {one.other or one.security for one in late if one.type in ADDITIONS}.difference(settled)
    for _, decision in facts.between(Decision, at + DAY, day, index):
        if decision.type in REMOVALS:
            members.discard(decision.security)
        if decision.type in ADDITIONS:
            members.add(decision.other or decision.security)
    return members


def opening_items(facts: Facts, index: str, *kinds: ItemType) -> list[OpeningItem]:
    """The items of some types in the state in which an index was taken over."""
    items = facts.on(OpeningItem, facts.rules(index, date.min).base_date, index).values()
    return [item for _, item in items if item.type in kinds]


def fixed_list(facts: Facts, index: str, day: date) -> set[str]:
    """The roster, without the members of a starting basket that had come in through an action."""
    base, basket, names = (
        facts.rules(index, date.min).base_date,
        last_basket(facts, index, day),
        roster(facts, index, day),
    )
    if not basket or basket.effective != base:
        return names
    decisions = (one for _, one in facts.between(Decision, base + DAY, day, index))
    added = {one.other or one.security for one in decisions if one.type in ADDITIONS}
    names.update(item.security for item in opening_items(facts, index, "incumbent"))
    return names - ({item.security for item in opening_items(facts, index, "unlisted", "spun_off")} - added)
