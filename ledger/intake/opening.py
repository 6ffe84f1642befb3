"""Opens a file as a table, finds its header, and makes sure that no column is lost or mistaken."""

from collections.abc import Iterator, Sequence

from attrs import evolve, frozen

from ledger.intake.columns import Slot, is_adjusted, misspellings, plain
from ledger.intake.delimited import DELIMITERS, DelimitedTable
from ledger.intake.encodings import encoding_of
from ledger.intake.files import File
from ledger.intake.kinds import DISTRIBUTIONS, FIELDS, Field
from ledger.intake.layouts import Layout, Search
from ledger.intake.names import Names
from ledger.intake.reading import ReadOptions
from ledger.intake.report import Report, quoted, some_cells
from ledger.intake.tables import Table
from ledger.wording import nearest


@frozen
class Request:
    """One file, and what it is to be read as."""

    kind: str
    file: File
    options: ReadOptions
    names: Names
    report: Report
    keys_only: bool = False


def layout_of(request: Request) -> Layout:
    """The layout of a file. Of several sheets that fit, the one named after the kind of file is taken."""
    searches = list(_searches(request))
    tables: list[Table] = []
    found: list[Layout] = []
    for table in _tables(request):
        tables.append(table)
        if layout := next(filter(None, (search.layout(table) for search in searches)), None):
            found.append(layout)
            if not table.name:
                break
    if not found:
        raise searches[0].failure(tables)
    found = [layout for layout in found if plain(layout.table.name) == request.kind] or found
    if len(found) > 1:
        sheets = some_cells(quoted(layout.table.name) for layout in found)
        raise request.report.refusal(
            f"the sheets {sheets} could each hold {request.kind}. Choose one with --sheet."
        )
    _vet(found[0], request)
    return _completed(found[0], request)


def unused_headings(layout: Layout) -> list[str]:
    used = {slot.column for block in layout.blocks for slot in block.values()}
    unused = (cell.strip() for at, cell in enumerate(layout.header.cells) if at not in used)
    return list(dict.fromkeys(filter(None, unused)))


def _tables(request: Request) -> Iterator[Table]:
    """Each way to see a file as a table: its sheets, or its text under each delimiter."""
    file, options, report = request.file, request.options, request.report
    if file.start().startswith(b"PK\x03\x04"):
        from ledger.intake.workbooks import sheets_of

        yield from sheets_of(file, options.sheet, report)
        return
    encoding = encoding_of(file, options.encoding, report)
    for delimiter in DELIMITERS:
        yield DelimitedTable(file, encoding, delimiter, report)


def _searches(request: Request) -> Iterator[Search]:
    """The sets of columns to look for in a file, the likeliest first."""
    kind, options, report = request.kind, request.options, request.report
    fields = FIELDS[kind]
    ours = [field.name for field in (*fields, *(DISTRIBUTIONS if kind == "actions" else ()))]
    for name in options.columns:
        if name not in ours:
            raise report.refusal(f"--column {quoted(name)} is not a column of {kind}. {nearest(name, ours)}")
    names_securities = any(field.name == "security" == field.holds for field in fields)
    if options.security is not None and not names_securities:
        raise report.refusal(f"--security has no meaning for {kind}. Leave it out.")
    given = {name for name in ("security", "index") if getattr(options, name) is not None}
    required = [field.name for field in fields if field.required and (field.key or not request.keys_only)]
    shapes: list[tuple[Sequence[Field], list[str]]] = [(fields, required)]
    if kind == "actions":
        shapes += [(DISTRIBUTIONS, ["ex_date", "security", column]) for column in ("dividend", "split")]
    by_file_name = names_securities and request.file.stem and kind != "baskets"
    for supplied in [given, given | {"security"}] if by_file_name else [given]:
        for columns, needed in shapes:
            left = [name for name in needed if name not in supplied]
            yield Search(kind, columns, left, options.columns, request.names, report)


def _vet(layout: Layout, request: Request) -> None:
    """Reports a --column that matches nothing, a heading that seems misspelt, and ignored columns."""
    given, report, block = request.options.columns, request.report, layout.blocks[0]
    for ours, theirs in given.items():
        if theirs and ours not in block:
            headings = some_cells(filter(None, map(str.strip, layout.header.cells)), 20)
            cause = f"--column {ours}={quoted(theirs)} names no usable column among: {headings}."
            raise report.refusal(cause, layout.header.number)
    if "close" in given and is_adjusted(given["close"]):
        report.warn(f"{quoted(given['close'])} was taken for the close, as asked. Closes must be unadjusted.")
    unused = [heading for heading in unused_headings(layout) if heading not in given.values()]
    absent = [f for f in layout.fields if f.recorded and f.name not in block and f.name not in given]
    for heading, cause in misspellings(unused, [f for f in absent if f.key or not request.keys_only]):
        report.problem(cause, layout.header.number, heading)
    if unused and request.kind != "prices" and layout.fields is not DISTRIBUTIONS and not request.keys_only:
        report.warn(
            f"these columns were ignored: {some_cells(unused)}. To use one, give --column OURS=THEIRS."
        )


def _completed(layout: Layout, request: Request) -> Layout:
    """The layout with constants for the columns that an option, or a file's name in a folder, supplies."""
    options, ours = request.options, {field.name for field in layout.fields}
    supplied = {}
    if "security" in ours and options.security is not None:
        supplied["security"] = Slot("--security", constant=options.security)
    elif "security" in ours and request.file.stem:
        supplied["security"] = Slot("", constant=request.file.stem)
    if "index" in ours and options.index is not None:
        supplied["index"] = Slot("--index", constant=options.index)
    fields = layout.fields
    if request.keys_only and layout.name == "long" and fields is not DISTRIBUTIONS:
        fields = [field for field in fields if field.key]
    return evolve(layout, blocks=[supplied | block for block in layout.blocks], fields=fields)
