"""Delimited text to rows of cells."""

import csv
import io
import re
from collections.abc import Iterator

from hqdesk.errors import InputError

_SAMPLE_CHARACTERS = 1 << 17
_SLICE_CHARACTERS = 1 << 20
_QUOTED_WHOLE = re.compile(r'"((?:[^"]|"")*)"[\s,;]*')


def find_separator(text: str) -> str:
    """The one that Excel's `sep=` line names, or else the one that splits most lines."""
    if declared := re.match(r'"?sep=([^\w\n"])', text, re.IGNORECASE):
        return declared[1]
    lines = []
    for line in text[:_SAMPLE_CHARACTERS].split("\n")[:500]:
        whole = _QUOTED_WHOLE.fullmatch(line)
        lines.append(re.sub(r'"[^"]*"', "", whole[1].replace('""', '"') if whole else line).strip())
    counts = {mark: sum(mark in line for line in lines) for mark in ",|\t;"}
    # Commas also stand in numbers and titles, so they yield to a tab or a semicolon.
    rival = max("\t;", key=counts.__getitem__)
    usual = max(",|", key=counts.__getitem__)
    return rival if counts[rival] > 0.6 * counts[usual] else usual


def split_rows(text: str, separator: str, source: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with the number of the line on which it starts."""
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
    line, width = 1, 2
    try:
        for cells in reader:
            if reader.line_num > line and _swallows_rows(cells, separator, width):
                raise InputError(f"{source}: row {line}: a quotation mark is never closed")
            if cells and separator in cells[0] and not any(cells[1:]):  # a row quoted whole
                whole = [cells[0].replace("\n", " ")]
                cells = next(csv.reader(whole, delimiter=separator, skipinitialspace=True))
            yield line, cells
            line, width = reader.line_num + 1, len(cells)
    except csv.Error:
        problem = "a cell is far too long, or a quotation mark is never closed"
        raise InputError(f"{source}: row {line}: {problem}") from None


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
