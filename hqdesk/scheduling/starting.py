"""A first plan, from the records around its start."""

from dataclasses import replace
from datetime import timedelta
from enum import Enum

import numpy as np

from hqdesk.core.arrays import Floats, Ints, bridge_gaps, delayed, finite_mean, held, trailing_mean
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import Timeline, local_time, time_text
from hqdesk.scheduling.plan import Plan
from hqdesk.scheduling.sharing import with_plant_flows
from hqdesk.scheduling.steering import steered
from hqdesk.scheduling.trips import tripped
from hqdesk.simulation.buffer_history import expected_inflow_m3s
from hqdesk.simulation.hydropeaking_text import plant_names
from hqdesk.simulation.limits import Limits
from hqdesk.simulation.records import Records
from hqdesk.simulation.replay import AsRun, check_gaps, replay
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.simulator import InitialState, simulate
from hqdesk.simulation.violations import excesses
from hqdesk.simulation.water_value import plant_yield_mwh_per_m3

_SMOOTH_H = 3  # an observed inflow carries the level meter's noise


class Pattern(Enum):
    AS_RUN = "as-run"
    """What was really run; where the records end, the day before."""
    YESTERDAY = "yesterday"
    """The 24 hours before the start, repeated by the local clock."""
    HOLD = "hold"
    """The flows of the last step before the start."""
    RUN_OF_RIVER = "run-of-river"
    """Each plant passes what comes in. A strategic one keeps its last day's mean outflow."""


def first_plan(
    river: RiverModel,
    records: Records,
    timeline: Timeline,
    pattern: Pattern,
    buffer_h: Floats,
    progress: Progress = SILENT,
) -> Plan:
    """Where it is not as run or held, it is steered to keep the limits and these buffers.

    The screened `records` cover the timeline and some days before it. What they hold for the
    timeline itself is used: observed inflows, prices, reserves and outages.
    """
    cascade, step_s = river.cascade, timeline.step_s
    first = (timeline.start - records.timeline.start) // step_s
    ahead, day = slice(first, first + timeline.steps), timeline.steps_in(24)
    measured = _measured_steps(records, first, timeline.steps)
    known = records.part(0, first + measured)
    check_gaps(river, known, first - timeline.steps_in(4), first)
    begin = max(first - 2 * day, river.memory)
    run = replay(river, known, begin, 0)
    before = _same_time_before(timeline, river) + first

    def repeated(values: Floats) -> Floats:
        """Its own values where there are any, and else those of the day before the start."""
        return np.where(np.isnan(values[..., ahead]), values[..., before], values[..., ahead])

    def as_run(values: Floats) -> Floats:
        """From the replay, which begins two days early, on the records' steps."""
        placed = np.full((len(values), records.timeline.steps), np.nan)
        placed[:, begin : first + measured] = values
        return placed

    units, spill = as_run(run.schedule.unit_flow_m3s), as_run(run.schedule.spill_m3s)
    local, other = as_run(run.conditions.local_inflow_m3s), as_run(run.conditions.other_outflow_m3s)
    was_running = units[:, first - 1] > 0
    trips = tripped(river, records, first) & (pattern is not Pattern.HOLD)
    for values, cells in ((units, trips[[row for row, _ in cascade.units]]), (spill, trips)):
        np.copyto(values, delayed(values, day), where=cells)
    expected = expected_inflow_m3s(river, records.outflow_m3s, records.forebay_m)[:, first]
    expected = np.where(np.isnan(expected), finite_mean(local[:, first - day : first], 1), expected)
    source = before if pattern is not Pattern.HOLD else np.full(timeline.steps, first - 1)
    flows, spills = (
        repeated(v) if pattern is Pattern.AS_RUN else v[:, source] for v in (units, spill)
    )

    duties = replace(
        records.part(ahead.start, ahead.stop),
        unit_available=held(records.unit_available, records.timeline.steps)[:, ahead],
        unit_must_run=held(records.unit_must_run, records.timeline.steps)[:, ahead],
        reserve_mw=repeated(records.reserve_mw),
    )
    limits = Limits.of(river, timeline, duties)
    earlier = slice(first - max(river.memory, day), first)
    outflow, forebay = (
        np.array([bridge_gaps(row) for row in table])
        for table in (records.outflow_m3s, records.forebay_m)
    )
    past = InitialState(
        outflow[:, earlier],
        forebay[:, 1:][:, earlier],
        records.tailwater_m[:, 1:][:, earlier],
        was_running,
    )
    plan = Plan(
        timeline,
        past,
        flows,
        spills,
        np.where(np.isnan(local[:, ahead]), expected[:, None], local[:, ahead]),
        np.where(
            np.isnan(other[:, ahead]),
            finite_mean(other[:, first - day : first], 1)[:, None],
            other[:, ahead],
        ),
        limits.min_level_m,
        limits.max_level_m,
        limits.min_outflow_m3s,
        limits.max_outflow_m3s,
        np.zeros(spills.shape, bool),
        limits.unit_available,
        limits.unit_must_run,
        limits.reserve_mw,
        repeated(records.price),
        np.full(timeline.steps, np.nan),
    )
    if pattern is Pattern.RUN_OF_RIVER:
        plan = _run_of_river(river, plan)
    else:
        clash = (flows > 0) & ~plan.unit_available | (flows == 0) & plan.unit_must_run
        clash[:, : measured * (pattern is Pattern.AS_RUN)] = False
        again = cascade.plant_totals(clash) > 0
        totals = np.minimum(cascade.plant_totals(flows), river.capacity_m3s(plan.unit_available))
        plan = with_plant_flows(river, plan, np.where(again, totals, np.nan))
    as_it_was = AsRun.of(river, records.part(ahead.start, ahead.stop))
    real = measured * (pattern is Pattern.AS_RUN)
    # The units were chosen at the replay's heads, and the plan's differ a little.
    guessed = as_it_was.loading_inferred | (np.arange(timeline.steps) >= real)
    now = plan.simulate(river)
    overloaded = cascade.plant_totals(excesses(now)["unit_power_high"]) * guessed > 0
    totals = np.where(overloaded, now.turbine_flow_m3s, np.nan)
    unsteered = plan = with_plant_flows(river, plan, totals, now)
    if pattern is not Pattern.HOLD:
        plan = steered(river, plan, real, buffer_h, progress)
    # Water is worth what the review would say: of the period, or else of the last measured days.
    since = first if measured == timeline.steps else first - day
    plant_yield = plant_yield_mwh_per_m3(
        simulate(river, run.conditions, run.schedule), first + measured - begin, since - begin
    )
    notes = _notes(river, plan, measured, np.isnan(records.price[ahead]))
    if pattern is not Pattern.RUN_OF_RIVER and (repeats := trips[:, source[real:]].any(1)).any():
        names = plant_names(cascade, np.flatnonzero(repeats).tolist())
        notes.append(f"A sudden stop yesterday at {names} is left out of the pattern.")
    if not plan.same_flows_as(unsteered):
        notes.append("Flows were adjusted where the pattern would break a limit or a buffer.")
    plan = plan.with_terms(notes=tuple(notes), as_run=as_it_was)
    # A period as it was run is valued by its own simulation, exactly as its review does.
    return plan.valued(river, None if real == timeline.steps else plant_yield).with_own_load(river)


