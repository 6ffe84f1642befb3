"""A proposal is good only for the state that it was drawn for."""

from collections.abc import Callable, Iterable, Iterator

from ledger.events.base import UNDATED, Address, Fact
from ledger.events.governance import Rules
from ledger.events.publication import Recalculated
from ledger.events.reference import Alias, AliasesUsed
from ledger.events.registry import deliveries
from ledger.events.reviews import ReviewRecorded
from ledger.events.revision import REVISION
from ledger.log import Log
from projections.corrections.changes import outcome_of
from projections.descriptions import contrast
from projections.facts import Facts
from projections.proposals import Proposal
from projections.reach import departs_from
from projections.review.rerun import change_in, difference, rerun
from projections.review.schedule import approved, approved_members, baskets_for, dates_now


def changed_since(then: Facts, now: Facts, addresses: Iterable[Address]) -> Iterator[str]:
    """A sentence for each of these facts that is no longer as it was."""
    for address in sorted(addresses):
        if (old := _fact(then, address)) != (new := _fact(now, address)):
            was, becomes = contrast(old, new)
            position = now.events_on(deliveries()[address.kind].FACT, address.day, address.index)[-1][0]
            position = cited.position if (cited := now.find(address)) else position
            number = now.log.entry(position).stamp.proposal
            by = f"proposal {number}" if number else f"event {position}"
            yield f"{address} was {was}, and since {by} it is {becomes}."


def _fact(facts: Facts, address: Address) -> Fact | None:
    return cited.fact if (cited := facts.find(address)) else None


def overtaken(log: Log, proposed: Proposal, covers: Callable[[Address], bool] = lambda _: True) -> list[str]:
    """What has been recorded since a proposal was made that it cannot be laid over.

    `covers` says which facts the log holds in full, as a pack does not hold them all.
    """
    number, events = proposed.number, proposed.events
    then, now = Facts(log.at(number)), Facts(log)
    addresses = set(filter(covers, outcome_of(events)))
    for index in {address.index for address in addresses if address.kind == Rules.KIND}:
        addresses.update(cited.fact.address for facts in (then, now) for cited in facts.rulebooks(index))
    problems = list(changed_since(then, now, addresses))
    if aliases := {address.key[0] for address in addresses if address.kind == Alias.KIND}:
        imports = ((at, event) for at, event in log.on(AliasesUsed, UNDATED) if at > number)
        used = ((at, use.alias) for at, event in imports for use in event.uses if use.alias in aliases)
        problems += (f"Event {at} has since imported rows through the alias {alias}." for at, alias in used)
    for event in events:
        if isinstance(event, Recalculated):
            settled = [at for at, _ in log.on(Recalculated, UNDATED, event.index) if at > number]
            problems += (f"{event.index} has since been recalculated, in event {at}." for at in settled)
        elif isinstance(event, ReviewRecorded) and covers(Address("", UNDATED, event.index, ())):
            index, dates = event.index, event.dates
            if (decided := approved(now, index, dates)) and decided[0] > number:
                again = "To decide it again, propose it with --replace."
                problems.append(
                    f"The {dates.review} review of {index} was decided in event {decided[0]}. {again}"
                )
            elif (members := approved_members(now, index, dates)) != approved_members(then, index, dates):
                problems.append(
                    f"The members of the {dates.review} review of {index} have since been approved in "
                    f"proposal {members and members[0]}."
                )
            elif dates_now(now, event) != dates_now(then, event):
                problems.append(f"The {dates.review} review of {index} has since got other dates.")
            elif not problems and baskets_for(then, index, dates) != baskets_for(now, index, dates):
                problems.append(f"The {dates.review} review of {index} has since been given another basket.")
    return problems


def outdated_reviews(log: Log, proposed: Proposal) -> Iterator[str]:
    """A sentence for each proposed review that later facts, or a later revision, would change."""
    then, now = (Facts(known.plus(proposed.events)) for known in (log.at(proposed.number), log))
    for record in (event for event in proposed.events if isinstance(event, ReviewRecorded)):
        name = f"the {record.dates.review} review"
        if departs_from(log, proposed.number, record.index, any_security=True) <= record.dates.effective and (
            change := change_in(then, now, record, afresh=False)[0]
        ):
            yield f"On the facts recorded since, {name} would have {change}."
        elif record.calculated_by != REVISION and not record.unchanged:
            again = rerun(now, record)
            if (
                change := f"stopped ({again})"
                if isinstance(again, str)
                else difference(record.weights, again.record.weights)
            ):
                yield f"Under calculation revision {REVISION}, {name} would have {change}."
