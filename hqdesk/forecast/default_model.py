"""The default model: a linear forecast of each lead's change, with trees for the first day."""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Bools, Floats
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.forecast.catchment import Catchment, CatchmentState
from hqdesk.forecast.ridge import Ridge, block_folds, fit_ridge
from hqdesk.forecast.series import LEAST_DAYS, DailySeries
from hqdesk.forecast.trees import Trees

_DAYS_FOR_TREES = 500
_DAYS_FOR_BOOSTING = 3000
"""On shorter records boosting learns more noise than signal."""


@dataclass(frozen=True, eq=False)
class DefaultModel:
    catchment: Catchment
    linear: Ridge
    trees: Trees | None
    carried: Floats
    """How much of the trees' correction of the first day still holds at each lead."""
    least_m3s: float
    """Of the training days."""

    def expected_m3s(self, state: CatchmentState, origins: Bools | slice = slice(None)) -> Floats:
        """(origins, leads): the flow expected 1, 2... days after each origin."""
        inputs = state.inputs[origins]
        change = self.linear.predict(inputs)
        if self.trees is not None:
            first = self.trees.predict(inputs[:, : state.core], change[:, 0])
            change = change + np.outer(first - change[:, 0], self.carried)
        return self.flows_m3s(state, origins, change)

    def flows_m3s(self, state: CatchmentState, origins: Bools | slice, change: Floats) -> Floats:
        flows = state.flow_m3s[origins, None] + change * state.unit_m3s[origins, None]
        return np.maximum(flows, self.floor_m3s(state, origins))

    def floor_m3s(self, state: CatchmentState, origins: Bools | slice) -> Floats:
        """(origins, 1): a little under the least flow known, and none if that is negative."""
        least = np.minimum(state.flow_m3s[origins, None], self.least_m3s)
        return np.where(least < 0, -np.inf, 0.7 * least)


@dataclass(frozen=True, eq=False)
class Training:
    """A model with what it was fitted on."""

    model: DefaultModel
    state: CatchmentState
    origins: Bools
    held_out_m3s: Floats
    """(origins, leads), from fits that left out the origin's block of days."""


def following(flow_m3s: Floats, leads: int) -> Floats:
    """(days, leads): the flows 1, 2... days later, and NaN past the end."""
    padded = np.concatenate([flow_m3s[1:], np.full(leads, np.nan)])
    return np.lib.stride_tricks.sliding_window_view(padded, leads)


def fit_default(
    series: DailySeries,
    leads: int = 1,
    progress: Progress = SILENT,
    *,
    trees: bool = True,
    hold_out_trees: bool = False,
) -> Training:
    """`hold_out_trees` doubles the work, and makes `held_out_m3s` that of the whole model."""
    ahead = following(series.flow_m3s, leads)
    origins = np.isfinite(series.flow_m3s) & np.isfinite(ahead[:, 0])
    if (count := int(origins.sum())) < LEAST_DAYS:
        raise InputError(
            f"A forecast needs {LEAST_DAYS} days of flow that are each followed by another; "
            f"there are {count}."
        )
    catchment = Catchment.of(series)
    state = catchment.state(series)
    inputs, unit = state.inputs[origins], state.unit_m3s[origins]
    change = (ahead[origins] - state.flow_m3s[origins, None]) / unit[:, None]
    linear, held_out = fit_ridge(inputs, change, unit)
    learned, carried = None, np.eye(leads)[0]
    if trees and count >= _DAYS_FOR_TREES:
        progress.report(0.1, "Fitting the forecast")
        core, first = inputs[:, : state.core], linear.predict(inputs)[:, 0]
        boosted = count >= _DAYS_FOR_BOOSTING
        learned = Trees.fit(core, first, change[:, 0], boosted)
        if hold_out_trees:
            correction, fold = np.zeros(count), block_folds(count, 2)
            for out in (fold == 0, fold == 1):
                progress.report(0.5 + 0.25 * out[-1], "Measuring the forecast's errors")
                other = Trees.fit(core[~out], first[~out], change[~out, 0], boosted)
                correction[out] = other.predict(core[out], held_out[out, 0]) - held_out[out, 0]
            slopes = correction @ np.nan_to_num(change - held_out) / (correction @ correction or 1)
            carried[1:] = np.clip(slopes[1:], 0, 2)
            held_out = held_out + np.outer(correction, carried)
    model = DefaultModel(catchment, linear, learned, carried, float(np.nanmin(series.flow_m3s)))
    return Training(model, state, origins, model.flows_m3s(state, origins, held_out))
