"""A least operative buffer, which is linear in volumes and flows.

The buffer at an edge is b or more if the volume b later, with all that left meanwhile put back,
is under the limit.
"""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.optimize.program import ABSENT, Program
from hqdesk.simulation.buffer import filling_after_m3s
from hqdesk.simulation.simulator import Simulation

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
    first_steps: Floats | float = 0.0
    """(plants,): the buffer at the start. A miss counts as one at the first step's end."""

    def excess_m3(self, simulation: Simulation) -> Floats:
        """How far over the limit each reservoir would get before its buffer should end."""
        excess = np.max([each for _, each in self._checks(simulation)], 0)
        excess[:, 1] = np.where(self.first_steps, excess[:, :2].max(1), excess[:, 1])
        return excess[:, 1:] - self.allowance_m3

    def define_least_buffer(
        self,
        program: Program,
        now: Simulation,
        outflow: Ints,
        spill: Ints,
        volume: Ints,
        penalty: Floats | float,
    ) -> Ints:
        """V[r, t + b] + Σ_u=t+1…t+b Q[r, u] ≤ V_max[r, t + b], for a buffer of b steps.

        Returns its elastic columns.
        """
        step_s, count = now.river.step_s, self.steps.shape[1]
        end = count if self.end is None else self.end
        inside = np.arange(-1, count) < end
        flows = [(outflow, 1.0 * inside), (spill, -1.0 * inside * self.turbines_only)]
        if self.end is not None:
            flows.append((self._add_filling(program, now, outflow, spill), 1.0 * ~inside))
        volumes, flows = _at_edges(_held(volume, end)), [(_at_edges(c), sign) for c, sign in flows]

        def add_rows(steps: Floats, where: Bools) -> Ints:
            rows = program.rows(where)
            for lead in range(int(np.ceil((steps * where).max())) + 1):
                program.add(rows, np.roll(volumes, -lead, -1), np.maximum(1 - abs(steps - lead), 0))
                share = np.clip(steps - lead + 1, 0, 1) * (lead > 0)
                for columns, sign in flows:
                    program.add(rows, np.roll(columns, -lead, -1), share * np.roll(sign, -lead))
            return rows

        spare_m3 = self.allowance_m3 - _MARGIN_M3 - _MARGIN_S * now.outflow_m3s
        spare_m3, later = np.pad(spare_m3, ((0, 0), (1, 0)), "edge"), np.arange(count + 1) > 0
        (steps, room), (sooner, room_then) = (
            (each, (spare_m3 - excess) / step_s) for each, excess in self._checks(now)
        )
        wanted = (steps > 0) & (room < _most_gained(now))
        left = program.elastic((wanted & later)[:, 1:], 0, -np.inf, room[:, 1:], penalty)
        program.add(add_rows(steps, wanted & later), _at_edges(left), -1)
        # The start, and the times at which the inflow turns negative, share those columns.
        over = np.pad(left[1], ((0, 0), (1, 0)), "edge")
        for each, most, where in ((steps, room, ~later), (sooner, room_then, room_then < room)):
            rows = add_rows(each, where := where & wanted & (over != ABSENT))
            program.add(rows, over, -1)
            program.add(rows, program.columns(where, 0, -np.inf, most), -1)
        return left

    def _checks(self, now: Simulation) -> list[tuple[Floats, Floats]]:
        """At every edge: the buffer's steps and the excess then, and the same for the whole step
        before its end at which the pool would be fullest. That is another if inflow is negative.
        """
        cascade = now.river.cascade
        over = cascade.volumes_m3(now.forebay_m) - np.pad(self.ceiling_m3, ((0, 0), (1, 0)), "edge")
        flow = now.turbine_flow_m3s if self.turbines_only else now.outflow_m3s
        if (end := self.end) is not None:
            local = now.conditions.local_inflow_m3s[:, end:]
            later = filling_after_m3s(now, end, local, self.turbines_only)
            over, flow = _held(over, end + 1), np.hstack([flow[:, :end], later])
        passed = np.pad(flow.cumsum(1), ((0, 0), (1, 0))) * now.river.step_s
        steps = np.column_stack([np.broadcast_to(self.first_steps, len(over)), self.steps])
        edges, filled = np.arange(over.shape[1]), over + passed
        at_end = np.array(
            [np.interp(edges + b, edges, f) for b, f in zip(steps, filled, strict=True)]
        )
        before = np.array(
            [
                np.where(lead < steps, np.roll(filled, -lead, 1), -np.inf)
                for lead in range(int(steps.max()) + 1)
            ]
        )
        found = (steps, at_end), (before.argmax(0).astype(float), before.max(0))
        return [(leads, np.where(steps > 0, each - passed, 0.0)) for leads, each in found]

    def _add_filling(self, program: Program, now: Simulation, outflow: Ints, spill: Ints) -> Ints:
        """Columns for the change in `filling_after_m3s`."""
        end, steps = self.end or 0, np.arange(self.steps.shape[1])
        reached = (steps >= end) & (steps < end + self.steps.max(1, keepdims=True))
        filling, rows = program.columns(reached, 0, -np.inf, np.inf), program.rows(reached)
        program.add(rows, filling, -1)
        program.add(rows, spill[..., end - 1 : end], -1.0 * self.turbines_only)
        released = _held(now.whole_outflow_m3s, end - len(steps))
        for reach, below, shares in now.river.sensitivities(released, len(steps)):
            program.add_spread(rows[below], _held(outflow[:, reach], end), shares)
        return filling


def _at_edges(columns: Ints) -> Ints:
    """Those of the steps' ends, with none for the start."""
    return np.concatenate([np.full((*columns.shape[:-1], 1), ABSENT), columns], -1)


def _held(values: np.ndarray, end: int) -> np.ndarray:
    """With the last value before `end` in every later step."""
    held = values.copy()
    held[..., end:] = values[..., :end][..., -1:]
    return held


def _most_gained(now: Simulation) -> Floats:
    """A lake with more room than this, in m³/s for one step, needs no rows: (plants, 1)."""
    cascade, steps = now.river.cascade, now.conditions.timeline.steps
    fed = np.array([[np.inf if feeders else 0.0] for feeders in cascade.topology.entering])
    return fed + steps * now.outflow_m3s.max(1, keepdims=True)
