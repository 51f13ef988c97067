"""What can be asked of a schedule, where not everything can be had.

Each group of constraints is met as nearly as those before it allow, by linear programs without
prices. What stays unmet is taken out of the problem, so the search never has to choose between two
limits, and no gain can pay for breaking one.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.core.progress import Progress
from hqdesk.optimize.constraints import define_network
from hqdesk.optimize.iterate import Iterate
from hqdesk.optimize.plant_view import plant_commitments
from hqdesk.optimize.problem import Problem
from hqdesk.optimize.program import ABSENT, Program
from hqdesk.optimize.solver import INTERIOR_POINT, SIMPLEX
from hqdesk.optimize.steps import add_linear_turbines
from hqdesk.simulation.simulator import Simulation
from hqdesk.simulation.violations import NOTICED, excesses

_NONE = 2e-3  # m³/s or MW: the solver's noise
_LEEWAY = 1.01  # on what is unmet, as the programs are not quite the river
_ABOVE, _BELOW, _EITHER = slice(1, 2), slice(2, 3), slice(1, 3)
_FLOW_KINDS = {
    "outflow_high": ("outflow", _ABOVE),
    "outflow_low": ("outflow", _BELOW),
    "flow_change": ("flow_change", _EITHER),
    "level_change": ("level_change", _EITHER),
}
_KINDS = _FLOW_KINDS | {"level_high": ("level", _ABOVE), "level_low": ("level", _BELOW)}
"""For each kind of violation, its columns in the network."""


@dataclass(frozen=True)
class Wishes:
    """What is wanted beyond the problem, but not at the cost of its load: (plants, steps)."""

    min_level_m: Floats
    """The way back for a level that starts under its limit."""
    buffer_steps: Floats
    buffer_demanded: Bools
    """(plants,): the problem's least buffer was asked for, and so ranks above a level to end at."""

    def granted(self, problem: Problem) -> Problem:
        limits, rule = problem.conditions.limits, problem.least_buffer
        conditions = replace(
            problem.conditions, limits=replace(limits, min_level_m=self.min_level_m)
        )
        return replace(
            problem,
            conditions=conditions,
            least_buffer=rule and replace(rule, steps=self.buffer_steps),
        )


class Attainable(NamedTuple):
    problem: Problem
    relaxed: dict[str, Bools]
    """By kind of violation, (plants,): the limits that cannot be kept."""
    in_full: bool
    """Nothing had to be given up."""


def attainable(problem: Problem, wishes: Wishes, progress: Progress) -> Attainable:
    """The problem with the wishes that can be granted, and without the demands that cannot."""
    now = problem.simulate(problem.start)
    goals = _Goals(problem, wishes, now)
    unmet = goals.unmet(progress)
    if unmet is None:
        return Attainable(problem, {}, False)

    def amount(columns: Ints) -> Floats:
        found = unmet[columns].sum(0)
        return np.where(found > _NONE, found * _LEEWAY + _NONE, 0)

    cascade, step_s, limits = problem.river.cascade, problem.river.step_s, problem.conditions.limits
    elastic, level = goals.network.elastic, now.forebay_m[:, 1:]
    off = {kind: amount(goals.slack(kind)) * ~goals.kept[kind] for kind in _KINDS}
    low, high, back = (
        cascade.levels_m(cascade.volumes_m3(level_m) + by * step_s)
        for level_m, by in (
            (limits.min_level_m, -off["level_low"]),
            (limits.max_level_m, off["level_high"]),
            (wishes.min_level_m, -amount(goals.recovery)),
        )
    )
    # Where a pool can be refilled only in part, the whole of that part would be at the load's edge.
    back = np.where(amount(goals.recovery).any(1, keepdims=True), (low + back) / 2, back)
    area_m2 = np.array([p.reservoir.area_m2(m) for p, m in zip(cascade.plants, level, strict=True)])
    reserve = limits.reserve_mw - amount(elastic["reserve"][_BELOW])
    limits = replace(
        limits,
        min_level_m=np.where(wishes.min_level_m > limits.min_level_m, np.maximum(low, back), low),
        max_level_m=high,
        min_outflow_m3s=limits.min_outflow_m3s - off["outflow_low"],
        max_outflow_m3s=limits.max_outflow_m3s + off["outflow_high"],
        max_flow_change_m3s=limits.max_flow_change_m3s + off["flow_change"],
        max_level_change_m=limits.max_level_change_m + off["level_change"] * step_s / area_m2,
        reserve_mw=np.maximum(reserve, goals.reserve_held_mw),
    )

    def signed_m3(kind: str) -> Floats:
        return (amount(elastic[kind][_ABOVE]) - amount(elastic[kind][_BELOW])) * step_s

    changes: dict[str, Any] = {"release_m3": problem.release_m3 + signed_m3("release")}
    if (rule := problem.least_buffer) is not None:
        granted = (amount(goals.wished_buffer) == 0) & (wishes.buffer_steps > rule.steps)
        changes["least_buffer"] = replace(
            rule,
            steps=np.where(granted, wishes.buffer_steps, rule.steps),
            allowance_m3=amount(elastic["buffer"][_ABOVE]) * step_s * ~granted,
        )
    if (end := problem.end_state) is not None:
        # Water is passed on from pool to pool, so where one floor gives way others may have to.
        holds = (
            end.floor_holds & (amount(elastic["floor"][_BELOW]) * step_s < end.tolerance_m3).all()
        )
        target = end.target_m3 + signed_m3("target")
        changes["end_state"] = replace(end, target_m3=target, floor_holds=holds)
    return Attainable(
        replace(problem, conditions=replace(problem.conditions, limits=limits), **changes),
        {kind: each[:, problem.own_steps].max(1) > 0 for kind, each in off.items()},
        not (unmet[goals.demands] > _NONE).any(),
    )


