"""The series of a Delft-FEWS PI-XML file, offered like those of a table."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from datetime import UTC, timedelta, timezone, tzinfo

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import DAY, HOUR
from hqdesk.formats.headers import Heading, given_for
from hqdesk.formats.layout import Layout, Source
from hqdesk.formats.measurements import Values, clock_instants, one_for_each_time
from hqdesk.formats.numbers import LARGEST, NO_VALUE_CODE
from hqdesk.formats.options import Ambiguous, ReadOptions
from hqdesk.formats.periods import irregular_spans
from hqdesk.formats.pi_parsing import WrittenSeries, parse_pi
from hqdesk.formats.stamps import parse_stamps
from hqdesk.formats.table import Table
from hqdesk.formats.zones import in_row_order, parse_zone
from hqdesk.network.series import RIVER_QUANTITIES

OWN_SYSTEM = "HQ Desk"
"""The `sourceSystem` of exports, in which every gap is marked by a missing value."""
RIVER_LOCATION = "river"
"""The `locationId` of series that belong to no plant."""

_SECONDS = {"second": 1, "minute": 60, "hour": HOUR, "day": DAY, "week": 7 * DAY}
_KINDS = ("instantaneous", "mean", "accumulative")
_RELIABLE, _UNRELIABLE = ("", "0", "1", "2"), ("6", "7", "8", "9")


@dataclass(frozen=True)
class PiFile:
    table: Table
    """It has no cells, only the file's name and the notes."""
    options: ReadOptions
    layout: Layout
    zone: tzinfo
    written: list[WrittenSeries]
    """A source's `which` is its one position in this list."""

    def holds_text(self, source: Source) -> bool:
        return False

    def unit_of(self, source: Source) -> str:
        return given_for(self.options.unit, source.name) or source.unit

    def step_s(self, source: Source) -> int | None:
        """As the header gives it; None for an irregular series."""
        return _step_s(self.written[source.which[0]], self.table.source)

    def is_instantaneous(self, source: Source) -> bool:
        return _kind(self.written[source.which[0]]) == "instantaneous"

    def read(self, source: Source, is_state: bool = False) -> Values:
        """Means and accumulations come with their periods, which their stamps end."""
        series = self.written[source.which[0]]
        table, rows = (
            replace(self.table, lines=np.array(series.lines)),
            np.arange(len(series.lines)),
        )
        if not len(rows):
            return Values(rows, None, np.empty(0), np.empty(0, bool), rows)
        cells = "\0".join(series.events).split("\0")
        stamps = cells[::3]
        values = _values(table, source.name, series, cells[1::3], cells[2::3])
        if is_state and (beyond := (values < 0) | (values > 1)).any():
            place = table.place(int(np.argmax(beyond)), source.name)
            raise InputError(f"{place}: the value is not a share from 0 to 1")
        clock = parse_stamps(table, stamps, rows, self.options.date_order).clock
        instants = clock_instants(clock, self.zone)
        times = in_row_order(instants, values)

        def clash(one: int, other: int) -> str:
            place = table.place(other, source.name)
            return f"{place}: row {table.lines[one]} has another value for {stamps[one]!r}"

        keep = one_for_each_time(times, values, self.options.repeats, clash)
        times, values = times[keep], values[keep]
        spans = None if self.is_instantaneous(source) else self._spans(source, times, values)
        return Values(times, spans, values, np.zeros(len(times), bool), rows[keep])

    def _spans(self, source: Source, times: Ints, values: Floats) -> Ints | None:
        if step := self.step_s(source):
            spans = np.diff(times, prepend=times[0] - step)
            return np.where(spans <= step + HOUR * (step >= DAY), spans, step)
        if len(times) == 1:
            return None
        is_own = self.written[source.which[0]].header.get("sourceSystem") == OWN_SYSTEM
        longest_h = math.inf if is_own else self.options.longest_hold
        spans, note = irregular_spans(times, values, True, longest_h)
        if not is_own:
            self.table.note(f"{source.name}: {note}")
        return spans


def read_pi(
    text: str, source: str, notes: list[str], options: ReadOptions, progress: Progress
) -> PiFile:
    file = parse_pi(text, source, progress)
    if not any(series.events for series in file.series):
        problem = "it has no events; values in a .bin file beside it are not read"
        raise InputError(f"{source}: {problem}")
    nothing = np.empty(0, np.int64)
    table = Table(source, None, [], [], nothing, nothing, notes)
    sources, columns = [], dict[str, int]()
    for at, (series, name) in enumerate(zip(file.series, _names(table, file.series), strict=True)):
        if _kind(series) not in _KINDS:
            problem = f"the type {_kind(series)!r:.40} is not {' or '.join(_KINDS)}"
            raise InputError(f"{source}: row {series.line}, {name}: {problem}")
        unit = series.header.get("units", "")
        heading = Heading(columns.setdefault(name, at), name, name, "", "")
        sources.append(Source(name, unit, heading, np.array([at])))
    zone = _zone(table, file.settings, options)
    return PiFile(table, options, Layout(sources, None), zone, file.series)


