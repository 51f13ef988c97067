"""A balanced move: one plant gets a new setting for some hours, and another makes up the power.

Here a move is carried out in the simulator just as it is worded, and checked.
"""

from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.optimize.plant_view import PlantView, plant_commitments, unit_bands
from hqdesk.review.ex_post import Review
from hqdesk.review.fairness import newly_missing
from hqdesk.simulation.commitment import Commitments, cheapest_sequence
from hqdesk.simulation.limits import Limits
from hqdesk.simulation.simulator import BoundaryConditions, Schedule, Simulation
from hqdesk.simulation.violations import excesses

PRODUCTION_SHARE = 0.004
"""No step's production may be further from the real one."""
MOST_LOST_AFTER = 0.1
"""Of a move's gain, in the following hours' production."""
_TRIM_SHARE = 0.003  # after a move, its heads go on to change the power; beyond this it is made up
_BALANCED_SHARE = 2e-4
_MOST_ROUNDS = 5
_FORBIDDEN = 1e9
_UNIT_RANGES = (
    "unit_flow_high",
    "unit_flow_low",
    "unit_rough_zone",
    "unit_power_high",
    "unit_power_low",
)


class Spill(Enum):
    AS_RUN = auto()
    CLOSED = auto()
    TO_TURBINES = auto()
    """It is less by what the turbines take more."""

    def left_m3s(self, spill_m3s: Floats, more_flow_m3s: Floats) -> Floats:
        if self is Spill.TO_TURBINES:
            return np.maximum(spill_m3s - np.maximum(more_flow_m3s, 0), 0)
        return spill_m3s * (self is Spill.AS_RUN) + 0 * more_flow_m3s


@dataclass(frozen=True)
class Leg:
    """One setting, held from step `first` to `stop`."""

    first: int
    stop: int
    units: int
    """How many of the plant's units run."""
    flow_m3s: float | None
    """Through its turbines. None leaves it as it is."""

    @property
    def span(self) -> slice:
        return slice(self.first, self.stop)


@dataclass(frozen=True)
class Move:
    plant: int
    legs: tuple[Leg, ...]
    """One, or two in order of time: such as holding water back, and letting it out later."""
    spill: Spill
    partner: int
    """It makes up the power. If that is the plant itself, the legs keep its power, not its flow."""

    def during(self, steps: int) -> Bools:
        during = np.zeros(steps, bool)
        for leg in self.legs:
            during[leg.span] = True
        return during


@dataclass(frozen=True, eq=False)
class Replayer:
    """Carries out moves on one reviewed period."""

    review: Review

    @cached_property
    def choices(self) -> list[Commitments]:
        return plant_commitments(self.review.simulated)

    @cached_property
    def level_range_m(self) -> Floats:
        """The limits, less the margins that the optimizer keeps too: (2, plants, steps)."""
        problem = self.review.problem
        limits = problem.conditions.limits
        below, above = problem.margins_m(self.review.simulated) if problem.margins_m else (0, 0)
        return np.array([limits.min_level_m + below, limits.max_level_m - above])

    @cached_property
    def start(self) -> Simulation:
        """The real operation, under the limits that hindsight must keep."""
        return replace(self.review.simulated, conditions=self.review.problem.conditions)

    def view(self, now: Simulation, row: int) -> PlantView:
        return PlantView(self.review.problem, now, row, self.choices[row])

    def replay(self, move: Move, now: Simulation, set_already: Bools) -> Simulation | None:
        """`now` with the move. None if it cannot be carried out within every limit.

        `set_already` (plants, steps) marks what earlier moves have set, which stays.
        """
        plant, problem = self.view(now, move.plant), self.review.problem
        during, flow = move.during(len(plant.flow_m3s)), plant.flow_m3s.copy()
        chosen = present_commitments(plant)
        for leg in move.legs:
            if leg.flow_m3s is not None:
                flow[leg.span] = leg.flow_m3s
            if (best := _best_commitment(plant, leg, flow[leg.span], chosen)) is None:
                return None
            chosen[leg.span] = best
        spill = now.schedule.spill_m3s.copy()
        left = move.spill.left_m3s(spill[move.plant], flow - plant.flow_m3s)
        np.copyto(spill[move.plant], left, where=during)
        moved = problem.simulate(Schedule(_with_flows(plant, chosen, flow, during), spill))
        may_trim = problem.free[move.partner] & ~set_already[move.partner]
        balanced = self._balanced(moved, move, during, may_trim)
        return balanced if balanced is not None and self.is_safe(balanced) else None

    def _balanced(
        self, now: Simulation, move: Move, steps: Bools, may_trim: Bools
    ) -> Simulation | None:
        """Newton steps on the partner's flow. Its units are chosen in the first."""
        problem, chosen = self.review.problem, None
        wanted_mw = problem.production_mw[0]
        for _ in range(_MOST_ROUNDS):
            short_mw = wanted_mw - now.power_mw.sum(0)
            steps = steps | (may_trim & (np.abs(short_mw) > _TRIM_SHARE * wanted_mw))
            if (np.abs(short_mw) <= _BALANCED_SHARE * wanted_mw + 1e-6)[steps].all():
                break
            plant = self.view(now, move.partner)
            power_mw = np.maximum(now.power_mw[plant.row] + short_mw * steps, 0)
            flows = _flows_for(plant, power_mw)
            if chosen is None:
                chosen = present_commitments(plant)
                if move.partner != move.plant:
                    chosen = _cheapest_commitments(plant, chosen, flows, power_mw, steps)
            flow = flows[chosen, np.arange(len(chosen))]
            if (chosen == present_commitments(plant))[steps].all():
                flow = plant.flow_m3s * power_mw / np.maximum(now.power_mw[plant.row], 1e-9)
            low, high = plant.range_of(chosen)
            if (np.abs(flow - np.clip(flow, low, high)) > 0.02 * high + 1e-6)[steps].any():
                return None
            units = _with_flows(plant, chosen, np.clip(flow, low, high), steps)
            now = problem.simulate(Schedule(units, now.schedule.spill_m3s))
        return now

    def is_safe(self, now: Simulation) -> bool:
        """It meets the review's problem and margins, with production only as close as promised."""
        problem, level = self.review.problem, now.forebay_m[:, 1:]
        slack = np.array([[1 - PRODUCTION_SHARE], [1 + PRODUCTION_SHARE]])
        low, high = self.level_range_m
        return (
            bool(((level >= low - 1e-5) & (level <= high + 1e-5)).all())
            and replace(problem, production_mw=problem.production_mw * slack).is_met_by(now)
            and not self._units_outside_limits(now)
            and not newly_missing(self.start, now, self.review.timeline.steps)
        )

    def _units_outside_limits(self, now: Simulation) -> bool:
        """A unit whose flow has changed is outside its own limits, even if it was as run."""
        described, steps = self._described, self.review.timeline.steps
        changed = now.schedule.unit_flow_m3s != self.start.schedule.unit_flow_m3s
        found = excesses(replace(now, conditions=described))
        return any((found[kind] * changed)[:, :steps].any() for kind in _UNIT_RANGES)

    @cached_property
    def _described(self) -> BoundaryConditions:
        given = self.start.conditions
        return replace(given, limits=Limits.of(self.start.river, given.timeline))


