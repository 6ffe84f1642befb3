"""Every eligibility test of one candidate, each with its figure and its threshold."""

from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal
from functools import cache

from attrs import evolve

from ledger.errors import CalculationError
from ledger.events.actions import Action
from ledger.events.composition import REMOVALS, Decision
from ledger.events.reference import Security
from ledger.events.verdicts import Verdict
from ledger.rulebook.review.screens import Category, Liquidity, Minimum, Revenue, Screen, Size
from ledger.wording import counted
from projections.companies.ancestry import listings
from projections.companies.departures import coming_exit, end_of_company, is_overruled
from projections.companies.trading import Trading, Window
from projections.review import liquidity
from projections.review.figures import amount, folded, percent
from projections.review.liquidity import History
from projections.review.universe import Universe

_RECEIPTS = ("adr", "ads", "gdr", "depositary_receipt", "depository_receipt")
_ORDER = (Revenue, Category, Size, Liquidity)


class Screening:
    def __init__(
        self,
        universe: Universe,
        trading: Trading,
        month: date,
        effective: date,
        handing_over: Collection[Action] = (),
        fixed_on: date = date.max,
    ) -> None:
        self._handing_over, self._fixed_on = handing_over, fixed_on
        self._universe, self._trading, self._month, self._effective = universe, trading, month, effective
        named = [(name, screen) for name, screen in universe.review.screens.items() if screen]
        self._screens = dict(sorted(named, key=lambda pair: (_ORDER.index(type(pair[1])), pair[0])))
        self._alternatives = {s.unless for s in self._screens.values() if isinstance(s, Liquidity)}
        self._thresholds: dict[tuple[int, bool], str] = {}
        self._country_of, self._against_lists = cache(universe.review.country_of), cache(self._compare)

    def verdicts(
        self, security: str, member: bool, of_a_member: bool = False, founding: bool = False
    ) -> list[Verdict]:
        """A candidate's verdict on each screen that applies to it, as a member or as a newcomer.

        Another line `of_a_member` company has a member's limit on revenue. A `founding` member is named by
        the rulebook, so it passes a liquidity screen that lacks its data.
        """
        history, seasoning = liquidity.new_listing(self._universe, self._trading, security, self._month)
        found = [self._still_trading(security, member)]
        for verdict in self._screened(history, member, of_a_member):
            excused = (
                founding and verdict.data == "missing" and isinstance(self._screens[verdict.rule], Liquidity)
            )
            found.append(evolve(verdict, passed=True, data="assumed") if excused else verdict)
        return [*found, seasoning] if seasoning and not member else found

    def of_spin_off(self, security: str) -> list[Verdict]:
        """A spun-off company's verdicts: a newcomer's, but with no waiting time.

        The liquidity screens are left out until the company has traded. One that was listed before has its
        own.
        """
        universe = self._universe
        if not (founding := universe.companies[security].founded_by(universe.through)):
            return self.verdicts(security, member=False)
        ex_date = founding[0].ex_date
        untraded = not self._trading.traded(security, Window(ex_date, universe.day)).closes
        verdicts = self._screened(History(security, ex_date), member=False)
        found = [v for v in verdicts if not (untraded and isinstance(self._screens[v.rule], Liquidity))]
        return [self._still_trading(security, member=False), *found]

    def _screened(self, history: History, member: bool, of_a_member: bool = False) -> Iterator[Verdict]:
        """The screens' verdicts. A screen and its `unless` alternative share one, and either can pass it."""
        for name, screen in self._screens.items():
            is_held = member or (of_a_member and isinstance(screen, Revenue))
            if screen.applies_to == ("newcomers" if is_held else "members") or name in self._alternatives:
                continue
            verdict = self._judged(name, screen, history)
            if isinstance(screen, Liquidity) and screen.unless:
                other = self._judged(name, self._screens[screen.unless], history)
                verdict = evolve(
                    other if other.passed and not verdict.passed else verdict,
                    figure=f"{verdict.figure}; or {other.figure}",
                    threshold=f"{verdict.threshold}; or {other.threshold}",
                )
            yield verdict

    def _judged(self, name: str, screen: Screen, history: History) -> Verdict:
        if (threshold := self._thresholds.get(key := (id(screen), not history.since))) is None:
            threshold = self._thresholds[key] = self._threshold(screen, history)
        try:
            if isinstance(screen, Revenue):
                return self._revenue(name, screen, history.security, threshold)
            if isinstance(screen, Category):
                passed, figure, assumed = self._category(screen, history.security)
            elif isinstance(screen, Liquidity):
                passed, figure, assumed = liquidity.measure(self._universe, self._trading, screen, history)
            else:
                value, assumed = self._universe.size(history.security, screen.rule)
                passed, figure = screen.admits(value), _shown(screen, value)
        except CalculationError as error:
            return Verdict(name, False, "missing", threshold, str(error), "missing")
        return Verdict(name, passed, figure, threshold, assumed, "assumed" if assumed else "")

    def _revenue(self, name: str, screen: Revenue, security: str, threshold: str) -> Verdict:
        if not (profile := self._universe.profile(security)):
            raise CalculationError(f"no profile is recorded by {self._universe.day} (import profiles)")
        passed, figure = screen.admits(profile.revenue_share), percent(profile.revenue_share)
        if not passed and screen.exceptions and profile.exception:
            return Verdict(
                name, True, figure, threshold, f"by the committee's judgement: {profile.exception}"
            )
        return Verdict(name, passed, figure, threshold)

    def _category(self, screen: Category, security: str) -> tuple[bool, str, str]:
        """Whether a security passes `allow` and `deny` lists, the value tested, and what was assumed.

        A value that is not recorded passes a `deny` list and fails an `allow` list. An unknown country of
        listing passes both.
        """
        line, assumed = self._universe.line(security), ""
        if screen.rule == "segment":
            profile = self._universe.profile(security)
            value = profile.segment if profile else ""
        elif screen.rule == "listing":
            value, assumed = self._listing(line)
        elif screen.rule != "listing_country":
            value = getattr(line, screen.rule)
        elif not (value := self._country_of(line.exchange)):
            unknown = (
                f"{line.exchange} is not in review.markets" if line.exchange else "no exchange is recorded"
            )
            value = line.country
            assumed = f"{unknown}, so the company's country stands for that of its listing"
        if not value:
            what = "exchange or country" if screen.rule == "listing_country" else screen.rule
            if screen.allow and screen.rule != "listing_country":
                raise CalculationError(f"no {what} is recorded")
            return True, "not recorded", f"no {what} is recorded, so it is taken as eligible"
        key = screen.rule == "exchange", screen.allow, screen.deny, value
        return *self._against_lists(*key), assumed

    def _compare(
        self, is_exchange: bool, allow: tuple[str, ...], deny: tuple[str, ...], value: str
    ) -> tuple[bool, str]:
        """Whether a value passes the lists, and the value as shown. A segment goes by its exchange."""
        tested, allowed, denied = folded(value), [*map(folded, allow)], [*map(folded, deny)]
        if is_exchange and tested not in allowed + denied:
            tested = folded(operator := self._universe.review.operator_of(value))
            value += f", a segment of {operator}" * (operator != value)
        return (not allow or tested in allowed) and tested not in denied, value

    def _listing(self, line: Security) -> tuple[str, str]:
        """Whether a line is its company's primary listing or a secondary one, and what was assumed.

        Where the securities file does not say, a line is secondary to another listing of the same shares that
        is recorded as primary, or is at home while it is not, or is the ordinary share behind its receipt.
        """
        if line.listing_type:
            return line.listing_type, ""
        universe, day = self._universe, self._universe.through

        def rank(one: Security) -> tuple[bool, ...]:
            is_home = self._country_of(one.exchange) in ("", one.country) or not one.country
            return (
                one.listing_type == "primary",
                one.listing_type != "secondary",
                one.kind not in _RECEIPTS,
                is_home,
            )

        others = (
            name
            for name in listings(universe.facts, line.security, day)
            if not coming_exit(universe.facts, universe.rules, name, day, day)
        )
        if any(rank(universe.line(name)) > rank(line) for name in others):
            return (
                "secondary",
                "no listing_type is recorded, so the company's other listing is taken as its primary one",
            )
        is_plain = rank(line)[2:] == (True, True)
        return (
            "primary",
            ""
            if is_plain
            else "no listing_type is recorded, so a receipt or a listing abroad is taken as the primary one",
        )

    def _threshold(self, screen: Screen, history: History) -> str:
        clause = f" ({screen.clause})" if screen.clause else ""
        if isinstance(screen, Category):
            lists = (("one of", screen.allow), ("none of", screen.deny))
            return ", and ".join(f"{word} {' '.join(items)}" for word, items in lists if items) + clause
        words = f"{'at least' if screen.above is None else 'above'} {_shown(screen, screen.limit)}"
        if screen.rule in ("market_cap", "float_cap", "price", "traded_value"):
            words += f" {self._universe.currency}"
        if isinstance(screen, Liquidity):
            span = f"{screen.days} days" if screen.days else counted(screen.months, "month")
            if history.since:
                words += " a day" if screen.rule == "traded_value" else " shares a month"
            else:
                words += (
                    f" a day over {span}" if screen.rule == "traded_value" else f" shares in each of {span}"
                )
                needed = screen.passes or screen.quarters
                words += f", at {needed} of {screen.quarters} quarters" if screen.quarters > 1 else ""
        return words + clause

    def _still_trading(self, security: str, member: bool) -> Verdict:
        """Fail a candidate that exits by the effective date, or that the committee deletes after selection.

        A member stays in the basket if its place is to pass to a successor. The committee can keep a member
        through any exit but a merger.
        """
        facts, rules, day = self._universe.facts, self._universe.rules, self._universe.day
        threshold = f"not merged, delisted, nationalised or bankrupt by {self._effective}"
        if not member and (figure := end_of_company(facts, rules, security, day, self._effective)):
            return Verdict("trading", False, figure, threshold)
        named = (decision for _, decision in facts.naming(Decision, security, rules.id))
        decisions = [one for one in named if one.security == security and one.effective <= self._effective]
        for decision in decisions:
            if decision.type in REMOVALS and decision.effective > day:
                passes_on = member and decision.type == "substitute" and self._fixed_on < decision.effective
                note = f"its place passes to {decision.other}" if passes_on else ""
                return Verdict(
                    "trading", passes_on, f"deleted by the committee on {decision.effective}", threshold, note
                )
        if not (ended := coming_exit(facts, rules, security, day, self._effective)):
            return Verdict("trading", True, "trading", threshold)
        figure = f"{ended.type} on {ended.ex_date}"
        if ended in self._handing_over:
            return Verdict("trading", True, figure, threshold, f"its shares become those of {ended.other}")
        kept_later = any(one.type == "keep" and one.effective > ended.ex_date for one in decisions)
        kept = member and ended.type != "merger" and (kept_later or is_overruled(facts, rules.id, ended))
        return Verdict("trading", kept, figure, threshold, "kept by the committee" if kept else "")


def _shown(screen: Minimum, figure: Decimal) -> str:
    fraction = isinstance(screen, Revenue) or (isinstance(screen, Size) and screen.rule == "free_float")
    return percent(figure) if fraction else amount(figure)