def _kind(series: WrittenSeries) -> str:
    return series.header.get("type", "instantaneous").lower()


def _names(table: Table, written: list[WrittenSeries]) -> list[str]:
    """LOCATION.PARAMETER.QUALIFIER, and whatever else tells series of that name apart.

    With such an addition a name matches none of the river's, so the user must choose.
    """
    names, members, forms = [], [], []
    for series in written:
        header = series.header
        place, what = header.get("locationId"), header.get("parameterId") or header.get("parameter")
        if not place or not what:
            problem = "the series has no locationId or no parameterId"
            raise InputError(f"{table.source}: row {series.line}: {problem}")
        is_rivers = place == RIVER_LOCATION and what in RIVER_QUANTITIES
        names.append(".".join([*[place][is_rivers:], what, *sorted(series.qualifiers)]))
        member = header.get("ensembleMemberId") or header.get("ensembleMemberIndex")
        ensemble = header.get("ensembleId", "").removeprefix("main")
        members.append(f"{ensemble} member {member}".strip() if member else ensemble)
        step = _step_s(series, table.source)
        forms.append(f"{_kind(series)} " + (f"{step} s" if step else "irregular"))
    for marks in (members, forms):
        seen = defaultdict(set)
        for name, mark in zip(names, marks, strict=True):
            seen[name].add(mark)
        for name, found in seen.items() if marks is members else ():
            if len(found) > 1:
                table.note(f"{name} is an ensemble of {len(found)} members; one can be imported")
            elif any(found):
                table.note(f"{name} is one member of an ensemble: {min(found)}")
        names = [
            f"{name} ({mark or 'main'})" if len(seen[name]) > 1 else name
            for name, mark in zip(names, marks, strict=True)
        ]
    return names


def _step_s(series: WrittenSeries, source: str) -> int | None:
    header = series.header
    unit = "second" if "seconds" in header else header.get("timeStep.unit", "").lower()
    if unit not in _SECONDS:
        return None
    try:
        many = float(header.get("seconds") or header.get("timeStep.multiplier") or 1)
        step = _SECONDS[unit] * many / float(header.get("timeStep.divider") or 1)
    except (ValueError, ZeroDivisionError):
        step = 0
    if not 1 <= step <= 366 * DAY:
        raise InputError(f"{source}: row {series.line}: the timeStep is not 1 s to a year")
    return round(step)


def _zone(table: Table, settings: dict[str, str], options: ReadOptions) -> tzinfo:
    given = parse_zone(options.timezone) if options.timezone else None
    name = settings.get("daylightSavingObservingTimeZone") or settings.get("timeZoneName")
    written = name or settings.get("timeZone")
    if not written:
        if given is None:
            table.note("the file names no zone, which in PI-XML means UTC (--timezone)")
        return given or UTC
    try:
        zone = parse_zone(name) if name else timezone(timedelta(hours=_number(written)))
    except (InputError, ValueError, OverflowError):
        if given is not None:
            return given
        cause = f"{table.source}: the time zone {written!r:.40} is not known"
        raise Ambiguous(cause, "timezone", ["UTC", "CET", "Australia/Sydney"]) from None
    if given is not None and str(given) != str(zone):
        table.note(f"the file names its own zone, {zone}, which was used")
    return zone


def _number(text: str) -> float:
    """Raises `ValueError` for a comma that may stand before thousands."""
    if len(text.partition(",")[2]) != 3:
        text = text.replace(",", ".")
    return float(text or "nan")


def _values(
    table: Table, name: str, series: WrittenSeries, cells: list[str], flags: list[str]
) -> Floats:
    """NaN for the series' own missing value, and where a flag says unreliable or missing."""
    missing_text = series.header.get("missVal", "")
    try:
        missing = _number(missing_text)
    except ValueError:
        missing = math.nan
    numbers = {}
    for cell in dict.fromkeys(cells):
        try:
            is_code = cell == missing_text or (not missing_text and NO_VALUE_CODE.fullmatch(cell))
            numbers[cell] = math.nan if is_code else _number(cell)
        except ValueError:
            place = table.place(cells.index(cell), name)
            raise InputError(f"{place}: {cell!r:.60} is not a number") from None
    values = np.fromiter(map(numbers.__getitem__, cells), float, len(cells))
    values[(values == missing) | ~(np.abs(values) < LARGEST)] = np.nan
    valued = np.flatnonzero(np.isfinite(values)).tolist()
    counts = Counter(flags[at] for at in valued)
    if dropped := sum(counts[flag] for flag in _UNRELIABLE):
        values[[flag in _UNRELIABLE for flag in flags]] = np.nan
        table.note(f"{name}: values left out as flagged unreliable or missing: {dropped:,}")
    if other := sorted(set(counts) - {*_RELIABLE, *_UNRELIABLE}):
        shown, kept = (
            ", ".join(flag[:10] for flag in other[:5]),
            sum(map(counts.__getitem__, other)),
        )
        table.note(f"{name}: values kept whose flag ({shown}) is doubtful or unknown: {kept:,}")
    return values
