"""One series of a file, for the season policy and the backup rule."""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from pathlib import Path

import numpy as np

from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import DAY, HOUR, local_time
from hqdesk.formats.conversion import is_unit_of, unit_given
from hqdesk.formats.layout import Source
from hqdesk.formats.options import Ambiguous, ReadOptions
from hqdesk.formats.roles import (
    column_roles,
    named,
    only_one,
    possible_samples,
    read_roles,
    reading_notes,
    require_values,
    without_unit,
)
from hqdesk.formats.series_file import SeriesFile
from hqdesk.formats.units import find_unit, units_of
from hqdesk.network.series import PLANT_QUANTITIES

_MOST_YEARS = 200


@dataclass(frozen=True)
class SeriesRole:
    name: str
    """What `--map` calls it."""
    quantities: tuple[str, ...]
    patterns: tuple[str, ...]
    """For its column's name, the most telling first."""


INFLOW = SeriesRole(
    "inflow",
    ("power", "outflow"),
    ("inflow|flowin|zufluss|tilsig|apport", "flow|discharge|runoff|abfluss|d[eé]bit|^q$"),
)
DEMAND = SeriesRole("demand", ("power",), ("net.*(demand|load)|residual", "demand|load"))


@dataclass(frozen=True, eq=False)
class SourceSeries:
    title: str
    samples: Samples
    unit: str
    """MW or m3/s."""
    zone: tzinfo
    notes: tuple[str, ...]

    @property
    def step_s(self) -> float:
        return float(np.median(self.samples.spans_s))

    def day_of(self, instant: float) -> date:
        return local_time(instant, self.zone).date()

    def midnight(self, day: date) -> int:
        return int(datetime.combine(day, time(), self.zone).timestamp())

    def within(self, first: date | None, last: date | None) -> "SourceSeries":
        start = self.midnight(first) if first else -(2**62)
        end = self.midnight(last + timedelta(days=1)) if last else 2**62
        if not len(samples := self.samples.between(start, end)):
            raise InputError(f"{self.title} has no values between --from and --to")
        return replace(self, samples=samples)


def read_role(
    path: str | Path, role: SeriesRole, options: ReadOptions, progress: Progress
) -> SourceSeries:
    """The column is told by its name and unit, or by `options.map`."""
    return read_roles(path, UTC, options, lambda file: _series_in(file, role), progress)


def _series_in(file: SeriesFile, role: SeriesRole) -> SourceSeries:
    name, source = file.table.source, _column(file, role)
    if (quantity := _quantity(file, source, role)) is None:
        units = [units_of(PLANT_QUANTITIES[each].unit)[:2] for each in role.quantities]
        written = file.unit_of(source)
        problem = f"cannot be in {written!r}" if written else "names no unit"
        choices = [unit for kind in zip(*units, strict=True) for unit in kind]
        raise Ambiguous(f"{name}: {source.name!r} {problem}", "unit", choices, source.name)
    samples, unit = possible_samples(file, source, role.name, PLANT_QUANTITIES[quantity], HOUR)
    require_values(file, source, samples)
    if np.ptp(samples.times) > _MOST_YEARS * 365 * DAY:
        raise InputError(f"{name}: the dates span more than {_MOST_YEARS} years; check them")
    if len(file.layout.sources) > 1:
        file.table.note(f"read {source.name!r} as the {role.name} (--map)")
    return SourceSeries(Path(name).name, samples, unit, file.zone, reading_notes(file, samples))


def _quantity(file: SeriesFile, source: Source, role: SeriesRole) -> str | None:
    unit = find_unit(unit_given(file.options, source, role.name) or source.unit)
    fitting = (
        name for name in role.quantities if unit and is_unit_of(unit, PLANT_QUANTITIES[name])
    )
    return next(fitting, None)


def _column(file: SeriesFile, role: SeriesRole) -> Source:
    name, free = file.table.source, []
    for source, given in column_roles(file, [role.name]):
        if given:
            return source
        if not file.holds_text(source):
            free.append(source)
    unitless = without_unit(file, free)
    if len(free) > 1 and not unitless and not any(_quantity(file, each, role) for each in free):
        units = " or ".join(PLANT_QUANTITIES[each].unit for each in role.quantities)
        raise InputError(f"{name}: no column has a unit of {role.name}, such as {units}")
    fitting = [source for source in free if _quantity(file, source, role)] or unitless or free
    if not fitting:
        raise InputError(f"{name}: no column holds numbers")
    return only_one(file, named(fitting, role.patterns) or fitting, role.name)
