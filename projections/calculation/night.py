"""The book-keeping of one series between a close and the next open.

Every change to a book goes through here, so that each is listed as an adjustment and the level is checked.
"""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from decimal import Decimal

from attrs import evolve

from ledger.errors import CalculationError
from ledger.events.actions import Action
from ledger.rulebook.schema import Rounding
from ledger.wording import command
from projections.arithmetic import ONE, ZERO, rounded, significant, trimmed
from projections.calculation.state import Adjustment, Cause, State
from projections.companies.carry import carry, common_price, required_price
from projections.companies.history import Companies
from projections.companies.member import Member
from projections.companies.treatments import Treatment, Withholding, setting_a_price
from projections.companies.unused_terms import given
from projections.facts import Cited
from projections.facts.closes import round_price

# The level may drift by this fraction in a night: far above what 34 digits lose, far below any rounding.
_TOLERANCE = Decimal("1e-24")


def stored_divisor(divisor: Decimal, rounding: Rounding) -> Decimal:
    """A divisor rounded as the rulebook asks: to its significant digits, then to its decimal places."""
    divisor = significant(divisor, rounding.significant_digits)
    return trimmed(divisor) if rounding.divisor is None else rounded(divisor, rounding.divisor)


class Night:
    """One series' adjustments, made at the prices and rates of `previous` and in effect from `day`.

    Every price is in the currency in which its security is quoted on `day`.
    """

    def __init__(self, treatment: Treatment, companies: Companies, state: State, day: date) -> None:
        if treatment.facts.dated_securities:
            treatment = evolve(treatment, quoted_on=day)
        self.treatment, self.facts, self.rules = treatment, treatment.facts, treatment.rules
        self.state, self.book = state, state.books[treatment.series.ticker]
        self.companies, self.previous, self.day = companies, state.day, day
        self.through = self.previous
        """The day whose actions the prices reflect. It is `day` once tonight's are applied."""
        self.value, self.divisor = self.book.value, self.book.divisor
        self.adjustments: list[Adjustment] = []
        self.taxes: list[Withholding] = []
        self.paid: list[tuple[Cited[Action], Decimal]] = []
        """Tonight's cash dividends, each with the shares on which it was paid."""
        self.paying_early: Collection[str] = ()
        """The members whose dividends are taken at the open, though the series reinvests at the close."""
        self.recomposed = False
        self._entries: dict[tuple[str, Decimal], Cause] = {}
        self._level = self.value / self.divisor
        self._stored = self.divisor
        self._values_at_close: dict[str, Decimal] = {}
        self._rates = {treatment.series.currency: ONE}

    def cause(self, cited: Cited[Action]) -> Cause:
        """An action as the cause of a step, with a note if the step comes ahead of the ex-date."""
        ex_date = cited.fact.ex_date
        return Cause(cited.fact.type, cited.position, f"ahead of {ex_date}" if ex_date > self.day else "")

    def is_live(self, security: str) -> bool:
        """Whether a security is a member that corporate actions still reach, which a frozen one is not."""
        book = self.book
        return security in book.members and not (book.fixed and book.is_frozen(security))

    def price(self, security: str) -> Decimal:
        """A member's price at this point of the night: its last close, as adjusted so far."""
        prices = self.book.prices
        return prices[security] if security in prices else self.state.closes[security]

    def fx(self, currency: str) -> Decimal:
        """What one unit of a currency buys of the series' currency, at the previous close."""
        if currency not in self._rates:
            self._rates[currency] = self.treatment.rate(
                currency, self.treatment.series.currency, self.previous
            )
        return self._rates[currency]

    def currency(self, security: str) -> str:
        return self.facts.currency(security, self.day)

    def worth(self, member: Member | None, price: Decimal) -> Decimal:
        """The market value of a member at a price, in the series' currency."""
        if not member:
            return ZERO
        return member.index_shares * price * (self._rates.get(member.currency) or self.fx(member.currency))

    def value_of(self, security: str) -> Decimal:
        member = self.book.members.get(security)
        return self.worth(member, self.price(security)) if member else ZERO

    def common_price(self, security: str, price: Decimal) -> Decimal:
        """The price at which every series sizes a holding, so that they all hold the same numbers.

        It differs from this series' `price` only by a dividend that has gone ex since the last close.
        """
        if security in self.book.fixed or price == self.state.closes.get(security):
            return price
        return common_price(self.treatment, security, price, self.previous, self.through)

    def common_value(self, security: str = "") -> Decimal:
        """The market value of a member, or of the whole index, at those prices."""
        members, prices = self.book.members, self.book.prices
        if security:
            return self.worth(members[security], self.common_price(security, self.price(security)))
        return self.value + sum(
            self.worth(members[s], self.common_price(s, p) - p) for s, p in prices.items()
        )

    def entry_price(self, security: str, through: date | None = None) -> Decimal:
        """The price at which a security would come in at this point of the night.

        For a security that is not a live member, this also puts its last close into the state.
        """
        if self.is_live(security):
            return self.price(security)
        close = required_price(self.treatment, security, self.previous)
        self.state.set_close(security, round_price(close.close, self.rules.rounding.price))
        if close.day < self.previous:
            self.state.carried[security] = close.day
        price, action = carry(self.treatment, close, through := through or self.through)
        price = self.treatment.requoted(price, security, through, self.day)
        if action:
            self._entries[security, price] = Cause(action.fact.type, action.position)
        return price

    def notional(self, security: str, shares: Decimal, since: date | None = None) -> Member:
        """A line for a security whose `shares` come from a weight or a deal, not from the company's count."""
        shares, since = ONE if self.rules.method == "price" else shares, since or self.through
        return Member(self.currency(security), shares, since, notional=True)

    def sized(self, security: str, value: Decimal, price: Decimal) -> Member:
        """A notional line for a security that is worth `value` in the series' currency, at common prices."""
        return self.notional(security, self.bought(security, value, self.common_price(security, price)))

    def bought(self, security: str, value: Decimal, price: Decimal) -> Decimal:
        """The number of shares that `value` buys."""
        if not price:
            raise CalculationError(
                f"{security} has a price of 0 on {self.previous}, so it cannot be given a weight.",
                "Leave it out of the basket, or set one with",
                setting_a_price(self.rules.id, security, self.previous),
            )
        return value / (price * self.fx(self.currency(security)))

    def through_divisor(self, cause: Cause, security: str, member: Member | None, price: Decimal) -> None:
        """Change, add or remove a member, and let the divisor take up the change in market value.

        Say a member worth 100,000 leaves an index worth 1,000,000. A divisor of 1,000 becomes 900, and the
        level stays at 1,000.
        """
        self._change(cause, security, member, price, absorb=True)

    def in_place(
        self, cause: Cause, security: str, member: Member | None, price: Decimal, rounding: Decimal = ZERO
    ) -> None:
        """Change, add or remove a member, and leave the divisor alone.

        By the end of the night such changes must cancel out, except for `rounding`: a gain or loss in market
        value that the level bears.
        """
        self._level += rounding / self.divisor
        self._change(cause, security, member, price, absorb=False)

    def write_down(self, cause: Cause, security: str, price: Decimal) -> None:
        """Set a member's price and let the level bear it: halving a member of 10% takes 1,000 to 950."""
        member = self.book.members[security]
        self.in_place(cause, security, member, price, self.worth(member, price) - self.value_of(security))
        self.book.price_causes[security] = cause

    def freeze(self, cause: Cause, action: Action) -> None:
        """Hold a member's price until the next basket.

        The price is the committee's if one is decided for tonight, or else the close on the action's ex-date,
        or else the last close.
        """
        security = action.security
        decided = self.book.fixed.get(security) == self.day
        note = "price frozen until the next basket"
        if decided:
            note += ", at the committee's price"
        elif close := self.facts.closes(action.ex_date).get(security):
            self.book.last_prices[security] = round_price(close.fact.close, self.rules.rounding.price)
            note += f", at its close of {close.fact.close} on {action.ex_date}"
        elif action.price is not None:
            note += ", at its last close and not at the price in the terms"
        cause = cause._replace(note=note)
        self.book.set_price(security, self.price(security), None if decided else cause)
        self.book.fixed[security] = date.max
        self.record(cause, security)

    def scale_level(self, cause: Cause, factor: Decimal, security: str = "") -> None:
        """Multiply the level by a factor, through the divisor, as a fee or a true-up does."""
        self._level *= factor
        self.divisor /= factor
        self.record(cause, security)

    def recompose(self, cause: Cause, lines: Mapping[str, tuple[Member, Decimal]], same_value: bool) -> None:
        """Replace all members at once. Unless they have the `same_value`, the divisor takes up the change."""
        for security in sorted(self.book.members.keys() - lines.keys()):
            self._set(cause, security, None, ZERO)
        for security, (member, price) in lines.items():
            self._set(cause, security, member, price)
        value = sum((self.worth(member, price) for member, price in lines.values()), ZERO)
        self._absorb(cause, value - self.value, absorb=not same_value)
        self.record(cause)

    def record(
        self,
        cause: Cause,
        security: str = "",
        prices: tuple[Decimal | None, Decimal | None] = (None, None),
        shares: tuple[Decimal | None, Decimal | None] = (None, None),
    ) -> None:
        """List one step as an adjustment, with its divisors rounded for display only."""
        if prices[1] is None and (member := self.book.members.get(security)):
            prices, shares = (self.price(security),) * 2, (member.shares,) * 2
        before = self._stored
        if self.divisor is not self.book.divisor:
            self._stored = stored_divisor(self.divisor, self.rules.rounding)
        divisors = (None, None) if self.rules.method == "shares" else (before, self._stored)
        rule = self.rules.clause(cause.clause or cause.name)
        step = (self.treatment.series.ticker, self.day, cause.name, security, rule, cause.event)
        self.adjustments.append(Adjustment._make((*step, *prices, *shares, *divisors, cause.note)))

    def note_unused(self, cited: Cited[Action], terms: Sequence[str], why: str) -> None:
        """Say, on the last step that an action caused, which of its terms played no part."""
        steps = [at for at, step in enumerate(self.adjustments) if step.event == cited.position]
        if (terms := given(cited.fact, *terms)) and steps:
            step = self.adjustments[steps[-1]]
            if not step.note.startswith("no adjustment"):
                note = "; ".join(filter(None, [step.note, f"{', '.join(terms)} not used: {why}"]))
                self.adjustments[steps[-1]] = step._replace(note=note)

    def kept(self, member: Member) -> Member:
        """A line with no more digits than the rulebook stores."""
        if not self.rules.rounding.holdings:
            return member
        figures = (member.shares, member.free_float, member.cap_factor)
        shares, free_float, cap_factor = short = tuple(
            significant(n, self.rules.rounding.significant_digits) for n in figures
        )
        return (
            member
            if short == figures
            else evolve(member, shares=shares, free_float=free_float, cap_factor=cap_factor)
        )

    def _round_holdings(self) -> None:
        changed = ((name, self.book.members.get(name)) for name in list(self._values_at_close))
        for security, member in [(name, member) for name, member in changed if member]:
            if (short := self.kept(member)) is not member:
                self._absorb(
                    Cause("rounding"), self.worth(short, self.price(security)) - self.value_of(security), True
                )
                self.book.members[security], self.recomposed = short, True
        if (
            self.rules.method != "shares"
            and stored_divisor(self.divisor, self.rules.rounding) != self._stored
        ):
            self.record(Cause("rounding", note="holdings kept to the rulebook's significant digits"))

    def finish(self) -> None:
        """Check that the level held, then round the divisor, once for the whole night.

        An index with no divisor scales its shares instead. Where a divisor would have gone from 1 to 0.8,
        every share count is multiplied by 1.25.
        """
        book = self.book
        if self.rules.rounding.holdings:
            self._round_holdings()
        moved = sum((self.value_of(name) - before for name, before in self._values_at_close.items()), ZERO)
        level = (book.value + moved) / self.divisor
        if abs(level - self._level) > _TOLERANCE * self._level:
            raise CalculationError(
                f"The adjustments for {self.day} would move {self.treatment.series.ticker} from "
                f"{self._level:.8f} to {level:.8f} at unchanged prices.",
                "Report this fault in the engine.",
            )
        if self.rules.method == "shares" and self.divisor != ONE:
            scale = ONE / self.divisor
            book.members = {
                name: self.kept(evolve(m, shares=m.shares * scale)) for name, m in book.members.items()
            }
            self.record(Cause("share_scale", note=f"every share count × {trimmed(scale):f}"))
            self.value, self.recomposed = self.value * scale, True
        elif self.rules.method != "shares":
            book.divisor = usable_divisor(self._stored, self.treatment.series.ticker, self.day)
        book.value = self.value

    def _change(
        self, cause: Cause, security: str, member: Member | None, price: Decimal, absorb: bool
    ) -> None:
        old, old_price, old_value = self._set(cause, security, member, price)
        self._absorb(cause, self.worth(member, price) - old_value, absorb)
        shares = (old.shares if old else None, member.shares if member else None)
        self.record(cause, security, (old_price, price), shares)

    def _absorb(self, cause: Cause, change: Decimal, absorb: bool) -> None:
        """Add a change to the market value and, if `absorb` is set, move the divisor in proportion."""
        if self.value + change <= self.value * _TOLERANCE:
            subject = f"After the {cause.name} of event {cause.event}, {self.rules.id}"
            raise worthless(subject, self.rules.id, self.day)
        if absorb and change:
            self.divisor = self.divisor * (self.value + change) / self.value
        self.value += change

    def _set(
        self, cause: Cause, security: str, member: Member | None, price: Decimal
    ) -> tuple[Member | None, Decimal | None, Decimal]:
        """Put a member in or take it out, and note the cause. It gives the old line, price and value."""
        book, close = self.book, self.state.closes.get(security)
        old, stand_in = book.members.get(security), book.prices.get(security)
        old_price = (close if stand_in is None else stand_in) if old else None
        was = old, old_price, ZERO if old_price is None else self.worth(old, old_price)
        self._values_at_close.setdefault(security, was[2])
        if member is not old:
            self.recomposed = True
            if member and cause.name != "basket":
                changed = dict.fromkeys(member.terms_changed_from(old), cause.event)
                book.term_events[security] = book.term_events.get(security, {}) | changed
        if member is None:
            book.drop(security)
            return was
        book.members[security] = member
        if close is None:
            self.state.set_close(security, close := ZERO)
            self.state.carried[security] = date.min
        if price == close and security not in book.fixed:
            book.prices.pop(security, None)
        else:
            book.set_price(
                security, price, self.cause_of_price(security, price, None if stand_in == price else cause)
            )
        return was

    def cause_of_price(self, security: str, price: Decimal, step: Cause | None) -> Cause | None:
        """What set a price: the step itself, or the action that adjusted a joining member's last close."""
        return self._entries.get((security, price), step) if self._entries else step


def worthless(subject: str, index: str, day: date) -> CalculationError:
    """The error that stops an index whose market value has fallen to 0. `subject` opens its sentence."""
    ceasing = command("decide", "cease", index, "--effective", day, reason=True)
    cause = f"{subject} holds nothing of value on {day}."
    return CalculationError(cause, "Give it a new basket, or end it with", ceasing)


def usable_divisor(divisor: Decimal, ticker: str, day: date) -> Decimal:
    """The divisor as given. The calculation stops if it has rounded to 0."""
    if not divisor:
        raise CalculationError(
            f"The divisor of {ticker} rounds to 0 on {day}: the market value is too small for the "
            "rulebook's rounding.",
            "Give full share counts, or a basket of weights.",
        )
    return divisor
