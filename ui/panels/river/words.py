"""A snapshot of the watch in words: the page's sentence, the gauges' faces, the schematic."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from hqdesk.core.durations import duration_text
from hqdesk.core.timeline import HOUR
from hqdesk.monitoring.alarm_list import Alert
from hqdesk.monitoring.alerts import AlertKind
from hqdesk.monitoring.inputs import Quality
from hqdesk.monitoring.settings import Range
from hqdesk.monitoring.state import BufferStatus, PlantState
from hqdesk.monitoring.unit_states import UnitStatus
from hqdesk.network.cascade import Cascade
from hqdesk.network.plant import Plant
from hqdesk.simulation.buffer import CAP_H, buffer_text

from ...units import Measure, Units, number_text
from ...widgets.schematic_drawing import PlantLook, Urgency
from .gauges import Face

if TYPE_CHECKING:
    from hqdesk.monitoring.feeds.snapshot import Snapshot

_STEADY_H = 2 / 60
_LEAST_SPILL_M3S = 0.5
_LEVEL_KINDS = (AlertKind.LEVEL_HIGH, AlertKind.LEVEL_LOW, AlertKind.FILLING, AlertKind.EMPTYING)
_LEVEL_WORDS = {
    AlertKind.LEVEL_HIGH: "At its upper limit",
    AlertKind.LEVEL_LOW: "At its lower limit",
}
_PLAN_WORDS = {
    AlertKind.TRIP: "Unplanned stop",
    AlertKind.PLAN_LIMIT: "Plan passes a limit",
    AlertKind.ORDER_MISSED: "Order missed",
    AlertKind.DEVIATION: "Off plan",
}
_LEAST_LOSS_MWH = 0.05


def range_text(range_h: Range) -> str:
    low, high = (buffer_text(hours) if hours < 10 else f"{hours:g} h" for hours in range_h)
    return f"{low} or more" if range_h[1] >= CAP_H else f"{low} to {high}"


def loss_text(mwh: float) -> str:
    return number_text(mwh, 1 if mwh < 10 else 0)


def units_text(state: PlantState, count: int, noun: str) -> str:
    """For instance "1/3 units, 1 out"."""
    running = f"{'≈' * (state.units_inferred and count > 1)}{state.units_running:.0f}/{count}{noun}"
    parts = running * math.isfinite(state.units_running), f"{_out(state)} out" * bool(_out(state))
    return ", ".join(filter(None, parts))


def _out(state: PlantState) -> int:
    return sum(unit.status is UnitStatus.OUT for unit in state.units)


def urgency_of(alerts: Iterable[Alert]) -> Urgency:
    kinds = [alert.key[0] for alert in alerts if alert.shelved_until is None]
    return "alarm" if any(kind.is_alarm for kind in kinds) else "warning" if kinds else ""


def sentence(cascade: Cascade, snapshot: "Snapshot", units: Units) -> str:
    """The worst first. It never reassures about a plant that has no data."""
    if snapshot.state is None:
        return "The river's state is unknown."
    plants = snapshot.state.plants
    known = [
        row for row, plant in enumerate(plants) if plant.buffer_status is not BufferStatus.UNKNOWN
    ]
    blind = len(plants) - len(known)
    tail = f"; {blind} {'plant has' if blind == 1 else 'plants have'} no data." if blind else "."
    levels = [a for a in snapshot.alerts if a.key[0] in _LEVEL_KINDS and not a.unconfirmed]
    if levels:
        worst = min(levels, key=lambda alert: _LEVEL_KINDS.index(alert.key[0]))
        return worst.finding.words(units.wording).cause.removesuffix(".") + tail
    if causes := [a for a in snapshot.alerts if a.key[0].offers_replan and not a.unconfirmed]:
        return causes[0].finding.words(units.wording).cause.removesuffix(".") + tail
    if not known:
        age_s = snapshot.state.age_s
        age = f": the measurements are {duration_text(age_s)} old" if age_s > 60 else ""
        return f"No plant has usable data{age}."
    short = [row for row in known if plants[row].buffer_status is BufferStatus.SHORT]
    least = min(short or known, key=lambda row: plants[row].buffer_h)
    name, left = cascade.plants[least].label, buffer_text(plants[least].buffer_h)
    if len(short) > 1:
        return f"{len(short)} buffers are short, and the shortest is {left}, at {name}{tail}"
    if short:
        return f"The buffer at {name} is short, {left}{tail}"
    long = sum(plants[row].lost_mwh_per_day >= _LEAST_LOSS_MWH for row in known)
    if len(plants) == 1:
        return f"The buffer at {name} is {plants[0].buffer_status.value}, {left}."
    start = f"No {'known ' * bool(blind)}buffer is short"
    if long:
        return f"{start}, and {long} {'is' if long == 1 else 'are'} long enough to lose head{tail}"
    return f"{start}, and the shortest is {left}, at {name}{tail}"


def faces(cascade: Cascade, snapshot: "Snapshot", units: Units) -> list[Face]:
    if snapshot.state is None:
        cause = "The state of the river is unknown"
        return [Face(p.label, "no data", cause, tooltip=snapshot.obstacle) for p in cascade.plants]
    return [
        _face(plant.label, state, [a for a in snapshot.alerts if a.key[1] == row], units)
        for row, (plant, state) in enumerate(
            zip(cascade.plants, snapshot.state.plants, strict=True)
        )
    ]


def looks(cascade: Cascade, snapshot: "Snapshot", units: Units) -> list[PlantLook]:
    if snapshot.state is None:
        return [PlantLook("no data", "", tooltip=plant.label) for plant in cascade.plants]
    states = snapshot.state.plants
    # Widths are set against the plants' size, so that they change when the flows do.
    most = max(plant.max_turbine_flow_m3s for plant in cascade.plants)
    most = max([most, *(state.outflow_m3s for state in states if state.outflow_m3s > 0)])
    return [
        _look(plant, state, units, most, urgency_of(a for a in snapshot.alerts if a.key[1] == row))
        for row, (plant, state) in enumerate(zip(cascade.plants, states, strict=True))
    ]


def _face(name: str, state: PlantState, alerts: list[Alert], units: Units) -> Face:
    urgency, buffer_status = urgency_of(alerts), state.buffer_status
    if state.trouble or buffer_status is BufferStatus.UNKNOWN:
        trouble = state.trouble
        cause = trouble.text if trouble else "The buffer cannot be calculated"
        if trouble and trouble.quality is not Quality.STALE and math.isfinite(trouble.age_s):
            cause += f", read {duration_text(trouble.age_s)} ago"
        tip = f"{name}: no data\n{cause}"
        return Face(
            name, "no data", cause.replace(f" at {name} ", " "), None, urgency=urgency, tooltip=tip
        )
    verdict = "✓ Suitable"
    if buffer_status is BufferStatus.SHORT:
        verdict = "Short: spill risk"
    elif buffer_status is BufferStatus.LONG and state.lost_mwh_per_day < _LEAST_LOSS_MWH:
        verdict = "Long: no energy lost"
    elif buffer_status is BufferStatus.LONG:
        verdict = f"Long: −{loss_text(state.lost_mwh_per_day)} MWh a day"
    level = _level_warning(state, alerts)
    time, trend, drain = buffer_text(state.buffer_h), _trend(state), buffer_text(state.drain_h)
    dry = f"{state.drain_h:.1f} h" if 1 <= state.drain_h < 10 else drain
    held = f"That is by the plan. If flows hold: {buffer_text(state.held_buffer_h)}\n"
    held, forebay = held * bool(state.plan), units.text(Measure.LEVEL, state.forebay_m)
    tooltip = (
        f"{name}: {time} until it overflows if the plant stops\n"
        f"{held}{verdict} (the range is {range_text(state.range_h)})\n"
        f"In the last hour: {trend or 'unknown'}\n"
        f"To the lower limit if the water from upstream stops: {drain}\n"
        f"The level, {forebay}, was read {duration_text(state.level_age_s)} ago"
    )
    if level:
        verdict = (
            level
            if buffer_status is BufferStatus.SUITABLE
            else f"{buffer_status.value.title()} · {level}"
        )
    return Face(
        name,
        time,
        verdict,
        round(float(state.buffer_h), 2),
        state.range_h,
        buffer_status is BufferStatus.SUITABLE and not level,
        trend,
        forebay + f" · dry in {dry}" * math.isfinite(state.drain_h),
        urgency,
        tooltip,
    )


def _level_warning(state: PlantState, alerts: list[Alert]) -> str:
    """Why a gauge is marked although its buffer may be suitable."""
    kinds = {alert.key[0] for alert in alerts}
    if reached := [words for kind, words in _LEVEL_WORDS.items() if kind in kinds]:
        return reached[0]
    if AlertKind.FILLING in kinds and math.isfinite(state.full_in_h):
        return f"full in {buffer_text(state.full_in_h)}".capitalize()
    if AlertKind.EMPTYING in kinds and math.isfinite(state.empty_in_h):
        return f"empty in {buffer_text(state.empty_in_h)}".capitalize()
    if causes := [words for kind, words in _PLAN_WORDS.items() if kind in kinds]:
        return causes[0]
    return "Barely suitable" * (
        AlertKind.SHORT_BUFFER in kinds and state.buffer_status is BufferStatus.SUITABLE
    )


def _trend(state: PlantState) -> str:
    change = abs(state.trend_h)
    if math.isnan(change):
        return ""
    if change < _STEADY_H:
        return "→ steady"
    amount = duration_text(change * HOUR) if change < 1 else f"{change:.1f} h"
    return f"{'↗' if state.trend_h > 0 else '↘'} {amount}"


def _look(
    plant: Plant, state: PlantState, units: Units, most_m3s: float, urgency: Urgency
) -> PlantLook:
    fill = (state.forebay_m - state.min_level_m) / max(state.max_level_m - state.min_level_m, 1e-6)
    amounts = ((Measure.POWER, state.power_mw), (Measure.FLOW, state.outflow_m3s))
    output = " · ".join(units.text(*each) for each in amounts if math.isfinite(each[1]))
    counted, count = math.isfinite(state.units_running), len(plant.units)
    running = int(state.units_running) if counted else None
    on = units_text(state, count, " units")
    spill = units.text(Measure.FLOW, state.spill_m3s) if state.spill_m3s >= _LEAST_SPILL_M3S else ""
    travel = f"{state.travel_h:.1f} h" if math.isfinite(state.travel_h) else ""
    limits = " to ".join(
        units.text(Measure.LEVEL, m) for m in (state.min_level_m, state.max_level_m)
    )
    lines = (
        plant.label,
        f"Level {units.text(Measure.LEVEL, state.forebay_m)}, limits {limits}",
        output,
        on + ", inferred from the flow" * state.units_inferred,
        spill and f"Spill {spill}",
        travel and f"The water takes {travel} to the next plant",
        state.trouble.text if state.trouble else "",
    )
    return PlantLook(
        output or "no data",
        on,
        round(float(fill), 2) if math.isfinite(fill) else None,
        round(max(state.outflow_m3s, 0) / most_m3s, 3)
        if math.isfinite(state.outflow_m3s)
        else None,
        running,
        travel and f"↓ {travel}",
        spill and f"spill {spill}",
        urgency,
        "\n".join(filter(None, lines)),
        out=_out(state),
    )
