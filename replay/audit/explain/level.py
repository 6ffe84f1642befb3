"""Puts the explanation of one level together."""

from collections.abc import Iterator, Sequence
from datetime import date

from attrs import asdict, evolve

from ledger.errors import CalculationError, RefusedError
from ledger.events.publication import Figure
from ledger.log import Log
from ledger.store import Store
from projections import publications
from projections.arithmetic import ZERO, trimmed
from projections.corrections.effects import Steps
from projections.facts import Facts
from projections.proposals import approved
from projections.publications import View
from replay.audit.explain import inputs, members, night, rates, versions
from replay.audit.explain.corrected import corrected_inputs
from replay.audit.explain.history import replayed
from replay.audit.explain.parts import Explanation, PublishedVersion, RulebookVersion
from replay.levels import Level, level_warnings


def explain(
    store: Store | None,
    log: Log,
    series: str,
    day: date,
    security: str | None = None,
    view: View = "replayed",
) -> Explanation:
    """Trace a series' level on one day to its inputs, rules and people.

    With a security, only that member and its inputs are shown, along with its history since the basket. A
    published view works from the facts that the publication was calculated from.
    """
    facts = Facts(log)
    index, named = facts.series(series)
    ticker = named.ticker
    publications.require_view(view)
    issued = publications.versions(log, index, day, day).get(ticker, {}).get(day, [])
    published, version = versions.explained(log, index, issued), None
    if view != "replayed":
        if not issued:
            raise RefusedError(
                f"{ticker} has no published level for {day}.", "Check the date, or leave out --view."
            )
        version = published[issued.index(publications.in_view(issued, view))]
        # The publication moves no level, but takes the replay through a last day that has no prices.
        facts = Facts(log.at(version.calculated_at).without(version.without).plus([log.event(version.event)]))
    try:
        calculation, close, eve, history = replayed(store, facts, index, ticker, day)
    except (RefusedError, CalculationError) as error:
        raise type(error)(f"{error}{_once_published(published)}") from None
    rules, book, figure = facts.rules(index, day), calculation.state.books[ticker], close.figures[ticker]
    holdings = calculation.holdings(ticker)
    if security:
        holdings = [members.member_named(holdings, security, ticker, day)]
        security = holdings[0].security
    basket = members.basket_in_force(facts, index, day)
    compared = version or (published[-1] if published else None)
    differs, stands = versions.departure(facts.log, index, compared, figure) if compared else ("", [])
    found = Explanation(
        series=ticker,
        date=day,
        level=figure.level,
        divisor=figure.divisor,
        index=index,
        currency=named.currency,
        position=log.stored,
        view=view,
        market_value=trimmed(book.value),
        unrounded_level=night.unrounded(book),
        published_level=published[-1].level if published else None,
        status=publications.status_of(issued, publications.standing(log, index))[0],
        notes=[
            *_notes(figure, published, version, differs),
            *level_warnings(facts, ticker, [Level(day, figure.level or ZERO, figure.divisor)]),
        ],
        rulebook=_rulebook(facts, index, day),
        members=members.explained(calculation, holdings, basket),
        history=members.member_history(calculation, security, basket, history) if security else None,
        rates=rates.explained(facts, (h.currency for h in holdings), named.currency, day, rules.rounding),
        night=night.explained(calculation, close, eve, security),
        lineage=[] if rules.method == "shares" else history.lineage(),
        published=published,
    )
    return _with_sources(store, log, facts, found, stands, history.back)


def _with_sources(
    store: Store | None, log: Log, facts: Facts, found: Explanation, stands: Sequence[int], steps: Steps
) -> Explanation:
    """Add the corrections, proposals and events that the explanation cites."""
    events = inputs.cited(log, inputs.positions(found))
    corrected = corrected_inputs(store, facts, found, steps)
    more = {position for one in corrected for position in (one.was_event, one.event)}
    more |= inputs.files_behind(log, found, events)
    events += inputs.cited(log, more - {event.position for event in events})
    numbers = {*stands, *(event.proposal for event in events if event.proposal)}
    return evolve(
        found,
        corrected_inputs=corrected,
        proposals=[approved(log, number, found.index) for number in sorted(numbers)],
        events=sorted(events, key=lambda event: event.position),
    )


def _once_published(published: Sequence[PublishedVersion]) -> str:
    """A hint for a day that was once published, but that a correction has taken out of the replay."""
    if all(version.level is None for version in published):
        return ""
    return "\nA level was once published for it. To explain that, give --view first-published."


def _notes(
    figure: Figure, published: Sequence[PublishedVersion], version: PublishedVersion | None, differs: str
) -> Iterator[str]:
    if version:
        left_out = f", without the approvals of events {', '.join(map(str, version.without))}"
        yield (
            f"This is version {version.version} of {len(published)}, from the facts at position "
            f"{version.calculated_at}{left_out if version.without else ''}."
        )
    if figure.level is None:
        yield "This day's level is withheld, for a market disruption or by the committee's decision."
    if not published:
        yield "This level has not been published."
    if differs:
        yield differs


def _rulebook(facts: Facts, index: str, day: date) -> RulebookVersion:
    position, adopted = facts.rules_version(index, day)
    rounding = ", ".join(
        f"stored values to {n} digits" if name == "significant_digits" else f"{name} to {n} places"
        for name, n in asdict(adopted.rulebook.rounding).items()
        if n is not None and name != "holdings"
    )
    version = [cited.position for cited in facts.rulebooks(index)].index(position) + 1
    return RulebookVersion(
        adopted.rulebook.name, version, adopted.effective, rounding, adopted.approver, position
    )
