"""Runs every range check over a span of days."""

from datetime import date
from decimal import localcontext

from attrs import evolve

from ledger.errors import CalculationError
from ledger.events.market import Close
from ledger.events.sessions import LOOKAHEAD
from projections.arithmetic import WORKING
from projections.calculation import Calculation
from projections.checks.closes import check_closes
from projections.checks.counts import check_counts
from projections.checks.dividends import check_dividends
from projections.checks.findings import Finding, fingerprint, judged
from projections.checks.gaps import check_closed_days, check_exits, check_missing
from projections.checks.governance import check_notice, check_reviews, check_vacancies
from projections.checks.membership import Membership
from projections.checks.rates import check_rates
from projections.checks.scope import Scope
from projections.checks.terms import check_terms
from projections.checks.unpriced import check_new_lines, check_rights
from projections.facts.calendars import DAY
from projections.publications import published_through

UNACCEPTABLE = ("calculation_stops", "undecided_review")
"""The checks whose findings cannot be accepted, since no judgement can stand in for a level or a basket."""
STRICTER_SINCE = {"short_notice": 2}
"""The calculation revision that added a check or made it stricter. Earlier ones are not held to it."""
_OF_THE_DATA = (
    check_closes,
    check_missing,
    check_closed_days,
    check_exits,
    check_terms,
    check_rights,
    check_new_lines,
    check_dividends,
    check_counts,
    check_rates,
    check_notice,
)


def run_checks(
    calculation: Calculation, first: date, last: date | None, carried_through: date, publishing: bool = False
) -> list[Finding]:
    """The findings from `first` through `last`, each marked as open or accepted.

    With no `last`, the checks run to 31 days after the latest close, to take in coming actions. When
    `publishing`, only the findings that would stop a publication are given.
    """
    return _findings(
        Membership(calculation, first).through(last or date.max, carried_through), first, last, publishing
    )


def _findings(members: Membership, first: date, last: date | None, publishing: bool) -> list[Finding]:
    facts, index = members.calculation.facts, members.calculation.index
    by_day, vacancies, stop = members.by_day, members.vacancies, members.stop
    last = last or max(first, next(facts.days_back(Close), first)) + LOOKAHEAD
    scope = Scope(facts, index, first, last, by_day, members_only=publishing)
    with localcontext(WORKING):
        found = [finding for check in _OF_THE_DATA for finding in check(scope)]
        found += _of_joiners(scope, first)
        found += check_vacancies(scope, vacancies)
        found += () if publishing else check_reviews(scope)
        found = found if publishing else _past_days_stop_nothing(scope, found)
    if stop:
        found.append(_stopped(*stop))
    return judged(facts.log, index, [f for f in found if f.stops_publication or not publishing])


def stopping_publication(members: Membership, first: date, last: date) -> list[Finding]:
    """The open findings that stop the publication of the days from `first` through `last`.

    The members can have been noted while those days were calculated. The first series stands for all.
    """
    noted = members.calculation
    state = noted.state.copy() if noted.started else None
    members.calculation = Calculation(noted.facts, noted.index, noted.tickers[:1], state)
    found = _findings(members.through(last, last), first, last, publishing=True)
    return [finding for finding in found if finding.status == "open"]


def _of_joiners(scope: Scope, first: date) -> list[Finding]:
    """The findings about securities that join on the day `first`.

    They come in at the close before, so that close is checked even if its day is already published.
    """
    eve = next((one for one in reversed(scope.by_day) if one.day < first), None)
    if not eve or not eve.joining:
        return []
    before = Scope(scope.facts, scope.index, eve.day, eve.day, [eve], members_only=True)
    found = [f for check in (check_closes, check_missing, check_rates) for f in check(before)]
    return [finding for finding in found if not before.holds(finding.security, eve.day)]


def _past_days_stop_nothing(scope: Scope, found: list[Finding]) -> list[Finding]:
    """The same findings, but those about published days stop no publication.

    `publish` looks at a published day again only for its joiners, and for a review that was undone.
    """
    published = published_through(scope.facts.log, scope.index) or date.min
    joiners = _of_joiners(scope, published + DAY) if scope.is_calculated(published) else []
    return [
        one
        if one.date > published or one.check in UNACCEPTABLE or one in joiners
        else evolve(one, stops_publication=False)
        for one in found
    ]


def _stopped(day: date, error: CalculationError) -> Finding:
    words = (f"No level can be calculated from {day}.", error.cause, error.command or error.fix)
    return Finding(day, day, "calculation_stops", "", *words, True, fingerprint([error]))
