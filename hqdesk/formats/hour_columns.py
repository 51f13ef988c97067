"""A table with a row for each day and a column for each hour, to one with a row for each hour."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from hqdesk.formats import limits
from hqdesk.formats.headers import is_summary, key, split_unit
from hqdesk.formats.layout import is_naming
from hqdesk.formats.table import Table
from hqdesk.formats.units import find_unit

_NUMBER = re.compile(r"(?i)(?:he|hr?|hour(?: ?ending)?)?[ _]?(\d\d?)(?:\.0)? ?[ab*h]?")
_CLOCK = re.compile(
    r"(?i)\d\d?[:.]\d\d(:00)?( ?[ap]m)?|\d\d? ?[ap]m|\d\d?(:\d\d)? ?[-–] ?\d\d?(:\d\d)?"
)
_LEAST_HOURS = 23


def with_row_an_hour(table: Table) -> Table:
    """Any other table is returned as it is."""
    for at, row in enumerate(table.top[:-1] if len(table.columns) > _LEAST_HOURS else ()):
        if (hours := _hours(row)) and not _has_times(table.top[at + 1], hours):
            return _turned(table, at, hours)
    return table


def _hours(row: list[str]) -> dict[int, str]:
    """The time of day of each column, if the row is such a header."""
    if any(re.search(r"\d{4}|\d[-/.]\d+[-/.]\d", cell) for cell in row):
        return {}
    numbered = {
        at: int(found[1]) for at, cell in enumerate(row) if (found := _NUMBER.fullmatch(cell))
    }
    numbers = set(numbered.values())
    if numbers in ({*range(24)}, {*range(1, 25)}, {*range(1, 26)}) and len(numbered) <= 25:
        return {at: str(number) for at, number in numbered.items()}
    clocks = {at: cell for at, cell in enumerate(row) if _CLOCK.fullmatch(cell)}
    is_numbers = all(re.fullmatch(r"[\d.]+", cell) for cell in clocks.values())
    if is_numbers and not all(int(cell[-2:]) % 15 == 0 for cell in clocks.values()):
        return {}
    return clocks if len(set(clocks.values())) >= _LEAST_HOURS else {}


def _has_times(row: list[str], hours: dict[int, str]) -> bool:
    """Rows with their own time of day show that the numbers name something else."""
    others = (cell for at, cell in enumerate(row) if at not in hours)
    return any(re.search(r"\d:\d\d", re.sub(r"[ T]00:00(:00)?$", "", cell)) for cell in others)


def _turned(table: Table, at: int, hours: dict[int, str]) -> Table:
    header, body = table.top[at], at + 1
    below = {table.top[body][column].strip("[]()-–") for column in hours} - {""}
    unit = below.pop() if len(below) == 1 and find_unit(min(below)) else ""
    body += bool(unit) or not key("".join(table.top[body]))
    kept = [n for n, text in enumerate(header) if n not in hours and not is_summary(text)]
    values = np.array([table.cells(column)[body:] for column in hours], object).T
    is_numbered = all(map(str.isdigit, hours.values()))
    # A numbered hour that the day lacks is left empty, and must not become a row.
    day, hour = np.nonzero(values != "" if is_numbered else np.ones(values.shape, bool))
    titles = [" ".join(filter(None, row)) for row in table.top[:at]]
    is_named = any(is_naming(header[column]) for column in kept)
    name = "value" if is_named else titles[0] if titles else Path(table.source).stem
    time_name = "time" if not is_numbered else "hour" if "0" in hours.values() else "hour_ending"
    named = [
        *((header[n], np.array(table.cells(n)[body:], object)[day]) for n in kept),
        (time_name, np.array(list(hours.values()), object)[hour]),
        (f"{name} [{unit}]" if unit and not split_unit(name)[1] else name, values[day, hour]),
    ]
    cells = [
        [*(titles if number == 0 else [""] * at), text, *column.tolist()]
        for number, (text, column) in enumerate(named)
    ]
    top = zip(*(column[: limits.HEADER_WITHIN_ROWS] for column in cells), strict=True)
    lines = np.concatenate([table.lines[: at + 1], table.lines[body + day]])
    table.note(f"the {len(hours)} columns of hours were read as one series a row, {name!r}")
    return replace(
        table,
        top=list(map(list, top)),
        columns=list(map("\n".join, cells)),
        lines=lines,
        widths=np.full(len(lines), len(cells)),
    )
