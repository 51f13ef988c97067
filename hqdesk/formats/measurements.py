"""A table of measurements, wide or long, to series of values at instants."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import DAY
from hqdesk.formats.headers import find_header, given_for
from hqdesk.formats.hour_columns import with_row_an_hour
from hqdesk.formats.layout import Layout, Source, find_layout
from hqdesk.formats.numbered_hours import with_numbered_hours
from hqdesk.formats.numbers import YES_NO, Numbers, is_number
from hqdesk.formats.options import NO_OPTIONS, Ambiguous, ReadOptions
from hqdesk.formats.stamp_forms import ABSENT
from hqdesk.formats.stamps import Clock, Stamps, parse_stamps
from hqdesk.formats.table import Table, read_table
from hqdesk.formats.time_columns import TimeColumns, find_time_columns, is_time_name
from hqdesk.formats.zones import Instants, in_row_order, localize, parse_zone, standard_time

_BAD_QUALITY = ("bad", "invalid", "missing", "fail", "error", "i/o timeout", "comm fail")
_GOOD_QUALITY = ("good", "ok", "valid")


@dataclass(frozen=True)
class Values:
    """One series in the file's own unit, at strictly rising times."""

    times: Ints
    spans_s: Ints | None
    """Where the file gives periods; `times` are then their ends."""
    values: Floats
    """NaN where the file has a row but no value."""
    is_blank: Bools
    """The cell is empty, as opposed to saying that the value is bad."""
    rows: Ints
    """Where each value stands in the table."""


@dataclass(frozen=True)
class Measurements:
    """A file whose layout and times are known. Its series are read one at a time, when asked."""

    table: Table
    options: ReadOptions
    time: TimeColumns
    stamps: Stamps
    layout: Layout
    zone: tzinfo
    """That of the stamps which have no offset."""
    instants: Instants
    end_instants: Instants | None

    @cached_property
    def is_daily(self) -> bool:
        """The stamps are dates without a time of day."""
        seconds = self.stamps.clock.seconds
        return not (seconds % DAY).any() and (len(seconds) > 1 or ":" not in self.time.cells[0])

    def holds_text(self, source: Source) -> bool:
        """Whether the source has words, and hardly a number."""
        sample = [cell for cell in self._cells(source) if cell][:1000]
        return 10 * sum(map(is_number, sample)) < len(sample)

    def unit_of(self, source: Source) -> str:
        """As the user gave it, or else as the file has it."""
        return given_for(self.options.unit, source.name, source.heading.text) or source.unit

    def read(
        self, source: Source, is_state: bool = False, words: Mapping[str, float] | None = None
    ) -> Values:
        """A state may also be written as yes or no, and another value as one of `words`."""
        rows, cells = self.time.rows[source.which], self._cells(source)
        words = YES_NO if is_state else words
        unit = self.unit_of(source)
        values = self._numbers.read(source.heading.column, cells, rows, source.name, words, unit)
        values[self._flagged_bad[source.which]] = np.nan
        if is_state and (beyond := (values < 0) | (values > 1)).any():
            at = int(np.argmax(beyond))
            problem = f"{cells[at]!r:.40} is not yes, no or a share from 0 to 1"
            raise InputError(f"{self.table.place(rows[at], source.name)}: {problem}")
        is_blank = np.zeros(len(values), bool)
        missing = np.flatnonzero(np.isnan(values))
        is_blank[missing] = [not cells[at] for at in missing.tolist()]
        if len(bad := missing[~is_blank[missing]]):
            self.table.note(
                f"{source.name}: cells left out as bad or missing: {len(bad):,}, the first being "
                f"{cells[bad[0]]!r:.40} in row {self.table.lines[rows[bad[0]]]}"
            )
        times, spans = self._place(source, values)
        keep = self._one_for_each_time(source, times, values)
        spans = None if spans is None else spans[keep]
        return Values(times[keep], spans, values[keep], is_blank[keep], rows[keep])

    @cached_property
    def _numbers(self) -> Numbers:
        valued = {source.heading.column for source in self.layout.sources}
        return Numbers(self.table, self.options.decimal, {*range(len(self.table.columns))} - valued)

    @cached_property
    def _flagged_bad(self) -> Bools:
        if self.layout.quality is None:
            return np.zeros(len(self.time.rows), bool)
        cells = self.table.cells(self.layout.quality.column)
        marks = [cells[row].lower() for row in self.time.rows.tolist()]
        unclear = [
            mark
            for mark in dict.fromkeys(marks)
            if mark and not mark.startswith(_BAD_QUALITY + _GOOD_QUALITY)
        ]
        if unclear:
            shown = ", ".join(f"{mark!r:.20}" for mark in unclear[:5])
            self.table.note(f"values were kept whose {self.layout.quality.name} is {shown}")
        return np.array([mark.startswith(_BAD_QUALITY) for mark in marks])

    @cached_property
    def _split_column(self) -> dict[int, list[str]]:
        """The column last read, which in a long table serves every series."""
        return {}

    def _cells(self, source: Source) -> list[str]:
        column, rows = source.heading.column, self.time.rows[source.which]
        if column not in self._split_column:
            self._split_column.clear()
            self._split_column[column] = self.table.cells(column)
        cells = self._split_column[column]
        if rows[-1] - rows[0] == len(rows) - 1:
            return cells[rows[0] : rows[-1] + 1]
        return [cells[row] for row in rows.tolist()]

    def _place(self, source: Source, values: Floats) -> tuple[Ints, Ints | None]:
        instants = self.instants.take(source.which)
        times = in_row_order(instants, values)
        if ((instants.before < instants.after) & ~instants.closes_repeat).any():
            self.table.note("in the hour that clocks repeat, the order of the rows told which pass")
        # A value in the skipped hour is in order only as the end of the hour before it.
        skipped = (instants.before > instants.after) & np.isfinite(values)
        if skipped.any():
            taken = times[np.isfinite(values) & ~skipped]
            if self.end_instants is not None or np.isin(times[skipped], taken).any():
                raise self._no_such_time(source.which[np.argmax(skipped)])
        if self.end_instants is None:
            return times, None
        ends = self.end_instants.take(source.which)
        early, late = np.minimum(ends.before, ends.after), np.maximum(ends.before, ends.after)
        stops = np.where(early > times, early, late)
        if (backward := (stops < times) & np.isfinite(values)).any():
            at = source.which[np.argmax(backward)]
            problem = f"{self.time.cells[at]!r} ends before it starts"
            raise InputError(f"{self.table.place(self.time.rows[at])}: {problem}")
        return stops, stops - times

    def _no_such_time(self, at: int) -> Ambiguous:
        standard = standard_time(self.zone, int(self.stamps.clock.seconds[at]))
        cause = (
            f"{self.table.place(self.time.rows[at])}: clocks in {self.zone} skip "
            f"{self.time.cells[at]!r}, so the stamps follow another clock"
        )
        return Ambiguous(cause, "timezone", list(dict.fromkeys([str(standard), "UTC"])))

    def _one_for_each_time(self, source: Source, times: Ints, values: Floats) -> Ints | slice:
        def clash(one: int, other: int) -> str:
            first, second = self.time.rows[source.which[[one, other]]]
            return (
                f"{self.table.place(second, source.name)}: row {self.table.lines[first]} has "
                f"another value for {self.time.cells[source.which[one]]!r}"
            )

        return one_for_each_time(times, values, self.options.repeats, clash)


