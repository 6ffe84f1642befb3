"""What a company is on a day: its shares, float, price, listing date and predecessors."""

from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cached_property

from ledger.errors import CalculationError
from ledger.events.actions import Action
from ledger.events.candidates import ForeignLimit, HolderBlock
from ledger.events.market import ShareCount
from ledger.rulebook.review.screens import FastTrack, ShortHistory
from ledger.rulebook.schema import Rulebook, Series
from projections.arithmetic import ONE, ZERO, rounded, settled
from projections.companies import ancestry
from projections.companies.carry import Shares, carry, issued, last_price, outstanding, price_on
from projections.companies.free_float import Float, float_changes
from projections.companies.treatments import Treatment, ratio
from projections.facts import Cited, Facts
from projections.facts.calendars import DAY

_JUST_SO = Decimal("0.02")


class Companies(dict[str, "Company"]):
    """Every company's history under one version of a rulebook, by security. Each is read on demand.

    The rulebook says which holders count, and whether a tender changes the count.
    """

    def __init__(self, facts: Facts, rules: Rulebook) -> None:
        self.facts, self.rules = facts, rules
        self.currency = (rules.review and rules.review.currency) or rules.series[0].currency
        """The currency in which companies are compared."""
        self.treatment = Treatment(facts, rules, Series(rules.id, self.currency))
        review = rules.review
        key = (float_changes, rules.id, review and review.free_float, review and review.geography)
        self.floats: dict[str, list[Float]] = facts.answers.setdefault(key, {})
        """Each company's changes of float, shared by all versions of the rules that read them alike."""

    def __missing__(self, security: str) -> "Company":
        return self.setdefault(security, Company(self, security))


