"""Numbers as people type them and as spreadsheets copy them, in any country."""

from collections.abc import Sequence

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError

from ...numerals import read_number
from .entries import CellRefused

_YES, _NO = ("1", "x", "y", "yes", "true"), ("0", "n", "no", "false")
_MOST_QUOTED = 40


class TwoReadings(InputError):
    """Nothing in the block tells a decimal mark from a thousands mark."""

    def __init__(self, text: str, with_point: float, with_comma: float) -> None:
        super().__init__(f"“{text}” can be {with_point:.10g} or {with_comma:.10g}.")
        self.text, self.readings = text, {".": with_point, ",": with_comma}


def typed_number(text: str, is_flag: bool = False) -> float:
    """A point is a decimal point, as on the page. So is a comma, where it can be nothing else."""
    text = text.strip()
    if not text:
        return np.nan
    if is_flag:
        if text.lower() not in _YES + _NO:
            raise InputError("Enter 1 for yes or 0 for no, or press Space.")
        return float(text.lower() in _YES)
    point, comma = read_number(text, "."), read_number(text, ",")
    if point is not None and comma is not None and "," in text:
        raise InputError(f"{TwoReadings(text, point, comma)} Type one of those.")
    number = comma if point is None else point
    if number is None:
        raise InputError(f"“{_short(text)}” is not a number.")
    return number


def split_block(text: str) -> list[list[str]]:
    rows = [line.split("\t") for line in text.splitlines()]
    while rows and not "".join(rows[-1]).strip():
        rows.pop()
    width = max(map(len, rows), default=0)
    return [[cell.strip() for cell in row] + [""] * (width - len(row)) for row in rows]


def pasted_numbers(rows: Sequence[Sequence[str]], mark: str = "", flags: bool = False) -> Floats:
    """NaN for an empty cell. One decimal mark applies to the whole block.

    Raises `CellRefused` with the place in the block, or `TwoReadings`.
    """
    readings = {each: np.full((len(rows), len(rows[0])), np.nan) for each in mark or ".,"}
    for row, texts in enumerate(rows):
        for place, text in enumerate(texts):
            if not text:
                continue
            if flags and text.lower() in _YES + _NO:
                text = str(int(text.lower() in _YES))
            for each in list(readings):
                if (number := read_number(text, each)) is not None:
                    readings[each][row, place] = number
                else:
                    del readings[each]
            if not readings:
                raise CellRefused(row, place, _objection(text))
    first, *others = readings.values()
    for other in others:
        for row, place in np.argwhere((first != other) & ~np.isnan(first))[:1].tolist():
            raise TwoReadings(rows[row][place], first[row, place], other[row, place])
    return first


def _objection(text: str) -> str:
    if any(read_number(text, mark) is not None for mark in ".,"):
        return f"“{text}” has another decimal mark than the cells before it."
    return f"“{_short(text)}” is not a number. Copy the numbers without headings or times."


def _short(text: str) -> str:
    return text if len(text) <= _MOST_QUOTED else text[:_MOST_QUOTED] + "…"
