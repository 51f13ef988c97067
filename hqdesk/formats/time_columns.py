"""Which columns tell the time, and their cells as one stamp for each row."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from hqdesk.core.arrays import Ints
from hqdesk.core.errors import InputError
from hqdesk.formats.dialect import split_cells
from hqdesk.formats.headers import Header, Heading, is_summary, key
from hqdesk.formats.numbers import is_number
from hqdesk.formats.stamp_forms import is_stamp
from hqdesk.formats.table import Table
from hqdesk.formats.time_of_day import is_time_of_day, plain_ranges, plain_times, whole_seconds
from hqdesk.formats.zones import zone_named_in

_TIME_WORD = re.compile(
    r"^(local|utc|excel|unix|delivery|period|interval|opr)?"
    r"(date|time|timestamp|datetime|stamp|hours?|hr|he|hb|mtu|period|interval|epoch|day|"
    r"datum|dato|fecha|zeit|uhrzeit|zeitstempel|tid|aika|pvm|klo|hora|heure|"
    r"start|end|from|to|begin)"
    r"(time|date)?(end(ing)?|start(ing)?|begin(ning)?|from|to)?"
    r"(local|utc|gmt|[a-z]{2}s?t)*$"
)
_PARTS = {"year": "year", "yr": "year", "yyyy": "year", "month": "month", "week": "week"}
_PARTS |= {"day": "day", "minute": "minute"}
_ENDS = re.compile(r"end(ing)?(?![a-z])|end(time|date)|^(he|to)$")
_STARTS = re.compile(r"start|begin|^(hb|from)$")
_EXCEL_DAYS_TO_1970 = 25569
_ZONE_COLUMN = ("tz", "tzcd", "timezone", "utcoffset")
_ZONE_IN_TITLE = re.compile(r"(?i)\b(?:time ?zone|time(?:s|stamps)? (?:are|is|in)|all times)\b(.*)")


@dataclass(frozen=True)
class TimeColumns:
    headings: list[Heading]
    rows: Ints
    """The table's rows that hold data."""
    cells: list[str]
    """A stamp, or a period as "START - END", for each of `rows`."""
    marks: str | None
    """ "start" or "end", if the header says which end of its period a stamp is."""
    is_hourly: bool
    """The header says that a period is an hour."""
    zone: tzinfo | None
    """The zone that the header or the titles name."""
    hour_numbers: Ints | None = None
    """For each of `rows`, if the hours are numbered from 1. `cells` have 24 for hour 25."""
    usual_order: str | None = None
    """Of day and month, if the header shows who published the file."""


def is_time_name(text: str) -> bool:
    name = key(re.sub(r"[(\[].*", "", text))
    return name in _PARTS or bool(_TIME_WORD.match(name))


def find_time_columns(table: Table, header: Header, hours: str | None = None) -> TimeColumns:
    """`hours` is the option `hour_form`."""
    used, cells = _from_parts(table, header, hours) or _from_stamps(table, header, hours)
    rows = _data_rows(table, header, used, cells)
    zoned = [heading for heading in header.headings if key(heading.name) in _ZONE_COLUMN][:1]
    named = _zone_in_column(table, header, zoned[0], rows) if zoned else None
    if zoned and named is None:
        cells = _with_offsets(cells, _body(table, header, zoned[0]))
    names = [re.sub(r"[^a-z]+", " ", heading.text.lower()).strip() for heading in used]
    ends, starts = (any(map(pattern.search, names)) for pattern in (_ENDS, _STARTS))
    zone = zone_named_in(" ".join(f"{heading.text} {heading.unit}" for heading in used))
    zone = named or zone or zone_named_in(" ".join(_ZONE_IN_TITLE.findall(header.titles)))
    if zone is None and re.search(r"(?i)\belspot\b", header.titles):
        zone = ZoneInfo("CET")  # Nord Pool's clock, for every bidding area
    cells = cells if len(rows) == len(cells) else [cells[row] for row in rows]
    numbers = _hour_numbers(cells) if len(used) > 1 else None
    if numbers is not None:
        cells = [f"{cell[:-2]}24" if cell.endswith(" 25") else cell for cell in cells]
    return TimeColumns(
        used + zoned,
        rows + header.body,
        cells,
        None if ends == starts else "end" if ends else "start",
        any(re.match(r"hour|h[ebr]$", name) for name in names),
        zone,
        numbers,
        "dmy" if names[0].startswith("mtu") else None,  # ENTSO-E
    )


