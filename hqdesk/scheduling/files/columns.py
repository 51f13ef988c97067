"""A schedule file's columns on even steps, each value with the row that it came from."""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import DAY, HOUR, Timeline, local_time, time_text
from hqdesk.formats.conversion import in_stored_unit, stamp_marks
from hqdesk.formats.headers import given_for, key, require_known
from hqdesk.formats.layout import Source
from hqdesk.formats.measurements import Measurements, Values, measurements_in
from hqdesk.formats.numbers import is_number
from hqdesk.formats.options import Ambiguous, ReadOptions
from hqdesk.formats.periods import day_spans, usual_step
from hqdesk.formats.table import Table
from hqdesk.network.cascade import Cascade
from hqdesk.network.series import Quantity
from hqdesk.scheduling.files.names import (
    ANY_CURRENCY,
    EXPORTED_FLOW,
    FOREBAY,
    KIND_OF,
    NO_LIMIT,
    PART,
    TOTAL_POWER,
    ColumnKind,
    column_names,
    match_columns,
)
from hqdesk.scheduling.lines import Field
from hqdesk.scheduling.plan import MOST_DAYS

_STEPS_S = (3600, 1800, 900)
_WORDS: dict[Field | None, dict[str, float]] = {Field.MAX_OUTFLOW: {NO_LIMIT: np.inf}}
_EXPORTED_WORDS = _WORDS | {
    # Elsewhere these are a logger's "no value". In an export, they are prices that were entered.
    Field.PRICE: {
        f"{price}{decimals}": price
        for price in (-999, -9999)
        for decimals in ("", ".0", ",0", ".00", ",00")
    },
}


@dataclass(frozen=True)
class Column:
    """Periods in order of time, in SI units. An empty cell is NaN."""

    name: str
    unit: str
    starts: Ints
    ends: Ints
    values: Floats
    rows: Ints

    def on(self, timeline: Timeline) -> tuple[Floats, Ints]:
        """Each step's value and row; NaN and -1 where the file has no row."""
        times = timeline.edges[:-1]
        at = np.searchsorted(self.starts, times, "right") - 1
        covered = (at >= 0) & (times < self.ends[at])
        return np.where(covered, self.values[at], np.nan), np.where(covered, self.rows[at], -1)


@dataclass(frozen=True)
class ScheduleColumns:
    cascade: Cascade
    table: Table
    timeline: Timeline
    columns: dict[tuple[ColumnKind, int], Column]

    def values(self, kind: ColumnKind) -> Floats:
        """(plants or units, steps); NaN for what the file leaves out."""
        found = np.full((len(column_names(self.cascade, kind)), self.timeline.steps), np.nan)
        for row in range(len(found)):
            if column := self.columns.get((kind, row)):
                found[row] = column.on(self.timeline)[0]
        return found

    def place(self, kind: ColumnKind, row: int, step: int) -> str:
        """The start of a message about one cell."""
        column = self.columns[kind, row]
        return self.table.place(column.on(self.timeline)[1][step], column.name)


def read_columns(
    cascade: Cascade, table: Table, options: ReadOptions, progress: Progress
) -> ScheduleColumns:
    file = measurements_in(table, cascade.zone, options)
    matched, left_out = match_columns(cascade, file)
    written = [name for each in file.layout.sources for name in (each.name, each.heading.text)]
    meant = [name for kind, row in matched for name in (kind.word, _series(cascade, kind, row))]
    require_known("--map", options.map, written)
    require_known("--unit", options.unit, written + meant)
    is_export = any(kind == EXPORTED_FLOW for kind, _ in matched)
    for shown in [each for each in matched if each[0] in (TOTAL_POWER, FOREBAY)]:
        left_out += [matched[shown]] * (not is_export)
        del matched[shown]
    if not any(kind.field for kind, _ in matched):
        raise _nothing_known(cascade, file)
    unread = [
        source.name
        for source in left_out
        if key(source.name) != PART and given_for(options.map, source.name) is None
    ]
    if unread:
        file.table.note(f"columns that were not read (--map): {', '.join(dict.fromkeys(unread))}")
    columns = {}
    for done, ((kind, row), source) in enumerate(matched.items()):
        progress.report(done / len(matched), f"Reading {source.name}")
        columns[kind, row] = _column(file, source, kind, _series(cascade, kind, row), is_export)
    planned = [column for (kind, _), column in columns.items() if kind.field]
    return ScheduleColumns(cascade, file.table, _timeline(cascade, file.table, planned), columns)


def _series(cascade: Cascade, kind: ColumnKind, row: int) -> str:
    return column_names(cascade, kind)[row]


def _nothing_known(cascade: Cascade, file: Measurements) -> InputError:
    path, names = file.table.source, [source.name for source in file.layout.sources]
    if not names:
        return InputError(f"{path}: there is no column beside the time")
    shown = ", ".join(names[:8]) + ", ..." * (len(names) > 8)
    pairs = zip(
        *(column_names(cascade, KIND_OF[f]) for f in (Field.FLOW, Field.POWER)), strict=True
    )
    cause = f"{path}: no column is a flow or a power of this river's plants ({shown})"
    return Ambiguous(cause, "map", [name for pair in pairs for name in pair], names[0])


