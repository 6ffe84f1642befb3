"""Which formula a series applies to a corporate action, with its terms in the listing currency."""

from datetime import date
from decimal import Decimal
from itertools import pairwise

from attrs import evolve, frozen

from ledger.errors import CalculationError
from ledger.events.actions import (
    CASH_DIVIDENDS,
    COMBINATIONS,
    DISTRIBUTIONS,
    DIVIDENDS,
    PRICE_CHANGING,
    SPLITS,
    Action,
    ActionType,
)
from ledger.events.columns import plain
from ledger.rulebook.schema import Returns, Rulebook, Series
from ledger.wording import command
from projections.arithmetic import ONE, ZERO, rounded, significant, trimmed
from projections.companies import formulas
from projections.companies.formulas import Combination, Line, Ratio, RightsOffering
from projections.facts import Cited, Facts
from projections.facts.calendars import DAY
from projections.facts.resolved import NIGHTLY_ORDER

_COMBINATIONS = {
    "distribution_then_rights": formulas.distribution_then_rights,
    "rights_then_distribution": formulas.rights_then_distribution,
    "distribution_and_rights": formulas.distribution_and_rights,
}


def untreatable(cited: Cited[Action], why: str) -> CalculationError:
    """The error that stops the calculation at an action whose terms cannot be applied."""
    action = cited.fact
    return CalculationError(
        f"Event {cited.position}, the {action.type} of {action.security} on {action.ex_date}, {why}.",
        "To replace its terms",
        'index-ledger correct actions FILE --reason "…"',
    )


def setting_a_price(index: str, security: str, day: date) -> str:
    return command("decide", "price", index, security, "--effective", day, "--price", "PRICE", reason=True)


def shown(number: Decimal) -> str:
    """A number as a note or a message gives it: to at most seven places, with no trailing zeros."""
    return plain(trimmed(rounded(number, 7)))


def term(value: Decimal | None) -> Decimal:
    """A term that the action's type requires. The import has checked it, so its absence means damage."""
    if value is None:
        raise CalculationError("A recorded action lacks one of its terms.", "Run", "index-ledger verify")
    return value


def ratio(action: Action) -> Ratio:
    return Ratio(term(action.held), term(action.received))


def treated_as(rules: Rulebook, action: Action) -> ActionType:
    """The type whose rule an action follows. Some rulebooks take treasury shares as any stock dividend."""
    if action.type == "treasury_stock_dividend" and rules.actions.treasury_stock == "stock_dividend":
        return "stock_dividend"
    return action.type


def in_turn(rules: Rulebook, actions: list[Cited[Action]]) -> list[Cited[Action]]:
    """Actions that are in nightly order, with each in the place of the type whose rule it follows."""
    if rules.actions.treasury_stock != "stock_dividend" or len(actions) < 2:
        return actions
    return sorted(
        actions, key=lambda cited: (cited.fact.ex_date, NIGHTLY_ORDER[treated_as(rules, cited.fact)])
    )


@frozen(slots=False)  # Far quicker to build, and every net dividend builds one.
class Withholding:
    """The tax that one dividend bore in one series.

    Say the table's rate is 0.3, and 0.6 of the dividend is franked. Then it bears 0.3 × 0.4 = 0.12.
    """

    security: str
    country: str
    rate: Decimal
    """The fraction of the whole dividend that was withheld."""
    event: int
    """The event that records the table's rate."""
    table_rate: Decimal
    exempt: Decimal
    """The fraction of the dividend that is franked or conduit foreign income, and so bears no tax."""