class Company:
    """One line of a company. No answer about a day rests on a fact of a later day."""

    def __init__(self, companies: Companies, security: str) -> None:
        self.companies, self._facts, self.security = companies, companies.facts, security
        self.rules, self.treatment = companies.rules, companies.treatment
        self._last_shares: tuple[date, Shares | None] = (date.min, None)

    @cached_property
    def origins(self) -> list[Cited[Action]]:
        return ancestry.origins(self._facts, self.security)

    @cached_property
    def takeovers(self) -> list[Cited[Action]]:
        return ancestry.takeovers(self._facts, self.security)

    @property
    def counts(self) -> Sequence[Cited[ShareCount]]:
        return self._facts.naming(ShareCount, self.security)

    def founded_by(self, day: date) -> list[Action]:
        """The spin-off or the mergers that founded the company, if they had gone ex by a day."""
        return [action for _, action in self.origins if action.ex_date <= day]

    def predecessors(self, day: date) -> dict[str, date]:
        """The companies taken over for stock by a day, and theirs in turn, each with its first day out."""
        found: dict[str, date] = {}
        for _, deal in self.takeovers:
            if deal.ex_date <= day:
                found |= self.companies[deal.security].predecessors(deal.ex_date - DAY)
                found[deal.security] = deal.ex_date
        return found

    def listing_date(self, day: date) -> date | None:
        """The day of the first trade, or else the ex-date of the founding action, if either is known.

        A company that mergers founded is as old as its oldest predecessor, unless the rulebook takes it as a
        new listing. The history of a blank-cheque company starts again with its merger.
        """
        line, founding = self._facts.security(self.security, day), self.founded_by(day)
        rule = self.rules.review.new_listings if self.rules.review else None
        keeps_age = isinstance(rule, FastTrack) and rule.ignore_spacs
        for _, deal in () if keeps_age else ancestry.deals_of(self._facts, self.security):
            acquires = deal.type == "merger" and deal.other == self.security and deal.ex_date <= day
            parties = deal.named_securities() if acquires else ()
            if any(self._facts.security(name, deal.ex_date - DAY).kind == "spac" for name in parties):
                return max(deal.ex_date, line.first_traded or date.min)
        inherits = not isinstance(rule, ShortHistory) or rule.predecessors
        if inherits and founding and founding[0].type == "merger":
            dates = [self.companies[a.security].listing_date(a.ex_date - DAY) for a in founding]
            return min(filter(None, dates)) if all(dates) else None
        return line.first_traded or (founding[0].ex_date if founding else None)

    def shares(self, day: date) -> Shares | None:
        if self._last_shares[0] != day:
            self._last_shares = day, outstanding(self.treatment, self.security, day)
        return self._last_shares[1]

    def free_float(self, day: date, by_terms: bool = False) -> Float:
        """The latest float that holders, a vendor, the committee or a deal gave, capped by the foreign limit.

        A limit does not cap a later decision. `by_terms` sets aside all facts of `day` itself but its deals.
        """
        last, changes = day - DAY * by_terms, self._float_changes
        changes = changes[: bisect_right(changes, last, key=lambda change: change.day)]
        limits = [c for c in self._facts.naming(ForeignLimit, self.security) if c.fact.day <= last]
        if not self.rules.share_changes.latest_float and self._supplied_with_count(last) is not None:
            changes, limits = [change for change in changes if change.source != "holders"], []
        latest = changes[-1] if changes else Float()
        if by_terms and self._deals_on(day):
            latest = self._after_deals(day, last)
        elif latest.source == "deal":
            latest = self._after_deals(latest.day, last)
        if not limits:
            return latest
        limit = limits[-1].fact.limit
        position, since = next(c for c in reversed(limits) if self._is_new_limit(c.fact))
        if latest.source == "decided" and latest.day >= since.day:
            return latest
        events = (*latest.events, position) if limit < latest.factor else latest.events
        return latest._replace(factor=min(latest.factor, limit), events=events, limit=limit)

    def _is_new_limit(self, limit: ForeignLimit) -> bool:
        earlier = [
            c.fact.limit for c in self._facts.naming(ForeignLimit, self.security) if c.fact.day < limit.day
        ]
        return earlier[-1:] != [limit.limit]

    def rounded_float(self, factor: Decimal) -> Decimal:
        return rounded(factor, self.rules.rounding.free_float)

    def has_float(self, factor: Decimal, day: date) -> bool:
        """Whether a factor is the company's float on a day, once both are rounded."""
        return self.rounded_float(factor) == self.rounded_float(self.free_float(day).factor)

    def is_disputed(self, day: date) -> bool:
        """Whether the last count's factor is above the foreign limit, or above what later holders leave."""
        if (supplied := self._supplied_with_count(day)) is None:
            return False
        known = [c for c in self._float_changes if c.day <= day and c.source in ("holders", "supplied")]
        limits = [c.fact.limit for c in self._facts.naming(ForeignLimit, self.security) if c.fact.day <= day]
        return supplied > min([known[-1].factor, *limits[-1:]])

    def _supplied_with_count(self, day: date) -> Decimal | None:
        count = self._facts.share_count(self.security, day)
        return count.fact.free_float if count else None

    @cached_property
    def _float_changes(self) -> list[Float]:
        if (changes := self.companies.floats.get(self.security)) is None:
            changes = self.companies.floats[self.security] = float_changes(
                self._facts, self.rules, self.security
            )
        return changes

    def _deals_on(self, day: date) -> list[Cited[Action]]:
        return [
            cited for cited in dict.fromkeys([*self.origins, *self.takeovers]) if cited.fact.ex_date == day
        ]

    def _after_deals(self, day: date, counted_by: date) -> Float:
        """The float that a day's deals leave: 300 shares at 0.5 and 100 new ones at 0.9 give 0.6.

        Founders with no recorded counts are taken as equals.
        """
        deals, founds = self._deals_on(day), any(cited.fact.ex_date == day for cited in self.origins)
        own, whole = (Float(), None) if founds else (self.free_float(day - DAY), self._shares_by_terms(day))
        news = (issued(self.treatment, deal, self.security) for _, deal in deals)
        parts = [
            (new.number if new else ONE * founds, self.companies[deal.security].free_float(day - DAY))
            for new, (_, deal) in zip(news, deals, strict=True)
        ]
        blocks = sum((size * (1 - part.factor) for size, part in parts), ZERO)
        if whole:
            parts.append((whole.number - sum(size for size, _ in parts), own))
        if not (founds or whole) or not any(part.events for _, part in parts):
            return own
        total = sum((size for size, _ in parts), ZERO)
        if blocks and deals[0].fact.type == "merger":
            total *= 1 - self._cancelled(blocks / total, day, counted_by)
        floating = sum((size * part.factor for size, part in parts), ZERO)
        events = (
            *(position for position, _ in deals),
            *(event for _, part in parts for event in part.events),
        )
        return Float(day, settled(floating / total), "deal", events)

    def _cancelled(self, blocks: Decimal, ex_date: date, counted_by: date) -> Decimal:
        """How much of the targets' `blocks` was the acquirer's own, both as fractions of the merged company.

        A parent issues no shares for its own stake in a subsidiary, so its next count is short of the terms.
        A count after the ex-date must be short by just those blocks, as it may as well follow a buy-back.
        """
        day = next((count.day for _, count in self.counts if ex_date <= count.day <= counted_by), None)
        counted, implied = (self.shares(day), self._shares_by_terms(day)) if day else (None, None)
        short = max(ZERO, 1 - counted.number / implied.number) if counted and implied else ZERO
        return min(short, blocks) if day == ex_date or abs(short / blocks - 1) < _JUST_SO else ZERO

    def _shares_by_terms(self, day: date) -> Shares | None:
        with suppress(CalculationError):  # An older count that cannot be carried forward is no yardstick.
            return outstanding(self.treatment, self.security, day, by_terms=True)
        return None

    def recounted_on(self, day: date) -> bool:
        """Whether a day's count differs from the one that was already true, after that day's actions."""
        earlier, latest = (self._facts.share_count(self.security, on) for on in (day - DAY, day))
        if (
            earlier
            and latest
            and (earlier.fact.announced or date.min) > max(day, latest.fact.announced or day)
        ):
            return True  # The earlier count was not yet known when this one came.
        now, before = self.shares(day), self._shares_by_terms(day)
        return now is not None and (not before or abs(now.number - before.number) >= 1)

    def changed_on(self, day: date) -> bool:
        """Whether a day's facts give another count or float than was already true."""
        if self.origins and day < self.origins[0].fact.ex_date:
            return False
        new, old = self.free_float(day), self.free_float(day, by_terms=True)
        differs = self.rounded_float(new.factor) != self.rounded_float(old.factor)
        return differs or bool(old.events) != bool(new.events) or self.recounted_on(day)

    def is_reported_on(self, day: date) -> bool:
        """Whether a share count, a holder or a limit is dated on a day, even if it changes nothing."""
        kinds = (ShareCount, HolderBlock, ForeignLimit)
        return any(c.fact.day == day for kind in kinds for c in self._facts.naming(kind, self.security))

    def price(self, day: date, through: date) -> Decimal | None:
        """The last price by `day`, adjusted for the actions through `through`, in that day's currency.

        A company that is founded in between is priced by the terms. A target at 30 that is paid 6 in cash and
        2 shares gives (30 − 6) ÷ 2 = 12.
        """
        treatment, currency = self.treatment, self._facts.currency(self.security, through)
        if last := last_price(treatment, self.security, day):
            return carry(treatment, last, through)[0]
        if not self.origins or not day < (action := self.origins[0].fact).ex_date <= through:
            return None
        if action.type == "spin_off":
            return treatment.distributed_price(self.origins[0], day, currency)
        held, received = ratio(action)
        cash = treatment.local(action.amount or ZERO, action, day)
        in_stock = price_on(treatment, action.security, day, through) - cash
        return (
            in_stock
            * held
            / received
            * treatment.rate(self._facts.currency(action.security, through), currency, day)
        )
