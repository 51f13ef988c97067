"""Changing a plan. A wrong entry is refused, with its cell and its reason."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hqdesk.core.arrays import Bools, Floats
from hqdesk.core.errors import InputError
from hqdesk.core.units import METRIC, Wording
from hqdesk.scheduling.lines import Change, Field, Line
from hqdesk.scheduling.plan import Plan
from hqdesk.scheduling.sharing import with_plant_flows, with_powers
from hqdesk.simulation.limits import Limits
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.simulator import Simulation

_SIGNED = (Field.LOCAL_INFLOW, Field.OTHER_OUTFLOW, Field.PRICE, Field.MIN_LEVEL, Field.MAX_LEVEL)
_SOLVED = (Field.FLOW, Field.POWER, Field.UNIT_POWER)
_LIMIT_PAIRS = ((Field.MIN_LEVEL, Field.MAX_LEVEL), (Field.MIN_OUTFLOW, Field.MAX_OUTFLOW))
_MOST_CAPACITIES = 100
_MOST_PRICE = 1e9
_SLACK = 1.0005  # a figure that was shown rounded may be typed back


class Refused(InputError):
    def __init__(self, line: Line, step: int, reason: str) -> None:
        super().__init__(reason)
        self.line, self.step = line, step


def edited(
    river: RiverModel,
    plan: Plan,
    changes: Sequence[Change],
    wording: Wording = METRIC,
    *,
    clamp: bool = False,
    now: Simulation | None = None,
) -> Plan:
    """All the changes or, on `Refused`, none.

    A plant's flow or power is shared among its units in the best way, and so is its flow where
    an outage or a duty changes. With `clamp`, a decision that is out of reach goes as far as it
    can, and a locked one is passed over. `now` is the plan's simulation, if there is one.
    """
    cascade = river.cascade
    tables = {name: np.atleast_2d(values).copy() for name, values in plan.series.items()}
    wanted = {
        field: np.full((plan.unit_flow_m3s if field.of_unit else plan.spill_m3s).shape, np.nan)
        for field in _SOLVED
    }
    # A decision is judged by the outages and locks of the same edit.
    for line, steps, entered in sorted(changes, key=lambda change: change.line.field.is_decision):
        values = np.where(np.isnan(entered), _cleared(river, plan, line)[steps], entered)
        if line.field.is_decision:
            locked = (tables["locked"] & plan.locked)[line.plant(cascade), steps]
            _refuse(line, steps, locked & (not clamp), "This cell is locked. Unlock it first.")
            steps, values = steps[~locked], values[~locked]
        values = _checked(river, tables, Change(line, steps, values), wording, clamp)
        (wanted[line.field] if line.field in _SOLVED else tables[line.field.value])[
            line.row, steps
        ] = values
    _check_limit_pairs(tables, changes)
    for line, steps, _ in changes:
        if line.field is Field.MUST_RUN:
            out = (
                tables["unit_must_run"][line.row, steps] > tables["unit_available"][line.row, steps]
            )
            _refuse(line, steps, out, "This unit is out of service then.")
    tables["unit_must_run"] &= tables["unit_available"]  # an outage ends a duty
    series = {name: tables[name].reshape(values.shape) for name, values in plan.series.items()}
    new = Plan(plan.timeline, plan.initial, **series, terms=plan.terms)
    if any(change.line.field is Field.LOAD for change in changes):
        new = replace(new, terms=replace(plan.terms, load_assumed=False))

    running = new.unit_flow_m3s > 0
    clash = running & plan.unit_available & ~new.unit_available
    clash |= ~running & new.unit_must_run & ~plan.unit_must_run
    again = (cascade.plant_totals(clash) > 0) & ~new.locked & np.isnan(wanted[Field.FLOW])
    flow = np.minimum(
        cascade.plant_totals(new.unit_flow_m3s), river.capacity_m3s(new.unit_available)
    )
    flow = np.where(again, flow, wanted[Field.FLOW])
    if any(change.line.field not in _SOLVED for change in changes):
        now = None
    if np.isfinite(flow).any():
        new, now = with_plant_flows(river, new, flow, now), None
    if np.isfinite(wanted[Field.POWER]).any() or np.isfinite(wanted[Field.UNIT_POWER]).any():
        now = with_powers(river, new, wanted[Field.POWER], wanted[Field.UNIT_POWER], now)
        new = replace(new, unit_flow_m3s=now.schedule.unit_flow_m3s)
        if not clamp:
            _check_powers(now, wanted)
    return new


def with_start_level(river: RiverModel, plan: Plan, row: int, level_m: float) -> Plan:
    """The levels before the start move with it."""
    _check_level(river, Line(Field.MAX_LEVEL, row), np.zeros(1, int), np.array([level_m]))
    levels = plan.initial.forebay_m.copy()
    levels[row] += level_m - levels[row, -1]
    return replace(plan, initial=replace(plan.initial, forebay_m=levels))


def water_on_its_way_m3(river: RiverModel, plan: Plan) -> Floats:
    """From each plant to the next at the start; NaN for the last."""
    water = river.on_the_way_m3(plan.initial.outflow_m3s)[:, -1]
    return np.where([target is None for target in river.topology.target], np.nan, water)


def with_water_on_its_way(river: RiverModel, plan: Plan, row: int, volume_m3: float) -> Plan:
    """The releases before the start are scaled to it, or made steady if there were none."""
    reach, flows = river.reaches[row], plan.initial.outflow_m3s.copy()
    most = _MOST_CAPACITIES * river.cascade.plants[row].max_turbine_flow_m3s
    room = reach.on_the_way_m3(np.full(flows.shape[1], most))[-1]
    if river.topology.target[row] is None or room < 1:
        raise InputError("No water is on its way from this plant: it arrives within the step.")
    if not 0 <= volume_m3 <= room:
        raise InputError("The water on its way cannot be negative, or more than any flood.")
    if not reach.on_the_way_m3(flows[row])[-1] > 1:
        flows[row] = 1.0
    for _ in range(20):  # a fuller river is faster
        flows[row] *= volume_m3 / max(reach.on_the_way_m3(flows[row])[-1], 1e-9)
    tailwater = plan.initial.tailwater_m.copy()
    tailwater[row] = np.nan
    return replace(plan, initial=replace(plan.initial, outflow_m3s=flows, tailwater_m=tailwater))


def adopted(plan: Plan, other: Plan, river: RiverModel, where: Bools | None = None) -> Plan:
    """With another plan's decisions, everywhere or in the cells (plants, steps) given.

    Locked cells stay. The plans have the same steps.
    """
    if other.timeline != plan.timeline:
        raise InputError("The two schedules do not cover the same steps.")
    cells = ~plan.locked & (True if where is None else where)
    by_unit = cells[[row for row, _ in river.cascade.units]]
    return replace(
        plan,
        unit_flow_m3s=np.where(by_unit, other.unit_flow_m3s, plan.unit_flow_m3s),
        spill_m3s=np.where(cells, other.spill_m3s, plan.spill_m3s),
    )


def _cleared(river: RiverModel, plan: Plan, line: Line) -> Floats:
    if line.field in (Field.PRICE, Field.LOAD):
        return np.full(plan.timeline.steps, np.nan)
    if line.field.is_decision or line.field.value not in Limits.__dataclass_fields__:
        return np.zeros(plan.timeline.steps)
    return np.atleast_2d(getattr(Limits.of(river, plan.timeline), line.field.value))[line.row]


def _refuse(line: Line, steps: np.ndarray, wrong: Bools, reason: str) -> None:
    if wrong.any():
        raise Refused(line, int(steps[wrong.argmax()]), reason)


def _checked(
    river: RiverModel, tables: dict[str, np.ndarray], change: Change, wording: Wording, clamp: bool
) -> Floats:
    (line, steps, values), cascade = change, river.cascade
    field, row = line.field, line.plant(cascade)
    if field.is_flag:
        _refuse(line, steps, (values != 0) & (values != 1), "Enter 1 for yes or 0 for no.")
        return values
    if clamp and field.is_decision:
        values = np.maximum(values, 0)
    if field not in _SIGNED:
        _refuse(line, steps, values < 0, "This cannot be negative.")
    if row is None:
        _refuse(line, steps, np.abs(values) > _MOST_PRICE, "This is far too large.")
        return values
    plant = cascade.plants[row]
    if field in (Field.MIN_LEVEL, Field.MAX_LEVEL):
        _check_level(river, line, steps, values)
    elif field in (Field.FLOW, Field.UNIT_FLOW):
        name, most = plant.label, river.capacity_m3s(tables["unit_available"])[row, steps]
        if field.of_unit:
            unit = cascade.units[line.row][1]
            name = f"Unit {unit.id} at {name}"
            most = unit.max_flow_m3s * tables["unit_available"][line.row, steps]
        over = values > most * _SLACK
        if over.any() and not clamp:
            limit = most[over.argmax()]
            reason = f"{name} can take at most {wording.flow(limit)}"
            if not field.of_unit and limit < plant.max_turbine_flow_m3s - 1e-6:
                reason += " with its outages"
            _refuse(line, steps, over, f"{reason}." if limit else f"{name} is out of service.")
        return np.minimum(values, most)
    elif field is Field.UNIT_POWER:
        out = ~tables["unit_available"][line.row, steps] & (values > 0)
        _refuse(line, steps, out & (not clamp), "This unit is out of service.")
        return np.where(out, 0, np.minimum(values, _MOST_PRICE))
    else:
        endless = (field is Field.MAX_OUTFLOW) & (values == np.inf)
        huge = (np.abs(values) > _MOST_CAPACITIES * plant.max_turbine_flow_m3s) & ~endless
        _refuse(line, steps, huge, f"This is far more than {plant.label} can see. Check the unit.")
    return values


def _check_level(river: RiverModel, line: Line, steps: np.ndarray, levels_m: Floats) -> None:
    plant = river.cascade.plants[line.row]
    low, high = plant.reservoir.min_level_m, plant.reservoir.max_level_m
    margin = max(2 * (high - low), 5.0)
    far = ~((levels_m >= low - margin) & (levels_m <= high + margin))
    _refuse(line, steps, far, f"This is far from any level of {plant.label}. Check the unit.")


def _check_limit_pairs(tables: dict[str, np.ndarray], changes: Sequence[Change]) -> None:
    for line, steps, _ in changes:
        for pair in _LIMIT_PAIRS:
            if line.field in pair:
                low, high = (tables[field.value][line.row, steps] for field in pair)
                _refuse(line, steps, low > high, "The minimum would be above the maximum.")


def _check_powers(now: Simulation, wanted: dict[Field, Floats]) -> None:
    river, most = now.river, now.unit_most_mw * now.conditions.limits.unit_available
    for field, limit in ((Field.POWER, river.cascade.plant_totals(most)), (Field.UNIT_POWER, most)):
        for row, step in np.argwhere(wanted[field] > limit * _SLACK + 0.05)[:1].tolist():
            reason = f"At that time's head, the most is {limit[row, step]:.1f} MW."
            raise Refused(Line(field, row), step, reason)
