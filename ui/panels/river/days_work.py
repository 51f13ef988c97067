"""The job behind the day-on-day picture."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.monitoring.day_on_day import DayOnDay, day_on_day
from hqdesk.storage.measurements import measured_period
from hqdesk.storage.workspace import Workspace

Period = tuple[date, date]
_CHOSEN_DAYS, _REFERENCE_DAYS = 14, 90


@dataclass(frozen=True, eq=False)
class Layer:
    period: Period
    laid: DayOnDay | None
    """None where nothing was measured, and `reason` then says so."""
    median_h: Floats
    """(plants, clock)."""
    reason: str = ""


@dataclass(frozen=True)
class Layers:
    chosen: Layer
    reference: Layer


def lay_days(
    workspace: Workspace,
    periods: tuple[Period, Period] | None,
    today: date,
    turbines_only: bool,
    progress: Progress,
) -> Layers:
    """Without `periods`: the last two measured weeks before `today`, over the 90 days before."""
    if periods is None:
        first, last = measured_period(workspace)
        last = max(min(last, today - timedelta(1)), first)
        start = last - timedelta(_CHOSEN_DAYS - 1)
        periods = (start, last), (start - timedelta(_REFERENCE_DAYS), start - timedelta(1))
    chosen = _layer(workspace, periods[0], turbines_only)
    progress.report(0.3)
    return Layers(chosen, _layer(workspace, periods[1], turbines_only))


def _layer(workspace: Workspace, period: Period, turbines_only: bool) -> Layer:
    if period[0] > period[1]:
        return Layer(period, None, np.empty(0), "A period ends before it starts.")
    try:
        laid = day_on_day(workspace, *period, turbines_only=turbines_only)
    except InputError as error:
        return Layer(period, None, np.empty(0), str(error))
    hours = laid.buffer_h
    unknown = np.isnan(hours).all(1, keepdims=True)
    median = np.nanmedian(np.where(unknown, 0, hours), 1)
    return Layer(period, laid, np.where(np.isnan(hours).all(1), np.nan, median))
