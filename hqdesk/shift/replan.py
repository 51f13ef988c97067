"""Re-planning from the measured state, with as few changes as will do."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hqdesk.core.arrays import Bools, Floats
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import HOUR
from hqdesk.monitoring.orders import Order
from hqdesk.monitoring.state import RiverState
from hqdesk.network.outage import Outage, power_caps_mw
from hqdesk.optimize.fewest_plants import least_departures_mwh
from hqdesk.optimize.problem import Status
from hqdesk.scheduling.optimizing import optimize_plan
from hqdesk.scheduling.outcome import Outcome, evaluate
from hqdesk.scheduling.plan import Plan, with_outages
from hqdesk.scheduling.prices import prices_for
from hqdesk.scheduling.problem import RECOVERY_H, build_problem
from hqdesk.scheduling.request import Objective, Request, TerminalCondition
from hqdesk.scheduling.sharing import with_plant_flows
from hqdesk.scheduling.workflow import Started
from hqdesk.shift.by_hours import ClockHours, capped, eased, trimmed
from hqdesk.shift.carrying import from_state, rest_of
from hqdesk.shift.changes import changed_orders
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.violations import Violation, excesses

_DEPARTURE_PRICE = 0.25  # times what the water yields: more than any gain in efficiency
_KEPT_SHARE = 3e-3  # of the production: so small a miss is left to the frequency control
_KEPT_BUFFER = 0.9
_AFTER_H = 2
_MOST_SPARE_PLANTS = 2
_ROUNDS = 3
_LOAD = 3  # its place in `_harm`, after the limits and the reserve
_NOTICED_H = 1 / 60


@dataclass(frozen=True, eq=False)
class Replan:
    time: int
    river: RiverModel
    outages: tuple[Outage, ...]
    """Those that it assumes, and that have not been entered."""
    planned: Outcome
    """The rest of the plan from the measured state, as if no unit were out."""
    outcome: Outcome
    violations: list[Violation]
    """What cannot be kept: those of the outcome that the plan itself did not have."""
    orders: list[Order]
    short_buffers: tuple[int, ...]
    """The plants whose buffer gets shorter than both its range and the plan's."""
    status: Status

    @property
    def cost_mwh(self) -> float:
        """Production and water left, against the plan."""
        return self.planned.figures.total_mwh - self.outcome.figures.total_mwh

    @property
    def plants(self) -> list[int]:
        """Those that get an order."""
        return sorted({order.plant for order in self.orders})


def replan(
    given: Started,
    state: RiverState,
    outages: Sequence[Outage],
    usual_buffer_h: Floats,
    progress: Progress = SILENT,
) -> Replan:
    """It keeps the plan's load, or else its production; its reserve; and its buffers.

    Plants are freed in the order in which a linear program needs them, until all that is kept.
    """
    rest = rest_of(given, state.time)
    only, cascade = state.turbines_only, rest.river.cascade
    promised = evaluate(rest.river, rest.plan, turbines_only=only)
    is_given = np.isfinite(rest.plan.load_mw) & (not rest.plan.terms.load_assumed)
    sold_mw = np.where(is_given, rest.plan.load_mw, promised.simulation.power_mw.sum(0))
    plan = from_state(given, rest, state)
    planned = evaluate(replace(rest.river, outages=()), plan, turbines_only=only)
    river = replace(rest.river, outages=(*rest.river.outages, *outages))
    carried, disturbed = _within_outages(river, plan)

    least_h = np.minimum(usual_buffer_h[:, None], promised.buffer_h)
    # A buffer that is short already has some hours to recover.
    recovering = np.arange(least_h.shape[1]) <= plan.timeline.steps_in(RECOVERY_H)
    least_h = _KEPT_BUFFER * np.where(
        recovering, np.minimum(least_h, planned.buffer_h[:, :1]), least_h
    )

    asked = plan.terms.request or Request()
    buffers_h = np.minimum(usual_buffer_h, promised.buffer_h.min(1)).tolist()
    request = Request(
        Objective.LOAD,
        TerminalCondition.VALUE,
        keep_strategic=False,
        least_buffer_h=asked.least_buffer_h,
        turbines_only=only,
        usual_buffer_h=dict(zip(cascade.ids, buffers_h, strict=True)),
        departure_price=_DEPARTURE_PRICE,
    )
    promised = _with_late_orders(promised, planned)
    search = _Search(river, plan, promised, request, sold_mw, is_given, least_h)
    best, status = search.best(carried, disturbed, progress)
    own_mw = best.simulation.power_mw.sum(0)
    if plan.terms.load_assumed and (np.abs(own_mw - sold_mw) <= 5e-3 * sold_mw).all():
        best = replace(best, plan=best.plan.with_own_load(river))
    elif plan.terms.load_assumed:  # what is missing stays owed, for the next re-plan
        best = replace(best, plan=best.plan.with_terms(load_assumed=False))
    short = (best.buffer_h < least_h - _NOTICED_H).any(1)
    return Replan(
        state.time,
        river,
        tuple(outages),
        planned,
        best,
        [each for each in best.violations if not _was_planned(each, promised)],
        changed_orders(cascade, plan, best.plan, state),
        tuple(np.flatnonzero(short).tolist()),
        status,
    )