def _measured_steps(records: Records, first: int, steps: int) -> int:
    """How many from the start have flows and levels, short gaps aside."""
    longest = records.timeline.steps_in(3)
    tables = (records.outflow_m3s, records.turbine_flow_m3s, records.forebay_m[:, 1:])
    known = [
        np.isfinite(bridge_gaps(row, longest, ends=False)) for table in tables for row in table
    ]
    return int(np.append(np.all(known, 0)[first : first + steps], False).argmin())


def _same_time_before(timeline: Timeline, river: RiverModel) -> Ints:
    """For each step, the (negative) step in the day before the start with its clock time."""
    zone = river.cascade.zone
    start = local_time(timeline.start, zone)
    steps = []
    for edge in timeline.edges[:-1].tolist():
        moment = local_time(edge, zone)
        earlier = moment - timedelta(days=(moment - start).days + 1)
        steps.append(int(earlier.timestamp() - timeline.start) // timeline.step_s)
    return np.clip(steps, -timeline.steps_in(24), -1)


def _run_of_river(river: RiverModel, plan: Plan) -> Plan:
    """Ordered spill stays. What the turbines cannot take is spilled, and too little is saved up."""
    cascade = river.cascade
    inflow, capacity = plan.local_inflow_m3s.copy(), 0.97 * river.capacity_m3s(plan.unit_available)
    flow, spill = np.zeros((2, *inflow.shape))
    for row in cascade.topology.order:
        plant, turbines = cascade.plants[row], river.turbines[row]
        smooth = trailing_mean(inflow[row], plan.timeline.steps_in(_SMOOTH_H))
        passing = plan.initial.outflow_m3s[row].mean() if plant.strategic else smooth
        ordered = plan.spill_m3s[row] * (plant.spill == "ordered")
        passing = np.maximum(passing, plan.min_outflow_m3s[row]) - plan.other_outflow_m3s[row]
        least, owed = turbines.min_flow_m3s.min(), 0.0
        for step, water in enumerate((passing - ordered).tolist()):
            owed += water
            flow[row, step] = min(owed, capacity[row, step]) if owed >= least else 0.0
            owed -= flow[row, step]
            excess = owed if flow[row, step] == capacity[row, step] and owed > 0 else 0.0
            spill[row, step], owed = ordered[step] + excess, owed - excess
        outflow = flow[row] + spill[row] + plan.other_outflow_m3s[row]
        river.route(row, np.append(plan.initial.outflow_m3s[row], outflow), inflow)
    return with_plant_flows(river, replace(plan, spill_m3s=spill), flow)


def _notes(river: RiverModel, plan: Plan, measured: int, no_price: np.ndarray) -> list[str]:
    timeline, notes = plan.timeline, []
    if measured == timeline.steps:
        notes.append("Local inflows are the observed ones.")
    else:
        until = time_text(timeline.edges[measured], river.cascade.zone)
        observed = f"observed until {until}, and then " * (measured > 0)
        notes.append(f"Local inflows are {observed}expected to stay at their recent mean.")
    if np.isnan(plan.price).all():
        notes.append("There are no prices for this period. Enter or import them to see revenue.")
    elif no_price.any():
        notes.append("Where no price is stored, that of the day before the start is repeated.")
    notes.append(
        "The load is this first schedule's production, and becomes a limit only when you edit it."
    )
    return notes
