"""How much of a log a verification can see. A pack withholds what its index does not need."""

from attrs import frozen

from ledger.events.base import MARKET, Address
from ledger.events.reference import Alias
from replay.evidence.scope import Scope


@frozen
class Sight:
    scope: Scope | None = None
    """What a pack holds in full. None if no event is withheld."""
    other_indices: bool = False
    """Whether the rulebook of another index is withheld."""

    def covers(self, address: Address) -> bool:
        """Whether every event about a fact is at hand."""
        if self.scope is None or (self.scope.securities is None and address.index == MARKET):
            return True
        return address.kind != Alias.KIND and self.scope.covers(address)

    def sees_index(self, index: str) -> bool:
        return self.scope is None or index in (MARKET, self.scope.index)

    def sees_security(self, security: str) -> bool:
        return self.scope is None or self.scope.securities is None or security in self.scope.securities
