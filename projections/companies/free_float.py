"""The facts that change a company's free float: holders, supplied factors, decisions and deals."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import Literal, NamedTuple, get_args

from ledger.events.actions import Action
from ledger.events.candidates import HolderBlock
from ledger.events.composition import Decision
from ledger.events.market import ShareCount
from ledger.rulebook.review import Review
from ledger.rulebook.review.screens import Blocks, ControlGroups, FloatRule
from ledger.rulebook.schema import Rulebook
from projections.arithmetic import ONE, ZERO
from projections.companies.ancestry import origins, takeovers
from projections.facts import Facts
from projections.facts.tables import Cited

Source = Literal["none", "deal", "holders", "supplied", "decided"]
"""Where a free float comes from. Of two that share a date, the later in this list holds."""


class Float(NamedTuple):
    """A free-float factor, with the date and the kind of the facts that it comes from."""

    day: date = date.min
    factor: Decimal = ONE
    source: Source = "none"
    events: tuple[int, ...] = ()
    limit: Decimal = ONE
    """The foreign ownership limit, at which `factor` is already capped."""


def float_changes(facts: Facts, rules: Rulebook, security: str) -> list[Float]:
    """Each change in a company's free float, oldest first. That of a deal still needs its factor.

    A source that repeats itself changes nothing. Say a vendor gives 1 every month, and a founder then buys
    30%. The float is 0.7 until the vendor gives another factor, or the holders change again.
    """
    actions = [action for _, action in (*origins(facts, security), *takeovers(facts, security))]
    deals = sorted({action.ex_date for action in actions})
    decided = (c for c in facts.naming(Decision, security, rules.id) if c.fact.type == "float")
    changes = [
        *_supplied(facts, security, deals),
        *(Float(d.effective, d.free_float or ZERO, "decided", (position,)) for position, d in decided),
    ]
    if rules.review and rules.review.free_float:
        changes += _left_by_holders(facts, rules.review, rules.review.free_float, security, changes, actions)
    if origins(facts, security) and any(change.day < deals[0] for change in changes):
        del deals[0]  # A float from before the company was founded is already the new company's.
    changes += (Float(day, source="deal") for day in deals)
    return sorted(changes, key=lambda change: (change.day, get_args(Source).index(change.source)))


def _supplied(facts: Facts, security: str, deals: list[date]) -> Iterator[Float]:
    """The factors that came with share counts, if they differ from the last or follow a deal."""
    last = Float()
    for position, count in facts.naming(ShareCount, security):
        if count.free_float is not None and (
            count.free_float != last.factor
            or last.source == "none"
            or (deals and any(last.day < day <= count.day for day in deals))
        ):
            yield (last := Float(count.day, count.free_float, "supplied", (position,)))


def _left_by_holders(
    facts: Facts, review: Review, rule: FloatRule, security: str, others: list[Float], deals: list[Action]
) -> list[Float]:
    """The float that the holders leave, each time that it changes or a deal's blocks are listed anew.

    A first list in which nobody holds enough to count says nothing against an earlier factor.
    """
    stakes: dict[str, Cited[HolderBlock]] = {}
    found: list[Float] = []
    bought_out = [
        a.ex_date for _, a in facts.naming(Action, security) if (a.type, a.security) == ("merger", security)
    ]
    for day, rows in groupby(facts.naming(HolderBlock, security), lambda cited: cited.fact.day):
        listed = {cited.fact.holder: cited for cited in rows}
        sold = max((one for one in bought_out if one <= day), default=date.min)
        stakes = {holder: cited for holder, cited in stakes.items() if cited.fact.day >= sold} | listed
        line = facts.security(security, day)
        factor = free_float(
            rule, (block for _, block in stakes.values()), {line.country, review.country_of(line.exchange)}
        )
        since = [deal for deal in deals if (found[-1].day if found else date.min) < deal.ex_date <= day]
        is_first = not (found or since or any(other.day < day for other in others))
        is_anew = any(not listed.keys().isdisjoint(_block_holders(facts, rule, deal)) for deal in since)
        if is_first or is_anew or factor != (found[-1].factor if found else ONE):
            found.append(Float(day, factor, "holders", tuple(sorted({at for at, _ in stakes.values()}))))
    return found


def _block_holders(facts: Facts, rule: FloatRule, deal: Action) -> Iterator[str]:
    """The holders whose own stake in either party to a deal was large enough to count."""
    for party in deal.named_securities():
        rows = {row.holder: row for _, row in facts.naming(HolderBlock, party) if row.day < deal.ex_date}
        yield from (holder for holder, row in rows.items() if free_float(rule, [row]) < 1)


def free_float(rule: FloatRule, blocks: Iterable[HolderBlock], domestic: Collection[str] = ()) -> Decimal:
    """The fraction of the shares that is not closely held. A rule can count only `domestic` governments."""
    if isinstance(rule, ControlGroups) and rule.domestic_governments and any(domestic):
        blocks = (one for one in blocks if one.group != "government" or one.holder_country in ("", *domestic))
    return max(ZERO, 1 - _closely_held(rule, blocks))


def _closely_held(rule: FloatRule, blocks: Iterable[HolderBlock]) -> Decimal:
    """The total of the stakes that are above the rule's threshold.

    Under a rule of blocks above 5%, holders of 6% and 4% count for 6%, or for 10% if they are related. Under
    a rule of control groups, all the stakes of one group are added up before the test.
    """
    stakes: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for block in blocks:
        if block.group not in rule.groups:
            continue
        if isinstance(rule, Blocks):
            stakes[("related", block.related) if block.related else ("alone", block.holder)] += block.stake
        elif block.related or block.stake >= rule.ignore_below:
            stakes["group", block.group] += block.stake
    return sum((stake for stake in stakes.values() if stake > rule.above), ZERO)