def one_for_each_time(
    times: Ints, values: Floats, repeats: str | None, cause: Callable[[int, int], str]
) -> Ints | slice:
    """Which to take, in order of time. `cause` gives the message if two positions disagree."""
    if (np.diff(times) > 0).all():
        return slice(None)
    missing = np.isnan(values)
    place = np.arange(len(times)) * (-1 if repeats == "last" else 1)
    order = np.lexsort((place, missing, times))
    again = np.diff(times[order]) == 0
    clash = again & ~missing[order[1:]] & (values[order[1:]] != values[order[:-1]])
    if clash.any() and repeats is None:
        at = int(np.argmax(clash))
        raise Ambiguous(cause(order[at], order[at + 1]), "repeats", ["first", "last"])
    return order[np.concatenate([[True], ~again])]


def read_measurements(
    path: str | Path,
    local_zone: tzinfo,
    options: ReadOptions = NO_OPTIONS,
    progress: Progress = SILENT,
) -> Measurements:
    """`local_zone` serves for stamps whose zone neither the file nor the options name."""
    return measurements_in(read_table(path, options, progress), local_zone, options)


def measurements_in(table: Table, local_zone: tzinfo, options: ReadOptions) -> Measurements:
    given = parse_zone(options.timezone) if options.timezone else None
    table = with_row_an_hour(table)
    header = find_header(table, is_time_name)
    time = find_time_columns(table, header, options.hour_form)
    stamps = parse_stamps(table, time.cells, time.rows, options.date_order, time.usual_order)
    zone = time.zone or given or local_zone
    if isinstance(zone, ZoneInfo) and given == standard_time(zone, int(stamps.clock.seconds[0])):
        zone = given or zone  # "CET" in a header may also mean a clock that never changes
    if (stamps.clock.offsets_s == ABSENT).any():
        if zone is time.zone and given is not None and str(given) != str(zone):
            table.note(f"the file names its own zone, {zone}, which was used")
        elif time.zone is None and given is None:
            table.note(f"the stamps name no zone and were read as {zone} (--timezone)")
    stamps = with_numbered_hours(table, time, stamps, zone, options.hour_form)
    ends = None if stamps.end is None else clock_instants(stamps.end, zone)
    layout = find_layout(table, header, time)
    return Measurements(
        table, options, time, stamps, layout, zone, clock_instants(stamps.clock, zone), ends
    )


def clock_instants(clock: Clock, zone: tzinfo) -> Instants:
    before = clock.seconds - clock.offsets_s
    after, closes = before.copy(), np.zeros(len(before), bool)
    if (bare := clock.offsets_s == ABSENT).any():
        local = localize(clock.seconds[bare], zone)
        before[bare], after[bare], closes[bare] = local.before, local.after, local.closes_repeat
    return Instants(before, after, closes)
