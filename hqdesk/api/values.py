"""Ordinary Python values to the engine's, with an `InputError` that names a wrong argument."""

import math
from collections.abc import Collection, Mapping
from datetime import date, datetime, time
from numbers import Integral, Real
from typing import TYPE_CHECKING, TypeVar
from zoneinfo import ZoneInfo

from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT
from hqdesk.network.cascade import Cascade

if TYPE_CHECKING:
    import pandas as pd

    from hqdesk.formats.table import Table

Day = date | str
"""A local day, or its ISO text."""
_T = TypeVar("_T")
_YEARS = range(1800, 2200)


def moment(name: str, value: Day) -> datetime:
    try:
        found = datetime.fromisoformat(value.strip()) if isinstance(value, str) else value
        if found.year in _YEARS:
            return found if isinstance(found, datetime) else datetime.combine(found, time())
    except (ValueError, AttributeError):
        pass
    raise InputError(f"{name}: {value!r} is not a day such as '2015-05-31'")


def day(name: str, value: Day | None, zone: ZoneInfo) -> date | None:
    if value is None:
        return None
    found = moment(name, value)
    return (found.astimezone(zone) if found.tzinfo else found).date()


def period(first: Day | None, last: Day | None, zone: ZoneInfo) -> tuple[date | None, date | None]:
    start, end = day("first", first, zone), day("last", last, zone)
    if start and end and start > end:
        raise InputError(f"first: {start} is after the last day, {end}")
    return start, end


def choice(name: str, value: _T, choices: Collection[_T]) -> _T:
    if not isinstance(value, str | Integral) or value not in choices:
        raise InputError(f"{name}: {value!r} is not one of {', '.join(map(repr, choices))}")
    return value


def whole(name: str, value: object, least: int, most: int) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise InputError(f"{name}: {value!r} is not a whole number from {least} to {most}")
    return int(value)


def number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name}: {value!r} is not a number")
    return float(value)


def by_plant(name: str, given: Mapping[str, float] | None) -> dict[str, float]:
    if not isinstance(given, Mapping | None):
        raise InputError(f"{name}: {given!r} is not a dict by plant id")
    return {plant: number(f"{name}[{plant!r}]", value) for plant, value in (given or {}).items()}


def schedule_table(cascade: Cascade, frame: "pd.DataFrame") -> "Table":
    """As a file would have it, so that the one reader checks it. SI units need no mention."""
    import pandas as pd

    from hqdesk.formats.options import NO_OPTIONS
    from hqdesk.formats.table import table_in
    from hqdesk.scheduling.files.names import KINDS, column_names

    if not isinstance(frame, pd.DataFrame):
        kinds = "a file, a DataFrame or a SimulationResult"
        raise InputError(f"schedule: it must be {kinds}, not {type(frame).__name__}")
    if not isinstance(frame.index, pd.DatetimeIndex):
        raise InputError("schedule: the DataFrame's index must hold the times at which steps start")
    if frame.columns.nlevels > 1 or frame.columns.isin(cascade.ids).any():
        example = f"{cascade.ids[0]}.turbine_flow"
        raise InputError(f"schedule: name each column by plant and quantity, as in {example!r}")
    units = {name: kind.unit for kind in KINDS for name in column_names(cascade, kind)}
    named = {name: f"{name} [{unit}]" for name, unit in units.items() if unit and name != "price"}
    cells = frame.astype(dict.fromkeys(frame.select_dtypes(bool), int)).rename(columns=named)
    text = cells.to_csv(index_label="period_start", float_format="%.9f")
    return table_in(text.encode(), "The DataFrame", NO_OPTIONS, SILENT)
