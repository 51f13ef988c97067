"""Cells to numbers, with either decimal mark and any thousands mark."""

import math
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.errors import InputError
from hqdesk.formats.options import Ambiguous
from hqdesk.formats.table import Table
from hqdesk.formats.units import currency_sign, find_unit

YES_NO = dict.fromkeys(("yes", "y", "true", "on", "x"), 1.0) | dict.fromkeys(
    ("no", "n", "false", "off"), 0.0
)
NO_VALUE_CODE = re.compile(r"-9{3,}(?:[.,]9*0*)?|-?3[.,]4\d*[eE]\+?38")
"""Numbers that loggers write for "no value": -999 and the like, and the largest 32-bit float."""
LARGEST = 1e15
"""Beyond any measurement. Models and loggers fill their gaps with 1e20, 9.97e36 and the like."""

_EITHER_WAY = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"
_FORMS = {
    mark: rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+)(?:[{point}]\d*)?|[{point}]\d+)"
    r"(?:[eE][+-]?\d+)?"
    for mark, point, group in (("point", ".", ","), ("comma", ",", "."))
}
_TO_PLAIN = {"point": str.maketrans("", "", ", '’"), "comma": str.maketrans(",", ".", ". '’")}
_NUMBER = {mark: re.compile(form) for mark, form in _FORMS.items()}
_PROOF = {
    mark: re.compile(rf"^\(?(?=.*[.,])(?!{_EITHER_WAY}[)-]?$){form}[)-]?$", re.MULTILINE)
    for mark, form in _FORMS.items()
}
_TWO_READINGS = re.compile(rf"^{_EITHER_WAY}$", re.MULTILINE)
_GROUPS_BY_POINTS = re.compile(r"\.\d{3}\.")
_ACCOUNTING = re.compile(r"\( ?([\d.,][\d.,'’ ]*?) ?\)|([\d.,][\d.,'’ ]*?) ?-|- ([\d.,][\d.,'’ ]*)")
_DASHES = str.maketrans("−–‐", "---")
_IS_PLAIN = np.isin(np.arange(256), list(b"0123456789.eE+-\n"))
_CODES = {"-999": re.compile("-999"), "e": re.compile(r"e\+?38"), "E": re.compile(r"E\+?38")}
_WITH_UNIT = re.compile(r"([-+\d.,'’ ]*\d) ?(\D.*)")
_STATUS = re.compile(r"\D*|#.*|\[-\d+\].*|Err:\d+|-?1\.#.*")


def is_number(cell: str) -> bool:
    return any(form.fullmatch(_signed(cell)) for form in _NUMBER.values())


def _signed(cell: str) -> str:
    """With a negative written (5) or 5- as -5."""
    found = _ACCOUNTING.fullmatch(cell) if len(cell) < 40 else None
    return f"-{found[1] or found[2] or found[3]}" if found else cell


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
        values, odd = self._plain_ones(column, cells)
        if len(odd):
            rest = [cells[at] for at in odd.tolist()]
            values[odd] = self._one_by_one(column, rest, rows[odd], name, words, unit)
        return values

    def _plain_ones(self, column: int, cells: Sequence[str]) -> tuple[Floats, Ints]:
        """The values of the cells that are bare numbers, and the positions of the others."""
        everything = np.empty(len(cells)), np.arange(len(cells))
        text = "\n".join(cells) + "\n"
        mark = "comma" if "," in text and "." not in text else "point"
        plain = text.replace(",", ".") if mark == "comma" else text
        letters = np.frombuffer(plain.encode("ascii", "replace"), np.uint8)
        ends = np.flatnonzero(letters == ord("\n"))
        if len(ends) != len(cells):
            return everything
        if (letters[np.maximum(ends - 4, 0)] == ord(".")).any():
            ambiguous = _TWO_READINGS.search(text)
            if ambiguous and self._mark(column, ambiguous[0]) != mark:
                return everything
        is_odd = ends == np.append(0, ends[:-1] + 1)
        is_odd |= ~np.isin(letters[ends - 1], list(b"0123456789"))
        is_odd[np.searchsorted(ends, np.flatnonzero(~_IS_PLAIN[letters]))] = True
        for code in (code for sign, code in _CODES.items() if sign in plain):
            is_odd[np.searchsorted(ends, [found.start() for found in code.finditer(plain)])] = True
        odd = np.flatnonzero(is_odd)
        numbers = plain.split("\n")[:-1] if mark == "comma" else list(cells)
        for at in odd.tolist():
            numbers[at] = "nan"
        try:
            values = np.fromiter(map(float, numbers), float, len(numbers))
        except ValueError:  # some cell is no number after all; the slow way names it
            return everything
        values[np.abs(values) >= LARGEST] = np.nan
        return values, odd

    def _one_by_one(
        self,
        column: int,
        cells: Sequence[str],
        rows: Ints,
        name: str,
        words: Mapping[str, float] | None,
        unit: str,
    ) -> Floats:
        values, own_unit = {}, find_unit(unit)
        for cell in dict.fromkeys(cells):
            plain = unicodedata.normalize("NFKC", cell).translate(_DASHES)
            if (
                (parts := _WITH_UNIT.fullmatch(plain))
                and own_unit
                and find_unit(parts[2]) == own_unit
            ):
                plain = parts[1]
            if sign := currency_sign(own_unit):
                plain = re.sub(f" ?{re.escape(sign)} ?", "", plain, count=1)
            plain = _signed(plain)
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
            values[cell] = value if abs(value) < LARGEST else math.nan
        return np.fromiter(map(values.__getitem__, cells), float, len(cells))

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
            # The search for a proof that is not there would read the whole column.
            marks = _PROOF if "," in text or _GROUPS_BY_POINTS.search(text) else ["point"]
            self._marks[column] = {mark for mark in marks if _PROOF[mark].search(text)}
        return self._marks[column]

    @cached_property
    def _shown_anywhere(self) -> set[str]:
        columns = set(range(len(self.table.columns))).difference(self.not_numbers)
        return set().union(*map(self._shown_in, columns))
