"""The inflow forecast of one daily record, from a file or from a plant."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import day_text
from hqdesk.data.daily_record import DailyRecord
from hqdesk.forecast.ahead import MOST_DAYS, Forecast, forecast
from hqdesk.forecast.series import YEAR_DAYS, Climatology, DailySeries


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
        """Why it may be less certain than its bands show."""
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
