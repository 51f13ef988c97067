"""A workspace's history as records on even steps."""

from collections.abc import Iterable
from datetime import date

from hqdesk.core.errors import InputError
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import DAY, HOUR, Timeline, day_text
from hqdesk.network.series import river_series
from hqdesk.simulation.records import Records
from hqdesk.simulation.screening import screened
from hqdesk.storage.marks import stored_marks, unmarked
from hqdesk.storage.workspace import Workspace


def load_records(
    workspace: Workspace, timeline: Timeline, names: Iterable[str] | None = None
) -> Records:
    """Screened records. The store keeps the values as they were measured."""
    cascade, series = workspace.cascade, load_series(workspace, timeline, names)
    return screened(cascade, Records.of(cascade, series, timeline))


def load_series(
    workspace: Workspace, timeline: Timeline, names: Iterable[str] | None = None
) -> dict[str, Samples]:
    """The samples that affect a timeline and are not marked, by default of every series."""
    names = river_series(workspace.cascade) if names is None else names
    # A mean is stamped at its end, which for a daily value is up to a day past the timeline.
    series = workspace.history.read(names, timeline.start - HOUR - 1, timeline.end + DAY + HOUR)
    return unmarked(series, stored_marks(workspace.documents))


def currency(workspace: Workspace) -> str:
    """Of the stored prices; empty if there are none."""
    return workspace.history.units().get("price", "").partition("/")[0]


def measured_period(
    workspace: Workspace, first: date | None = None, last: date | None = None
) -> tuple[date, date]:
    """The part of a period that the history covers; an open end is the history's own."""
    measured = workspace.measured_days()
    if measured is None:
        raise InputError("This workspace has no measured flows yet. Import measurements first.")
    start, end = max(first or date.min, measured[0]), min(last or date.max, measured[1])
    if start > end:
        asked = " to ".join(dict.fromkeys(day_text(day) for day in (first, last) if day))
        raise InputError(
            f"There are no measurements for {asked}: the history runs from "
            f"{day_text(measured[0])} to {day_text(measured[1])}."
        )
    return start, end
