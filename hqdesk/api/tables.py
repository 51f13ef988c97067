"""The engine's arrays as DataFrames, each a copy that the caller may change."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from hqdesk.core.timeline import Timeline, day_start
from hqdesk.network.cascade import Cascade


def by_step(cascade: Cascade, timeline: Timeline, values: np.ndarray) -> pd.DataFrame:
    """From (plants, steps or more)."""
    index = _zoned(timeline.edges[:-1], cascade.zone).rename("period_start")
    columns = pd.Index(cascade.ids, name="plant")
    return pd.DataFrame(values[:, : timeline.steps].T.copy(), index, columns)


def by_day(days: Sequence[date], columns: Mapping[str, Any], zone: ZoneInfo) -> pd.DataFrame:
    index = _zoned(np.array([day_start(day, zone) for day in days]), zone).rename("day")
    return pd.DataFrame(dict(columns), index, copy=True)


def listing(rows: Iterable[Mapping[str, Any]], columns: str, zone: ZoneInfo) -> pd.DataFrame:
    """From JSON objects. It has these columns even if there is no row."""
    table = pd.DataFrame(list(rows), columns=columns.split())
    for name in table.columns.intersection(["time", "from", "to"]):
        if all(isinstance(cell, str) for cell in table[name]):
            table[name] = pd.to_datetime(table[name], utc=True).dt.tz_convert(zone)
    return table


def _zoned(instants: np.ndarray, zone: ZoneInfo) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(pd.to_datetime(instants, unit="s", utc=True)).tz_convert(zone)
