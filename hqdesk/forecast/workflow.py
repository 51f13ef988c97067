"""Inflow forecasts of a daily record, and of a workspace's plants together."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import day_text
from hqdesk.data.daily_record import (
    DailyInflows,
    DailyRecord,
    daily_inflows,
    plant_row,
    record_of_plant,
)
from hqdesk.forecast.ahead import MOST_DAYS, Forecast, forecast, scenarios
from hqdesk.forecast.series import YEAR_DAYS, Climatology, DailySeries
from hqdesk.scheduling.forecast_inputs import ForecastInputs
from hqdesk.storage.workspace import Workspace

CASES = 50
MOST_CASES = 10_000


@dataclass(frozen=True, eq=False)
class InflowForecast:
    record: DailyRecord
    known: DailySeries
    """The part of the record that the forecast rests on."""
    forecast: Forecast

    def measured_m3s(self, first: int, stop: int) -> Floats:
        """On the days from `first` to `stop` (exclusive), counted from the forecast's first."""
        at, flow = len(self.known) + np.arange(first, stop), self.record.flow_m3s
        return np.where((at >= 0) & (at < len(flow)), flow.take(at, mode="clip"), np.nan)

    def normal_m3s(self, first: int, stop: int) -> Floats:
        """The seasonal mean on the same days. Less than two years have none."""
        days = DailySeries(
            self.forecast.first_day + timedelta(first), np.full(stop - first, np.nan)
        )
        if np.isfinite(self.known.flow_m3s).sum() < 1.9 * YEAR_DAYS:
            return days.flow_m3s
        return Climatology.of(self.known.flow_m3s, self.known.day_of_year).mean[days.day_of_year]

    @property
    def remarks(self) -> list[str]:
        """What makes it less sure than it looks."""
        known, remarks = np.flatnonzero(np.isfinite(self.known.flow_m3s)), []
        if known[-1] < len(self.known) - 1:
            last = self.known.first_day + timedelta(int(known[-1]))
            remarks.append(f"The last known flow is that of {day_text(last)}.")
        if len(known) < 1.9 * YEAR_DAYS:
            remarks.append("With under two years of record, the bands tend to be too narrow.")
        for name, values in ("rain", self.known.rain_mm), ("temperature", self.known.temperature_c):
            if name in self.known.weather and values is not None and np.isnan(values[known[-1]]):
                remarks.append(f"The latest {name} is missing, and was taken as normal.")
        return remarks


@dataclass(frozen=True, eq=False)
class RiverForecast:
    """The plants that could be forecast, by id, and why the others could not."""

    plants: dict[str, InflowForecast]
    failures: list[str]

    @property
    def forecasts(self) -> list[Forecast]:
        return [outlook.forecast for outlook in self.plants.values()]

    def forecast_inputs(self, cases: int = CASES) -> ForecastInputs:
        drawn = scenarios(self.forecasts, cases).swapaxes(0, 1)
        return ForecastInputs(
            "the inflow forecast",
            self.forecasts[0].first_day,
            {name: outlook.forecast.expected_m3s for name, outlook in self.plants.items()},
            dict(zip(self.plants, drawn, strict=True)),
        )


def series_of(record: DailyRecord) -> DailySeries:
    if record.step_days > 1:
        raise InputError(
            f"{record.title}: a daily forecast needs a flow for each day, "
            f"and this has one for every {record.step_days} days."
        )
    return DailySeries(record.first_day, record.flow_m3s, record.rain_mm, record.temperature_c)


def forecast_record(
    record: DailyRecord,
    days: int = MOST_DAYS,
    first_day: date | None = None,
    progress: Progress = SILENT,
    *,
    trees: bool = True,
) -> InflowForecast:
    """From `first_day`, by default the day after the record, knowing only the days before it."""
    if days < 1:
        raise InputError(f"A forecast covers at least one day, not {days}.")
    series = series_of(record)
    known = series.before(max((first_day - record.first_day).days, 0)) if first_day else series
    progress.report(0, "Fitting the forecast")
    try:
        return InflowForecast(record, known, forecast(known, days, progress, trees))
    except InputError as error:
        raise InputError(f"{record.title}: {error}") from None


def forecast_river(
    workspace: Workspace,
    inflows: DailyInflows,
    plant_ids: Sequence[str],
    days: int = MOST_DAYS,
    first_day: date | None = None,
    progress: Progress = SILENT,
    *,
    natural: bool = False,
    trees: bool = True,
) -> RiverForecast:
    """All from the same day. It fails only if no plant can be forecast."""
    first_day = first_day or inflows.first_day + timedelta(inflows.local_m3s.shape[1])
    plants, failures = {}, []
    for at, name in enumerate(plant_ids):
        part = progress.part(at / len(plant_ids), (at + 1) / len(plant_ids))
        try:
            record = record_of_plant(workspace, inflows, name, natural)
            plants[name] = forecast_record(record, days, first_day, part, trees=trees)
        except InputError as error:
            failures.append(str(error))
    if not plants:
        raise InputError(failures[0] if failures else "Name a plant to forecast.")
    return RiverForecast(plants, failures)


def inflow_scenarios(
    workspace: Workspace,
    plant_ids: Sequence[str],
    days: int,
    cases: int,
    seed: int = 0,
    progress: Progress = SILENT,
) -> tuple[date, Floats]:
    """The day after the last measured one, and local inflows (cases, plants, days) from it.

    The cases are equally likely, in random order, and correlated between plants and days. For
    speed, the model does without its trees.
    """
    for name in plant_ids:
        plant_row(workspace, name)
    inflows, part = daily_inflows(workspace, progress.part(0, 0.5)), progress.part(0.5, 1)
    river = forecast_river(workspace, inflows, plant_ids, days, None, part, trees=False)
    if river.failures:
        raise InputError(river.failures[0])
    forecasts = [river.plants[name].forecast for name in plant_ids]
    return forecasts[0].first_day, scenarios(forecasts, cases, seed)


def figure_decimals(size: float) -> int:
    """As many as show three figures of a number of that size, from a brook's to a great river's."""
    return sum(size < limit for limit in (100, 10, 1, 0.1, 0.01)) if size > 0 else 1
