"""The one reader of tables: a CSV, TSV or Excel file to its cells, as text."""

import re
import unicodedata
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, repeat, zip_longest
from pathlib import Path

import numpy as np

from hqdesk.core.arrays import Ints
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.formats import limits
from hqdesk.formats.decoding import decode
from hqdesk.formats.dialect import find_separator, split_cells, split_rows, tidy_columns
from hqdesk.formats.options import NO_OPTIONS, ReadOptions
from hqdesk.formats.workbook import sheet_rows

_CHUNK_ROWS = 2000
_HEAD_CHARACTERS = 1 << 14
_SLICE_CHARACTERS = 1 << 18
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x01-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\ufeff]")
_UNTIDY = re.compile(r"[^ -~\n]")

Rows = Iterator[tuple[int, list[str]]]


@dataclass(frozen=True)
class _Block:
    """Some rows of a `Table`."""

    lines: Sequence[int]
    widths: list[int]
    columns: list[str]


@dataclass(frozen=True)
class Table:
    """The rows that are not empty, titles and header among them. Cells are trimmed."""

    source: str
    separator: str | None
    """None for a workbook."""
    top: list[list[str]]
    """The first rows, in which the header is to be found, all of the full width."""
    columns: list[str]
    """Each column as one text with a line a cell, which takes a tenth of a list's memory."""
    lines: Ints
    """Each row's number in the file."""
    widths: Ints
    """How many cells each row had in the file."""
    notes: list[str]
    """What the user should know of how it was read. Each stage of reading adds its own."""

    def cells(self, column: int) -> list[str]:
        return split_cells(self.columns[column])

    def place(self, row: int, column: str = "") -> str:
        """The start of a message about one row, or one cell."""
        return f"{self.source}: row {self.lines[row]}" + (f", {column}" if column else "")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)


def read_table(
    path: str | Path, options: ReadOptions = NO_OPTIONS, progress: Progress = SILENT
) -> Table:
    """Read a file, whose kind is told by its content and not by its name."""
    return table_in(read_bytes(Path(path)), str(path), options, progress)


def table_in(raw: bytes, source: str, options: ReadOptions, progress: Progress) -> Table:
    """The same, from a file's bytes."""
    notes: list[str] = []
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        problem = "an old or password-protected Excel file; save it as .xlsx or CSV"
        raise InputError(f"{source}: {problem}")
    if raw.startswith(b"PK\x03\x04"):
        rows = sheet_rows(raw, source, options.sheet, notes)
        first = list(islice(rows, limits.HEADER_WITHIN_ROWS))
        if any(len(cells) > 1 for _, cells in first):
            return _pack(
                _blocks(chain(first, rows), source), source, None, notes, progress, limits.MOST_ROWS
            )
        text = "\n".join("".join(cells[:1]) for _, cells in chain(first, rows))  # CSV in column A
    else:
        text = decode(raw, source, options.encoding, notes)
    del raw
    if re.match(r"\s*(<[?!a-zA-Z]|\{|\[\s*[{\[])", text):
        raise InputError(f"{source}: this is XML, HTML or JSON; a CSV or Excel table is needed")
    separator = find_separator(text)
    blocks = _text_blocks(text, separator, source)
    return _pack(blocks, source, separator, notes, progress, text.count("\n") + 1)


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder; name the files in it")
        with path.open("rb") as file:
            size = path.stat().st_size  # 0 for a pipe, whose size shows only by reading
            parts, count = [], 0
            while max(size, count) <= limits.MOST_BYTES and (part := file.read(size + (1 << 20))):
                parts.append(part)
                count += len(part)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if max(size, count) > limits.MOST_BYTES:
        raise InputError(f"{path}: larger than {limits.MOST_BYTES // 10**6:,} MB; split it")
    return b"".join(parts)


def _text_blocks(text: str, separator: str, source: str) -> Iterator[_Block]:
    """Past the last quotation mark, slices of tidy rows are split without a look at each row."""
    start, line = 0, 1
    stop = text.rfind('"') + _HEAD_CHARACTERS
    while start < len(text):
        stop = text.find("\n", stop) + 1 or len(text)
        part = text[start:stop]
        count = part.count("\n")
        if start and (columns := tidy_columns(part, separator)):
            yield _Block(range(line, line + count), [len(columns)] * count, columns)
        else:
            yield from _blocks(split_rows(part, separator, source, line), source)
        start, stop, line = stop, stop + _SLICE_CHARACTERS, line + count


def _blocks(rows: Rows, source: str) -> Iterator[_Block]:
    filled = (row for row in rows if "".join(row[1]).strip() and row[1][0][:3] != "```")
    while chunk := list(islice(filled, _CHUNK_ROWS)):
        numbers, cells = zip(*chunk, strict=True)
        widths = list(map(len, cells))
        _check_size(source, len(chunk), max(widths))
        columns = [_joined(column, len(chunk)) for column in zip_longest(*cells, fillvalue="")]
        yield _Block(numbers, widths, columns)


def _pack(
    blocks: Iterator[_Block],
    source: str,
    separator: str | None,
    notes: list[str],
    progress: Progress,
    expected_rows: int,
) -> Table:
    parts: list[list[str]] = []
    lines, widths = array("q"), array("q")
    for block in blocks:
        progress.report(block.lines[0] / expected_rows, f"Reading {Path(source).name}")
        width = max(len(parts), len(block.columns))
        _check_size(source, len(lines) + len(block.lines), width)
        parts += [["\n" * (len(lines) - 1)] if lines else [] for _ in range(width - len(parts))]
        empty = "\n" * (len(block.lines) - 1)
        for part, column in zip(parts, chain(block.columns, repeat(empty)), strict=False):
            part.append(column)
        lines.extend(block.lines)
        widths.extend(block.widths)
    if not lines:
        raise InputError(f"{source}: the file is empty")
    packed = ["\n".join(parts.pop(0)) for _ in range(len(parts))]
    count = limits.HEADER_WITHIN_ROWS
    top = zip(*(column.split("\n", count)[:count] for column in packed), strict=True)
    return Table(
        source, separator, list(map(list, top)), packed, np.array(lines), np.array(widths), notes
    )


def _check_size(source: str, rows: int, columns: int) -> None:
    for count, most, what in (
        (columns, limits.MOST_COLUMNS, "columns"),
        (rows, limits.MOST_ROWS, "rows"),
        (rows * columns, limits.MOST_CELLS, "cells"),
    ):
        if count > most:
            raise InputError(f"{source}: more than {most:,} {what}; split it")


def _joined(cells: Iterable[str], count: int) -> str:
    text = "\n".join(cells)
    is_spaced = any(gap in f"\n{text}\n" for gap in ("  ", " \n", "\n "))
    if text.count("\n") == count - 1 and not is_spaced and not _UNTIDY.search(text):
        return text
    text = "\n".join(" ".join(_INVISIBLE.sub("", cell).split()) for cell in cells)
    return unicodedata.normalize("NFC", text)