@dataclass(frozen=True, eq=False)
class _Search:
    river: RiverModel
    plan: Plan
    promised: Outcome
    request: Request
    sold_mw: Floats
    is_given: Bools
    """(steps,): somebody gave the load, so it is kept more closely."""
    least_h: Floats

    def best(self, carried: Plan, disturbed: Bools, progress: Progress) -> tuple[Outcome, Status]:
        best = self._judged(carried)
        status: Status = "complete"
        if not any(self._harm(best)):
            return best, status
        own_mw, sold_mw = best.simulation.power_mw.sum(0), self.sold_mw
        near = (np.abs(own_mw - sold_mw) <= _KEPT_SHARE * sold_mw) & ~self.is_given
        carried = replace(carried, load_mw=np.where(near, own_mw, sold_mw))
        for plan, ended in self._candidates(carried, disturbed, progress):
            progress.check()
            outcome = self._judged(plan)
            if _is_clearly_less(self._harm(outcome), self._harm(best)):
                best, status = outcome, ended
            if not any(self._harm(best)):
                return best, "complete"
        return best, status

    def _candidates(
        self, carried: Plan, disturbed: Bools, progress: Progress
    ) -> Iterator[tuple[Plan, Status]]:
        """With ever more plants free."""
        river, start, hours = self.river, carried, None
        others = ~np.asarray(disturbed.any(1))
        if river.step_s < HOUR and (clock := ClockHours(river, carried)).can_carry(self.sold_mw):
            hours, river, disturbed = clock, clock.river, clock.any(disturbed)
            start = hours.within_ramps(hours.coarse(carried), carried, others)
        given = evaluate(river, start, turbines_only=self.request.turbines_only)
        problem, wishes = build_problem(given, self.request, prices_for(given, self.request))
        moved = least_departures_mwh(wishes.granted(problem), disturbed, progress.part(0, 0.2))
        for done, free in enumerate(_freed(moved[:, : start.timeline.steps], disturbed, start)):
            part = progress.part(1 - 0.8 / 2**done, 1 - 0.4 / 2**done)
            if hours is None:
                yield _optimized(river, start, free, self.request, part)
            else:
                yield from self._by_hours(hours, carried, free, others, part)

    def _by_hours(
        self, hours: ClockHours, plan: Plan, free: Bools, gentle: Bools, progress: Progress
    ) -> Iterator[tuple[Plan, Status]]:
        """The hours are searched again from their answer, while that mends the short steps."""
        request, before = self.request, self._harm(self._judged(plan))
        for done in range(_ROUNDS):
            start = hours.within_ramps(hours.coarse(plan), plan, gentle)
            part = progress.part(done / _ROUNDS, (done + 1) / _ROUNDS)
            found, status = _optimized(hours.river, start, free, request, part)
            usual = self.promised.simulation.flow_change_m3s
            plan = eased(self.river, hours.adopted(plan, start, found), usual)
            yield plan, status
            outcome = self._judged(plan)
            harm = self._harm(outcome)
            lacks_power = not any(harm[:_LOAD]) and harm[_LOAD] > before[_LOAD] / 2 > 0
            if lacks_power or not _is_clearly_less(harm, before):
                return
            short_h, before = np.maximum(self.least_h - outcome.buffer_h, 0).max(1), harm
            longer = zip(request.usual_buffer_h.items(), short_h.tolist(), strict=True)
            request = replace(request, usual_buffer_h={k: h + 1.5 * by for (k, h), by in longer})

    def _judged(self, candidate: Plan) -> Outcome:
        plan, sold_mw, only = self.plan, self.sold_mw, self.request.turbines_only
        candidate = replace(candidate, locked=plan.locked, load_mw=sold_mw, terms=plan.terms)
        if self.river.step_s < HOUR:
            candidate = capped(self.river, candidate, self.promised.simulation.unit_power_mw)
        if self.river.step_s < HOUR and self.is_given.any():
            candidate = trimmed(self.river, candidate, np.where(self.is_given, sold_mw, np.nan))
        return evaluate(self.river, candidate, turbines_only=only, saved_mw=sold_mw)

    def _harm(self, outcome: Outcome) -> tuple[float, ...]:
        return _harm(outcome, self.promised, self.sold_mw, self.least_h)


def _optimized(
    river: RiverModel, plan: Plan, free: Bools, request: Request, progress: Progress
) -> tuple[Plan, Status]:
    load_mw = np.where(free.any(0), plan.load_mw, np.nan)
    plan = replace(plan, locked=plan.locked | ~free, load_mw=load_mw)
    found = optimize_plan(river, plan, request, progress, price_buffers=False)
    return found.outcome.plan, found.status


