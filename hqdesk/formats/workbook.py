"""An Excel workbook to rows of cells, written as a CSV file would have them."""

import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any

from hqdesk.core.errors import InputError
from hqdesk.formats import limits
from hqdesk.formats.options import Ambiguous

_LAST_ROW = 1 << 20
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError),
    *(LookupError, ValueError, TypeError, SyntaxError),  # what openpyxl lets through
    OverflowError,
    RuntimeError,  # a member that claims to be encrypted
)


def sheet_rows(
    raw: bytes, source: str, sheet: str | None, notes: list[str]
) -> Iterator[tuple[int, list[str]]]:
    """Each row that has cells, with its number. A formula gives the value last saved for it."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.MOST_BYTES:
                most = f"{limits.MOST_BYTES // 10**6:,} MB"
                raise InputError(f"{source}: unpacks to more than {most}; split it")
        # Of styles, which are not read, and of impossible dates, which become "#VALUE!".
        warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        for number, row in enumerate(_choose(book, source, sheet, notes).values, 1):
            if number > _LAST_ROW:  # openpyxl makes up every empty row down to one that is named
                raise ValueError(number)
            if not row:
                continue
            cells = [_text(value) for value in row]
            while cells and not cells[-1]:
                cells.pop()
            yield number, cells
    except _DAMAGE:
        problem = "this is not an Excel workbook (.xlsx), or it is damaged"
        raise InputError(f"{source}: {problem}") from None


def _choose(book: Any, source: str, wanted: str | None, notes: list[str]) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    for sheet in sheets.values():
        sheet.reset_dimensions()  # some programs state a wrong size, which would cut the table
    if wanted is not None:
        for title, sheet in sheets.items():
            if title.casefold() == wanted.casefold():
                return sheet
        raise Ambiguous(f"{source}: it has no sheet {wanted!r}", "sheet", list(sheets))
    tops = {
        title: [row for row in islice(sheet.values, limits.HEADER_WITHIN_ROWS) if any(row)]
        for title, sheet in sheets.items()
        if sheet.sheet_state == "visible"
    }
    filled = [title for title, rows in tops.items() if rows]
    tables = [title for title in filled if any(map(_holds_data, tops[title]))] or filled
    if len(tables) > 1:
        raise Ambiguous(f"{source}: {len(tables)} sheets have data", "sheet", tables)
    if len(filled) > 1:
        notes.append(f"the sheet {tables[0]!r} was read, as no other has a table (--sheet)")
    return sheets[tables[0]] if tables else book.worksheets[0]


def _holds_data(row: tuple[object, ...]) -> bool:
    """Whether it has a number beside another cell, which a sheet of remarks has not."""
    cells = [_text(value) for value in row if value is not None]
    return len(cells) > 1 and any(re.fullmatch(r"[-+]?[\d.,' ]+", cell) for cell in cells)


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime):
        # Excel keeps days as fractions, so a full hour may come back a moment early.
        moment = (value + timedelta(seconds=0.5)).replace(microsecond=0)
        if moment.year <= 1900:  # a time of 24:00
            return f"{24 + moment.hour}:{moment:%M:%S}"
        return moment.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, time):
        value = timedelta(0, value.second, value.microsecond, 0, value.minute, value.hour)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    text = str(value)
    # A fourth decimal shows that the point of a true number is no thousands mark.
    return f"{text}0" if isinstance(value, float) and re.search(r"\.\d{3}$", text) else text
