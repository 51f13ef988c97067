"""Years as curves of daily means."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from hqdesk.core.arrays import Floats, bridge_gaps
from hqdesk.typicality.comparable import days_of_year
from hqdesk.typicality.days import Days

LEAST_COVER = 0.9
_YEAR = 365


@dataclass(frozen=True, eq=False)
class Years:
    starts: list[date]
    curves: Floats
    """(years, 365). 29 February is left out, and missing days are bridged."""


def lay_years(days: Days, first_month: int = 1) -> Years:
    """Those with nine days in ten measured. A day counts if three quarters of it are."""
    dates = days.dates
    hours = np.where(np.isnan(days.curves), 0, days.hours)
    means = np.nansum(days.curves * hours, 1) / np.maximum(hours.sum(1), 1e-9)
    months = dates.astype("datetime64[M]")
    leap_day = (months.astype(np.int64) % 12 == 1) & ((dates - months).astype(np.int64) == 28)
    known = (days.missing_h <= 6) & ~leap_day
    year = (months.astype(np.int64) - (first_month - 1)) // 12 + 1970
    place = (days_of_year(dates) - (date(2001, first_month, 1) - date(2001, 1, 1)).days) % _YEAR
    laid = np.full((year[-1] - year[0] + 1, _YEAR), np.nan)
    laid[year[known] - year[0], place[known]] = means[known]
    whole = np.flatnonzero(np.isfinite(laid).mean(1) >= LEAST_COVER)
    return Years(
        [date(int(year[0] + row), first_month, 1) for row in whole],
        np.array([bridge_gaps(laid[row]) for row in whole]).reshape(-1, _YEAR),
    )
