"""Tailwater from hourly records: a rating curve, and an ARX model on top of it."""

from dataclasses import replace
from itertools import product

import numpy as np

from hqdesk.calibration.regression import robust_weights
from hqdesk.calibration.tailwater_response import (
    HIGHEST_ORDER,
    LEAST_HOURS,
    SLOWEST_POLE,
    fit_response,
    slowest_pole,
)
from hqdesk.core.arrays import Floats, bridge_gaps, delayed, finite_mean, polyline
from hqdesk.core.timeline import HOUR
from hqdesk.simulation.model import Curve, TailwaterModel
from hqdesk.simulation.records import Records
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.tailwater import Tailwater

FREE_RUN_H = 48
RECENT_DAYS = 30
_LEAST_HOURS_FOR_A_CURVE = 24
_SOON_H = 3


def fit_tailwater(
    outflow_m3s: Floats, below_m: Floats, level_m: Floats, *, dynamic: bool
) -> TailwaterModel | None:
    """None without enough records. Levels are at each hour's end.

    Three models compete, running free: the curve, the plausible ARX regression of the lowest AIC,
    and the ARX model of `fit_response`.
    """
    if np.isfinite(outflow_m3s + level_m + below_m).sum() < _LEAST_HOURS_FOR_A_CURVE:
        below_m = np.zeros(len(level_m))
    if np.isfinite(outflow_m3s + level_m).sum() < _LEAST_HOURS_FOR_A_CURVE:
        return None
    curve = _fit_curve(outflow_m3s, below_m, level_m)
    if not dynamic:
        return curve

    def error(model: TailwaterModel) -> Floats:
        errors = free_run_errors_m(Tailwater.of(model, HOUR), outflow_m3s, below_m, level_m)
        return finite_mean(np.abs(errors))

    ranked = _arx_by_aic(curve, outflow_m3s, below_m, level_m)
    felt = curve
    if rough := next((m for m in ranked if slowest_pole(m.memory) <= SLOWEST_POLE), None):
        # A sluggish level flattens a static curve, so fit that again to the flow as it is felt.
        response = Tailwater.of(rough, HOUR).flow_response[:FREE_RUN_H]
        if response.sum() > 0:
            felt = _fit_curve(outflow_m3s, below_m, level_m, response / response.sum())
            ranked = _arx_by_aic(felt, outflow_m3s, below_m, level_m)
    regressed = next((m for m in ranked if is_plausible(m) and _follows_rating(m)), None)
    separate = fit_response(felt, outflow_m3s, below_m, level_m)
    return min([curve, *(m for m in (regressed, separate) if m and is_plausible(m))], key=error)


def _follows_rating(model: TailwaterModel) -> bool:
    return 0.5 < sum(model.rating_gain) / (1 - sum(model.memory)) < 1.5


def recent_tailwaters(river: RiverModel, records: Records) -> RiverModel:
    """The river with its tailwaters fitted again on screened hourly records (Rantala, 2.1.5).

    The rating curves stay, as a month shows too little of them. So does the whole model of a
    plant that is described by a curve alone, or has too few records.
    """
    cascade, models = river.cascade, list(river.models)
    for row, (plant, model) in enumerate(zip(cascade.plants, river.models, strict=True)):
        if plant.tailwater.method == "arx":
            found = fit_response(
                model.tailwater,
                records.outflow_m3s[row],
                cascade.topology.at_target(row, records.forebay_m)[1:],
                records.tailwater_m[row, 1:],
                recent=True,
            )
            if found is not None and is_plausible(found):
                models[row] = replace(model, tailwater=found)
    tailwaters = tuple(Tailwater.of(model.tailwater, river.step_s) for model in models)
    return replace(river, models=tuple(models), tailwaters=tailwaters)


def is_plausible(model: TailwaterModel) -> bool:
    """It settles, rises with the flow, and follows the next reservoir soon and by at most 100 %."""
    if slowest_pole(model.memory) > SLOWEST_POLE:
        return False
    settled = 1 - sum(model.memory)
    rating, backwater = sum(model.rating_gain) / settled, sum(model.backwater) / settled
    so_far = np.cumsum(Tailwater.of(model, HOUR).backwater_response[: _SOON_H + 1])
    follows = so_far.min() > -0.02 and so_far[-1] > backwater / 3 - 0.02 and -0.02 < backwater < 1.1
    # What a flat curve is multiplied by does not matter.
    return bool(follows and rating * np.ptp(model.rating.y) > -0.02 and model.rating_gain[0] >= 0)


