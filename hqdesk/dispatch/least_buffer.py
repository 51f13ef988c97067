"""A least operative buffer, which is linear in volumes and flows.

The buffer at an edge is b or more if the volume b later, with all that left meanwhile put back,
is under the limit.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hqdesk.arrays import Floats, Ints
from hqdesk.dispatch.program import Program
from hqdesk.river.simulator import Simulation

_MARGIN_M3 = 100.0
_MARGIN_S = 2.0  # of the flow: it covers what the blended delays make of a last small step


@dataclass(frozen=True)
class LeastBuffer:
    steps: Floats
    """(plants, steps): at each step's end, in steps. 0 for none. It must end inside the horizon."""
    ceiling_m3: Floats
    """At each step's end."""
    turbines_only: bool
    end: int | None = None
    """A buffer that reaches past so many steps rests on `filling_after_m3s`."""
    allowance_m3: Floats | float = 0.0
    """By how much each buffer may be missed."""

    def excess_m3(self, simulation: Simulation) -> Floats:
        """How far over the limit each reservoir would be when its buffer should end."""
        over = simulation.river.cascade.volumes_m3(simulation.forebay_m[:, 1:]) - self.ceiling_m3
        flow = simulation.turbine_flow_m3s if self.turbines_only else simulation.outflow_m3s
        if (end := self.end) is not None:
            local = simulation.conditions.local_inflow_m3s[:, end:]
            later = filling_after_m3s(simulation, end, local, self.turbines_only)
            over, flow = _held(over, end), np.hstack([flow[:, :end], later])
        excess = np.zeros(over.shape)
        for lead, of_volume, of_flow in self._terms():
            excess += of_volume * np.roll(over, -lead, 1)
            excess += of_flow * np.roll(flow, -lead, 1) * simulation.river.step_s
        return excess - self.allowance_m3

    def add_to(
        self,
        program: Program,
        now: Simulation,
        outflow: Ints,
        spill: Ints,
        volume: Ints,
        penalty: Floats | float,
    ) -> Ints:
        """Δ volume[t + b] + Σ Δ outflow[t + 1 … t + b] ≤ room[t]. Returns its elastic columns."""
        margin = _MARGIN_M3 + _MARGIN_S * now.outflow_m3s
        room = -(self.excess_m3(now) + margin) / now.river.step_s
        wanted = (self.steps > 0) & (room < _most_gained(now))
        rows, left = program.rows(wanted), program.elastic(wanted, 0, -np.inf, room, penalty)
        program.add(rows, left, -1)
        end = self.steps.shape[1] if self.end is None else self.end
        inside = np.arange(self.steps.shape[1]) < end
        flows = [(outflow, 1.0 * inside), (spill, -1.0 * inside * self.turbines_only)]
        if self.end is not None:
            flows.append((self._add_filling(program, now, outflow, spill), 1.0 * ~inside))
        for lead, of_volume, of_flow in self._terms():
            program.add(rows, np.roll(_held(volume, end), -lead, -1), of_volume)
            for columns, sign in flows:
                program.add(rows, np.roll(columns, -lead, -1), of_flow * np.roll(sign, -lead))
        return left

    def _terms(self) -> Iterator[tuple[int, Floats, Floats]]:
        """For each lead: the weights of the volume, and of the flow, so many steps later."""
        wanted = self.steps > 0
        for lead in range(int(np.ceil(self.steps.max())) + 1):
            volume = np.maximum(1 - np.abs(self.steps - lead), 0) * wanted
            yield lead, volume, np.clip(self.steps - lead + 1, 0, 1) * (lead > 0)

    def _add_filling(self, program: Program, now: Simulation, outflow: Ints, spill: Ints) -> Ints:
        """Columns for the change in `filling_after_m3s`."""
        end, steps = self.end or 0, np.arange(self.steps.shape[1])
        reached = (steps >= end) & (steps < end + self.steps.max(1, keepdims=True))
        filling, rows = program.columns(reached, 0, -np.inf, np.inf), program.rows(reached)
        program.add(rows, filling, -1)
        program.add(rows, spill[..., end - 1 : end], -1.0 * self.turbines_only)
        released = _held(now.whole_outflow_m3s, end - len(steps))
        for row, below in enumerate(now.river.cascade.below):
            if below is not None:
                shares = now.river.reaches[row].sensitivity(released[row])[:, -len(steps) :]
                program.add_spread(rows[below], _held(outflow[:, row], end), shares)
        return filling


def filling_after_m3s(
    now: Simulation, end: int, local_inflow_m3s: Floats, turbines_only: bool
) -> Floats:
    """What would fill each stopped plant's reservoir after `end` steps, (plants, later steps).

    The water on its way arrives, and the plants above hold their last flows.
    """
    count = local_inflow_m3s.shape[1]
    known = now.conditions.past.outflow_m3s.shape[1] + end
    released = np.pad(now.whole_outflow_m3s[:, :known], ((0, 0), (0, count)), "edge")
    unstopped = (now.outflow_m3s - now.turbine_flow_m3s)[:, end - 1 : end] * turbines_only
    return now.river.arrivals_m3s(released)[:, known:] + local_inflow_m3s - unstopped


def _held(values: np.ndarray, end: int) -> np.ndarray:
    """With the last value before `end` in every later step."""
    held = values.copy()
    held[..., end:] = values[..., :end][..., -1:]
    return held


def _most_gained(now: Simulation) -> Floats:
    """A lake with more room than this, in m³/s for one step, needs no rows: (plants, 1)."""
    cascade, steps = now.river.cascade, now.conditions.timeline.steps
    fed = np.array([[np.inf if feeders else 0.0] for feeders in cascade.above])
    return fed + steps * now.outflow_m3s.max(1, keepdims=True)
