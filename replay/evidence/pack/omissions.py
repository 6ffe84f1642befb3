"""Finds events that a pack withholds although its chain, or an event that it holds, shows they are needed."""

from collections.abc import Iterator

from ledger.chain import Failure
from ledger.events.base import MARKET
from ledger.events.governance import Approved, Proposed
from replay.evidence.pack.contents import PackContents
from replay.evidence.scope import PROPOSAL_TOPICS, SECURITY_TOPICS, answered


def omissions(contents: PackContents) -> Iterator[Failure]:
    def dropped(position: int, sign: str) -> Failure:
        return Failure(position, f"Event {position} was dropped from the pack: {sign}.")

    held, optional = contents.held, SECURITY_TOPICS | PROPOSAL_TOPICS
    for link in contents.links:
        if link.position not in held and link.is_filed_under(contents.index):
            yield dropped(link.position, f"it is a {link.topic} of {contents.index}")
        if link.position not in held and link.topic not in optional and link.is_filed_under(MARKET):
            yield dropped(link.position, f"it is a {link.topic}, which every index needs")
    for entry in contents.entries:
        if (
            (number := answered(entry.event) or entry.stamp.proposal)
            and number not in held
            and number <= len(contents.links)
        ):
            yield dropped(number, f"it is the proposal behind event {entry.position}")
        if entry.stamp.proposal and (approval := entry.stamp.batch[0]) not in held:
            yield dropped(approval, f"it is the approval behind event {entry.position}")
        proposed = held[number].event if number in held else None
        if isinstance(entry.event, Approved) and isinstance(proposed, Proposed):
            for position, change in enumerate(proposed.changes, entry.position + 1):
                if (
                    position not in held
                    and position <= entry.stamp.batch[1]
                    and contents.scope.needs(change.event)
                ):
                    yield dropped(position, f"it carries out proposal {number}")
    if not contents.facts.rulebooks(contents.index):
        yield Failure(None, f"The pack holds no rulebook of {contents.index}, the index that it names.")
