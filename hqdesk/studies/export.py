"""All the tables of a study in one workbook, a sheet each."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hqdesk.core.files import replacing
from hqdesk.core.progress import SILENT, Progress
from hqdesk.formats.export import never_a_formula
from hqdesk.reporting.tables import Rows as Rows

_LONGEST_TITLE, _WIDEST = 28, 60


def write_tables(
    path: Path, tables: Sequence[tuple[str, Rows]], progress: Progress = SILENT
) -> None:
    """Each table is its title, and its rows with the header first."""
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook()
    book.remove(book.worksheets[0])
    for done, (title, rows) in enumerate(tables):
        progress.report(done / len(tables), title)
        name = re.sub(r"[\[\]:*?/\\'\s]+", " ", _value(title)).strip()
        sheet = book.create_sheet(name[:_LONGEST_TITLE].strip() or "Table")
        for row in rows:
            sheet.append(list(map(_value, row)))
        sheet.freeze_panes = "A2"
        for number, cells in enumerate(sheet.iter_cols(max_row=min(len(rows), 50)), 1):
            cells[0].font = Font(bold=True)
            lengths = [len(cell.value) for cell in cells if isinstance(cell.value, str)]
            width = min(max([10, *lengths]) + 2, _WIDEST)
            sheet.column_dimensions[get_column_letter(number)].width = width
    with replacing(path) as draft, draft.open("wb") as stream:
        book.save(stream)


def _value(value: str | float | None) -> Any:
    if isinstance(value, str):
        return never_a_formula("".join(c if c.isprintable() else " " for c in value))
    return float(value) if value is not None and math.isfinite(value) else None
