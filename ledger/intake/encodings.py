"""Works out the character encoding of a text file."""

import codecs
import re
from itertools import islice

from ledger.intake import limits
from ledger.intake.files import File
from ledger.intake.report import Report, quoted

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook. Save it as xlsx or CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF": "a PDF. Ask for the table as CSV or xlsx",
    b"PAR1": "a Parquet file. Export it as CSV",
}
_CODE_PAGES = ["cp1252", "cp1251", "cp1250", "cp932", "gb18030", "cp949", "cp950", "cp1253", "cp1254"]
_FOREIGN_FIELD = re.compile(rb"[\x80-\xff][^,;\t\r\n]{0,200}")
_FOREIGN_WORD = re.compile(
    rb"[\x80-\xff]{3}|(?:[\x80-\xff]{1,2}[\x40-\x7e]){3}[\x80-\xff]|[\x81\x8d\x8f\x90\x9d]"
)


def encoding_of(file: File, given: str | None, report: Report) -> str:
    """The encoding that a byte order mark shows, or else the one given, or else the one that fits."""
    start = file.start()
    for magic, what in _OTHER_FORMATS.items():
        if start.startswith(magic):
            raise report.refusal(f"the file is {what}.")
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    if name := marked or (_known(given, report) if given else _unmarked_utf16(start)):
        if row := _first_bad_row(file, name):
            raise report.refusal(f"the text is not {name}. Retype the row, or set --encoding.", row)
        return name
    if not (row := _first_bad_row(file, "utf-8")):
        return "utf-8"
    sample = _foreign_rows(file)
    if (name := _code_page(sample)) and not _first_bad_row(file, name):
        example = min(re.split("[,;\t\r\n]", sample.decode(name, "replace")), key=str.isascii)
        report.warn(
            f"the text was taken to be {name}, as in {quoted(example)}. If that is garbled, set --encoding."
        )
        return name
    raise report.refusal(
        "the text is not UTF-8 here, and no one encoding fits the whole file. "
        "Retype the row, save the file as CSV in UTF-8, or set --encoding (such as cp1252).",
        row,
    )


def _known(name: str, report: Report) -> str:
    try:
        b"\0\0\0\0".decode(name)
    except (LookupError, ValueError):
        raise report.refusal(
            f"--encoding {quoted(name)} is not known. Use one such as utf-8, utf-16, cp1252 or cp1251."
        ) from None
    return codecs.lookup(name).name


def _unmarked_utf16(start: bytes) -> str | None:
    """Recognises UTF-16 with no byte order mark: digits and Latin letters leave every other byte zero."""
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) * 4 <= len(start) or min(even, odd) * 16 > len(start):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _first_bad_row(file: File, encoding: str) -> int:
    """The number of the first row that does not decode, or 0 if the whole file does."""
    decoder, row = codecs.getincrementaldecoder(encoding)(), 1
    try:
        for block in file.blocks():
            row += decoder.decode(block).count("\n")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return row + error.object[: error.start].decode(encoding, "replace").count("\n")
    except UnicodeError:
        return row
    return 0


def _foreign_rows(file: File) -> bytes:
    """A sample of the rows that are not ASCII. In the whole file, digits and commas would drown them."""
    with file.open() as stream:
        lines = iter(lambda: stream.readline(limits.FIELD_CHARACTERS), b"")
        return b"".join(islice((line for line in lines if not line.isascii()), 200))


def _code_page(sample: bytes) -> str | None:
    as_utf8 = sample.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    if sum(not character.isascii() for character in as_utf8) > 3 * broken:
        return None  # UTF-8 with a stray byte: any code page would garble the rest.
    if not _FOREIGN_WORD.search(sample):
        return "cp1252"  # A few accents among Latin letters, which are too few for statistics.
    from charset_normalizer import from_bytes

    words = b" ".join(dict.fromkeys(_FOREIGN_FIELD.findall(sample)))
    # Cyrillic and Greek letters lie in the top quarter of the bytes. East Asian text is spread wider.
    foreign = [byte for byte in words if byte >= 0x80]
    alphabet = sum(byte >= 0xC0 for byte in foreign) >= 0.9 * len(foreign)
    best = from_bytes(words, cp_isolation=["cp1251", "cp1253"] if alphabet else _CODE_PAGES).best()
    return codecs.lookup(best.encoding).name if best else None
