"""How much a file may hold. Each limit is far above real use, and is stated in docs/files.md."""

FILE_BYTES = 2 << 30
WORKBOOK_BYTES = 512 << 20
"""The most bytes in a workbook once it is unpacked."""
SHEET_CELLS = 20_000_000
"""The most cells, counted from A1 to the last row and column in use, as all of them are held in memory."""
LINE_CHARACTERS = 1_000_000
FIELD_CHARACTERS = 10_000
ID_CHARACTERS = 200
DIGITS = 40
EXPONENT = 30
YEARS = range(1800, 2200)
HEAD_ROWS = 100
"""The header must be among these first rows."""
FACTS = 2_000_000
"""The most facts in one file. Prices and shares are exempt: only the size of the file limits them."""
PROBLEMS = 10_000
"""A file is read no further once it has this many problems."""