@frozen
class Treatment:
    """How one series treats corporate actions under one version of its rulebook.

    In every method, `day` is the day whose exchange rates apply.
    """

    facts: Facts
    rules: Rulebook
    series: Series
    quoted_on: date | None = None
    """The day in whose currencies the lines are priced, if that is not each action's own ex-date."""

    def rate(self, source: str, target: str, day: date) -> Decimal:
        return (
            ONE if source == target else self.facts.conversion(source, target, day, self.rules.rounding).rate
        )

    @property
    def at_the_open(self) -> "Treatment":
        """The same series, as if it reinvested its dividends at the open."""
        return evolve(self, series=evolve(self.series, reinvest=None))

    def type_of(self, action: Action) -> ActionType:
        return treated_as(self.rules, action)

    def actions_of(self, security: str, after: date, through: date) -> list[Cited[Action]]:
        return in_turn(self.rules, self.facts.actions_of(security, after, through))

    def together_with(self, cited: Cited[Action]) -> list[Cited[Action]]:
        """An action with its company's other rights offers, or other bonus issues, of the same ex-date.

        Each counts the shares held at the previous close, so the first one's step applies them all.
        """
        action, kind = cited.fact, self.type_of(cited.fact)
        if kind not in ("rights", "stock_dividend", "treasury_stock_dividend"):
            return [cited]
        same_day = self.actions_of(action.security, action.ex_date - DAY, action.ex_date)
        return (
            [other for other in same_day if self.type_of(other.fact) == kind]
            if cited in same_day
            else [cited]
        )

    def currency_of(self, action: Action) -> str:
        """The currency in which the line of an action's security is priced."""
        return self.facts.currency(action.security, self.quoted_on or action.ex_date)

    def requoted(self, price: Decimal, security: str, quoted_on: date, day: date) -> Decimal:
        """A price of one day in the currency of a later day, at the last rate before each change."""
        for old, new in pairwise(self.facts.dated_securities.get(security, ())):
            if quoted_on < new.about.day <= day and old.currency != new.currency:
                price *= self.rate(old.currency, new.currency, new.about.day - DAY)
        return price

    def stored(self, number: Decimal) -> Decimal:
        """A price or share count that a formula gave, rounded as the rulebook asks."""
        rounding = self.rules.rounding
        return rounded(significant(number, rounding.significant_digits), rounding.action)

    def reinvests(self, action: Action) -> bool:
        """Whether what an action pays out buys more of the same share."""
        sells_rights = action.type == "rights" and self.rules.actions.rights == "rights_value"
        return sells_rights or (self.rules.method == "shares" and self.type_of(action) not in SPLITS)

    def held(self, before: Line, after: Line, action: Action) -> Line:
        """What the index holds after an action, under its calculation method.

        Say it holds 900 shares at 100, and a dividend takes the price to 90. An index with a divisor keeps
        900. One without a divisor reinvests, and holds 1,000. A price-weighted index always holds one share.
        """
        if self.rules.method == "shares" and self.reinvests(action):
            return Line(after.price, before.shares * before.price / after.price)
        return Line(after.price, ONE) if self.rules.method == "price" else after

    def local(self, amount: Decimal | None, action: Action, day: date) -> Decimal:
        """An amount from an action's terms, converted into its security's listing currency."""
        if not (action.currency or self.quoted_on):
            return term(amount)
        given_in = action.currency or self.facts.currency(action.security, action.ex_date)
        rate = self.rate(given_in, self.currency_of(action), day)
        return term(amount) if rate is ONE else term(amount) * rate

    def adjust(
        self,
        line: Line,
        cited: Cited[Action],
        day: date,
        outstanding: Decimal | None = None,
        borne: list[Withholding] | None = None,
    ) -> Line:
        """The line after an action. If this series ignores the action, the very same object is returned.

        Any tax that the action bears is added to `borne`.
        """
        action, kind = cited.fact, self.type_of(cited.fact)
        if kind in CASH_DIVIDENDS:
            return self._pay_dividend(line, cited, day, borne)
        if (joint := self.together_with(cited))[0] != cited:
            return line
        if kind == "treasury_stock_dividend":
            return self._pay_dividend(line, cited, day, borne)
        if kind == "par_value_change":
            return formulas.split(line, Ratio(term(action.new_par), term(action.old_par)))
        if self.is_stock_dividend(line, action, day):
            return formulas.pay_in_stock(line, formulas.joint_ratio([ratio(one) for _, one in joint]))
        if kind in SPLITS:
            return formulas.split(line, ratio(action))
        if kind in DISTRIBUTIONS:
            price = self.distributed_price(cited, day)
            if (
                kind == "other_security_dividend"
                and self.rules.taxes.other_shares
                and self.series.returns == "net"
            ):
                price *= 1 - self.withheld(cited, borne)
            after = formulas.distribute(line, ratio(action), price)
        elif kind == "return_of_capital":
            after = formulas.return_capital(line, self.local(action.amount, action, day), ratio(action))
        elif kind == "self_tender":
            after = self._tender(line, cited, day, outstanding)
        elif kind == "rights":
            after = self._rights(line, [one for _, one in joint], day)
        elif combine := _COMBINATIONS.get(kind):
            price = self.local(action.price, action, day)
            after = combine(line, Combination(*ratio(action), term(action.rights), price))
        else:
            raise untreatable(cited, "is of a type that has no formula")
        if after is not line and after.price <= 0:
            raise untreatable(cited, f"pays out no less than the previous close of {shown(line.price)}")
        return after

    def is_stock_dividend(self, line: Line, action: Action, day: date) -> bool:
        """Whether an action only hands out free shares, as a combined offer does when its rights lapse."""
        lapses = action.type in COMBINATIONS and self.local(action.price, action, day) >= self._cum_price(
            line, action, day
        )
        return lapses or self.type_of(action) == "stock_dividend"

    def _cum_price(self, line: Line, offer: Action, day: date) -> Decimal:
        """The price that a rights offer must be below, to be in the money.

        It is the share's own latest close, even if that is after `day`, as a price series would adjust
        it. So no dividend makes the series hold different shares. Say a share closes at 100, and a cash
        dividend of 5 goes ex with an offer at 97. The gross series has a price of 95, but takes up the offer
        as well.
        """
        if not (close := self.facts.last_close(offer.security, offer.ex_date - DAY)):
            return line.price
        plain, is_later = evolve(self, series=evolve(self.series, returns="price")), close.fact.day > day
        price = self.requoted(
            close.fact.close, offer.security, close.fact.day, self.quoted_on or offer.ex_date
        )
        latest, price = Line(price, ONE), price if is_later else line.price
        for cited in self.actions_of(offer.security, close.fact.day, offer.ex_date):
            if (earlier := cited.fact) == offer:
                break
            if is_later and earlier.type in PRICE_CHANGING - {"self_tender"}:
                price = plain.adjust(Line(price, ONE), cited, day).price
            elif self.type_of(earlier) in DIVIDENDS and self.series.priced_as != "price":
                more = (self.after_tax(cited) or ZERO) - (plain.after_tax(cited) or ZERO)
                price += self.paid(latest, cited, day) * more
        return price

    def comes_too_late(self, dividend: Action) -> bool:
        """Whether the rulebook ignores a dividend because it was announced after its ex-date."""
        return dividend.is_late and self.rules.actions.late_dividend == "ignore"

    def after_tax(
        self, cited: Cited[Action], borne: list[Withholding] | None = None, returns: Returns | None = None
    ) -> Decimal | None:
        """The fraction of a dividend that comes off the price: 1 gross, 0.7 net of 30%, or None if ignored.

        With `returns`, it is the fraction that a series of that type takes. Any tax is added to `borne`.
        """
        action, returns = cited.fact, returns or self.series.priced_as
        if self.comes_too_late(action) or (returns == "price" and action.type != "special_dividend"):
            return None
        if (self.rules.actions.special_dividend if returns == "price" else returns) == "gross":
            return ONE
        return 1 - self.withheld(cited, borne)

    def withheld(self, cited: Cited[Action], borne: list[Withholding] | None) -> Decimal:
        """The rate of tax on a payment, which is also added to `borne`."""
        tax = self._withholding(cited)
        if borne is not None:
            borne.append(tax)
        return tax.rate

    def _withholding(self, cited: Cited[Action]) -> Withholding:
        action = cited.fact
        country = self.facts.security(action.security, action.ex_date).country
        if not (tax := self.facts.tax(country, self.rules.tax_table_of(self.series), action.ex_date)):
            taken = f"{self.series.ticker} takes the dividend of {action.security} on {action.ex_date}"
            lack = f"no tax rate for {country} is recorded" if country else "it has no country"
            cause = f"{taken} (event {cited.position}) after tax, but {lack}."
            if country:
                raise CalculationError(cause, "Record one with", "index-ledger import taxes FILE")
            raise CalculationError(
                cause, "Give one with", command("correct", "securities", "FILE", reason=True)
            )
        exempt = (action.franked or ZERO) + (action.conduit or ZERO) if self.rules.taxes.franking else ZERO
        rate = tax.fact.rate * (1 - exempt) if exempt else tax.fact.rate
        return Withholding(action.security, country, rate, tax.position, tax.fact.rate, exempt)

    def distributed_price(self, cited: Cited[Action], day: date, currency: str = "") -> Decimal:
        """The price of the security that is handed out, in `currency` or else in the parent's."""
        action, currency = cited.fact, currency or self.currency_of(cited.fact)
        if action.price is not None:
            quoted_in = action.currency or self.facts.currency(action.other, action.ex_date)
            return action.price * self.rate(quoted_in, currency, day)
        if not (close := self.facts.last_close(action.other, day)):
            raise untreatable(cited, f"gives no price for {action.other}, which has no close by {day}")
        return close.fact.close * self.rate(self.facts.currency(action.other, close.fact.day), currency, day)

    def _pay_dividend(
        self, line: Line, cited: Cited[Action], day: date, borne: list[Withholding] | None
    ) -> Line:
        if cited.fact.amount == 0 or (
            (taken := self.after_tax(cited, borne)) is None and cited.fact.currency
        ):
            return line
        if (amount := self.paid(line, cited, day)) >= line.price:
            raise untreatable(
                cited, f"is {shown(amount)}, not below the previous close of {shown(line.price)}"
            )
        return line if taken is None else formulas.pay(line, amount * taken)

    def paid(self, line: Line, cited: Cited[Action], day: date) -> Decimal:
        """A dividend's value per share before tax, in the listing currency."""
        if cited.fact.type != "treasury_stock_dividend":
            return self.local(cited.fact.amount, cited.fact, day)
        if (joint := self.together_with(cited))[0] != cited:
            return ZERO
        return formulas.treasury_dividend(line, formulas.joint_ratio([ratio(one) for _, one in joint]))

    def _tender(self, line: Line, cited: Cited[Action], day: date, outstanding: Decimal | None) -> Line:
        action = cited.fact
        if self.rules.actions.self_tender == "ignore":
            return line
        if outstanding is None:
            raise CalculationError(
                f"The self tender of {action.security} on {action.ex_date} (event {cited.position}) needs "
                "the company's share count.",
                "Record it with",
                "index-ledger import shares FILE",
            )
        if term(action.shares) >= outstanding:
            raise untreatable(cited, f"buys back all of its {shown(outstanding)} shares, or more")
        return formulas.tender(line, outstanding, term(action.shares), self.local(action.price, action, day))

    def _rights(self, line: Line, actions: list[Action], day: date) -> Line:
        """The line after the offers that are in the money, counting any dividend that the new shares miss."""
        sells, offers = self.rules.actions.rights == "rights_value", []
        for one in (one for one in actions if one.price is not None):
            missed = one.amount if one.amount and (sells or self.rules.actions.rights_disadvantage) else ZERO
            offers.append(
                RightsOffering(*ratio(one), self.local(one.price, one, day), self.local(missed, one, day))
            )
        price = self._cum_price(line, actions[0], day) if offers else ZERO
        if not (offers := [offer for offer in offers if offer.price + offer.dividend_disadvantage < price]):
            return line
        return (formulas.reinvest_rights if sells else formulas.take_up_rights)(
            line, formulas.joint_offer(offers)
        )
