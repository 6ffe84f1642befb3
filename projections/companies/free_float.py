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
from projections.arithmetic import ONE, ZERO
from projections.facts import Facts


class Float(NamedTuple):
    """A free-float factor, with the date and the kind of the fact that it comes from."""

    day: date
    factor: Decimal
    source: Literal["decided", "supplied", "holders", "none"]


class Floats:
    """All companies' free floats on one day. The first answer can read the whole history, so reuse this."""

    def __init__(self, facts: Facts, rules: Rulebook, day: date) -> None:
        self._facts, self._index, self._day = facts, rules.id, day
        self._rule = rules.review.free_float if rules.review else None

    def of(self, security: str) -> Float:
        """A company's free float: the latest factor that was decided, supplied or left by its holders, or 1.

        Holders and foreign limits do not displace a factor that came with the last share count. Say a count
        of 1 March gives 0.8, and the holders of 10 March leave 0.7. The float stays 0.8 until a later count
        comes without a factor, and is then 0.7.
        """
        decided, count = self._decided.get(security), self._facts.share_count(security, self._day)
        if count and count.fact.free_float is not None:
            return _latest(decided, Float(count.fact.day, count.fact.free_float, "supplied"))
        latest = _latest(decided, self._supplied.get(security), self._from_holders(security))
        if (limit := self._limits.get(security)) and limit.day > latest.day:  # a limit can only lower a float
            return Float(limit.day, min(latest.factor, limit.limit), "holders")
        return latest

    def is_doubtful(self, security: str) -> bool:
        """Whether a supplied factor is above the foreign limit, or above what later holders leave."""
        latest, limit, held = self.of(security), self._limits.get(security), self._from_holders(security)
        ceilings = [limit.limit if limit else ONE, held.factor if held and held.day > latest.day else ONE]
        return latest.source == "supplied" and latest.factor > min(ceilings)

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
        """The last factor that came with a share count, by security."""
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


def _latest(*floats: Float | None) -> Float:
    """The most recent of these floats, or a factor of 1 if there is none. The first one wins a tie."""
    return max(filter(None, floats), key=lambda one: one.day, default=Float(date.min, ONE, "none"))


def free_float(rule: FloatRule, blocks: Iterable[HolderBlock], limit: Decimal | None) -> Decimal:
    """The fraction of the shares that is not closely held, capped at the foreign ownership limit.

    Only the larger of the two deductions applies, so that no share is taken off twice. With 30% closely held,
    a limit of 49% gives a float of 0.49, and a limit of 80% gives 0.7.
    """
    unheld = max(ZERO, 1 - _closely_held(rule, blocks))
    return unheld if limit is None else min(unheld, limit)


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