def _hour_numbers(cells: list[str]) -> Ints | None:
    """The hour that follows each date, if all are whole numbers from 1 to 25."""
    known = {f"{number:0{digits}}": number for number in range(1, 26) for digits in (1, 2)}
    try:
        numbers = np.array([known[cell.rpartition(" ")[2]] for cell in cells])
    except KeyError:
        return None
    # "13 May 21" ends in its year, and "22 - 23" is a period.
    date = cells[0].rpartition(" ")[0]
    return numbers if is_stamp(date) and " - " not in cells[0] else None


def _zone_in_column(table: Table, header: Header, heading: Heading, rows: Ints) -> tzinfo | None:
    """The zone, if every row names the same."""
    cells = _body(table, header, heading)
    name, *others = {cells[row] for row in rows.tolist()} - {""} or {""}
    return None if others else zone_named_in(f"UTC{name}" if name[:1] in ("+", "-") else name)


def _with_offsets(cells: list[str], zones: list[str]) -> list[str]:
    """Each time followed by its row's "EDT" or "-04:00", unless it has an offset of its own."""
    bare = re.compile(r"(?i)(.*\d[ T])?\d\d?([:.]?\d\d){0,2}([.,]\d+)?( ?[ap]m)?")
    offsets = {zone: f"+{zone}" if zone[:1].isdigit() else zone for zone in set(zones)}
    return [
        " - ".join(
            f"{part} {offsets[zone]}" if zone and bare.fullmatch(part) else part
            for part in cell.split(" - ")
        )
        for cell, zone in zip(cells, zones, strict=True)
    ]


def _body(table: Table, header: Header, heading: Heading) -> list[str]:
    return split_cells(unicodedata.normalize("NFKC", table.columns[heading.column]))[header.body :]


def _sample(table: Table, header: Header, heading: Heading) -> list[str]:
    cells = (row[heading.column] for row in table.top[header.body :])
    return [unicodedata.normalize("NFKC", cell) for cell in cells if re.search(r"\d", cell)][:20]


def _mostly(results: list[object]) -> bool:
    return 2 * sum(map(bool, results)) > len(results)


def _from_parts(
    table: Table, header: Header, hours: str | None
) -> tuple[list[Heading], list[str]] | None:
    """From columns for the year and the month and day, or the week."""
    parts = {_PARTS[key(h.name)]: h for h in header.headings if key(h.name) in _PARTS}
    if parts.keys() >= {"year", "month", "day"}:
        used = [parts["year"], parts["month"], parts["day"]]
        columns = zip(*(_body(table, header, heading) for heading in used), strict=True)
        dates = ["-".join(cell.removesuffix(".0") for cell in row if cell) for row in columns]
        return _with_time(table, header, used, dates, hours)
    if parts.keys() >= {"year", "week"}:
        table.note("weeks were read as ISO weeks, which start on Monday")
        used = [parts["year"], parts["week"]]
        return used, list(map(_monday, *(_body(table, header, heading) for heading in used)))
    return None


def _monday(year: str, week: str) -> str:
    try:
        which_year, which_week = (int(text.removesuffix(".0")) for text in (year, week))
        return date.fromisocalendar(which_year, which_week, 1).isoformat()
    except (ValueError, OverflowError):
        return f"{year} week {week}" if week else year


def _from_stamps(
    table: Table, header: Header, hours: str | None
) -> tuple[list[Heading], list[str]]:
    """From a column of dates, perhaps with another for the time of day or for the end."""
    dated = [
        heading
        for heading in header.headings
        if _mostly([_is_date(cell, heading) for cell in _sample(table, header, heading)])
    ]
    if not dated:
        named = [heading for heading in header.headings if is_time_name(heading.text)]
        example = (_sample(table, header, named[0]) or [""])[0] if named else ""
        found = f"; {named[0].text!r} holds {example!r:.60}" if example else ""
        problem = f"found no column of dates and times such as 2015-05-31 14:00{found}"
        raise InputError(f"{table.source}: {problem}")
    starts, ends = ([h for h in dated if p.search(key(h.name))] for p in (_STARTS, _ENDS))
    ends = ends or [h for h in dated if _ENDS.search(h.text.lower())]
    if starts and ends and starts[0] != ends[0]:
        pair = [starts[0], ends[0]]
        first, last = (_spelled_out(_body(table, header, heading)) for heading in pair)
        return pair, [f"{a} - {b}" if a and b else a for a, b in zip(first, last, strict=True)]

    def merit(heading: Heading) -> tuple[bool, bool, bool]:
        has_time = any(":" in cell for cell in _sample(table, header, heading))
        return is_time_name(heading.text), has_time, "utc" in key(heading.text)

    best = max(dated, key=merit)
    cells = _spelled_out(_body(table, header, best))
    if any(re.search(r"\d:\d\d", cell) and " 00:00:00" not in cell for cell in cells[:200]):
        return [best], cells
    return _with_time(table, header, [best], cells, hours)


