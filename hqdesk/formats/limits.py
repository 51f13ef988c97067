"""How large a file may be. Each limit is well above real use, and checked before the work."""

MOST_BYTES = 1_000_000_000
"""Of a text file, or of a workbook once unpacked."""
MOST_ROWS = 50_000_000
MOST_COLUMNS = 5_000
MOST_CELLS = 200_000_000
"""Rows times the widest row."""
MOST_SERIES = 20_000
MOST_PLANTS = 500
MOST_UNITS = 200
"""In one plant."""
HEADER_WITHIN_ROWS = 200
MOST_XML_DEPTH = 20
MOST_XML_BETWEEN_TAGS = 2_000_000
"""Characters that are always allowed from one tag to the next. Twice as many never are."""
MOST_XML_VALUES = 10_000_000
"""In an export, which must stay small enough to import."""
