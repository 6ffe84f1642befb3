"""The rules in force for an index on a day."""

from datetime import date

from attrs import frozen

from ledger.log import Log
from ledger.rulebook.toml import as_toml
from ledger.wording import some
from projections.facts import Facts


@frozen
class RulesInForce:
    index: str
    effective: date
    event: int
    toml: str
    warnings: list[str]


def rules_in_force(log: Log, index: str, day: date) -> RulesInForce:
    facts = Facts(log)
    position, version = facts.rules_version(index := facts.index(index), day)
    heading = f"# The rules of {index} from {version.effective}, as event {position} records them.\n"
    later = [one.effective for _, one in facts.rulebooks(index) if one.effective > version.effective]
    warnings = [f"Other rules apply from {some(later)}. To see them, give --on DATE."] if later else []
    return RulesInForce(
        index, version.effective, position, heading + as_toml({day: version.rulebook}), warnings
    )
