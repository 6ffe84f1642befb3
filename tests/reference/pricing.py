"""Prices, rates and taxes as one series of one rulebook sees them."""

from datetime import date
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from tests.reference import formulas
from tests.reference.history import DAY
from tests.reference.rules import half_up


class Company(NamedTuple):
    shares: Fraction
    free_float: Fraction
    counted: date  # of the latest count behind the shares
    floated: date
    supplied: Fraction | None  # the vendor's last factor, which is no news if it comes again
    blocks: Fraction = 0  # the part of the shares that was issued for targets' blocks, until the next count


class Pricing:
    def __init__(self, history, rules, currency, returns):
        self.history, self.rules, self.currency, self.returns = history, rules, currency, returns
        self.plain = self if returns == "price" else Pricing(history, rules, currency, "price")
        self.company = cache(self._company)

    def eve(self, day):
        return self.history.step(day, -1, self.rules.exchanges)

    def listed_in(self, security):
        return self.history.securities[security].currency

    def rate(self, source, target, day):
        if source == "GBX":
            return self.rate("GBP", target, day) / 100
        if target == "GBX":
            return self.rate(source, "GBP", day) * 100
        cross = self.history.per_euro(target, day) / self.history.per_euro(source, day)
        return half_up(cross, self.rules.fx_places, self.rules.digits)

    def fx(self, security, day):
        return self.rate(self.listed_in(security), self.currency, day)

    def money(self, action, amount, security=None):
        """A sum in an action's terms, in a security's currency, at the rate of the day before."""
        own = self.listed_in(security or action.security)
        stated = action.currency or self.listed_in(
            action.other if action.type in formulas.HANDOUTS else action.security
        )
        return None if amount is None else amount * self.rate(stated, own, self.eve(action.ex_date))

    def kept(self, action):
        """The fraction of a dividend that the series takes."""
        special = action.type == "special_dividend"
        if self.returns == "price" and not special:
            return 0
        if self.returns == "gross" or (self.returns == "price" and not self.rules.taxed_specials):
            return 1
        country = self.history.securities[action.security].country
        taxed = 1 - (action.franked or 0) - (action.conduit or 0) if self.rules.franking else 1
        return 1 - taxed * self.history.tax(country, self.rules.tax_table, action.ex_date)

    def adjusted(self, action, price, outstanding):
        """A share's price after an action, and the factor on the company's shares."""
        stated, cash = self.money(action, action.price), self.money(action, action.amount or 0)
        if action.type == "treasury_stock_dividend":
            cash = price * action.received / (action.held + action.received)
        if action.type in ("cash_dividend", "special_dividend", "treasury_stock_dividend"):
            cash *= self.kept(action)
        if action.type in formulas.HANDOUTS and stated is None:
            eve = self.eve(action.ex_date)
            rate = self.rate(self.listed_in(action.other), self.listed_in(action.security), eve)
            stated = (self.quote(action.other, eve) or 0) * rate
        if action.type == "other_security_dividend" and self.rules.taxed_handouts and self.returns == "net":
            stated *= self.kept(action)
        if action.type == "self_tender" and not self.rules.tenders:
            return price, 1
        new, factor = formulas.adjusted(action, price, stated, cash, outstanding, self.lapses(action, price))
        if action.type == "rights" and self.rules.method == "shares":
            new = formulas.price_without_right(action, price, stated, cash)
        return (price if new == price else self.derived(new)), factor

    def lapses(self, action, price):
        """Whether an offer is out of the money, as the price series sees it."""
        if action.price is None or (action.type != "rights" and action.type not in formulas.COMBINATIONS):
            return True
        if self.history.last_traded(action.security, action.ex_date - DAY) > self.eve(action.ex_date):
            price = self.plain.met_by(action)  # its own market has closed since the index did
        elif self.returns != "price":
            price += self.plain.met_by(action) - self.met_by(action)
        return self.money(action, action.price + (action.amount or 0)) >= price

    def met_by(self, action):
        """The price just before an action, after the earlier ones of its day."""
        price = self.quote(action.security, action.ex_date - DAY)
        same_day = self.between(action.security, action.ex_date - DAY, action.ex_date)
        for earlier in same_day[: same_day.index(action)]:
            price, _ = self.adjusted(earlier, price, self.tendered_from(earlier))
        return price

    def derived(self, number):
        return half_up(number, self.rules.action_places, self.rules.digits)

    def between(self, security, after, through):
        return formulas.in_order(
            a for a in self.history.actions if a.security == security and after < a.ex_date <= through
        )

    def tonight(self, previous, day):
        """Terms count shares held at the previous close, so only a close between two ex-dates parts them."""

        def turn(action):
            close = self.history.last_traded(action.security, action.ex_date - DAY) or previous
            return max(close, previous), formulas.ORDER.index(action.type)

        return sorted(
            formulas.in_order(a for a in self.history.actions if previous < a.ex_date <= day), key=turn
        )

    def quote(self, security, day, through=None):
        """The last close, as adjusted for the actions since."""
        if (traded := self.history.last_traded(security, day)) is None:
            return None
        price = half_up(self.history.closes[security][traded], self.rules.price_places)
        for action in self.between(security, traded, through or day):
            price, _ = self.adjusted(action, price, self.tendered_from(action))
        return price

    def at_open(self, security, day):
        return self.quote(security, self.eve(day), through=day)

    def tendered_from(self, action):
        """The recorded count, after a consolidation on the same day."""
        if action.type != "self_tender":
            return None
        shares, _ = self.count(action.security, action.ex_date - DAY)
        for other in self.between(action.security, action.ex_date - DAY, action.ex_date):
            shares *= other.received / other.held if other.type == "return_of_capital" else 1
        return shares

    def growth(self, security, after, through):
        """What one of the company's shares has become."""
        shares = 1
        for action in self.between(security, after, through):
            if action.type in formulas.SHARE_CHANGING:
                shares *= self.adjusted(action, self.met_by(action), self.tendered_from(action))[1]
        return shares

    def count(self, security, day):
        """The company's shares and free float, if any are recorded."""
        company = self.company(security, day)
        return company and (company.shares, half_up(company.free_float, self.rules.float_places))

    def _company(self, security, day, reported=True):
        """The company of the day before, with the day's actions, its mergers, and what was `reported`."""
        rows = [row for row in self.history.counts if row.security == security and row.day <= day]
        if not rows:
            return None
        if now := self.company(security, day - DAY):
            now = now._replace(shares=now.shares * self.growth(security, day - DAY, day))
        for deal in self.history.actions if now else ():
            if (deal.type, deal.other, deal.ex_date) == ("merger", security, day) and deal.held:
                target = self.company(deal.security, day, False)
                issued = target.shares * deal.received / deal.held
                floating = (
                    now.shares * now.free_float + issued * self.company(deal.security, day - DAY).free_float
                )
                blocks = issued * (1 - target.free_float) / (now.shares + issued)
                counted = max(now.counted, target.counted)
                now = Company(
                    now.shares + issued, floating / (now.shares + issued), counted, day, None, blocks
                )
        for row in (row for row in rows if row.day == day and reported):
            if now and now.blocks:  # shares that the count lacks were the acquirer's own block
                short = max(0, 1 - row.shares / now.shares)
                cancelled = min(now.blocks, short) * (
                    now.floated == day or abs(short / now.blocks - 1) < 0.02
                )
                now = now._replace(free_float=now.free_float / (1 - cancelled), blocks=0)
            now = (
                now._replace(shares=row.shares, counted=day)
                if now
                else Company(row.shares, 1, day, day, None)
            )
            if row.free_float not in (None, now.supplied):
                now = now._replace(free_float=row.free_float, floated=day, supplied=row.free_float)
        return now

    def common(self, security, day, through):
        """The price series' price over this series' own. All series size their holdings by the former."""
        if self.rules.method != "divisor" or self.returns == "price" or self.rules.series[0][1] != "price":
            return 1
        own = self.quote(security, day, through)
        return self.plain.quote(security, day, through) / own if own else 1