def free_run_errors_m(
    tailwater: Tailwater, outflow_m3s: Floats, below_m: Floats, level_m: Floats, first: int = 0
) -> Floats:
    """Modelled less measured levels over runs of 48 hours, one begun each day from `first`."""
    outflow, below = bridge_gaps(outflow_m3s, 3), bridge_gaps(below_m, 3)
    if not tailwater.model.backwater:
        below = np.zeros(len(below))
    errors = [np.empty(0)]
    for start in range(first, len(level_m), 24):
        if start >= tailwater.memory:
            whole = slice(start - tailwater.memory, start + FREE_RUN_H)
            known = level_m[whole.start : start]
            run = tailwater.levels(outflow[whole], below[whole], known)
            errors.append(run - level_m[start : whole.stop])
    return np.concatenate(errors)


def _fit_curve(
    outflow_m3s: Floats, below_m: Floats, level_m: Floats, response: Floats | None = None
) -> TailwaterModel:
    """A rising piecewise-linear curve, plus a share of the next reservoir's level.

    With `response`, the level follows the curve's values in the hours before by those weights.
    """
    usable = np.isfinite(outflow_m3s + below_m + level_m)
    flow, below, level = outflow_m3s[usable], below_m[usable], level_m[usable]
    low, high = np.quantile(flow, [0.002, 0.998])
    if high - low < 0.02 * high + 1e-6:
        return TailwaterModel(Curve((0.0,), (float(np.median(level)),)))
    knots = np.linspace(low, high, 5 if len(flow) >= LEAST_HOURS else 2)
    held = bridge_gaps(outflow_m3s)
    rises = [polyline(held, knots, np.arange(len(knots)) > i) for i in range(len(knots) - 1)]
    if response is not None:
        padded = np.pad(rises, ((0, 0), (len(response) - 1, 0)), "edge")
        rises = [np.convolve(rise, response, "valid") for rise in padded]
    rises = [rise[usable] for rise in rises]
    design = np.column_stack([np.ones(len(flow)), *rises, below - below.mean()])
    # A light pull towards an even slope, and no backwater, settles what the records leave open.
    prior = np.pad(np.diff(np.eye(len(rises)), axis=0), ((0, 1), (1, 1)))
    prior[-1, -1] = 0.1
    bounds = ([-np.inf] + [0.0] * (len(rises) + 1), [np.inf] * (len(rises) + 1) + [1.0])
    trust = np.ones(len(flow))
    from scipy.optimize import lsq_linear

    for _ in range(3):
        root = np.sqrt(trust)
        system = np.vstack([design * root[:, None], 0.3 * prior])
        fit = lsq_linear(system, np.append(level * root, [0] * len(prior)), bounds, "bvls").x
        trust = robust_weights(level - design @ fit, 4)
    rating = Curve(tuple(knots.tolist()), tuple(np.cumsum(fit[:-1]).tolist()))
    if fit[-1] < 0.02:
        return TailwaterModel(rating)
    return TailwaterModel(
        rating, backwater=(float(fit[-1]),), offset_m=float(-fit[-1] * below.mean())
    )


def _arx_by_aic(
    curve: TailwaterModel, outflow_m3s: Floats, below_m: Floats, level_m: Floats
) -> list[TailwaterModel]:
    rating = polyline(outflow_m3s, curve.rating.x, curve.rating.y)
    inputs = (level_m, rating, below_m if curve.backwater else np.zeros(len(below_m)))
    lagged = np.array([[delayed(x, lag) for lag in range(HIGHEST_ORDER + 1)] for x in inputs])
    # Every order is fitted on the same rows, or the criteria could not be compared.
    lagged = lagged[:, :, np.isfinite(lagged).all((0, 1))]
    if lagged.shape[2] < LEAST_HOURS:
        return []

    def fit(rows: Floats, memory: int, gains: int) -> tuple[TailwaterModel, Floats, int]:
        backwaters = min(gains, 2) if curve.backwater else 0
        design = np.vstack([rows[0, 1 : memory + 1], rows[1, :gains], rows[2, :backwaters]]).T
        centre, target = design.mean(0), rows[0, 0]
        weights = np.linalg.lstsq(design - centre, target - target.mean())[0]
        offset = float(target.mean() - centre @ weights)
        own, rated, below = (tuple(w.tolist()) for w in np.split(weights, [memory, memory + gains]))
        model = replace(curve, memory=own, rating_gain=rated, backwater=below, offset_m=offset)
        return model, target - offset - design @ weights, len(weights) + 1

    residuals = fit(lagged, HIGHEST_ORDER, HIGHEST_ORDER + 1)[1]
    lagged = lagged[:, :, np.abs(residuals) <= 6 * residuals.std() + 1e-9]
    scored = []
    for order in product(range(1, HIGHEST_ORDER + 1), range(1, HIGHEST_ORDER + 2)):
        model, residuals, parameters = fit(lagged, *order)
        aic = len(residuals) * np.log(np.mean(residuals**2) + 1e-14) + 2 * parameters
        scored.append((aic, model))
    return [model for _, model in sorted(scored, key=lambda pair: pair[0])]