def _is_date(cell: str, heading: Heading) -> bool:
    if not is_number(cell):
        return is_stamp(cell)
    return is_time_name(heading.text) and bool(re.fullmatch(r"\d{5}([.,]\d+)?|\d{8,14}", cell))


def _spelled_out(cells: list[str]) -> list[str]:
    """With Excel's day numbers and Unix times written as dates."""
    counted = re.compile(r"(\d{5}(?:[.,]\d+)?)|(?!19)(1\d{9})(?:\d{3})?")
    if not any(map(counted.fullmatch, cells[:200])):
        return cells
    spelled = []
    for cell in cells:
        match = counted.fullmatch(cell)
        if match and match[1]:
            seconds = whole_seconds(float(cell.replace(",", ".")) - _EXCEL_DAYS_TO_1970)
            cell = str(np.datetime64(seconds, "s")).removesuffix("T00:00:00")
        elif match:
            cell = f"{np.datetime64(int(match[2]), 's')}Z"
        spelled.append(cell)
    return spelled


def _with_time(
    table: Table, header: Header, used: list[Heading], dates: list[str], hours: str | None
) -> tuple[list[Heading], list[str]]:
    """Add the time of day, if other columns have it."""
    others = [heading for heading in header.headings if heading not in used]
    clocks = [
        heading
        for heading in others
        if key(heading.name) not in _PARTS
        and (sample := _sample(table, header, heading))
        and (is_time_name(heading.text) or ":" in sample[0])
        and _mostly([is_time_of_day(cell) for cell in sample])
    ]
    # A time that cannot be read must be named as an error, or every row would fall at midnight.
    clocks = clocks or [
        heading
        for heading in others
        if key(heading.name) in ("time", "hour", "hourending", "hourbeginning")
        and (sample := _sample(table, header, heading))
        and not any(map(is_stamp, sample))
    ]
    if not clocks:
        return used, dates

    def times_in(heading: Heading) -> list[str]:
        return plain_times(table, heading.name, _body(table, header, heading), hours)

    times = times_in(clocks[0])
    minutes = [heading for heading in others if key(heading.name) == "minute"]
    if len(clocks) > 1 and _ENDS.search(clocks[1].text.lower()):
        used = [*used, *clocks[:2]]
        ends = times_in(clocks[1])
        times = [a and f"{a} - {b}" for a, b in zip(times, ends, strict=True)]
    elif minutes:
        used = [*used, clocks[0], minutes[0]]
        past = _body(table, header, minutes[0])
        times = [a and f"{a}:{b:0>2}" for a, b in zip(times, past, strict=True)]
    else:
        used = [*used, clocks[0]]
        times = plain_ranges(times)
    for heading in others:
        if key(heading.name) == "ampm":
            used = [*used, heading]
            halves = _body(table, header, heading)
            times = [a and f"{a} {b}".strip() for a, b in zip(times, halves, strict=True)]
    # A date may stand only on the first row of its day.
    carried = list(dates)
    for row in range(1, len(carried)):
        carried[row] = carried[row] or carried[row - 1]
    return used, [
        f"{day.removesuffix(' 00:00:00')} {time}" if time else own and f"{own} (no time)"
        for own, day, time in zip(dates, carried, times, strict=True)
    ]


def _data_rows(table: Table, header: Header, used: list[Heading], cells: list[str]) -> Ints:
    """All rows but totals, comments, repeated headers and notes at the foot, counted from 0."""
    odd = [row for row, cell in enumerate(cells) if not cell[:1].isdigit() and not is_stamp(cell)]
    foot = len(cells)
    for row in reversed(odd):
        foot -= row == foot - 1
    own = _body(table, header, used[0]) if odd else []
    labels = table.cells(0)[header.body :] if odd else []
    skipped = [
        row
        for row in odd
        if (row >= foot and (own[row] or not is_number(labels[row] or "0")))
        or own[row] == used[0].text
        or is_summary(own[row] or labels[row])
        or labels[row].startswith("#")
        or row == len(cells) - 1
    ]
    if len(skipped) == len(cells):
        raise InputError(f"{table.source}: there are no rows with a date below the header")
    if skipped:
        first = table.lines[header.body + skipped[0]]
        table.note(f"rows without a time left out: {len(skipped):,}, the first being row {first}")
    return np.delete(np.arange(len(cells)), skipped)
