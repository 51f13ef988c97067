"""A series whose stamps are off by whole hours, told by the plant's other series.

Power, outflow and tailwater all move when the turbine flow does. Each day gets the lag at which
their changes match best, with a charge for every change of lag from one day to the next.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hqdesk.core.arrays import Floats, Ints, delayed, finite_median, runs
from hqdesk.core.timeline import HOUR
from hqdesk.data.checks.finding import Finding, FindingKind
from hqdesk.simulation.commitment import trace_back
from hqdesk.simulation.records import Records

MOST_SHIFT_H = 48
_LAGS = np.arange(-MOST_SHIFT_H, MOST_SHIFT_H + 1)
_SWITCH_COST = 0.6
_MUST_LEAVE = 0.55  # of the mismatch without a shift
_TAILWATER_H = 4  # it is sluggish and noisy, so its changes are taken over some hours
_LEAST_DAYS = 2
_UNRELATED = 0.8  # the mismatch of a day that tells nothing


@dataclass(frozen=True)
class _Test:
    quantity: str
    misses: Floats
    """(lags, hours): the series so much later, against what the turbine flow implies."""
    lag_h: Ints
    """For each day."""


def time_shifts(plant_id: str, row: int, hours: Records) -> list[Finding]:
    """From hourly records in which impossible values are NaN, and nothing is derived."""
    turbine, spill = hours.turbine_flow_m3s[row], np.nan_to_num(hours.spill_m3s[row])
    outflow = hours.outflow_m3s[row]
    basis = "turbine_flow"
    pairs = {"power": (hours.power_mw[row], turbine), "outflow": (outflow, turbine + spill)}
    if np.isnan(turbine).all():
        basis, turbine = "outflow", outflow - spill
        pairs = {"power": (hours.power_mw[row], turbine)}
    pairs["tailwater"] = hours.tailwater_m[row, 1:], turbine + spill
    tests = [test for name, pair in pairs.items() if (test := _tested(name, *pair))]
    if not tests:
        return []
    # Where two others are off alike, it is the turbine flow that is.
    lags = np.array([test.lag_h for test in tests])
    common = np.where((lags[1:] == lags[0]).any(0), lags[0], 0)
    found = []
    for first, stop, lag in _stretches(tests[0], common):
        found.append(_finding(f"{plant_id}.{basis}", first, stop, -lag, "the others", hours))
    for test in tests:
        for first, stop, lag in _stretches(test, np.where(common != 0, 0, test.lag_h)):
            against = f"the {basis.replace('_', ' ')}"
            name = f"{plant_id}.{test.quantity}"
            found.append(_finding(name, first + lag, stop + lag, lag, against, hours))
    return found


def _finding(
    name: str, first: int, stop: int, late_h: int, against: str, hours: Records
) -> Finding:
    span = hours.timeline.part(max(first, 0), min(stop, hours.timeline.steps))
    side = "late" if late_h > 0 else "early"
    message = f"Its stamps are {abs(late_h)} h {side}: its changes then match those of {against}."
    return Finding(name, FindingKind.TIME_SHIFT, ((span.start, span.end),), message, late_h * HOUR)


def _tested(quantity: str, series: Floats, basis: Floats) -> _Test | None:
    days = -(-len(series) // 24)
    apart = _TAILWATER_H if quantity == "tailwater" else 1
    change, expected = (
        np.pad(x - delayed(x, apart), (0, 24 * days - len(x)), constant_values=np.nan).astype("f4")
        for x in (series, basis)
    )
    sizes = [
        finite_median(np.nansum(np.abs(x).reshape(days, 24), 1)[_known(x)])
        for x in (change, expected)
    ]
    if not min(sizes) > 0 or not np.isfinite(sum(sizes)):
        return None
    later = sliding_window_view(
        np.pad(change / sizes[0], MOST_SHIFT_H, constant_values=np.nan), len(change)
    )
    expected = expected / sizes[1]
    misses, scale = np.abs(later - expected), np.abs(later) + np.abs(expected)
    # The constant keeps a still day, or one with few values, from telling anything.
    by_day = [np.nansum(x.reshape(len(_LAGS), days, 24), 2) for x in (misses, scale)]
    cost = (by_day[0] + 0.1 * _UNRELATED) / (by_day[1] + 0.1)
    cost[_LAGS != 0] += 0.03
    if quantity == "tailwater":  # it lags a little by nature
        cost[MOST_SHIFT_H] = cost[np.abs(_LAGS) <= 1].min(0)
        cost[np.abs(_LAGS) == 1] = 1
    path = _path(cost)
    for lag in np.unique(path[path != MOST_SHIFT_H]):
        for first, stop in runs(path == lag):
            shifted, unshifted = cost[[lag, MOST_SHIFT_H], first:stop].mean(1)
            if stop - first < _LEAST_DAYS or shifted > _MUST_LEAVE * unshifted:
                path[first:stop] = MOST_SHIFT_H
    return _Test(quantity, misses, _LAGS[path])


def _known(hourly: np.ndarray) -> np.ndarray:
    return (np.abs(hourly).reshape(-1, 24) > 0).sum(1) >= 6


def _path(cost: Floats) -> Ints:
    total, stay = cost[:, 0] + _SWITCH_COST * (_LAGS != 0), np.arange(len(cost))
    came_from = np.zeros(cost.shape[::-1], np.int64)
    for day in range(1, cost.shape[1]):
        best = total.argmin()
        switch = total[best] + _SWITCH_COST
        came_from[day] = np.where(total <= switch, stay, best)
        total = np.minimum(total, switch) + cost[:, day]
    return trace_back(came_from, int(total.argmin()))


def _stretches(test: _Test, lag_h: Ints) -> list[tuple[int, int, int]]:
    """The first hour, the end and the lag of each shifted stretch, found to the hour."""
    changes = (np.flatnonzero(np.diff(lag_h)) + 1).tolist()
    edges = [-MOST_SHIFT_H]
    for day in changes:
        near = slice(max(24 * day - 72, edges[-1], 0), 24 * day + 72)
        before, after = test.misses[lag_h[[day - 1, day]] + MOST_SHIFT_H, near]
        # An hour that only one of the two lags can explain is that one's.
        gain = np.where(np.isnan(before) == np.isnan(after), np.nan_to_num(before - after), 0)
        gain += 1e-6 * (np.isnan(before).astype(float) - np.isnan(after))
        edges.append(near.start + int(np.cumsum(np.append(0, gain)).argmin()))
    edges.append(test.misses.shape[1] + MOST_SHIFT_H)
    lags = lag_h[[0, *changes]].tolist()
    return [(a, b, lag) for a, b, lag in zip(edges, edges[1:], lags, strict=False) if lag and a < b]
