"""Reads files of any kind, and refuses them with all their problems at once."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

from ledger.errors import RefusedError
from ledger.events.base import Address, Source, deliver
from ledger.intake.baskets import baskets_of
from ledger.intake.columns import candidates, plain
from ledger.intake.distributions import distributions_of, known_basis
from ledger.intake.facts import Placed, build, by_address, cells_of, differences, fact_of, facts_of
from ledger.intake.files import files_at
from ledger.intake.kinds import DISTRIBUTIONS
from ledger.intake.layouts import Layout
from ledger.intake.names import Names
from ledger.intake.numbering import numbered
from ledger.intake.opening import Request, layout_of, unused_headings
from ledger.intake.panels import COLUMNS, Panel
from ledger.intake.reading import Directory, OfficialLevel, Reading, ReadOptions
from ledger.intake.report import Report, quoted, some_cells
from ledger.intake.scan import Scan
from ledger.intake.vendors import vendor_of
from ledger.wording import listing, nearest

T = TypeVar("T")
Progress = Callable[[str, int], None] | None


def each_file(
    kind: str,
    paths: Sequence[str | Path],
    options: ReadOptions,
    directory: Directory,
    read: Callable[[Request], T],
) -> list[T]:
    """The result of `read` for each file. If any file has a problem, all the problems are refused at once."""
    results, problems = [], []
    for file in files_at(paths):
        report, fatal = Report(file.name), []
        try:
            version = file.version()
            results.append(read(Request(kind, file, options, Names(directory, report), report)))
            if file.version() != version:
                raise report.refusal("the file changed while it was read. Wait until it is complete.")
        except RefusedError as error:
            fatal = [str(error)]
        except OSError as error:
            cause = f"it cannot be read ({error.strerror})."
            fatal = [f"{file.name}: {cause} Check the file and its permissions."]
        except UnicodeError:
            fatal = [f"{file.name}: the text cannot be decoded. Save it as UTF-8, or set --encoding."]
        problems += [*fatal, *report.problems()]
    if problems:
        raise RefusedError(listing(problems))
    return results


def check_kind(kind: str, kinds: Sequence[str]) -> None:
    if kind not in kinds:
        raise RefusedError(f"{quoted(kind)} is not a kind of file. {nearest(kind, kinds)}")


def reading_of(request: Request, progress: Progress) -> Reading:
    layout, report = layout_of(request), request.report
    scan = Scan(request, layout, progress)
    row_of: Callable[[Address], int]
    if request.kind in COLUMNS:
        panel = Panel(request.kind, scan, report)
        deliveries, count, row_of = panel.deliveries, panel.count, panel.row_of
    else:
        placed = by_address(_facts(request, layout, scan), report)
        rows = {address: row for address, (row, _) in placed.items()}
        deliveries, count = deliver(fact for _, fact in placed.values()), len(placed)
        row_of = lambda address: rows.get(address, 0)  # noqa: E731
    if request.kind == "prices":
        _warn_of_vendor(layout, report)
    if not count:
        report.warn(f"the file holds no {request.kind}.")
    source = _source(request, layout, scan)
    notes = (report.warnings(), report.skipped, request.names.uses())
    return Reading(source, deliveries, count, lambda address: report.place(row_of(address)), *notes)


def addresses_of(request: Request) -> tuple[Source, list[Address]]:
    layout = layout_of(request)
    scan = Scan(request, layout, None)
    if layout.fields is DISTRIBUTIONS:
        facts = (fact for _, fact in distributions_of(scan, "as-traded", request.report))
    else:
        rows = ((row, fact_of(request.kind, cells)) for row, cells in cells_of(scan, request.report))
        facts = (fact for _, fact in numbered(rows, request.names.directory, request.report))
    addresses = sorted({fact.address for fact in facts})
    return _source(request, layout, scan), addresses


def levels_of(request: Request) -> tuple[Source, list[OfficialLevel]]:
    layout = layout_of(request)
    scan = Scan(request, layout, None)
    firsts: dict[tuple[str, str], tuple[int, OfficialLevel]] = {}
    for row, cells in cells_of(scan, request.report):
        level = build(OfficialLevel, cells)
        first_row, first = firsts.setdefault((level.series, cells["date"]), (row, level))
        if first is not level:
            what = f"{level.series} on {level.day}".strip()
            request.report.repeat(what, row, first_row, differences(level, first))
    return _source(request, layout, scan), [firsts[key][1] for key in sorted(firsts)]


def _facts(request: Request, layout: Layout, scan: Scan) -> Iterator[Placed]:
    if layout.fields is DISTRIBUTIONS:
        return distributions_of(scan, _share_basis(request, layout), request.report)
    if request.options.share_basis == "split-adjusted":
        raise request.report.refusal(
            "--share-basis is for the dividend column of a price file. Leave it out: give amounts as paid."
        )
    if request.kind == "baskets":
        return baskets_of(scan, request.report)
    return numbered(facts_of(request.kind, scan, request.report), request.names.directory, request.report)


def _share_basis(request: Request, layout: Layout) -> str | None:
    return request.options.share_basis or known_basis(layout.blocks[0])


def _warn_of_vendor(layout: Layout, report: Report) -> None:
    if (vendor := vendor_of(layout.header.cells)) and vendor.adjusted_for:
        report.warn(
            f"the layout is that of {vendor.name}, whose closes are usually adjusted for later "
            f"{vendor.adjusted_for}. The ledger needs closes as traded, or it counts those actions twice."
        )
    if candidates(unused_headings(layout), [f for f in DISTRIBUTIONS if f.name in ("dividend", "split")], {}):
        report.warn(
            "its dividends and splits were not read. To record them: index-ledger import actions FILE"
        )


def _source(request: Request, layout: Layout, scan: Scan) -> Source:
    """The file's name and digest, with words that say how it was read."""
    vendor = vendor_of(layout.header.cells) if request.kind == "prices" else None
    words = [layout.table.description, f"{layout.name} layout{f' ({vendor.name})' if vendor else ''}"]
    if layout.header.number > 1:
        words.append(f"header in row {layout.header.number}")
    words += scan.conventions
    for name in (field.name for field in layout.fields if field.name in layout.blocks[0]):
        slot = layout.blocks[0][name]
        if all(block[name].heading == slot.heading for block in layout.blocks) and slot.column is not None:
            if plain(slot.heading) != plain(name) or slot.unit:
                words.append(f"{name} from {quoted(slot.heading)}")
        elif slot.constant and len(layout.blocks) == 1:
            given = request.options.security if name == "security" else None
            words.append(f"{name} {some_cells([given or slot.constant])}")
    if layout.fields is DISTRIBUTIONS and (basis := _share_basis(request, layout)):
        words.append(f"dividends {basis}")
    if unused := unused_headings(layout):
        words.append(f"ignoring {some_cells(map(quoted, unused))}")
    if request.report.skipped:
        words.append(f"{request.report.skipped:,} skipped as unknown")
    return Source(request.file.name, request.file.sha256(), ", ".join(words))
