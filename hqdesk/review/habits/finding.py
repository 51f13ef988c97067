"""What recurs in the way a river is run, and what changing it would be worth.

Habits are read from the measurements, so they need no reviews.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints, runs
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.units import METRIC, Wording
from hqdesk.network.cascade import Cascade
from hqdesk.review.fairness import BufferRule
from hqdesk.review.habits.habit import Habit, HabitKind, RecordedDays, When, recurs
from hqdesk.review.habits.pools import low_pool
from hqdesk.simulation.commitment import Commitments
from hqdesk.simulation.loading import recorded_loading_m3s

MOST_HABITS = 5
_ROOM_FOR_OTHERS = 2
_LEAST_OF_PRODUCTION = 5e-5
_LEAST_BETTER = 0.003  # of the plant's power: less is within the curves' error
_LEAST_SPILL = 0.01  # of the turbines' capacity
_CLEAR = 0.99  # of the units' greatest power


def find_habits(days: RecordedDays, rule: BufferRule, progress: Progress = SILENT) -> list[Habit]:
    """Those that are worth most, first. Their gains may overlap, and do not add up."""
    rows = range(len(days.river.cascade.plants))
    loadings = [_loading(days, row) for row in rows]
    spare_mw = np.sum([each.reserve_mw for each in loadings], 0) - days.records.reserve_mw
    spare_mw = np.where(days.records.reserve_mw > 0, spare_mw, np.inf)
    found: list[Habit | None] = []
    for row in rows:
        progress.report(row / len(rows), "Looking for habits")
        found += [low_pool(days, row, rule), _needless_spill(days, row)]
        found += _unit_habits(days, row, loadings[row], spare_mw)
    yearly_mwh = np.nansum(days.power_mw) / days.power_mw.shape[1] * 365 * 24
    worth = [each for each in found if each and each.yearly_mwh > _LEAST_OF_PRODUCTION * yearly_mwh]
    worth.sort(key=lambda each: -each.yearly_mwh)
    # Nearly every pool could be a little higher, and that should not hide the other kinds.
    others = [each for each in worth if each.kind is not HabitKind.LOW_POOL][:_ROOM_FOR_OTHERS]
    chosen = [*others, *(each for each in worth if each not in others)][:MOST_HABITS]
    return [each for each in worth if each in chosen]


class _Loading(NamedTuple):
    """(steps,)"""

    units: Floats
    """How many ran. NaN without their records."""
    best_units: Ints
    better: Floats
    """The share of its power that the plant would gain with those, from the same flow."""
    reserve_mw: Floats
    lost_reserve_mw: Floats


def _loading(days: RecordedDays, row: int) -> _Loading:
    turbines, own = days.river.turbines[row], days.river.cascade.unit_rows[row]
    recorded = recorded_loading_m3s(days.records.unit_flow_m3s[own], turbines)
    units = (recorded > 0).sum(0) + 0 * recorded[0]
    available, must_run = (each[own] for each in days.duties)
    choices = Commitments.of(turbines, available, must_run, turbines.model.head_m)
    flow = np.broadcast_to(np.nan_to_num(days.records.turbine_flow_m3s[row]), choices.allowed.shape)
    power, counts = choices.power_mw(flow), choices.running.sum(1)
    low, high = choices.table_flow_m3s[:, :1], choices.table_flow_m3s[:, -1:]
    most_mw = _CLEAR * (choices.running @ turbines.max_power_mw)[:, None]
    fits = choices.allowed & (flow >= low) & (flow <= high)
    fits &= power * days.head_m[row] / choices.head_m <= most_mw
    steps, best = np.arange(len(units)), np.where(fits, power, -np.inf).argmax(0)
    ran = np.where(counts[:, None] == units, power + 1e6 * fits, -np.inf).argmax(0)
    ran = np.where(np.isnan(units), best, ran)
    better = power[best, steps] / np.maximum(power[ran, steps], 1e-9) - 1
    reserve = choices.reserve_mw(flow)
    was, then = reserve[ran, steps], reserve[best, steps]
    return _Loading(units, counts[best], better * (fits.any(0) & (units > 0)), was, was - then)


def _unit_habits(
    days: RecordedDays, row: int, loading: _Loading, spare_mw: Floats
) -> Iterator[Habit]:
    """A spell on other units must pay for a start, and leave the reserve that was sold."""
    power_mw, step_h = days.power_mw[row], days.period.step_h
    known, flow = days.known(loading.units + power_mw), days.records.turbine_flow_m3s[row]
    start_mwh = days.river.turbines[row].start_cost_mwh.mean()
    usable = (loading.better > _LEAST_BETTER) & (loading.lost_reserve_mw <= np.maximum(spare_mw, 0))
    usable &= np.isfinite(power_mw)
    more = loading.best_units - loading.units
    for kind, way, share in (
        (HabitKind.TOO_MANY_UNITS, -1, 0.95),
        (HabitKind.TOO_FEW_UNITS, 1, 0.05),
    ):
        gain_mw = np.where(usable & (way * more > 0), loading.better * power_mw, 0.0)
        for first, stop in runs(gain_mw > 0):
            cost_mwh = start_mwh * np.abs(more[first:stop]).max()
            gain_mw[first:stop] *= max(1 - cost_mwh / (gain_mw[first:stop].sum() * step_h), 0)
        if (summed := _summed(days, gain_mw, known)) is None:
            continue
        cases: Counter[tuple[int, int]] = Counter()
        for step in np.flatnonzero(gain_mw[: days.period.steps]).tolist():
            cases[int(loading.units[step]), int(loading.best_units[step])] += gain_mw[step]
        ran, best = cases.most_common(1)[0][0]
        case = (gain_mw > 0) & (loading.units == ran) & (loading.best_units == best)
        yield Habit(kind, row, *summed, float(np.quantile(flow[case], share)), (ran, best))


def _needless_spill(days: RecordedDays, row: int) -> Habit | None:
    """Spill that the turbines had room for at that very time, so that no level would change."""
    plant, records, turbines = (
        days.river.cascade.plants[row],
        days.records,
        days.river.turbines[row],
    )
    if plant.spill == "ordered":
        return None
    available = days.duties[0][days.river.cascade.unit_rows[row]]
    flow, rate = records.turbine_flow_m3s[row], days.mw_per_m3s[row]
    room_mw = _CLEAR * turbines.max_power_mw @ available - days.power_mw[row]
    room = np.minimum(_CLEAR * turbines.max_flow_m3s @ available - flow, room_mw / rate)
    taken = np.minimum(records.spill_m3s[row], room)
    known = days.known(taken)
    usable = (taken > _LEAST_SPILL * plant.max_turbine_flow_m3s) & (
        flow + taken >= turbines.min_flow_m3s.min()
    )
    if (summed := _summed(days, np.where(usable, taken * rate, 0.0), known)) is None:
        return None
    return Habit(HabitKind.NEEDLESS_SPILL, row, *summed, float(taken[usable].mean()))


def _summed(
    days: RecordedDays, gain_mw: Floats, known: Bools
) -> tuple[When, int, int, float] | None:
    """A habit's hours, days, known days and gain. None unless it recurs."""
    daily = days.daily(gain_mw)[known] * days.period.step_h
    count = int((daily > 0).sum())
    if not recurs(count, len(daily)):
        return None
    return days.mostly(gain_mw), count, len(daily), float(daily.sum())


def habit_text(cascade: Cascade, habit: Habit, wording: Wording = METRIC) -> str:
    """What is done, and what would be better."""
    name = cascade.plants[habit.plant].label
    times = {When.NIGHT: "nights", When.DAYTIME: "days, in the daytime"}.get(habit.when, "days")
    often = f"on {habit.days} of {habit.known_days} {times}"
    if habit.kind is HabitKind.LOW_POOL:
        height = wording.height(habit.amount)
        return f"The pool of {name} is kept at least {height} lower than it need be {often}."
    flow = wording.flow(habit.amount)
    if habit.units is None:
        return f"{name} spills while its turbines have room {often}: they could take {flow} more."
    ran, best = habit.units
    way, reach = ("more", "up to") if habit.kind is HabitKind.TOO_MANY_UNITS else ("fewer", "from")
    return (
        f"{name} runs {way} units than is best {often}: "
        f"run {best} instead of {ran} {reach} about {flow}."
    )
