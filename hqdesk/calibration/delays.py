"""Delay distributions from the water balance of the reservoir that the reaches feed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hqdesk.calibration.regression import robust_weights
from hqdesk.core.arrays import Floats, bridge_gaps, delayed, trailing_mean
from hqdesk.core.timeline import HOUR
from hqdesk.network.plant import Delay
from hqdesk.simulation.routing import Reach

_LONGEST_LAG_H = 36
_SMOOTH_H, _TREND_H = 4, 24
_LEAST_HOURS = 72
_LEAST_WEIGHT = 0.02
_LEAST_FLOW_RATIO = 1.5  # between a full and an empty river, or they cannot be told apart
_BLEND_MUST_LEAVE = 0.97  # of the single distribution's error, to earn its extra weights


def fit_delays(
    releases_m3s: Floats, inflow_m3s: Floats, described: Sequence[Delay | None]
) -> list[Delay | None]:
    """A delay for each row of hourly releases, or None where the records cannot tell.

    `inflow_m3s` is the reservoir's outflow plus its gain in storage. Both sides are filtered to
    swings of hours to a day, which removes level noise and the unknown local inflow.
    """
    target = _swings(inflow_m3s)
    swings = np.array([_swings(release) for release in releases_m3s])
    telling = [
        row
        for row, release in enumerate(releases_m3s)
        if np.isfinite(swings[row] + target).sum() >= _LEAST_HOURS
        and np.nanstd(swings[row]) > 0.005 * np.nanmean(release)
    ]
    delays: list[Delay | None] = [None] * len(releases_m3s)
    if not telling:
        return delays
    reaches = [described[row] for row in telling]
    longest = [max(_LONGEST_LAG_H, 1.5 * d.lags_h[-1] if d else 0) for d in reaches]
    lags = [range(int(hours) + 1) for hours in longest]
    for _ in range(2):  # the second pass settles the range once far lags no longer take noise
        rough = _solve(
            [([swings[row]], span) for row, span in zip(telling, lags, strict=True)], target
        )
        if rough is None:
            return delays
        lags = [_bulk(w[0], span) for w, span in zip(rough[0], lags, strict=True)]
    blocks = [([swings[row]], span) for row, span in zip(telling, lags, strict=True)]
    single = _solve(blocks, target)
    if single is None:
        return delays
    error = single[1]
    for place, row in enumerate(telling):
        delays[row] = Delay(tuple(map(float, lags[place])), _shares(single[0][place][0]))
        # A single distribution is narrower than the two that it averages.
        margin = 1 + lags[place][-1] // 5
        span = range(max(lags[place][0] - margin, 0), lags[place][-1] + margin + 1)
        release = bridge_gaps(releases_m3s[row])
        low, high = np.quantile(trailing_mean(release, span[-1] + 1), [0.05, 0.95]).tolist()
        if high <= _LEAST_FLOW_RATIO * low:
            continue
        even = _shares(np.ones(len(span)))
        blend = Delay(tuple(map(float, span)), even, even, low, high)
        full = releases_m3s[row] * Reach.of(blend, HOUR).fullness(release)
        trial = blocks.copy()
        trial[place] = ([_swings(releases_m3s[row] - full), _swings(full)], span)
        blended = _solve(trial, target)
        if blended is not None and blended[1] < _BLEND_MUST_LEAVE * error:
            when_empty, when_full = map(_shares, blended[0][place])
            if np.dot(when_full, span) < np.dot(when_empty, span):
                delays[row] = replace(blend, weights=when_empty, full_weights=when_full)
                blocks, error = trial, blended[1]
    return delays


def _swings(flow_m3s: Floats) -> Floats:
    flow = bridge_gaps(flow_m3s, 3)
    swings = trailing_mean(flow, _SMOOTH_H) - trailing_mean(flow, _TREND_H)
    swings[:_TREND_H] = np.nan
    return swings


def _solve(
    blocks: list[tuple[list[Floats], range]], target: Floats
) -> tuple[list[Floats], float] | None:
    """Weights (parts, lags) for each block, each part's summing to one, and the mean error."""
    columns = [delayed(part, lag) for parts, lags in blocks for part in parts for lag in lags]
    design = np.column_stack(columns)
    usable = np.isfinite(design).all(1) & np.isfinite(target)
    if usable.sum() < max(_LEAST_HOURS, 2 * len(columns)):
        return None
    design, target = design[usable], target[usable]
    sizes = [len(lags) for parts, lags in blocks for _ in parts]
    sums = np.repeat(np.eye(len(sizes)), sizes, axis=1)
    trust = np.ones(len(target))
    from scipy.optimize import nnls

    for _ in range(2):
        normal = (design.T * trust) @ design
        scale = np.trace(normal) / len(normal)
        root = np.linalg.cholesky(normal / scale + 1e-6 * np.eye(len(normal)))
        pull = np.linalg.solve(root, design.T @ (trust * target) / scale)
        weights = nnls(np.vstack([root.T, 1e3 * sums]), np.append(pull, [1e3] * len(sums)))[0]
        residuals = target - design @ weights
        trust = robust_weights(residuals, 5)
    stops = np.cumsum([len(parts) * len(lags) for parts, lags in blocks])
    split = zip(np.split(weights, stops[:-1]), blocks, strict=True)
    return [w.reshape(len(parts), -1) for w, (parts, _) in split], float(np.abs(residuals).mean())


def _bulk(weights: Floats, lags: range) -> range:
    """The lags around the heaviest part, up to where two in a row weigh almost nothing."""
    heavy = np.flatnonzero(weights >= min(_LEAST_WEIGHT, weights.max()))
    clusters = np.split(heavy, np.flatnonzero(np.diff(heavy) > 2) + 1)
    main = max(clusters, key=lambda cluster: weights[cluster].sum())
    return lags[main[0] : main[-1] + 1]


def _shares(weights: Floats) -> tuple[float, ...]:
    return tuple((weights / weights.sum()).tolist())
