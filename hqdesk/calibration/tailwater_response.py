"""How a tailwater follows its rating curve and the next reservoir, hour by hour.

    level = response to the rating + response to the next reservoir + offset + disturbance

The responses are fitted running free, on the variation within a few days, and the disturbance
is an autoregression of what they leave. A plain ARX regression has one memory for all of these.
A drifting gauge makes that memory long, so that raising the next reservoir seems to cost no head
for days, and an optimizer takes that for a saving.
"""

from dataclasses import replace

import numpy as np

from hqdesk.calibration.regression import robust_fit, robust_weights
from hqdesk.core.arrays import Bools, Floats, Ints, bridge_gaps, polyline
from hqdesk.core.timeline import HOUR
from hqdesk.simulation.model import TailwaterModel
from hqdesk.simulation.tailwater import Tailwater

LEAST_HOURS = 240
SLOWEST_POLE = 0.995
_POLES = (0.3, 0.45, 0.6, 0.75, 0.88)
"""Of the slow part of a response: it takes from under one hour to eight."""
_LAGS = 3
_KERNEL_H = 60
_DRIFT_H = 72
HIGHEST_ORDER = 3
_PRIOR_LAGS_H = np.array([0, 1, 3, 8, 24])
_PRIOR_WEIGHT = 6.0
"""Times the residuals' spread. It gives a step response a prior standard deviation of about 0.25,
as the residuals of several hours in a row count as one."""
_NOT_NEGATIVE = np.array([0, 4, 5, 6, 7])
"""The first gain on the rating, and all on the next reservoir."""


def fit_response(
    curve: TailwaterModel,
    outflow_m3s: Floats,
    below_m: Floats,
    level_m: Floats,
    *,
    recent: bool = False,
) -> TailwaterModel | None:
    """A model on `curve`'s rating, from hourly series. None without enough of them.

    A `recent` one is for the days that follow the series. What they leave open stays as it is in
    `curve`, and its offset is that of their last days.
    """
    if np.isfinite(outflow_m3s + below_m + level_m).sum() < LEAST_HOURS:
        if curve.backwater:
            return None
        below_m = np.zeros(len(level_m))
    known = np.convolve(np.isfinite(outflow_m3s + below_m), np.ones(_LAGS + 1))[: len(level_m)]
    usable = (known > _LAGS) & np.isfinite(level_m)
    if usable.sum() < LEAST_HOURS:
        return None
    inputs = [polyline(bridge_gaps(outflow_m3s), curve.rating.x, curve.rating.y)]
    inputs.append(bridge_gaps(below_m))
    pole, gains, left_m = _best_gains(inputs, level_m, usable, curve if recent else None)
    lasting = np.zeros(2)
    if not recent:
        # Over the seasons the level moves otherwise than within days. That part comes slowly.
        centred = np.array([each - each[usable].mean() for each in inputs])[:, usable]
        design = np.column_stack([*centred, np.ones(usable.sum())])
        lasting = robust_fit(design, left_m[usable], 0.3 * np.eye(2, 3), cut=4)[0][:2]
        below = gains[_LAGS + 1 :].sum()
        lasting[1] = np.clip(lasting[1], 0, 1 - below) * (below > 0)
        left_m = left_m - lasting @ inputs
    offset_m = float(np.median(left_m[usable][-_DRIFT_H * recent :]))
    left_m = np.where(usable, left_m - offset_m, np.nan)
    if recent:
        # The responses' pole acts on the disturbance too. A model for years to come needs the
        # longer memory that this gives, since its offset will drift. One for a few days does not.
        left_m = left_m[1:] - pole * left_m[:-1]
    disturbance = _autoregression(left_m)

    def taps(own: Floats, slow: float) -> tuple[float, ...]:
        quick = np.convolve([1, -pole], own[:_LAGS])
        quick[0] += own[_LAGS] * (1 - pole)
        found = np.convolve(quick, disturbance)
        found[:2] += slow * disturbance.sum() * np.array([1, -pole])
        return tuple(found.tolist())

    recursion = np.convolve([1, -pole], disturbance)
    on_rating, on_below = gains.reshape(2, -1)
    return replace(
        curve,
        memory=tuple((-recursion[1:]).tolist()),
        rating_gain=taps(on_rating, lasting[0]),
        backwater=taps(on_below, lasting[1]) if on_below.any() else (),
        offset_m=offset_m * float(recursion.sum()),
    )


def slowest_pole(memory: tuple[float, ...] | Floats) -> float:
    return float(np.abs(np.roots([1.0, *(-weight for weight in memory)])).max(initial=0))


def _kernels(pole: float) -> Floats:
    """The terms of a response (4, hours): three single lags, and a slow part whose sum is 1."""
    slow = pole ** np.arange(_KERNEL_H)
    return np.vstack([np.eye(_LAGS, _KERNEL_H), slow / slow.sum()])


