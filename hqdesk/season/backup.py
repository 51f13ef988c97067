"""Backup that is ramped up, held or ramped down each hour against a net demand."""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.progress import SILENT, Progress
from hqdesk.season.fourier import Basis, Times
from hqdesk.season.model import PeriodicModel, fit_model
from hqdesk.season.process import Process, value_iteration

DAYS, HOURS = 365, 24
LEVELS = (0.25, 0.5, 0.75)
RAMPS = np.array([0, -1, 1])
"""Holding comes first, so it is chosen where a ramp gains nothing."""


@dataclass(frozen=True)
class Fleet:
    ramp_mw: float
    steps: int
    """Ramps from nothing to full output."""
    backup_cost: float
    """Of a MWh, as is the next."""
    shortage_cost: float

    @property
    def outputs_mw(self) -> Floats:
        return self.ramp_mw * np.arange(self.steps + 1.0)

    @property
    def moves(self) -> Ints:
        """The output's step after each ramp: (steps + 1, ramps)."""
        return (np.arange(self.steps + 1)[:, None] + RAMPS).clip(0, self.steps)

    def cost(self, output_mw: Floats, unmet_mw: Floats) -> Floats:
        return self.backup_cost * output_mw + self.shortage_cost * unmet_mw


@dataclass(frozen=True, eq=False)
class Rule:
    model: PeriodicModel
    ramps: Ints
    """-1, 0 or 1 for the next hour: (days, hours, states, outputs). A fixed rule has one day."""

    def follow(self, fleet: Fleet, times: Times, demand_mw: Floats) -> Floats:
        """The output in each of consecutive hours, set from what was known the hour before.

        At the start and after a gap, the output starts from where the demand is.
        """
        day, hour = (times.year * len(self.ramps)).astype(int), (times.day * HOURS).astype(int)
        states = self.model.quantiles.states(times, demand_mw)
        choices = self.ramps[day, hour, states].tolist()
        starts = _starts(fleet, demand_mw).tolist()
        output, step = np.full(len(states), np.nan), 0
        for at in np.flatnonzero(states >= 0).tolist():
            output[at] = step = starts[at] if starts[at] >= 0 else step
            step += choices[at][step]
        return output * fleet.ramp_mw


def backup_process(fleet: Fleet, model: PeriodicModel, cycle: Times) -> Process:
    outputs, hours, states = fleet.outputs_mw, len(cycle.year), len(model.places)
    cost = fleet.cost(outputs, model.excess(cycle, outputs))
    return Process(
        model.chain.at(cycle.year),
        np.broadcast_to(cost[..., None], (*cost.shape, len(RAMPS))),
        fleet.moves,
        np.ones((hours, states, 1)),
        np.broadcast_to(np.arange(len(outputs))[:, None], (hours, len(outputs), 1)),
    )


def fit_rule(
    fleet: Fleet, times: Times, demand_mw: Floats, basis: Basis, progress: Progress = SILENT
) -> Rule:
    """A basis without annual harmonics gives the fixed rule, which is the same on every day."""
    days = DAYS if basis.annual else 1
    model = fit_model(
        times,
        demand_mw,
        LEVELS,
        basis,
        "periodic" if basis.annual else "sinkhorn",
        progress.part(0, 0.6),
    )
    process = backup_process(fleet, model, Times.cycle(days, HOURS))
    policy = value_iteration(process, progress.part(0.6, 1)).policy
    return Rule(model, RAMPS[policy].reshape(days, HOURS, *policy.shape[1:]))


def with_foresight(fleet: Fleet, demand_mw: Floats, progress: Progress = SILENT) -> Floats:
    """The cheapest output for one who knows all the demand to come. No rule can do better."""
    outputs, moves, starts = fleet.outputs_mw, fleet.moves, _starts(fleet, demand_mw)
    hours = np.flatnonzero(np.isfinite(demand_mw)).tolist()
    values = fleet.cost(outputs, np.maximum(demand_mw[:, None] - outputs, 0))
    progress.check()
    for at in reversed(hours[1:]):
        if starts[at] < 0:
            values[at - 1] += values[at].take(moves).min(1)
    output, step = np.full(len(demand_mw), np.nan), 0
    for at in hours:
        step = starts[at] if starts[at] >= 0 else moves[step, values[at].take(moves[step]).argmin()]
        output[at] = outputs[step]
    return output


def _starts(fleet: Fleet, demand_mw: Floats) -> Ints:
    """The step that covers the demand in the first hour of each unbroken run, and elsewhere -1."""
    known = np.isfinite(demand_mw)
    covering = np.ceil(np.nan_to_num(demand_mw) / fleet.ramp_mw).clip(0, fleet.steps)
    return np.where(known & ~np.append(False, known[:-1]), covering, -1).astype(np.int64)
