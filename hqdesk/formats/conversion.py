"""A file's series to samples as they are stored: in SI units, each mean with its period."""

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.errors import InputError
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import DAY, HOUR, local_time
from hqdesk.formats.headers import given_for
from hqdesk.formats.layout import Source
from hqdesk.formats.matching import USACE_NAME
from hqdesk.formats.measurements import Measurements, Values
from hqdesk.formats.options import Ambiguous, ReadOptions
from hqdesk.formats.periods import day_spans, irregular_spans, regular_spans, usual_step
from hqdesk.formats.pi_reading import PiFile
from hqdesk.formats.series_file import SeriesFile
from hqdesk.formats.units import UnitOfMeasure, find_unit, units_of
from hqdesk.network.series import Quantity

# Rates that may be given as the amount in each period: its unit, and the rate of one a second.
_AMOUNTS = {"MW": ("MWh", HOUR), "mm/d": ("m", 1000 * DAY)}


def to_samples(
    file: SeriesFile, source: Source, series: str, quantity: Quantity, step_s: int
) -> tuple[Samples, str]:
    """The samples and their stored unit. `step_s` is the period of a mean that stands alone."""
    read = file.read(source, is_state=not quantity.unit)
    if np.isnan(read.values).all():
        return Samples.joined([]), quantity.unit
    _unit(file, source, series, quantity)  # the plainer question comes first
    if quantity.is_mean:
        times, spans, values = _means(file, source, read, step_s)
    else:
        times, spans, values = read.times, np.zeros(len(read.times), np.int64), read.values
        if isinstance(file, PiFile) and read.spans_s is not None:
            times = times - read.spans_s // 2
            file.table.note(f"{source.name}: each mean was stored as the level halfway through")
    values, stored = in_stored_unit(file, source, series, quantity, values, spans)
    return Samples(times, spans, values).take(np.isfinite(values)), stored


def in_stored_unit(
    file: SeriesFile, source: Source, series: str, quantity: Quantity, values: Floats, spans: Ints
) -> tuple[Floats, str]:
    """The values of periods that last `spans` seconds, and the unit that they now have."""
    unit = _unit(file, source, series, quantity)
    if unit.zero or unit.factor != 1:
        values = (values - unit.zero) * unit.factor
    stored = unit.base if quantity.unit == "/MWh" else quantity.unit
    if unit.base != stored:
        values = values * _AMOUNTS[stored][1] / np.maximum(spans, 1)
    return values, stored


def unit_given(options: ReadOptions, source: Source, series: str) -> str | None:
    """The user's word for the column or series, or for its quantity where it has no known unit."""
    given = given_for(options.unit, source.name, source.heading.text, series)
    if find_unit(given or source.unit) is None:
        return given_for(options.unit, series.rpartition(".")[2]) or given
    return given


def is_unit_of(unit: UnitOfMeasure, quantity: Quantity) -> bool:
    is_price = quantity.unit == "/MWh" and unit.base.endswith("/MWh")
    return is_price or unit.base in (quantity.unit, *_AMOUNTS.get(quantity.unit, ())[:1])


def _unit(file: SeriesFile, source: Source, series: str, quantity: Quantity) -> UnitOfMeasure:
    if not quantity.unit:
        return UnitOfMeasure("", "")
    written = unit_given(file.options, source, series) or source.unit
    unit = find_unit(written)
    if unit is not None and is_unit_of(unit, quantity):
        return unit
    problem = f"cannot be in {written!r}" if written else "names no unit"
    cause = f"{file.table.source}: the column {source.name!r} {problem}"
    raise Ambiguous(cause, "unit", units_of(quantity.unit), source.name)


def _means(
    file: SeriesFile, source: Source, read: Values, step_s: int
) -> tuple[Ints, Ints, Floats]:
    """The end, the length and the value of each period."""
    table = file.table
    if read.spans_s is not None:
        if ((read.spans_s == 0) & np.isfinite(read.values)).any():
            problem = "is a mean, but has a value for a period that ends where it starts"
            raise InputError(f"{table.source}: {source.name} {problem}")
        valid = np.isfinite(read.values)
        ends = read.times[valid]
        if (overlaps := np.diff(ends) < read.spans_s[valid][1:]).any():
            when = local_time(ends[1:][overlaps][0], file.zone).isoformat()
            problem = f"the period that ends at {when} overlaps the one before it"
            raise InputError(f"{table.source}: {source.name}: {problem}")
        return read.times, read.spans_s, read.values
    if isinstance(file, PiFile):
        times, values, step = read.times, read.values, file.step_s(source)
        marks, is_daily, is_hourly = _instant_marks(file, source), False, False
    else:
        times, values, step = _on_own_step(file, read)
        marks, is_daily = stamp_marks(file, source, step), file.is_daily
        is_hourly = file.time.is_hourly and bool(file.time.marks)
    if step is None and len(times) == 1:
        step = DAY if is_daily else step_s
        table.note(f"a mean that stands alone was taken to cover {step / 60:g} minutes")
    if step is None:
        spans, note = irregular_spans(times, values, marks == "end", file.options.longest_hold)
        table.note(f"{source.name}: {note}")
        return (times if marks == "end" else times + spans), spans, values
    if marks is None:
        cause = f"{table.source}: nothing tells whether a stamp starts or ends its period"
        raise Ambiguous(cause, "stamps", ["start", "end"])
    if step >= DAY:
        spans = day_spans(times, step, marks == "end", file.zone)
    else:
        spans = regular_spans(times, step, marks == "end")
    if is_hourly:
        spans = np.minimum(spans, HOUR)
    return (times if marks == "end" else times + spans), spans, values


def _instant_marks(file: PiFile, source: Source) -> str | None:
    """Which end of a period the events of a series without periods are taken for."""
    if not file.is_instantaneous(source):
        return "end"
    if file.options.stamps is None:
        file.table.note("instantaneous values of a mean were taken to start their step (--stamps)")
    return file.options.stamps or "start"


def _on_own_step(file: Measurements, read: Values) -> tuple[Ints, Floats, int | None]:
    """Blank cells are gaps, unless the series has a step of its own beside denser ones."""
    step = usual_step(read.times)
    if file.time.is_hourly and file.time.marks:
        return read.times, read.values, min(step or HOUR, HOUR)
    if not read.is_blank.any():
        return read.times, read.values, step
    times, values = read.times[~read.is_blank], read.values[~read.is_blank]
    own = usual_step(times)
    if step is None or (
        own is not None and len(times) > 2 and (np.diff(times) == own).mean() > 0.8
    ):
        return times, values, own
    return read.times, read.values, step


def stamp_marks(file: Measurements, source: Source, step_s: int | None) -> str | None:
    """Which end of its period a stamp is: by the header, the user, or the way times are written."""
    usace = USACE_NAME.fullmatch(source.name)
    by_name = usace and ("start" if usace["kind"].lower() == "inst" else "end")
    if told := file.time.marks or by_name or file.options.stamps:
        if file.options.stamps not in (None, told):
            file.table.note(f"the header says that stamps {told} their period, and was followed")
        return told
    if file.stamps.has_hour_24:
        file.table.note("the hours run to 24, so a stamp was taken to end its period (--stamps)")
        return "end"
    if file.is_daily and (step_s or DAY) >= DAY:
        file.table.note("a date was taken to start its period (--stamps)")
        return "start"
    return None
