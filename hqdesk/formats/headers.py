"""Finding a table's header among titles and notes, and each column's name and unit."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from hqdesk.core.errors import InputError
from hqdesk.formats.numbers import is_number
from hqdesk.formats.stamp_forms import is_stamp
from hqdesk.formats.table import Table
from hqdesk.formats.units import find_unit

_DATE_OR_TIME = re.compile(r"\d[-/.]\d\d?[-/.]\d|\d:\d\d(?<![+-]\d\d:\d\d)(?<![+-]\d:\d\d)")
_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|summa|summe|mean|average|avg|min|max|minimum|maximum|count):?",
    re.IGNORECASE,
)
# Without brackets, these end a name ("Flow in", "level_min", "Plant C") unless it is of their kind.
_ALSO_WORDS = {"in": "rain|precip", "min": "time|delay|lag"} | dict.fromkeys("cfk", "temp")


@dataclass(frozen=True)
class Heading:
    column: int
    text: str
    """As the file has it."""
    name: str
    """Without the unit."""
    unit: str
    group: str
    """What stands over it in the row above, as a plant's name may."""


@dataclass(frozen=True)
class Header:
    headings: list[Heading]
    """Of the columns that have a name or hold anything."""
    titles: str
    """The text above the header."""
    body: int
    """The first row of data."""


def key(text: str) -> str:
    """A name without its case, spaces and punctuation, for comparing."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def given_for(answers: Mapping[str, str], *names: str) -> str | None:
    """What the user gave for a column, under the first of its names that they used."""
    by_key = {key(name): answer for name, answer in answers.items()}
    return next((by_key[key(name)] for name in names if key(name) in by_key), None)


def require_known(flag: str, answers: Mapping[str, str], names: Iterable[str]) -> None:
    """An answer for a mistyped column would otherwise be ignored silently."""
    known = set(map(key, names))
    if unknown := [name for name in answers if key(name) not in known]:
        raise InputError(f"{flag} names the column {unknown[0]!r}, which no file has")


def is_summary(cell: str) -> bool:
    """Whether it labels a row of totals or the like."""
    return bool(_SUMMARY.fullmatch(cell))


def split_unit(text: str) -> tuple[str, str]:
    """The name and the unit in "flow [cfs]", "flow (cfs)", "flow, cfs" or "flow_cfs"."""
    if bracketed := re.fullmatch(r"(.*?) ?\[([^\[\]]*)\]", text):
        return bracketed[1], bracketed[2].strip()
    for gap in re.finditer(r"(?<=\S)(?: in |[ _,]+\(?|\()", text[:200]):
        rest = text[gap.end() :].removesuffix(")")
        name, kind = text[: gap.start()], _ALSO_WORDS.get(rest.lower(), "")
        if find_unit(rest) and ("(" in gap[0] or re.search(kind, name.lower())):
            return name, rest
    return text, ""


def find_header(table: Table, is_known: Callable[[str], bool]) -> Header:
    """The header is the fullest row of words, best one with a name that `is_known`."""
    top = table.top
    scores = {
        index: (any(map(is_known, filter(None, row))), sum(map(_is_word, row)))
        for index, row in enumerate(top)
        if sum(map(bool, row)) > 1
        and not any(map(_is_dated, row))
        and 2 * sum(map(_is_word, row)) >= min(sum(map(bool, row)), 2)
    }
    if not scores:
        problem = "found no header: a row must name the columns, and there must be two or more"
        raise InputError(f"{table.source}: {problem}")
    # Of equal rows the lower wins, as the upper holds group names; but not a row of units, nor
    # the same header again where two files were joined.
    at = max(scores, key=lambda i: (not _is_units_row(top[i]), scores[i], top.index(top[i]), -i))
    has_units = at + 1 < len(top) and (
        _is_units_row(top[at + 1], least_share=0) or not key("".join(top[at + 1]))
    )
    body = at + 1 + has_units
    if body == len(table.lines):
        raise InputError(f"{table.source}: there are no rows below the header")
    _check_widths(table, at, body)
    headings, group = [], ""
    for column, text in enumerate(top[at]):
        group = (top[at - 1][column] if at else "") or group
        name, unit = split_unit(text)
        below = top[at + 1][column].strip("[]()-–") if has_units else ""
        if find_unit(unit) and find_unit(below) not in (None, find_unit(unit)):
            problem = f"the unit {below} contradicts the header"
            raise InputError(f"{table.place(at + 1, text)}: {problem}")
        if text or any(table.cells(column)[body:]):
            unnamed = f"column {column + 1}"
            headings.append(Heading(column, text or unnamed, name or unnamed, unit or below, group))
    titles = "\n".join(" ".join(filter(None, row)) for row in top[:at])
    return Header(headings, titles, body)


def _is_word(cell: str) -> bool:
    return bool(cell) and not is_number(cell)


def _is_dated(cell: str) -> bool:
    """A date or a time, as opposed to a name with such digits in it: "1-2-3.power"."""
    return bool(_DATE_OR_TIME.search(cell)) and (
        is_stamp(cell) or not re.search(r"[^\W\d_]{4}", cell)
    )


def _is_units_row(row: list[str], least_share: float = 0.5) -> bool:
    cells = [cell for cell in row if cell]
    if any(is_number(cell) or _is_dated(cell) for cell in cells):
        return False
    known = sum(
        bool(find_unit(cell)) and key(cell) not in ("day", "hour", "hours") for cell in cells
    )
    return known > 0 and known >= least_share * len(cells)


def _check_widths(table: Table, at: int, body: int) -> None:
    """A cell too many or too few puts the following ones under the wrong names."""
    if table.separator is None:
        return
    for column in range(table.widths[at], len(table.columns)):
        for row, cell in enumerate(table.cells(column)[body:], body):
            if cell and not table.cells(0)[row].startswith("#"):
                raise InputError(
                    f"{table.place(row)}: {table.widths[row]} cells, but the header has "
                    f"{table.widths[at]}; a cell with {table.separator!r} in it needs quotes"
                )
    widths = table.widths[body:]
    short = np.flatnonzero((widths < min(widths.max(), table.widths[at])) & (widths > 1))
    if len(short):
        table.note(
            f"rows with too few cells: {len(short):,}, the first being row "
            f"{table.lines[body + short[0]]}; their last columns were taken as empty"
        )
