"""The report's plots."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.timeline import local_time
from hqdesk.reporting import colours
from hqdesk.reporting.drawing import Drawing, Plot, TextShape, round_scale, stacked, text_width
from hqdesk.reporting.units import ReportUnits
from hqdesk.review.causes import Cause
from hqdesk.review.ex_post import Review

_HEIGHT, _LOW_HEIGHT = 180.0, 132.0
_MOST_PLANTS = 16
_DASHES = (4.0, 1.5)


def saving_by_plant(names: Sequence[str], parts_mwh: Floats) -> Drawing:
    """`parts_mwh` is (causes, plants). The largest come first, and the smallest share a bar."""
    order = np.argsort(-np.abs(parts_mwh).sum(0), kind="stable")
    own = order if len(order) <= _MOST_PLANTS else order[: _MOST_PLANTS - 1]
    rest, own = order[len(own) :], own[np.argsort(-parts_mwh.sum(0)[own], kind="stable")]
    labels, parts = [names[row] for row in own], parts_mwh[:, own]
    if len(rest):
        labels.append(f"{len(rest)} others")
        parts = np.column_stack([parts, parts_mwh[:, rest].sum(1)])
    plot = Plot(
        "Saving by plant and cause, MWh", _HEIGHT, min(max(map(text_width, labels)), 90) + 4
    )
    plot.x_span, ticks = round_scale(np.append(stacked(parts), 0), 0.1)
    plot.y_span = len(labels) - 0.5, -0.5
    plot.x_ticks(ticks)
    plot.y_ticks(list(enumerate(labels)), grid=False)
    half = min(0.38, len(labels) / 16)
    for place, ends, colour in _bars(plot, parts):
        plot.box(ends, (place - half, place + half), colour)
    plot.line((0, 0), plot.y_span, colours.MUTED)
    return plot.drawing


def saving_by_day(days: Sequence[date], parts_mwh: Floats) -> Drawing:
    """`parts_mwh` is (causes, days), NaN on days without a current review."""
    plot = Plot("Saving with the levels returned, MWh a day", _HEIGHT)
    plot.y_span, ticks = round_scale(np.append(stacked(parts_mwh), 0), 0.1)
    plot.x_span = -0.6, len(days) - 0.4
    plot.y_ticks(ticks)
    weekly = range(len(days) - 1, -1, -7)
    plot.x_ticks([(n, f"{days[n].day} {days[n]:%b}") for n in weekly], grid=False)
    for place, ends, colour in _bars(plot, parts_mwh):
        plot.box((place - 0.4, place + 0.4), ends, colour)
    plot.line(plot.x_span, (0, 0), colours.MUTED)
    for place in np.flatnonzero(np.isnan(parts_mwh[0])).tolist():
        plot.add(TextShape(plot.x(place), plot.y(0) - 2, "×", "middle"))
    return plot.drawing


def _bars(plot: Plot, parts: Floats) -> Iterator[tuple[int, Floats, str]]:
    for cause, ends in zip(Cause, stacked(parts).transpose(1, 2, 0), strict=True):
        plot.key(cause.label, colours.CAUSES[cause.value])
        for place in np.flatnonzero(np.abs(ends[:, 1] - ends[:, 0]) > 0).tolist():
            yield place, ends[place], colours.CAUSES[cause.value]


def plant_schedule(review: Review, row: int, units: ReportUnits, name_of_new: str) -> list[Drawing]:
    """One plant's turbine flow and level, as it was run and with hindsight."""
    steps, runs = review.timeline.steps, (review.simulated, review.optimized)
    name = runs[0].river.cascade.plants[row].label
    corners = np.repeat(np.arange(steps + 1), 2)[1:-1]
    flows = np.array([run.turbine_flow_m3s[row, :steps] for run in runs]) / units.flow.size
    flow = _over_time(review, f"{name}: turbine flow, {units.flow.symbol}", np.append(flows, 0))
    _both(flow, corners, flows.repeat(2, 1), name_of_new)

    levels = np.array([run.forebay_m[row, : steps + 1] for run in runs]) / units.level.size
    limits = runs[0].conditions.limits
    bounds = np.array([limits.min_level_m, limits.max_level_m])[:, row, :steps] / units.level.size
    # A distant limit would flatten the levels.
    reach = 2 * np.ptp(levels)
    near = [
        b for b in bounds if levels.min() - reach <= b.min() and b.max() <= levels.max() + reach
    ]
    level = _over_time(review, f"{name}: level, {units.level.symbol}", np.append(levels, near))
    for bound in near:
        level.line(corners, bound.repeat(2), colours.MUTED, 0.8, (1, 1.5))
    _both(level, np.arange(steps + 1), levels, name_of_new)
    if near:
        level.key("Limit", colours.MUTED, (1, 1.5))
    return [flow.drawing, level.drawing]


def _over_time(review: Review, title: str, values: Floats) -> Plot:
    span, ticks = round_scale(values, 0.01)
    plot = Plot(title, _LOW_HEIGHT, max(28, *(text_width(text) for _, text in ticks)) + 4)
    plot.x_span, plot.y_span = (0, review.timeline.steps), span
    plot.y_ticks(ticks)
    zone = review.simulated.river.cascade.zone
    clock = enumerate(local_time(edge, zone) for edge in review.timeline.edges)
    plot.x_ticks([(n, f"{t:%H:%M}") for n, t in clock if not (t.hour % 6 or t.minute or t.fold)])
    return plot


def _both(plot: Plot, xs: np.ndarray, values: Floats, name_of_new: str) -> None:
    plot.line(xs, values[1], colours.OPTIMIZED, 1.2)
    plot.line(xs, values[0], colours.SIMULATED, 1.2, _DASHES)
    plot.key("As run", colours.SIMULATED, _DASHES)
    plot.key(name_of_new, colours.OPTIMIZED, ())
