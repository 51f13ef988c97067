"""Limits on tailwaters and on their changes, which hydropeaking targets call for."""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.optimize.program import Program
from hqdesk.simulation.simulator import Simulation

_TOLERANCE_M = 2e-5
_INSIDE_M = 5e-4  # the programs aim so far inside, as their last step is not quite linear
_RESPONSE_H = 12
_LEAST_SLOPE = 1e-4


@dataclass(frozen=True)
class TailwaterLimits:
    """Low and high ends at each step's end, (2, reaches, steps). Infinite for none."""

    level_m: Floats
    change_m: Floats
    """From the step before."""

    def excess_m(self, simulation: Simulation) -> Floats:
        """(reaches, steps)"""
        low, high = np.swapaxes(self._room_m(simulation), 0, 1)
        excess = np.fmax.reduce(np.fmax(low, -high))
        return np.where(excess > _TOLERANCE_M, excess, 0.0)

    def define_tailwater_limits(
        self,
        program: Program,
        now: Simulation,
        outflow: Ints,
        volume: Ints,
        rise_m: Floats,
        penalty: Floats,
    ) -> None:
        """low[k, t] ≤ W[k, t] ≤ high[k, t], and the same for W[k, t] − W[k, t − 1], where
        ΔW[k, t] = Σ_j a[k, j] ΔQ[k, t − j] + Σ_j b[k, j] ΔZ[target(k), t − j].

        `outflow` and `volume` are columns, and `rise_m` the metres for one unit of volume.
        `penalty` is for 1 m³/s, (reaches, 1).
        """
        lags = min(now.conditions.timeline.steps_in(_RESPONSE_H), rise_m.shape[1])
        for is_change, (low, high) in enumerate(self._room_m(now)):
            limited = np.isfinite(low) | np.isfinite(high)
            inside = np.minimum(_INSIDE_M, (high - low) / 4)
            for row in np.flatnonzero(limited.any(1)).tolist():
                model, rows = now.river.tailwaters[row], program.rows(limited[row])
                slope = model.rating_slope(now.outflow_m3s[row])
                scale = max(float(slope.mean()), _LEAST_SLOPE)  # so that the rows are in m³/s
                terms = [(outflow[:, row], model.flow_response, slope)]
                if (below := now.river.topology.target[row]) is not None:
                    terms.append((volume[:, below], model.backwater_response, rise_m[below]))
                for columns, response, metres in terms:
                    taps = (np.diff(response, prepend=0) if is_change else response)[:lags]
                    taps = taps * (np.abs(taps) > 1e-3 * np.abs(taps).max())
                    program.add_spread(rows, columns, taps[:, None] * metres / scale)
                ends = (low + inside)[row] / scale, (high - inside)[row] / scale
                program.add(rows, program.elastic(limited[row], 0, *ends, penalty[row]), -1)

    def _room_m(self, now: Simulation) -> Floats:
        """How far the level, and then its change, may move: (2, 2, reaches, steps)."""
        change = np.diff(now.tailwater_m, prepend=now.conditions.initial.tailwater_m[:, -1:])
        return np.array([self.level_m - now.tailwater_m, self.change_m - np.nan_to_num(change)])
