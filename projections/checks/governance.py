"""What the committee has yet to decide, and what was announced too late."""

from collections.abc import Iterator, Sequence
from datetime import date

from ledger.errors import CalculationError
from ledger.events.composition import FORESEEABLE, Decision
from ledger.events.sessions import LOOKAHEAD
from ledger.wording import command
from projections.calculation import Adjustment
from projections.checks.findings import Finding, fingerprint
from projections.checks.scope import Scope
from projections.publications import published_through
from projections.review.schedule import undecided, undecided_reviews

_SHORT = "The news came late, or the date of the announcement is wrong."


def _accepting(index: str, day: date, security: str = "") -> str:
    only = ["--security", security] if security else []
    return command("check", index, "--from", day, "--to", day, *only, "--accept", reason=True)


def check_notice(scope: Scope) -> Iterator[Finding]:
    """Report actions, decisions and amendments that were announced with less notice than the rulebook asks.

    A decision that is announced over 31 days after it took effect is history being loaded, and is passed
    over.
    """
    for position, action in scope.actions_due():
        day, security = action.ex_date, action.security
        if action.announced and security in scope.members_before(day) and action.type != "dividend_true_up":
            what = f"The {action.type} of {security}"
            yield from _short(scope, what, position, security, action.announced, day)
    for position, decision in scope.facts.between(Decision, scope.first, scope.last, scope.index):
        day, announced = decision.effective, decision.announced
        if announced and decision.type in FORESEEABLE and announced - day <= LOOKAHEAD:
            what = f"The {decision.type} decision on {decision.security or scope.index}"
            yield from _short(scope, what, position, decision.security, announced, day)
    for amendment in scope.facts.rulebooks(scope.index)[1:]:
        position, version = amendment
        day, announced = version.effective, version.announced
        if scope.first <= day <= scope.last and version.notice_given < (
            owed := scope.facts.notice_owed(amendment)
        ):
            problem = f"The amendment (event {position}) was announced on {announced}, not {owed} days ahead."
            words = (problem, _SHORT, _accepting(scope.index, day))
            yield scope.finding(day, "short_notice", "", words, [day, announced], True)


def _short(
    scope: Scope, what: str, position: int, security: str, announced: date, day: date
) -> Iterator[Finding]:
    """Report an announcement that came too late: two business days' notice of a Monday is due by Thursday."""
    rules = scope.facts.rules(scope.index, day)
    if not (asked := rules.actions.notice_days):
        return
    try:
        latest = scope.facts.business_days(rules).shift(day, -asked)
    except CalculationError:  # A day outside the recorded calendar cannot be published either.
        return
    if announced > latest:
        problem = (
            f"{what} (event {position}) was announced on {announced}. {asked} business days' notice of "
            f"{day} would have been by {latest}."
        )
        words = (problem, _SHORT, _accepting(scope.index, day, security))
        yield scope.finding(day, "short_notice", security, words, [what, day, announced], True)


def check_vacancies(scope: Scope, vacancies: Sequence[Adjustment]) -> Iterator[Finding]:
    """Report exits that leave too few members, unless the committee adds one with effect within 31 days."""
    for step in vacancies:
        decisions = scope.facts.between(Decision, step.date, step.date + LOOKAHEAD, scope.index)
        if not any(decision.type == "add" for _, decision in decisions):
            words = (
                f"Event {step.event} leaves {scope.index} {step.note}.",
                "The committee must choose a replacement.",
                f'index-ledger decide add {scope.index} SECURITY --effective DATE --reason "…"',
            )
            yield scope.finding(step.date, "vacancy", "", words, [step.date, step.note], True)


def check_reviews(scope: Scope) -> Iterator[Finding]:
    """Report each review that takes effect with no decision, within the checked days or before them.

    An earlier review is reported only if it stops the publication of some of these days.
    """
    facts, index = scope.facts, scope.index
    if not scope.by_day or not any(version.fact.rulebook.reviews for version in facts.rulebooks(index)):
        return
    last = scope.by_day[-1].day
    stopping = undecided_reviews(facts, index, last)
    looks_back = stopping and scope.last > (published_through(facts.log, index) or date.min)
    for dates in undecided(facts, index, date.min if looks_back else scope.first - LOOKAHEAD, last):
        day, stops = dates.effective, dates.review in stopping
        if scope.first <= day <= last or (looks_back and stops):
            words = (
                f"The {dates.review} review takes effect with no decision.",
                "It was not proposed, or not approved.",
                f"index-ledger review {index} {dates.review} --propose",
            )
            yield Finding(day, day, "undecided_review", "", *words, stops, fingerprint([dates.review]))