def _with_late_orders(promised: Outcome, planned: Outcome) -> Outcome:
    """The hour's own change of flow, where the meters do not show it yet, is still the plan's."""
    was, now, past = promised.simulation, planned.simulation, promised.plan.initial
    change, most = (
        np.abs(now.flow_change_m3s[:, 0]),
        now.conditions.limits.max_flow_change_m3s[:, 0],
    )
    late = (most < change) & (change <= most / planned.plan.timeline.step_h)
    outflow = past.outflow_m3s.copy()
    outflow[late, -1] = planned.plan.initial.outflow_m3s[late, -1]
    conditions = replace(was.conditions, initial=replace(past, outflow_m3s=outflow))
    steep = [v for v in planned.violations if v.kind == "flow_change" and late[v.plant]]
    return replace(
        promised,
        simulation=replace(was, conditions=conditions),
        violations=promised.violations + steep,
    )


def _was_planned(violation: Violation, promised: Outcome) -> bool:
    return any(
        (each.kind, each.plant) == (violation.kind, violation.plant)
        and each.first_step <= violation.first_step + 1
        and violation.stop_step <= each.stop_step + 1
        and violation.amount <= 1.2 * each.amount
        for each in promised.violations
    )


def _within_outages(river: RiverModel, plan: Plan) -> tuple[Plan, Bools]:
    """Each plant's other units take what they can. With the cells (plants, steps) that changed."""
    cascade = river.cascade
    caps = power_caps_mw(cascade, river.outages, plan.timeline)
    plan = with_outages(plan, (), river)
    now, available = plan.simulate(river), plan.unit_available
    clash = ((plan.unit_flow_m3s > 0) & ~available) | (now.unit_power_mw > caps)
    cells = cascade.plant_totals(clash) > 0
    per_mw = np.repeat(now.mw_per_m3s, [len(plant.units) for plant in cascade.plants], 0)
    most = np.minimum(river.max_flow_m3s, 0.99 * caps / np.maximum(per_mw, 1e-9)) * available
    flow = np.minimum(now.turbine_flow_m3s, cascade.plant_totals(most))
    plan = replace(plan, locked=plan.locked & ~cells)
    return with_plant_flows(river, plan, np.where(cells, flow, np.nan), now), cells


def _freed(moved_mwh: Floats, disturbed: Bools, plan: Plan) -> Iterator[Bools]:
    """Ever more cells (plants, steps) to change: first the few that the linear program moved."""
    total, steps = moved_mwh.sum(1), np.arange(plan.timeline.steps)
    needed = disturbed.any(1) | (total > 0.02 * total.sum())
    busy = np.flatnonzero((disturbed | (moved_mwh > 0.01 * moved_mwh.max())).any(0))
    until = busy.max(initial=0) + plan.timeline.steps_in(_AFTER_H)
    seen = np.zeros(disturbed.shape, bool)
    spare = needed.copy()
    # The plants with most room to move, among those that the program would have used next.
    spare[np.argsort(-np.where(needed, -1, total), kind="stable")[:_MOST_SPARE_PLANTS]] = True
    for plants, last in ((needed, until), (spare, np.inf), (needed | True, np.inf)):
        free = plants[:, None] & (steps <= last) & ~plan.locked
        if (free & ~seen).any():
            seen = free
            yield free


def _harm(
    outcome: Outcome, promised: Outcome, sold_mw: Floats, least_h: Floats
) -> tuple[float, ...]:
    """What is worse than the plan promised, the most serious first. All 0 if nothing is."""
    now, step_h = outcome.simulation, outcome.plan.timeline.step_h
    before, found = excesses(promised.simulation), excesses(now)

    def worse(*starts: str, noticed: float) -> float:
        total = 0.0
        for kind in (kind for kind in found if kind.startswith(starts)):
            more = found[kind] - before[kind]
            if kind in ("level_high", "level_low"):  # a level that starts outside must come back
                sign, limit = (
                    (1, outcome.plan.max_level_m)
                    if kind == "level_high"
                    else (-1, outcome.plan.min_level_m)
                )
                at_start = np.maximum(sign * (now.forebay_m[:, :1] - limit[:, :1]), 0)
                more -= at_start * (np.arange(more.shape[1]) * step_h < RECOVERY_H)
            total += more[more > noticed].sum() * step_h
        return float(total)

    missed = np.abs(now.power_mw.sum(0) - sold_mw)
    tolerance = 5e-3 if outcome.plan.terms.load_assumed else 5e-4
    return (
        worse("level_high", "level_low", noticed=5e-4),
        worse("outflow", "flow_change", "unit_un", "unit_no", noticed=0.01),
        worse("reserve", noticed=0.02),
        float(missed[missed > tolerance * sold_mw].sum() * step_h),
        worse("level_change", noticed=5e-4)
        + worse("unit_flow", "unit_p", "unit_r", "unit_m", noticed=0.02),
        float(np.maximum(least_h - _NOTICED_H - outcome.buffer_h, 0).sum() * step_h),
    )


def _is_clearly_less(harm: tuple[float, ...], other: tuple[float, ...]) -> bool:
    """By the first measure in which they differ by a fifth. More orders need a clear gain."""
    for own, theirs in zip(harm, other, strict=True):
        if abs(own - theirs) > 0.2 * max(own, theirs):
            return own < theirs
    return False