def present_commitments(plant: PlantView) -> Ints:
    return plant.choices.index_of(unit_bands(plant.now, plant.units))


def _with_flows(plant: PlantView, chosen: Ints, flow_m3s: Floats, steps: Bools) -> Floats:
    """All the river's unit flows, with this plant's shared anew in these steps."""
    flows = plant.now.schedule.unit_flow_m3s.copy()
    np.copyto(flows[plant.units], plant.unit_flows_m3s(chosen, flow_m3s[None])[:, 0], where=steps)
    return flows


def _best_commitment(plant: PlantView, leg: Leg, flow: Floats, chosen: Ints) -> int | None:
    """Of the sets of so many units, the one that is best between the steps `chosen` around it."""
    choices, span = plant.choices, leg.span
    low, high = plant.ranges_m3s[..., span]
    fits = (choices.allowed[:, span] & (flow >= low - 1e-6) & (flow <= high + 1e-6)).all(1)
    if not (fits := fits & (choices.running.sum(1) == leg.units)).any():
        return None
    before = plant.now.conditions.initial.unit_running[plant.units]
    if leg.first:
        before = choices.running[chosen[leg.first - 1]]
    cost = choices.start_cost_mwh(before[None])[0]
    if leg.stop < len(chosen):
        cost = cost + choices.start_cost_mwh(choices.running)[:, chosen[leg.stop]]
    power_mw = choices.power_mw(np.broadcast_to(flow, low.shape)) * plant.table_scale[span]
    cost = cost - power_mw.sum(1) * plant.now.conditions.timeline.step_h
    return int(np.where(fits, cost, np.inf).argmin())


def _flows_for(plant: PlantView, power_mw: Floats) -> Floats:
    """What each commitment takes for this power, by its table: (commitments, steps)."""
    choices, tabled_mw = plant.choices, power_mw / np.maximum(plant.table_scale, 1e-9)
    flow = np.repeat(choices.table_flow_m3s.mean(1, keepdims=True), len(power_mw), 1)
    for _ in range(4):
        flow = flow * tabled_mw / np.maximum(choices.power_mw(flow), 1e-9)
    return flow


def _cheapest_commitments(
    plant: PlantView, present: Ints, flows_m3s: Floats, power_mw: Floats, steps: Bools
) -> Ints:
    """Those that make the power in these steps from the least water, with starts."""
    choices, problem = plant.choices, plant.problem
    misfit = np.abs(flows_m3s - np.clip(flows_m3s, *plant.ranges_m3s))
    idle = (choices.running.sum(1) == 0)[:, None] & (power_mw > 1e-6)
    worth = problem.marginal_water_value_mwh_per_m3[plant.row] * problem.river.step_s
    cost = worth * (flows_m3s + 100 * misfit) + _FORBIDDEN * (idle | ~choices.allowed)
    other = np.arange(len(choices))[:, None] != present
    cost = np.where(steps, cost + 1e-3 * other, 10 * _FORBIDDEN * other)
    before = problem.conditions.initial.unit_running[None, plant.units]
    switch = choices.start_cost_mwh(choices.running)
    return cheapest_sequence(cost, switch, choices.start_cost_mwh(before)[0])
