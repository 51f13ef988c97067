"""The ways in which a date and a time are written, and the fields that each gives.

A column holds few shapes: its cells with every digit made 0. Each shape is matched once, and the
digits of all its cells are then taken together.
"""

import re
from collections.abc import Sequence

import numpy as np

from hqdesk.core.arrays import Ints
from hqdesk.formats.dialect import split_cells
from hqdesk.formats.zones import OFFSETS_H

ABSENT = -(10**9)
FIELDS = ("year", "month", "day", "a", "b", "c", "hour", "minute", "second", "offset")
"""`a`, `b` and `c` are the parts of a date whose order is open. `offset` is in seconds."""

_LONGEST = 100
_ZEROED = str.maketrans("123456789", "0" * 9)
_MONTHS = (
    "january januar janvier enero januari",
    "february februar février febrero februari",
    "march märz mrz mär mars marzo",
    "april avril abril",
    "may mai mayo maj",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto augusti",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre desember",
)
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_DATES = (
    r"(?P<year>0000)[-/.年] ?(?P<month>00?)[-/.月] ?(?P<day>00?)日?",
    r"(?P<a>00?)[-/.] ?(?P<b>00?)[-/.] ?(?P<c>0000|00)\.?",
    rf"(?P<day>00?)(?:st|nd|rd|th|\.)?[-/ ]?{_NAME}[-/, ]*(?P<year>0000|00)",
    rf"{_NAME}[-/ ](?P<day>00?)(?:st|nd|rd|th)?[-/, ]+(?P<year>0000|00)",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ](?P<day>00?)",
)
_COMPACT_DATE = r"(?P<year>0000)(?P<month>00)(?P<day>00)"
_TIME = (
    r"(?P<hour>00?)(?:[:.h]?(?P<minute>00)(?:[:.]?(?P<second>00)(?:[.,](?P<fraction>0+))?)?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)?"
    r" ?\(?(?P<zone>[a-z]{1,4})?(?:(?P<sign>[+-])(?P<zone_h>00?)(?::?(?P<zone_min>00))?)?\)?"
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_GAP = r"(?:t|,? |_|:| at | klo )"
_STAMPS = [
    *(re.compile(rf"{_WEEKDAY}{date}(?:{_GAP}{_TIME})?") for date in _DATES),
    re.compile(rf"{_COMPACT_DATE}(?:{_GAP}?{_TIME})?"),
]
_TIME_ALONE = re.compile(_TIME)
_RANGE_MARK = re.compile(r" - | ?[–—] ?| to |/(?=0000-)")

Fields = dict[str, Ints]
"""An array for each of `FIELDS`, with `ABSENT` where a cell does not give it."""


def is_stamp(cell: str) -> bool:
    """Whether it is written like a date, with or without a time, or like a period."""
    return _match(cell.lower().translate(_ZEROED)) is not None


def stamp_fields(cells: Sequence[str]) -> tuple[Fields, Fields]:
    """The fields of each stamp, and those of its end where it is a period."""
    text = "\n".join(cells).lower()
    shapes = split_cells(text.translate(_ZEROED))
    codes = {shape: code for code, shape in enumerate(dict.fromkeys(shapes))}
    code_of = np.fromiter(map(codes.__getitem__, shapes), np.int64, len(shapes))
    order = np.argsort(code_of, kind="stable")
    letters = np.frombuffer(text.encode("ascii", "replace"), np.uint8)
    starts = np.cumsum([0, *map(len, shapes[:-1])]) + np.arange(len(shapes))
    both: tuple[Fields, Fields] = ({}, {})
    for shape, rows in zip(codes, np.split(order, np.cumsum(np.bincount(code_of))), strict=False):
        for fields, match in zip(both, _match(shape) or (), strict=False):
            for name, values in _take(match, letters, starts[rows]).items():
                if name not in fields:
                    fields[name] = np.full(len(cells), ABSENT)
                fields[name][rows] = values
    absent = dict.fromkeys(FIELDS, np.broadcast_to(np.int64(ABSENT), len(cells)))
    return absent | both[0], absent | both[1]


def _match(shape: str) -> list[re.Match[str]] | None:
    if len(shape) > _LONGEST:
        return None
    if mark := _RANGE_MARK.search(shape):
        start = _match_one(shape, 0, mark.start(), _STAMPS)
        end = _match_one(shape, mark.end(), len(shape), [*_STAMPS, _TIME_ALONE])
        return [start, end] if start and end else None
    match = _match_one(shape, 0, len(shape), _STAMPS)
    return [match] if match else None


def _match_one(
    shape: str, start: int, stop: int, forms: list[re.Pattern[str]]
) -> re.Match[str] | None:
    for form in forms:
        if match := form.fullmatch(shape, start, stop):
            name = match.groupdict().get("name")
            if (name is None or _month(name)) and (match["zone"] or "z") in OFFSETS_H:
                return match
    return None


def _month(name: str) -> int | None:
    found = [n for n, names in enumerate(_MONTHS, 1) if f" {name}" in f" {names}"]
    return found[0] if len(found) == 1 else None


def _take(match: re.Match[str], letters: np.ndarray, starts: Ints) -> Fields:
    """The fields of the cells of one shape, which begin at `starts` in `letters`."""
    groups = match.groupdict()

    def digits(name: str, most: int = 4) -> Ints:
        number = np.zeros(len(starts), np.int64)
        for place in range(*match.span(name))[:most]:
            number = number * 10 + letters[starts + place] - ord("0")
        return number

    fields = {name: digits(name) for name in FIELDS if groups.get(name)}
    if groups.get("name"):
        fields["month"] = np.full(len(starts), _month(match["name"]))
    if groups["fraction"]:
        fields["second"] += digits("fraction", 1) >= 5
    if groups["half"]:
        hour = fields["hour"]
        fields["hour"] = np.where(hour > 12, hour, hour % 12 + 12 * (groups["half"] == "p"))
    if groups["sign"]:
        size = digits("zone_h") * 3600 + digits("zone_min") * 60
        fields["offset"] = size if groups["sign"] == "+" else -size
    elif groups["zone"]:
        fields["offset"] = np.full(len(starts), OFFSETS_H[groups["zone"]] * 3600)
    return fields
