"""Columns of text and numbers to a CSV file or a workbook, with every digit and no formula."""

import csv
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from hqdesk.formats.export import exact_text, never_a_formula


class SheetColumn(NamedTuple):
    heading: str
    cells: Sequence[str | float]
    """NaN is an empty cell."""
    shown_as: str = "General"
    """A spreadsheet's number format."""


def write_csv(path: Path, titles: Sequence[str], columns: Sequence[SheetColumn]) -> None:
    """With a byte-order mark, without which Excel takes UTF-8 for a code page."""
    with path.open("w", encoding="utf-8-sig", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerows([_text(title)] for title in titles)
        writer.writerow(_text(column.heading) for column in columns)
        writer.writerows(zip(*(map(_text, column.cells) for column in columns), strict=True))


def write_workbook(
    path: Path, name: str, titles: Sequence[str], columns: Sequence[SheetColumn]
) -> None:
    """One sheet, whose header and first column stay in view."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    sheet = book.create_sheet(name)
    sheet.freeze_panes = f"B{len(titles) + 2}"
    sheet.row_dimensions[len(titles) + 1].height = 32
    for number, column in enumerate(columns, 1):
        texts = [*column.heading.rsplit(" ", 1), *(c for c in column.cells if isinstance(c, str))]
        sheet.column_dimensions[get_column_letter(number)].width = max(8, *map(len, texts)) + 2

    def cell(value: str | float, shown_as: str = "General") -> Any:
        if not (text := _text(value)):
            return None
        made = WriteOnlyCell(sheet, text)
        # Given a float, openpyxl would drop its 17th digit. A true -999 has to stay text.
        is_number = not isinstance(value, str) and text == repr(value).removesuffix(".0")
        made.data_type = "n" if is_number else "s"
        if shown_as != "General":
            made.number_format = shown_as
        return made

    # Opened first, so that a folder that cannot be written is found before any row is made.
    with path.open("wb") as stream:
        for title in titles:
            sheet.append([cell(title)])
        header = [cell(column.heading) for column in columns]
        for each in header:
            each.font, each.fill = Font(bold=True), PatternFill("solid", fgColor="E8ECF0")
            each.alignment = Alignment("center", "top", wrap_text=True)
        sheet.append(header)
        formats = [column.shown_as for column in columns]
        for row in zip(*(column.cells for column in columns), strict=True):
            sheet.append(list(map(cell, row, formats)))
        book.save(stream)


def _text(value: str | float) -> str:
    if isinstance(value, str):
        printable = value if value.isprintable() else "".join(filter(str.isprintable, value))
        return never_a_formula(printable)
    return "" if math.isnan(value) else exact_text(value).removesuffix(".0")
