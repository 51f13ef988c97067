"""Delimited text to rows and columns of cells."""

import csv
import io
import re
from collections.abc import Iterator

import numpy as np

from hqdesk.core.errors import InputError

_SAMPLE_CHARACTERS = 1 << 17
_SLICE_CHARACTERS = 1 << 20
_MANY_CELLS = 500_000
_LONGEST_TIDY_CELL = 1000
_QUOTED_WHOLE = re.compile(r'"((?:[^"]|"")*)"[\s,;]*')


def find_separator(text: str) -> str:
    """The one that Excel's `sep=` line names, or else the one that splits most lines."""
    if declared := re.match(r'"?sep=([^\w\n"])', text, re.IGNORECASE):
        return declared[1]
    lines = []
    for line in text[:_SAMPLE_CHARACTERS].split("\n")[:500]:
        whole = _QUOTED_WHOLE.fullmatch(line)
        lines.append(
            re.sub(r'"[^"]*"', "x", whole[1].replace('""', '"') if whole else line).strip()
        )
    counts = {mark: sum(mark in line for line in lines) for mark in ",|\t;"}
    # Commas also stand in numbers and titles, so a tab or a semicolon goes first.
    preferred = max("\t;", key=counts.__getitem__)
    usual = max(",|", key=counts.__getitem__)
    return preferred if counts[preferred] > 0.6 * counts[usual] else usual


def split_rows(
    text: str, separator: str, source: str, first_line: int = 1
) -> Iterator[tuple[int, list[str]]]:
    """Each row with the number of the line on which it starts."""
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
    line, width = first_line, 2
    try:
        for cells in reader:
            if reader.line_num + first_line > line + 1 and _swallows_rows(cells, separator, width):
                raise InputError(f"{source}: row {line}: a quotation mark is never closed")
            if cells and separator in cells[0] and not any(cells[1:]):  # a row quoted whole
                whole = [cells[0].replace("\n", " ")]
                cells = next(csv.reader(whole, delimiter=separator, skipinitialspace=True))
            yield line, cells
            line, width = reader.line_num + first_line, len(cells)
    except csv.Error:
        problem = "a cell is far too long, or a quotation mark is never closed"
        raise InputError(f"{source}: row {line}: {problem}") from None


def tidy_columns(text: str, separator: str) -> list[str] | None:
    """Each column as a text with a line a cell, from whole lines without quotation marks.

    None unless the rows are plain ASCII, equally wide, not empty and in no need of trimming.
    """
    if not (text.isascii() and separator.isascii() and text.endswith("\n")) or "`" in text:
        return None
    letters = np.frombuffer(text.encode(), np.uint8)
    ends_cell = (letters == ord(separator)) | (letters == ord("\n"))
    ends = np.flatnonzero(ends_cell)
    last_cells = np.flatnonzero(letters[ends] == ord("\n"))
    width = int(last_cells[0]) + 1
    spaces = np.flatnonzero(letters == ord(" "))
    if (
        (np.diff(last_cells) != width).any()
        or (np.diff(ends[last_cells], prepend=-1) == width).any()
        or np.diff(ends, prepend=0).max() > _LONGEST_TIDY_CELL
        or (((letters < ord(" ")) | (letters > ord("~"))) & ~ends_cell).any()
        or (ends_cell[spaces - 1] | ends_cell[spaces + 1]).any()
        or (np.diff(spaces) == 1).any()
    ):
        return None
    cells = text[:-1].replace("\n", separator).split(separator)
    return ["\n".join(cells[column::width]) for column in range(width)]


def _lines(text: str) -> Iterator[str]:
    """A slice at a time, because `StringIO` takes four bytes for each character."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _SLICE_CHARACTERS) + 1 or len(text)
        yield from io.StringIO(text[start:stop])
        start = stop


def _swallows_rows(cells: list[str], separator: str, width: int) -> bool:
    """Whether a cell of several lines holds what looks like a whole row."""
    return any(cell.partition("\n")[2].count(separator) >= max(width - 1, 1) for cell in cells)


def split_cells(text: str) -> list[str]:
    """From a column's text, with a line a cell. In a long one, equal cells are one object."""
    if len(text) < _MANY_CELLS or text.count("\n") < _MANY_CELLS:
        return text.split("\n")
    cells: list[str] = []
    known: dict[str, str] = {}
    start = 0
    while start <= len(text):
        stop = text.find("\n", start + _SLICE_CHARACTERS)
        stop = len(text) if stop < 0 else stop
        part = text[start:stop].split("\n")
        cells += map(known.setdefault, part, part)
        start = stop + 1
    return cells
