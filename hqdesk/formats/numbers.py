"""Cells to numbers, with either decimal mark and any thousands mark."""

import math
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hqdesk.arrays import Floats, Ints
from hqdesk.errors import InputError
from hqdesk.formats.options import Ambiguous
from hqdesk.formats.table import Table
from hqdesk.formats.units import currency_sign, find_unit

YES_NO = dict.fromkeys(("yes", "y", "true", "on", "x"), 1.0) | dict.fromkeys(
    ("no", "n", "false", "off"), 0.0
)
NO_VALUE_CODE = re.compile(r"-9{3,}(?:[.,]9*0*)?|-?3[.,]4\d*[eE]\+?38")
"""Numbers that loggers write for "no value": -999 and its kin, and the largest 32-bit float."""

_LARGEST = 1e100  # beyond any measurement, yet safe to convert
_EITHER_WAY = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"
_FORMS = {
    mark: rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+)(?:[{point}]\d*)?|[{point}]\d+)"
    r"(?:[eE][+-]?\d+)?"
    for mark, point, group in (("point", ".", ","), ("comma", ",", "."))
}
_TO_PLAIN = {"point": str.maketrans("", "", ", '’"), "comma": str.maketrans(",", ".", ". '’")}
_NUMBER = {mark: re.compile(form) for mark, form in _FORMS.items()}
_PROOF = {
    mark: re.compile(rf"^(?=.*[.,])(?!{_EITHER_WAY}$){form}$", re.MULTILINE)
    for mark, form in _FORMS.items()
}
_TWO_READINGS = re.compile(rf"^{_EITHER_WAY}$", re.MULTILINE)
_NOT_PLAIN = re.compile(r"[^0-9.eE+\-\n]|-999|[eE]\+?(?:38|\d{3})")
_WITH_UNIT = re.compile(r"([-+\d.,'’ ]*\d) ?(\D.*)")
_STATUS = re.compile(r"\D*|#.*|\[-\d+\].*|Err:\d+|-?1\.#.*")


def is_number(cell: str) -> bool:
    return any(form.fullmatch(cell) for form in _NUMBER.values())


@dataclass(frozen=True)
class Numbers:
    """Reads the numbers of one table.

    Most cells can be read in one way only. For those such as 1.234, the decimal mark is the one
    that the user gave, or else the one that the rest of the column or the table shows.
    """

    table: Table
    decimal: str | None
    not_numbers: Collection[int] = ()
    """Columns that show nothing of the mark, such as that of a time written 14.30."""
    _marks: dict[int, set[str]] = field(default_factory=dict)

    def read(
        self,
        column: int,
        cells: Sequence[str],
        rows: Ints,
        name: str,
        words: Mapping[str, float] | None = None,
        unit: str = "",
    ) -> Floats:
        """The `cells`, which stand in `rows`. A blank, or a status such as "Bad", gives NaN.

        A cell may repeat the column's `unit` after its number, or have its currency's sign.
        """
        text = "\n".join(cells)
        if not _NOT_PLAIN.search(text) and self._points_are_decimal(column, text):
            try:
                return np.array([cell or "nan" for cell in cells], float)
            except ValueError:
                pass  # some cell is no number after all; the slow way names it
        values, own_unit = {}, find_unit(unit)
        for cell in dict.fromkeys(cells):
            plain = unicodedata.normalize("NFKC", cell).replace("−", "-")
            if (
                (parts := _WITH_UNIT.fullmatch(plain))
                and own_unit
                and find_unit(parts[2]) == own_unit
            ):
                plain = parts[1]
            if sign := currency_sign(own_unit):
                plain = re.sub(f" ?{re.escape(sign)} ?", "", plain, count=1)
            marks = [mark for mark, form in _NUMBER.items() if form.fullmatch(plain)]
            if NO_VALUE_CODE.fullmatch(plain) or (not marks and _STATUS.fullmatch(plain)):
                values[cell] = (words or {}).get(plain.casefold(), math.nan)
                continue
            if not marks:
                place = self.table.place(rows[cells.index(cell)], name)
                in_unit = f" in {unit}" if own_unit and parts and find_unit(parts[2]) else ""
                raise InputError(f"{place}: {cell!r:.60} is not a number{in_unit}")
            mark = self._mark(column, plain) if _TWO_READINGS.match(plain) else marks[0]
            if mark is None:
                place = self.table.place(rows[cells.index(cell)], name)
                cause = f"{place}: the mark in {cell} may stand before decimals or thousands"
                raise Ambiguous(cause, "decimal", ["point", "comma"])
            value = float(plain.translate(_TO_PLAIN[mark]))
            values[cell] = value if abs(value) < _LARGEST else math.nan
        return np.fromiter(map(values.__getitem__, cells), float, len(cells))

    def _points_are_decimal(self, column: int, text: str) -> bool:
        doubtful = _TWO_READINGS.search(text)
        return doubtful is None or self._mark(column, doubtful[0]) == "point"

    def _mark(self, column: int, cell: str) -> str | None:
        if self.decimal:
            return self.decimal
        shown = self._shown_in(column) or self._shown_anywhere
        if len(shown) == 1:
            (mark,) = shown
            if not self._shown_in(column) and ("." in cell) != (mark == "point"):
                self.table.note(
                    f"other columns have a decimal {mark}, so the other mark was taken to stand "
                    "before thousands (--decimal)"
                )
            return mark
        # Those who write decimal commas do not also separate their cells with commas.
        return "point" if self.table.separator == "," and "." in cell and not shown else None

    def _shown_in(self, column: int) -> set[str]:
        if column not in self._marks:
            text = self.table.columns[column]
            self._marks[column] = {mark for mark, proof in _PROOF.items() if proof.search(text)}
        return self._marks[column]

    @cached_property
    def _shown_anywhere(self) -> set[str]:
        columns = set(range(len(self.table.columns))).difference(self.not_numbers)
        return set().union(*map(self._shown_in, columns))
