"""A company's free-float factor: as supplied, as decided, or from who holds its shares."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Literal, NamedTuple

from ledger.events.candidates import ForeignLimit, HolderBlock
from ledger.events.composition import Decision
from ledger.events.market import ShareCount, SharesRecorded
from ledger.rulebook.review.screens import Blocks, FloatRule
from ledger.rulebook.schema import Rulebook
from projections.arithmetic import ONE
from projections.facts import Facts


class Float(NamedTuple):
    day: date
    factor: Decimal
    source: Literal["decided", "supplied", "holders", "none"]


class Floats:
    """As known on one day."""

    def __init__(self, facts: Facts, rules: Rulebook, day: date) -> None:
        self._facts, self._index, self._day = facts, rules.id, day
        self._rule = rules.review.free_float if rules.review else None

    def of(self, security: str) -> Float:
        """The latest word counts, except that holders and limits leave a factor given with the last count."""
        decided, count = self._decided.get(security), self._facts.share_count(security, self._day)
        if count and count.fact.free_float is not None:
            return _latest(decided, Float(count.fact.day, count.fact.free_float, "supplied"))
        word = _latest(decided, self._supplied.get(security), self._from_holders(security))
        if (limit := self._limits.get(security)) and limit.day > word.day:  # it can only lower a float
            return Float(limit.day, min(word.factor, limit.limit), "holders")
        return word

    def is_doubtful(self, security: str) -> bool:
        """Whether a supplied factor is above the foreign limit, or above what later holders leave."""
        word, limit, held = self.of(security), self._limits.get(security), self._from_holders(security)
        ceilings = [limit.limit if limit else ONE, held.factor if held and held.day > word.day else ONE]
        return word.source == "supplied" and word.factor > min(ceilings)

    def _from_holders(self, security: str) -> Float | None:
        if not self._rule or not (blocks := self._blocks.get(security)):
            return None
        limit = self._limits.get(security)
        factor = free_float(self._rule, blocks, limit.limit if limit else None)
        return Float(max(block.day for block in blocks), factor, "holders")

    @cached_property
    def _decided(self) -> dict[str, Float]:
        return {
            d.security: Float(d.effective, d.free_float, "decided")
            for _, d in self._facts.between(Decision, last=self._day, index=self._index)
            if d.type == "float" and d.free_float is not None
        }

    @cached_property
    def _supplied(self) -> dict[str, Float]:
        facts, found = self._facts, {}
        for day in facts.days(ShareCount, last=self._day):
            if any(event.free_floats for _, event in facts.log.on(SharesRecorded, day)):
                for _, count in facts.on(ShareCount, day).values():
                    if count.free_float is not None:
                        found[count.security] = Float(day, count.free_float, "supplied")
        return found

    @cached_property
    def _blocks(self) -> dict[str, list[HolderBlock]]:
        blocks = defaultdict(list)
        for _, block in self._facts.in_force(HolderBlock, self._day).values():
            blocks[block.security].append(block)
        return blocks

    @cached_property
    def _limits(self) -> dict[str, ForeignLimit]:
        return {row.security: row for _, row in self._facts.in_force(ForeignLimit, self._day).values()}


def _latest(*words: Float | None) -> Float:
    """On one day, the first that is given."""
    return max(filter(None, words), key=lambda word: word.day, default=Float(date.min, ONE, "none"))


def free_float(rule: FloatRule, blocks: Iterable[HolderBlock], limit: Decimal | None) -> Decimal:
    """The larger of the two deductions applies, so that no share is taken off twice."""
    unheld = max(Decimal(0), 1 - _closely_held(rule, blocks))
    return unheld if limit is None else min(unheld, limit)


def _closely_held(rule: FloatRule, blocks: Iterable[HolderBlock]) -> Decimal:
    stakes: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for block in blocks:
        if block.group not in rule.groups:
            continue
        if isinstance(rule, Blocks):
            stakes[("related", block.related) if block.related else ("alone", block.holder)] += block.stake
        elif block.related or block.stake >= rule.ignore_below:
            stakes["group", block.group] += block.stake
    return sum((stake for stake in stakes.values() if stake > rule.above), Decimal(0))