def _best_gains(
    inputs: list[Floats], level_m: Floats, usable: Bools, prior: TailwaterModel | None
) -> tuple[float, Floats, Floats]:
    """The pole that fits best, the gains of both inputs' terms, and the level less their sum."""
    kernels = np.vstack([np.eye(_LAGS, _KERNEL_H), *(_kernels(pole)[-1] for pole in _POLES)])
    padded = [np.pad(each, (_KERNEL_H - 1, 0), "edge") for each in inputs]
    terms = np.array([np.convolve(x, kernel, "valid") for x in padded for kernel in kernels])
    block = np.flatnonzero(usable) // _DRIFT_H
    table = _within(np.vstack([terms, level_m])[:, usable], block)
    design, target = table[:-1], table[-1]
    # Days on which the next reservoir's gauge jumps about would make it seem to have no effect.
    jumps = (terms[len(kernels)] - terms[len(kernels) + 1])[usable] ** 2
    noise = jumps - _within(jumps[None], block)[0] + 1e-6
    trust = weights = np.minimum(2 * np.median(noise) / noise, 1) ** 2
    for _ in range(3):
        normal, right = (design * weights) @ design.T, design @ (weights * target)
        left = target - np.linalg.lstsq(normal, right, rcond=1e-10)[0] @ design
        weights = trust * robust_weights(left, 4)
    stiffness = (_PRIOR_WEIGHT * max(1.4826 * float(np.median(np.abs(left))), 1e-3)) ** 2

    found = []
    for number, pole in enumerate(_POLES):
        own = np.array([*range(_LAGS), _LAGS + number])
        own = np.concatenate([own, own + len(kernels)])
        system, side = normal[np.ix_(own, own)] + 1e-9 * np.eye(len(own)), right[own]
        if prior is not None:
            steps = np.kron(np.eye(2), np.cumsum(_kernels(pole), 1)[:, _PRIOR_LAGS_H])
            system = system + stiffness * steps @ steps.T
            side = side + stiffness * steps @ _step_responses(prior)
        gains = _solved(system, side)
        found.append((float(trust @ np.abs(target - gains @ design[own])), pole, gains, own))
    _, pole, gains, own = min(found, key=lambda each: each[0])
    return pole, gains, level_m - gains @ terms[own]


def _step_responses(model: TailwaterModel) -> Floats:
    tailwater = Tailwater.of(model, HOUR)
    responses = np.array([tailwater.flow_response[:48], tailwater.backwater_response[:48]])
    return np.cumsum(responses, 1)[:, _PRIOR_LAGS_H].ravel()


def _within(table: Floats, block: Ints) -> Floats:
    """Each row less its mean in each block. The blocks rise along the row."""
    firsts = np.flatnonzero(np.diff(block, prepend=-1))
    counts = np.diff(firsts, append=len(block))
    return table - (np.add.reduceat(table, firsts, 1) / counts).repeat(counts, 1)


def _solved(normal: Floats, right: Floats) -> Floats:
    """Least squares, less the most negative of the gains that must be positive, until none is."""
    free, gains = np.ones(len(right), bool), np.zeros(len(right))
    while True:
        gains[:] = 0
        gains[free] = np.linalg.solve(normal[np.ix_(free, free)], right[free])
        if gains[_NOT_NEGATIVE].min() >= 0:
            break
        free[_NOT_NEGATIVE[gains[_NOT_NEGATIVE].argmin()]] = False
    below = gains[_LAGS + 1 :]
    below *= (below.sum() > 0.02) / max(
        below.sum(), 1
    )  # it follows that reservoir by at most 100 %
    return gains


def _autoregression(values: Floats) -> Floats:
    """The stable recursion (1, −a₁, …) of the lowest AIC."""
    rows = np.lib.stride_tricks.sliding_window_view(values, HIGHEST_ORDER + 1)[:, ::-1]
    rows = rows[np.isfinite(rows).all(1)]
    if len(rows) < LEAST_HOURS // 2:
        return np.ones(1)
    jumps = np.abs(np.diff(rows)).max(1)
    rows = rows[jumps <= 6 * np.sqrt(np.mean(jumps**2))]
    scored = []
    for order in range(HIGHEST_ORDER + 1):
        weights = np.linalg.lstsq(rows[:, 1 : order + 1], rows[:, 0])[0]
        if (pole := slowest_pole(weights)) > SLOWEST_POLE:
            weights = weights * (0.999 * SLOWEST_POLE / pole) ** np.arange(1, order + 1)
        # Below a millimetre, what is left is rounding.
        variance = np.mean((rows[:, 0] - rows[:, 1 : order + 1] @ weights) ** 2) + 1e-6
        scored.append((len(rows) * np.log(variance) + 2 * order, np.append(1, -weights)))
    return min(scored, key=lambda each: each[0])[1]
