"""What the committee has yet to decide, and what was announced too late."""

from collections.abc import Iterator, Sequence
from datetime import date

from ledger.errors import CalculationError
from ledger.events.composition import FORESEEABLE, Decision
from ledger.events.sessions import LOOKAHEAD
from ledger.wording import command
from projections.calculation import Adjustment
from projections.checks.findings import Finding
from projections.checks.scope import Scope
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
    """Report each review that takes effect within the checked days and has no decision."""
    if not scope.by_day or not any(v.fact.rulebook.reviews for v in scope.facts.rulebooks(scope.index)):
        return
    last = scope.by_day[-1].day
    stopping = undecided_reviews(scope.facts, scope.index, last)
    for dates in undecided(scope.facts, scope.index, scope.first - LOOKAHEAD, last):
        if scope.first <= dates.effective <= last:
            words = (
                f"The {dates.review} review takes effect with no decision.",
                "It was not proposed, or not approved.",
                f"index-ledger review {scope.index} {dates.review} --propose",
            )
            stops = dates.review in stopping
            yield scope.finding(dates.effective, "undecided_review", "", words, [dates.review], stops)