def _column(
    file: Measurements, source: Source, kind: ColumnKind, series: str, is_export: bool
) -> Column:
    """Unlike in measurements, a cell without a value is a mistake unless it is empty."""
    table = file.table
    read = file.read(
        source, not kind.unit, (_EXPORTED_WORDS if is_export else _WORDS).get(kind.field)
    )
    if (bad := np.isnan(read.values) & ~read.is_blank).any():
        row = int(read.rows[bad].min())
        cell = table.cells(source.heading.column)[row]
        wanted = "1 or 0" if not kind.unit else "a true value" if is_number(cell) else "a number"
        raise InputError(f"{table.place(row, source.name)}: {cell!r:.60} is not {wanted}")
    starts, ends = _periods(file, source, read)
    kept = (ends > starts) | ~read.is_blank
    starts, ends, values, rows = starts[kept], ends[kept], read.values[kept], read.rows[kept]
    if not len(rows) or (ends <= starts).any():
        row = read.rows[0] if not len(rows) else rows[np.argmax(ends <= starts)]
        raise InputError(f"{table.place(row)}: its period ends where it starts")
    if (overlaps := starts[1:] < ends[:-1]).any():
        one, other = rows[np.argmax(overlaps) :][:2]
        raise InputError(
            f"{table.place(other)}: its period overlaps that of row {table.lines[one]}"
        )
    unit = kind.unit
    if np.isfinite(values).any() and not is_plain_price(file, source, kind):
        values, unit = in_stored_unit(
            file, source, series, Quantity(unit, True), values, ends - starts
        )
    return Column(source.name, unit, starts, ends, values, rows)


def is_plain_price(file: Measurements, source: Source, kind: ColumnKind) -> bool:
    """A schedule's prices need no currency."""
    return kind.field is Field.PRICE and key(file.unit_of(source)) in ("", key(ANY_CURRENCY))


def _periods(file: Measurements, source: Source, read: Values) -> tuple[Ints, Ints]:
    """A row with one time lasts to the next, so a file may list only the changes."""
    times, table = read.times, file.table
    if read.spans_s is not None:
        return times - read.spans_s, times
    step = usual_step(times)
    marks = stamp_marks(file, source, step)
    if marks is None:
        cause = f"{table.source}: it is not clear whether a row's time starts or ends its period"
        raise Ambiguous(cause, "stamps", ["start", "end"])
    at_end, between = marks == "end", np.diff(times)
    if file.is_daily:
        spans = day_spans(times, DAY, at_end, file.zone)
    elif file.time.is_hourly and file.time.marks:
        spans = np.full(len(times), between.min(initial=HOUR))
    else:
        shortest = int(between.min()) if len(between) else HOUR
        spans = np.insert(between, 0 if at_end else len(between), shortest)
        if (longer := spans > shortest).any():
            reach = "since the row before" if at_end else "until the next row"
            table.note(
                f"the rows are not evenly spaced, and each holds {reach}: "
                f"row {table.lines[read.rows[longer][0]]} for {spans[longer][0] / HOUR:g} h"
            )
    return (times - spans, times) if at_end else (times, times + spans)


def _timeline(cascade: Cascade, table: Table, columns: list[Column]) -> Timeline:
    """From the first value to the last, on the longest step that fits every row."""
    starts, ends, rows, values = (
        np.concatenate([getattr(column, name) for column in columns])
        for name in ("starts", "ends", "rows", "values")
    )
    filled = ~np.isnan(values)
    if not filled.any():
        raise InputError(f"{table.source}: the schedule's columns hold no values")
    start, end = int(starts[filled].min()), int(ends[filled].max())
    if end - start > MOST_DAYS * DAY + HOUR:
        first, last = (table.lines[rows[filled][at(ends[filled])]] for at in (np.argmin, np.argmax))
        raise InputError(
            f"{table.source}: from row {first} to row {last} is {(end - start) / DAY:,.1f} days, "
            f"and a schedule covers at most {MOST_DAYS}"
        )
    moment = local_time(start, cascade.zone)
    full_hour = start - 60 * moment.minute - moment.second
    for step_s in _STEPS_S:
        off_step = filled & (
            ((starts - full_hour) % step_s > 0) | ((ends - full_hour) % step_s > 0)
        )
        if not off_step.any():
            break
    else:
        problem = "its period must start and end at a full quarter of an hour"
        raise InputError(f"{table.place(rows[off_step].min())}: {problem}")
    timeline = Timeline(start, step_s, (end - start) // step_s)
    row_of = np.max([column.on(timeline)[1] for column in columns], axis=0)
    if (row_of < 0).any():
        step = int(np.argmax(row_of < 0))
        when = time_text(timeline.edges[step], cascade.zone)
        raise InputError(f"{table.place(row_of[step - 1])}: no row follows it for {when}")
    return timeline
