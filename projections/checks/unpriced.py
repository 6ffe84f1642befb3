"""Actions that lack a price, so that the level takes the fall in a share and nothing in return."""

from collections.abc import Iterator

from projections.checks.findings import Finding, correcting
from projections.checks.scope import WEEKDAYS, Scope
from projections.companies.treatments import setting_a_price


def check_rights(scope: Scope) -> Iterator[Finding]:
    for position, action in scope.actions_due():
        if action.type == "rights" and action.price is None:
            day, security = action.ex_date, action.security
            words = (
                f"The rights of {security} (event {position}) have no price, so no adjustment is made.",
                "The subscription price was left out, or is not known yet.",
                correcting("actions"),
            )
            yield scope.finding(day, "unpriced_action", security, words, [action], scope.holds(security, day))


def check_new_lines(scope: Scope) -> Iterator[Finding]:
    """Report spun-off lines that have no close yet.

    A line that stands at 0 is reported at once, and one with an indicative price after `stale_days` weekdays.
    """
    for at_close in scope.by_day:
        for security, line in at_close.untraded if at_close.day >= scope.first else ():
            stale_days = scope.limits(at_close.day).stale_days
            if line.priced and at_close.day <= WEEKDAYS.shift(line.ex_date, stale_days):
                continue
            price = "an indicative price" if line.priced else "0"
            words = (
                f"{security}, which {line.parent} handed out on {line.ex_date} (event {line.event}), has no "
                f"close since, and stands at {price}.",
                "The feed covers only the old members, or trading has not begun.",
                f"index-ledger import prices FILE, "
                f"or: {setting_a_price(scope.index, security, at_close.day)}",
            )
            check = "missing_price" if line.priced else "unpriced_action"
            yield scope.finding(at_close.day, check, security, words, [line.parent, line.ex_date], True)
