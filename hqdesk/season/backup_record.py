"""An hourly net demand, from a file or from what a river produced."""

from dataclasses import dataclass
from datetime import date, tzinfo
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from hqdesk.core.arrays import Floats, bridge_gaps
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import HOUR, Timeline
from hqdesk.formats.options import NO_OPTIONS, ReadOptions
from hqdesk.season.backup import HOURS
from hqdesk.season.files import DEMAND, read_role
from hqdesk.season.fourier import Times
from hqdesk.season.record import plant_records
from hqdesk.simulation.replay import LONGEST_GAP_H
from hqdesk.storage.measurements import measured_period
from hqdesk.storage.workspace import Workspace


@dataclass(frozen=True, eq=False)
class DemandRecord:
    """A mean for each hour from `start`, with NaN in gaps."""

    title: str
    start: int
    zone: tzinfo
    demand_mw: Floats
    notes: tuple[str, ...] = ()
    is_production: bool = False
    """A river's own production stands for the demand."""
    simulated: bool = False

    @cached_property
    def clock(self) -> pd.DatetimeIndex:
        """The local start of each hour. Demand follows the clock when that changes."""
        starts = self.start + HOUR * np.arange(len(self.demand_mw))
        return pd.to_datetime(starts, unit="s", utc=True).tz_convert(self.zone)

    @cached_property
    def times(self) -> Times:
        clock = self.clock
        year = (clock.day_of_year.to_numpy() - 0.5) / (365 + clock.is_leap_year)
        return Times(year, (clock.hour.to_numpy() + 0.5) / HOURS)


def demand_of_file(
    path: str | Path,
    options: ReadOptions = NO_OPTIONS,
    first: date | None = None,
    last: date | None = None,
    progress: Progress = SILENT,
) -> DemandRecord:
    series = read_role(path, DEMAND, options, progress).within(first, last)
    if series.step_s > HOUR:
        raise InputError(
            f"{series.title}: a value covers {series.step_s / HOUR:g} hours. "
            "The backup rule needs one an hour or more."
        )
    samples = series.samples
    begins = int(samples.times[0] - samples.spans_s[0])
    # Hourly values keep their own hours, since blending them would lower the peaks.
    if series.step_s < HOUR:
        begins -= (begins - series.midnight(series.day_of(begins))) % HOUR
    hours = Timeline(begins, HOUR, -int((begins - samples.times[-1]) // HOUR))
    return DemandRecord(series.title, begins, series.zone, samples.step_means(hours), series.notes)


def demand_of_workspace(
    workspace: Workspace,
    first: date | None = None,
    last: date | None = None,
    progress: Progress = SILENT,
) -> DemandRecord:
    """The load that the river has served, which backup would have to serve in its place."""
    cascade = workspace.cascade
    hours = Timeline.of_days(*measured_period(workspace, first, last), cascade.zone)
    powers = {}
    for done, plant in enumerate(cascade.plants):
        progress.report(done / len(cascade.plants), "Reading the history")
        power = plant_records(workspace, plant, hours).power_mw[0]
        powers[plant.id] = bridge_gaps(power, LONGEST_GAP_H, ends=False)
    counts = {plant: int(np.isfinite(power).sum()) for plant, power in powers.items()}
    if not any(counts.values()):
        raise InputError("This workspace has no measured power. Import it, or choose a file.")
    # One plant with a short record would leave the sum unknown for all the rest.
    sparse = [plant for plant, count in counts.items() if count < max(counts.values()) / 2]
    total = np.sum([power for plant, power in powers.items() if plant not in sparse], 0)
    notes = (f"left out because measured power is missing: {', '.join(sparse)}",) if sparse else ()
    return DemandRecord(
        cascade.title, hours.start, cascade.zone, total, notes, True, cascade.simulated
    )