class _Goals:
    """One program whose slack columns are ranked."""

    def __init__(self, problem: Problem, wishes: Wishes, now: Simulation) -> None:
        self._problem, self._now, self._program = problem, now, Program()
        self._worst: list[Ints] = []
        program, own = self._program, problem.is_own
        limits, none = problem.conditions.limits, np.zeros((len(problem.free), 1))
        plain = replace(
            problem, spill_cost=None, departure=None, change_cost_mwh_per_m3s=none[:, 0]
        )
        self.network = network = define_network(program, plain, now, none + np.inf, none)
        add_linear_turbines(program, network, Iterate(problem, plant_commitments(now), now))
        elastic, found = network.elastic, excesses(now)

        broken = {
            kind: found[kind][:, own].max(1, keepdims=True) > NOTICED[kind] for kind in _KINDS
        }
        # A pool cannot give water that it does not have, whatever its least outflow is.
        bottom_m = np.minimum(limits.min_level_m, now.forebay_m[:, :1])
        overdrawn_m = (bottom_m - now.forebay_m[:, 1:])[:, own].max(1, keepdims=True)
        broken["outflow_low"] |= overdrawn_m > NOTICED["level_low"]
        self.kept = {kind: own & ~each for kind, each in broken.items()}
        self.reserve_held_mw = np.minimum(limits.reserve_mw, now.spinning_reserve_mw.sum(0))
        spare_mw = now.spinning_reserve_mw.sum(0) - self.reserve_held_mw
        held = self._at_least(elastic["reserve"], limits.reserve_mw > 0, -spare_mw)
        # Where a flow limit gives way, the hours after the end get their share of the water too.
        scarce, ample = broken["level_low"] | broken["outflow_low"], broken["outflow_high"]
        bottom = self._level_at_least(bottom_m, scarce)
        self.recovery = self._level_at_least(
            wishes.min_level_m, wishes.min_level_m > limits.min_level_m
        )
        least_spill = problem.spill_m3s[0] - now.schedule.spill_m3s
        spill = [self._at_least(network.spill, problem.free & own, -least_spill, -1)]

        absent = np.full((3, *problem.free.shape), ABSENT)
        buffer, self.wished_buffer = elastic.get("buffer", absent)[_ABOVE], absent[_ABOVE]
        if (rule := problem.least_buffer) is not None:
            wished = replace(rule, steps=wishes.buffer_steps * (wishes.buffer_steps > rule.steps))
            columns = network.outflow, network.spill, network.volume
            self.wished_buffer = wished.define_least_buffer(program, now, *columns, 0.0)[_ABOVE]

        def beyond(kind: str) -> list[Ints]:
            return self._with_worst(self.slack(kind), broken[kind])

        demanded, overflows = wishes.buffer_demanded[:, None], broken["level_high"]
        end, floor = problem.end_state, [elastic.get("floor", absent)[_BELOW]]
        ranks: list[list[Ints]] = [
            [*(_only(self.slack(kind), self.kept[kind]) for kind in _KINDS), held],
            [
                *beyond("level_high"),
                *self._with_worst(bottom, scarce),
                _only(self.slack("level_high"), ample & ~own),
            ],
            [columns for kind in _FLOW_KINDS for columns in beyond(kind)],
            beyond("level_low"),
            [elastic["reserve"][_BELOW]],
            [_only(buffer, demanded)],
            [elastic["release"][_EITHER], elastic.get("target", absent)[_EITHER]],
            [_only(buffer, ~demanded)],
            [network.production[_EITHER]],
            [_only(self.slack(kind), ~own & ~broken[kind]) for kind in _KINDS],
            [_only(self.wished_buffer, overflows)],
            *([floor, spill] if end and end.floor_holds.any() else [spill, floor]),
            [self.recovery],
            [_only(self.wished_buffer, ~overflows)],
        ]
        self.ranks = [np.concatenate([each[each != ABSENT] for each in rank]) for rank in ranks]
        self.demands = np.setdiff1d(np.concatenate(self.ranks), spill)

    def slack(self, kind: str) -> Ints:
        name, side = _KINDS[kind]
        return self.network.elastic[name][side]

    def unmet(self, progress: Progress) -> Floats | None:
        """By column, how far each goal is missed. None if the solver fails."""
        model = self._program.model()
        sign, steps = np.where(model.high > 0, 1.0, -1.0), self._problem.free.shape[1]
        weight = sign.copy()
        for columns in self._worst:
            weight[columns[columns != ABSENT]] *= steps
        blend = np.zeros(len(sign))
        for place, columns in enumerate(self.ranks):
            blend[columns] = weight[columns] * 0.5**place
        model = replace(model, cost=blend, coupled=False)
        found = model.solve(progress, INTERIOR_POINT) or model.solve(progress, SIMPLEX)
        if found is None:
            return None
        low, high = model.low.copy(), model.high.copy()
        for columns in self.ranks:
            if (np.abs(found.values[columns]) > _NONE).any():
                cost = 1e-3 * blend / steps
                cost[columns] = weight[columns]
                ranked = replace(model, cost=cost, low=low, high=high)
                found = ranked.solve(progress, INTERIOR_POINT) or found
            reached = np.abs(found.values[columns]) * 1.0001 + 0.01 * _NONE
            low[columns] = np.maximum(low[columns], -reached)
            high[columns] = np.minimum(high[columns], reached)
        return np.abs(found.values)

    def _at_least(self, columns: Ints, where: Bools, least: Floats, sign: int = 1) -> Ints:
        """sign × Σ columns + slack ≥ least. Returns the slack."""
        rows, total = self._program.rows(where), self._program.elastic(where, 0, least, np.inf, 0)
        self._program.add(rows, columns, sign)
        self._program.add(rows, total, -1)
        return total[_BELOW]

    def _level_at_least(self, level_m: Floats, where: Bools) -> Ints:
        volumes, now = self._problem.river.cascade.volumes_m3, self._now
        least = (volumes(level_m) - volumes(now.forebay_m[:, 1:])) / now.river.step_s
        return self._at_least(self.network.volume, np.broadcast_to(where, least.shape), least)

    def _with_worst(self, slack: Ints, plants: Bools) -> list[Ints]:
        """These plants' slack, and a column for each that no step's slack may exceed."""
        program, slack = self._program, _only(slack, plants)
        worst, present = program.columns(plants, 0, 0, np.inf), slack != ABSENT
        rows = program.rows(present)
        program.add(rows, slack, program.signs(slack))
        program.add(rows, worst, -1)
        program.add(rows, program.columns(present, 0, 0, np.inf), 1)
        self._worst.append(worst)
        return [slack, worst]


def _only(columns: Ints, where: Bools) -> Ints:
    return np.where(where, columns, ABSENT)
