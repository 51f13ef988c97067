"""The one way from a result to its tables.

A feature's `results.py` spells out a result's JSON fields once. A table in text picks its
`Column`s from those fields by key, and a workbook's sheet takes them all.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

Fields = dict[str, Any]
"""One JSON object. It may still hold arrays, dates, paths and NaN."""
Rows = Sequence[Sequence[Any]]
"""The header first."""


class Column(NamedTuple):
    key: str
    label: str
    form: str | Callable[[Any], str] = "{}"
    """A format with its unit, such as "{:.1f} m", or a function that writes the value."""

    def cell(self, fields: Fields) -> str | None:
        """Blank where the entry has no such key, and None for null or NaN."""
        if self.key not in fields:
            return ""
        if (value := fields[self.key]) is None or value != value:
            return None
        return self.form.format(value) if isinstance(self.form, str) else self.form(value)


def objects(**columns: Any) -> list[Fields]:
    """One object for each place in some sequences or arrays of equal length."""
    lists = (each.tolist() if hasattr(each, "tolist") else each for each in columns.values())
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def with_ids(entries: Mapping[str, Fields]) -> list[Fields]:
    """The objects of a mapping, each with its key as the field "id"."""
    return [fields | {"id": key} for key, fields in entries.items()]


def table_of(entries: Iterable[Fields], columns: Sequence[Column], transposed: bool = False) -> str:
    """A row for each entry or, if `transposed`, a column."""
    rows: list[Sequence[str | None]] = [[column.label for column in columns]]
    rows += [[column.cell(fields) for column in columns] for fields in entries]
    return table(zip(*rows, strict=True) if transposed else rows)


def table(rows: Iterable[Sequence[object]]) -> str:
    """Aligned columns, the first row being the header. Columns of numbers stand to the right."""
    cells = [["-" if cell is None else str(cell) for cell in row] for row in rows]
    count = max(map(len, cells), default=0)
    columns = []
    for column in zip(*(row + [""] * (count - len(row)) for row in cells), strict=True):
        width = max(map(len, column))
        align = str.rjust if all(map(_is_figure, column[1:])) else str.ljust
        columns.append([align(cell, width) for cell in column])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def paragraphs(*parts: str | Iterable[str]) -> str:
    """Each part is a text or its lines. Empty lines and parts are left out."""
    texts = (part if isinstance(part, str) else "\n".join(filter(None, part)) for part in parts)
    return "\n\n".join(filter(None, texts))


def sheet_rows(entries: Iterable[Fields], spread: bool = False) -> Rows:
    """For a workbook: a row for each entry, under the keys of the fullest."""
    flat = [_flat(fields, spread) for fields in entries]
    keys = max((list(fields) for fields in flat), key=len)
    return [keys, *([fields.get(key) for key in keys] for fields in flat)]


def summary_rows(fields: Fields, spread: bool = False) -> Rows:
    """For a workbook: a row for each key."""
    return [("key", "value"), *_flat(fields, spread).items()]


def _flat(fields: Mapping[Any, Any], spread: bool, prefix: str = "") -> Fields:
    """Inner keys are joined with dots, and a list of texts shares one cell.

    With `spread`, each item of a list has its own numbered key, and null has no key.
    """
    flat: Fields = {}
    for key, value in fields.items():
        if isinstance(value, list | tuple):
            value = dict(enumerate(value, 1)) if spread else "; ".join(value)
        if isinstance(value, dict):
            flat |= _flat(value, spread, f"{prefix}{key}.")
        elif value is not None or not spread:
            flat[f"{prefix}{key}"] = value
    return flat


def _is_figure(cell: str) -> bool:
    """A number, perhaps followed by its unit, or a blank."""
    return not cell.partition(" ")[0].strip("+-−±%.,0123456789")
