"""Which formula a series applies to a corporate action, with its terms in the listing currency."""

from datetime import date
from decimal import Decimal
from itertools import pairwise

from attrs import evolve, frozen

from ledger.errors import CalculationError
from ledger.events.actions import COMBINATIONS, DISTRIBUTIONS, DIVIDENDS, PRICE_CHANGING, SPLITS, Action
from ledger.events.columns import plain
from ledger.rulebook.schema import Rulebook, Series
from ledger.wording import command
from projections.arithmetic import ONE, ZERO, rounded, significant, trimmed
from projections.companies import formulas
from projections.companies.formulas import Combination, Line, Ratio, RightsOffering
from projections.facts import Cited, Facts
from projections.facts.calendars import DAY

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
        return sells_rights or (self.rules.method == "shares" and action.type not in SPLITS)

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

    def adjust(self, line: Line, cited: Cited[Action], day: date, outstanding: Decimal | None = None) -> Line:
        """The line after an action. If this series ignores the action, the very same object is returned."""
        action = cited.fact
        if action.type in DIVIDENDS:
            return self.pay_dividend(line, cited, day)
        if action.type == "par_value_change":
            return formulas.split(line, Ratio(term(action.new_par), term(action.old_par)))
        if self.is_stock_dividend(line, action, day):
            return formulas.pay_in_stock(line, ratio(action))
        if action.type in SPLITS:
            return formulas.split(line, ratio(action))
        if action.type in DISTRIBUTIONS:
            after = formulas.distribute(line, ratio(action), self.distributed_price(cited, day))
        elif action.type == "return_of_capital":
            after = formulas.return_capital(line, self.local(action.amount, action, day), ratio(action))
        elif action.type == "self_tender":
            after = self._tender(line, cited, day, outstanding)
        elif action.type == "rights" or action.type in COMBINATIONS:
            after = self._rights(line, action, day)
        else:
            raise untreatable(cited, "is of a type that has no formula")
        if after is not line and after.price <= 0:
            raise untreatable(cited, f"pays out no less than the previous close of {shown(line.price)}")
        return after

    def is_stock_dividend(self, line: Line, action: Action, day: date) -> bool:
        """Whether an action only hands out free shares, as a combined offer does when its rights lapse."""
        lapses = action.type in COMBINATIONS and self._lapses(line, action, day)
        return lapses or action.type == "stock_dividend"

    def _lapses(self, line: Line, offer: Action, day: date) -> bool:
        """Whether a rights offer is out of the money: its price is not below the share's.

        The share's price is its own latest close, even if that is after `day`, as a price series would adjust
        it. So no dividend makes the series hold different shares. Say a share closes at 100, and a cash
        dividend of 5 goes ex with an offer at 97. The gross series has a price of 95, but takes up the offer
        as well.
        """
        if not (close := self.facts.last_close(offer.security, offer.ex_date - DAY)):
            return self.local(offer.price, offer, day) >= line.price
        plain, is_later = evolve(self, series=evolve(self.series, returns="price")), close.fact.day > day
        price = self.requoted(
            close.fact.close, offer.security, close.fact.day, self.quoted_on or offer.ex_date
        )
        latest, price = Line(price, ONE), price if is_later else line.price
        for cited in self.facts.actions_of(offer.security, close.fact.day, offer.ex_date):
            if (earlier := cited.fact) == offer:
                break
            if is_later and earlier.type in PRICE_CHANGING - {"self_tender"}:
                price = plain.adjust(Line(price, ONE), cited, day).price
            elif earlier.type in DIVIDENDS and self.series.returns != "price":
                more = (self.after_tax(cited) or ZERO) - (plain.after_tax(cited) or ZERO)
                price += self._paid(latest, earlier, day) * more
        return self.local(offer.price, offer, day) >= price

    def comes_too_late(self, dividend: Action) -> bool:
        """Whether the rulebook ignores a dividend because it was announced after its ex-date."""
        return dividend.is_late and self.rules.actions.late_dividend == "ignore"

    def after_tax(self, cited: Cited[Action], borne: list[Withholding] | None = None) -> Decimal | None:
        """The fraction of a dividend that this series takes: 1 gross, 0.7 net of 30%, or None if ignored.

        Any tax that the dividend bears is added to `borne`.
        """
        action, returns = cited.fact, self.series.returns
        if self.comes_too_late(action) or (returns == "price" and action.type != "special_dividend"):
            return None
        if (self.rules.actions.special_dividend if returns == "price" else returns) == "gross":
            return ONE
        tax = self._withholding(cited)
        if borne is not None:
            borne.append(tax)
        return 1 - tax.rate

    def _withholding(self, cited: Cited[Action]) -> Withholding:
        action = cited.fact
        country = self.facts.security(action.security, action.ex_date).country
        if not (tax := self.facts.tax(country, self.rules.taxes.table, action.ex_date)):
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

    def pay_dividend(
        self, line: Line, cited: Cited[Action], day: date, borne: list[Withholding] | None = None
    ) -> Line:
        """The line after a dividend, or the same line if this series ignores it. Its tax goes to `borne`."""
        action, taken = cited.fact, self.after_tax(cited, borne)
        if taken is None and action.currency:
            return line
        if (amount := self._paid(line, action, day)) >= line.price:
            raise untreatable(
                cited, f"is {shown(amount)}, not below the previous close of {shown(line.price)}"
            )
        return line if taken is None else formulas.pay(line, amount * taken)

    def _paid(self, line: Line, dividend: Action, day: date) -> Decimal:
        """A dividend's value per share before tax, in the listing currency."""
        if dividend.type == "treasury_stock_dividend":
            return formulas.treasury_dividend(line, ratio(dividend))
        return self.local(dividend.amount, dividend, day)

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

    def _rights(self, line: Line, action: Action, day: date) -> Line:
        if action.price is None:
            return line
        price = self.local(action.price, action, day)
        if combine := _COMBINATIONS.get(action.type):
            return combine(line, Combination(*ratio(action), term(action.rights), price))
        offer = RightsOffering(*ratio(action), price, self.local(action.amount or ZERO, action, day))
        if self._lapses(line, action, day):
            return line
        sells = self.rules.actions.rights == "rights_value"
        return (formulas.reinvest_rights if sells else formulas.take_up_rights)(line, offer)
