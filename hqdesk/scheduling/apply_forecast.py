"""Applying a forecast's inputs to a plan, and saying which were applied."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.core.timeline import HOUR, Timeline, day_text
from hqdesk.core.units import METRIC, Wording
from hqdesk.network.cascade import Cascade
from hqdesk.scheduling.daily_targets import day_means, with_daily_targets
from hqdesk.scheduling.edits import edited
from hqdesk.scheduling.forecast_inputs import ForecastInputs
from hqdesk.scheduling.lines import Change, Field, Line
from hqdesk.scheduling.plan import Plan
from hqdesk.simulation.hydropeaking import local_days
from hqdesk.simulation.hydropeaking_text import plant_names
from hqdesk.simulation.river import RiverModel

_MISSED_SHARE = 0.005
_VALUE_LASTS_DAYS = 14


@dataclass(frozen=True)
class Taken:
    plan: Plan
    things: list[str]
    """Each completes "Took ..."; empty if nothing could be taken."""
    remarks: list[str]
    """Whole sentences."""

    def text(self, source: str) -> str:
        took = f"Took from {source}: {'; '.join(self.things)}."
        return " ".join([took if self.things else f"Took nothing from {source}.", *self.remarks])


def handed_days(forecast_inputs: ForecastInputs, zone: ZoneInfo) -> Timeline:
    """The days for which it has values, as hours. It has no steps if there is only a price."""
    count = max(
        (np.shape(each)[-1] for table in _tables(forecast_inputs) for each in table.values()),
        default=0,
    )
    first = forecast_inputs.first_day
    return Timeline.of_days(first, first + timedelta(count - 1), zone)


def shared_h(one: Timeline, other: Timeline) -> float:
    return max(min(one.end, other.end) - max(one.start, other.start), 0) / HOUR


def taken(
    river: RiverModel, plan: Plan, forecast_inputs: ForecastInputs, wording: Wording = METRIC
) -> Taken:
    """On the days that both have. Of a day that the plan has in part, it takes that share."""
    cascade = river.cascade
    days, edges = local_days(plan.timeline, cascade.zone)
    inflow, flow, energy = (
        _on_days(cascade, table, forecast_inputs.first_day, days)
        for table in (
            forecast_inputs.local_inflow_m3s,
            forecast_inputs.turbine_flow_m3s,
            forecast_inputs.energy_mwh,
        )
    )
    result = Taken(plan, [], _about_the_fit(cascade, plan.timeline, forecast_inputs))
    result = _with_inflows(river, result, days, edges, inflow)
    result = _with_cases(cascade, result, forecast_inputs, days, edges)
    hours = [Timeline.of_days(day, day, cascade.zone, 900).steps / 4 for day in days]
    flow, power = (
        np.maximum(flow, 0),
        np.where(np.isnan(flow), np.maximum(energy, 0) / hours, np.nan),
    )
    if (given := np.isfinite(flow) | np.isfinite(power)).any():
        new = with_daily_targets(river, result.plan, edges, flow, power)
        kinds = (("flow", flow), ("energy", power))
        kind = " and ".join(name for name, values in kinds if np.isfinite(values).any())
        result = Taken(
            replace(new, terms=replace(new.terms, keeps_release=True)),
            [*result.things, f"the daily {kind} {_where(cascade, days, given)}"],
            result.remarks + _about_targets(river, plan, new, flow, power, wording),
        )
    return _with_water_value(result, forecast_inputs, days[-1])


def _tables(forecast_inputs: ForecastInputs) -> list[dict[str, Floats]]:
    return [table for table in vars(forecast_inputs).values() if isinstance(table, dict)]


def _aligned(values: Floats, first: date, days: Sequence[date]) -> Floats:
    """With its last axis on these days, and NaN where it has no finite value."""
    values = np.asarray(values, float)
    padded = np.concatenate([values, np.full((*values.shape[:-1], 1), np.nan)], -1)
    index = np.array([(day - first).days for day in days])
    found = padded[..., np.where((index >= 0) & (index < values.shape[-1]), index, -1)]
    return np.where(np.isfinite(found), found, np.nan)


def _on_days(
    cascade: Cascade, table: Mapping[str, Floats], first: date, days: Sequence[date]
) -> Floats:
    return np.array([_aligned(table.get(name, np.empty(0)), first, days) for name in cascade.ids])


def _with_inflows(
    river: RiverModel, before: Taken, days: Sequence[date], edges: Ints, inflow_m3s: Floats
) -> Taken:
    changes = [
        Change(Line(Field.LOCAL_INFLOW, row), steps, values[steps])
        for row, values in enumerate(inflow_m3s.repeat(np.diff(edges), 1))
        if len(steps := np.flatnonzero(np.isfinite(values)))
    ]
    if not changes:
        return before
    thing = f"the local inflow {_where(river.cascade, days, np.isfinite(inflow_m3s))}"
    return Taken(edited(river, before.plan, changes), [*before.things, thing], before.remarks)


def _with_cases(
    cascade: Cascade,
    before: Taken,
    forecast_inputs: ForecastInputs,
    days: Sequence[date],
    edges: Ints,
) -> Taken:
    plan, found = before.plan, {}
    for name, expected in zip(cascade.ids, day_means(plan.local_inflow_m3s, edges), strict=True):
        cases = np.atleast_2d(forecast_inputs.inflow_cases_m3s.get(name, np.empty(0)))
        if np.isfinite(cases := _aligned(cases, forecast_inputs.first_day, days)).any():
            found[name] = cases - expected
    if not found:
        return before
    terms = replace(plan.terms, forecast_errors_m3s=plan.terms.forecast_errors_m3s | found)
    count = max(map(len, found.values()))
    thing = f"{count} scenario{'s' * (count != 1)} for the stress test"
    return Taken(replace(plan, terms=terms), [*before.things, thing], before.remarks)


def _with_water_value(before: Taken, forecast_inputs: ForecastInputs, last_day: date) -> Taken:
    plan, value, remarks = before.plan, forecast_inputs.water_value, list(before.remarks)
    if value is None:
        return before
    if not 0 <= value < np.inf:
        return replace(before, remarks=[*remarks, "Its water value is not a price of 0 or more."])
    if abs((last_day - forecast_inputs.first_day).days) > _VALUE_LASTS_DAYS:
        remarks.append(
            f"That value is for {day_text(forecast_inputs.first_day)}, far from this schedule."
        )
    lacking = ", which needs a price for every step" * bool(np.isnan(plan.price).any())
    remarks.append(f"The value counts when you optimize for revenue{lacking}.")
    return Taken(
        replace(plan, terms=replace(plan.terms, water_value=float(value))),
        [*before.things, f"a value of {value:.2f} per MWh for the water left at the end"],
        remarks,
    )


def _where(cascade: Cascade, days: Sequence[date], given: Bools) -> str:
    first, last = (days[index] for index in np.flatnonzero(given.any(0))[[0, -1]])
    names = plant_names(cascade, np.flatnonzero(given.any(1)).tolist())
    if len(given) > 2 and given.any(1).all():
        names = "every plant"
    return f"of {names} for {_period(first, last)}"


def _period(first: date, last: date, year: bool = False) -> str:
    texts = (day_text(day) if year else f"{day.day} {day:%b}" for day in (first, last))
    return " to ".join(dict.fromkeys(texts))


def _about_the_fit(
    cascade: Cascade, timeline: Timeline, forecast_inputs: ForecastInputs
) -> list[str]:
    own, remarks = handed_days(forecast_inputs, cascade.zone), []
    other_h = (timeline.end - timeline.start) / HOUR - shared_h(own, timeline)
    if own.steps and not shared_h(own, timeline):
        days = local_days(own, cascade.zone)[0]
        period = _period(days[0], days[-1], year=True)
        remarks.append(f"It is for {period}, and this schedule has none of that time.")
    elif own.steps and other_h:
        remarks.append(f"It does not cover the schedule's other {other_h:g} h.")
    names = {name for table in _tables(forecast_inputs) for name in table}
    if unknown := sorted(names - {*cascade.ids}):
        remarks.append(f"This river has no plant {', '.join(unknown)}.")
    return remarks


def _about_targets(
    river: RiverModel, old: Plan, new: Plan, flow_m3s: Floats, power_mw: Floats, wording: Wording
) -> list[str]:
    cascade, now, remarks = river.cascade, new.simulate(river), []
    days, edges = local_days(new.timeline, cascade.zone)
    moved = cascade.plant_totals((new.unit_flow_m3s != old.unit_flow_m3s).any(1)) > 0
    if (moved & np.isnan(np.fmax(flow_m3s, power_mw)).all(1)).any():
        remarks.append("The plants below pass the change on.")
    by_flow = np.isfinite(flow_m3s)
    wanted = np.where(by_flow, flow_m3s, power_mw)
    got = np.where(by_flow, day_means(now.turbine_flow_m3s, edges), day_means(now.power_mw, edges))
    missed = np.argwhere(np.abs(got - wanted) > _MISSED_SHARE * wanted + 0.01).tolist()
    for row, day in missed[:1]:
        mean, target = (
            wording.flow(each[row, day]) if by_flow[row, day] else f"{each[row, day]:.1f} MW"
            for each in (got, wanted)
        )
        locked = new.locked[row, edges[day] : edges[day + 1]].any()
        why = "with its locked cells kept" if locked else "as near as its units can come"
        more = f" In all, {len(missed)} daily targets are missed." * (len(missed) > 1)
        remarks.append(
            f"On {_period(days[day], days[day])}, {cascade.plants[row].label} averages {mean} "
            f"instead of {target}, {why}.{more}"
        )
    return remarks
