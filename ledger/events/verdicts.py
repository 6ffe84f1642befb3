"""A review's candidates and their verdicts, kept in columns and unpacked only when they are read."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any, Literal

from attrs import frozen

from ledger.events.columns import BAR, pack_names, pack_numbers, unpack_names, unpack_numbers

Data = Literal["", "assumed", "missing"]


@frozen(slots=False)  # Far quicker to build, and each review builds thousands.
class Verdict:
    """Whether one candidate passed one rule, with the figure that was measured and its threshold."""

    rule: str
    passed: bool
    figure: str = ""
    threshold: str = ""
    note: str = ""
    data: Data = ""
    """Set if data that the rule needs was not recorded: a value was `assumed`, or is `missing`."""


@frozen
class Candidate:
    """A security that a review considered, with its verdicts and its weights."""

    security: str
    member: bool
    """Whether the security was a member before the review."""
    verdicts: tuple[Verdict, ...]
    weight: Decimal | None = None
    """The weight in the proposed basket, or None for a candidate that is left out of it."""
    weight_before: Decimal | None = None


@frozen
class Columns:
    """The stored form. Each verdict but for its figure is listed once in `tests`, and cited by number."""

    securities: str = ""
    members: str = ""
    weights: str = ""
    weights_before: str = ""
    tests: tuple[Verdict, ...] = ()
    verdicts: str = ""
    figures: str = ""


class CandidateList(Sequence[Candidate]):
    def __init__(self, columns: Columns) -> None:
        self.columns = columns
        self.is_stored_in_full = False
        """Whether it was read from a list of whole candidates, and so is to be written as one again."""

    @classmethod
    def of(cls, candidates: Iterable[Candidate]) -> "CandidateList":
        if isinstance(candidates, cls):
            return candidates
        listed, numbers = list(candidates), dict[tuple[str, bool, str, str, Data], str]()
        verdicts = [
            " ".join(
                [
                    numbers.setdefault((v.rule, v.passed, v.threshold, v.note, v.data), str(len(numbers)))
                    for v in one.verdicts
                ]
            )
            for one in listed
        ]
        columns = Columns(
            pack_names([one.security for one in listed]),
            "".join("1" if one.member else "0" for one in listed),
            pack_numbers(one.weight for one in listed),
            pack_numbers(one.weight_before for one in listed),
            tuple(Verdict(rule, passed, "", *rest) for rule, passed, *rest in numbers),  # type: ignore[arg-type]
            BAR.join(verdicts),
            pack_names([verdict.figure for one in listed for verdict in one.verdicts]),
        )
        return cls(columns)

    @property
    def securities(self) -> Sequence[str]:
        return unpack_names(self.columns.securities) if self else ()

    def standings(self) -> Iterator[tuple[str, bool, Decimal | None]]:
        """Each security, whether it was a member, and its new weight. No verdict is unpacked."""
        members = (flag == "1" for flag in self.columns.members)
        return zip(self.securities, members, unpack_numbers(self.columns.weights, len(self)), strict=True)

    def __iter__(self) -> Iterator[Candidate]:
        figures = iter(unpack_names.__wrapped__(self.columns.figures))
        cited = self.columns.verdicts.split(BAR) if self else []
        for (security, member, weight), numbers, old in zip(
            self.standings(), cited, self.weights_before, strict=True
        ):
            yield Candidate(security, member, tuple(self._verdicts(numbers, figures)), weight, old)

    def verdicts_of(self, security: str) -> list[Verdict]:
        *before, own = self.columns.verdicts.split(BAR)[: self.securities.index(security) + 1]
        figures = unpack_names.__wrapped__(self.columns.figures)[len(" ".join(before).split()) :]
        return list(self._verdicts(own, iter(figures)))

    def _verdicts(self, numbers: str, figures: Iterator[str]) -> Iterator[Verdict]:
        for test in (self.columns.tests[int(number)] for number in numbers.split()):
            yield Verdict(test.rule, test.passed, next(figures), test.threshold, test.note, test.data)

    def meeting(self, rule: str) -> list[str]:
        """The securities that have a verdict on a rule."""
        tests = {str(number) for number, test in enumerate(self.columns.tests) if test.rule == rule}
        cited = zip(self.securities, self.columns.verdicts.split(BAR), strict=False) if tests else ()
        return [security for security, numbers in cited if not tests.isdisjoint(numbers.split())]

    @property
    def weights_before(self) -> list[Decimal | None]:
        return unpack_numbers(self.columns.weights_before, len(self))

    def __getitem__(self, at: Any) -> Any:
        return tuple(self)[at]

    def __len__(self) -> int:
        return len(self.columns.members)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, CandidateList) and self.columns == other.columns:
            return True
        return isinstance(other, CandidateList | tuple) and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash(self.columns.securities)

    def __repr__(self) -> str:
        return repr(tuple(self))
