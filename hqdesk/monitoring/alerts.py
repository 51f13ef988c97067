"""What needs the operator's attention, and in which words."""

import math
from dataclasses import dataclass, replace
from enum import Enum

from hqdesk.core.durations import duration_text
from hqdesk.core.timeline import HOUR, local_time
from hqdesk.core.units import METRIC, Wording
from hqdesk.monitoring.inputs import Quality
from hqdesk.monitoring.state import PlantState, RiverState
from hqdesk.network.cascade import Cascade
from hqdesk.simulation.buffer import buffer_text

_BUFFER_DEADBAND = 1.15
_LEAST_BUFFER_DEADBAND_H = 5 / 60
_LEVEL_DEADBAND_M = 0.02
_BACK_ON_PLAN = 0.6  # of the tolerance
_STEADY_M3S = 0.05
_FRESH_S = 120
_PROJECTED_H = (1.0, 1.5)
"""A limit this near raises an alert, and one this far clears it."""
_DATA_HELP = {
    Quality.STALE: "Check that a feed is chosen and running. Read the level by other means.",
    Quality.INVALID: "Check the meter, and read the value by other means until it is fixed.",
    Quality.MISSING: "Check that the feed supplies this series.",
}


class AlertKind(Enum):
    """The most urgent first."""

    LEVEL_HIGH = "level_high"
    LEVEL_LOW = "level_low"
    TRIP = "trip"
    PLAN_LIMIT = "plan_limit"
    ORDER_MISSED = "order_missed"
    DEVIATION = "deviation"
    FILLING = "filling"
    EMPTYING = "emptying"
    SHORT_BUFFER = "short_buffer"
    DATA = "data"
    FEED = "feed"

    @property
    def is_alarm(self) -> bool:
        """A limit is reached, as opposed to a warning."""
        return self in (AlertKind.LEVEL_HIGH, AlertKind.LEVEL_LOW)

    @property
    def offers_replan(self) -> bool:
        return self in (*_CAUSES, AlertKind.PLAN_LIMIT)


_CAUSES = (AlertKind.TRIP, AlertKind.ORDER_MISSED, AlertKind.DEVIATION)
"""A plant has the first of these that holds."""
_CONSEQUENCES = (
    AlertKind.PLAN_LIMIT,
    AlertKind.FILLING,
    AlertKind.EMPTYING,
    AlertKind.SHORT_BUFFER,
)
_NEAR = (AlertKind.FILLING, AlertKind.EMPTYING)


Key = tuple[AlertKind, int | None]
"""A kind and a plant, or None for the whole river."""


@dataclass(frozen=True)
class AlertText:
    cause: str
    time_left: str
    help: str
    consequences: tuple[str, ...] = ()

    def __str__(self) -> str:
        return " ".join(filter(None, (self.cause, self.time_left, *self.consequences, self.help)))


@dataclass(frozen=True)
class AlertCondition:
    """A condition, with the figures behind it."""

    kind: AlertKind
    plant: int | None
    name: str = ""
    state: PlantState | None = None
    text: str = ""
    cascade: Cascade | None = None
    time: int = 0
    consequences: tuple["AlertCondition", ...] = ()
    """The warnings that follow from it, here and below. They raise no alerts of their own."""

    @property
    def is_stale(self) -> bool:
        """An alarm from a level that is too old to describe the present."""
        return self.kind.is_alarm and self.state is not None and math.isnan(self.state.forebay_m)

    def words(self, wording: Wording = METRIC) -> AlertText:
        state, name = self.state, self.name
        if state is None or self.kind is AlertKind.DATA:
            quality = state.trouble.quality if state and state.trouble else Quality.STALE
            if self.kind is AlertKind.FEED:
                return AlertText(self.text, "", "Gauges go blank as their data grows stale.")
            return AlertText(f"{self.text}.", "The time left is unknown.", _DATA_HELP[quality])
        if self.kind.offers_replan and self.cascade is not None:
            # A limit that is near cannot wait for a re-plan, so its own cure is given.
            told = ((each.words(wording), each.kind in _NEAR) for each in self.consequences)
            under = tuple(f"{w.cause} {w.time_left}" + f" {w.help}" * near for w, near in told)
            return AlertText(*_of_the_plan(self, state, self.cascade, wording), under)
        if self.kind is AlertKind.SHORT_BUFFER:
            left, least = buffer_text(state.buffer_h), buffer_text(state.range_h[0])
            more = max(state.surplus_m3 / HOUR + state.inflow_m3s - state.outflow_m3s, 0)
            return AlertText(
                f"{name}: the buffer is short, below {least}.",
                f"It would overflow {left} after a trip.",
                f"Let out {wording.flow(more)} more for an hour, or hold back the plants above."
                if more
                else "Keep the present outflow: the level is falling.",
            )
        upper = self.kind in (AlertKind.LEVEL_HIGH, AlertKind.FILLING)
        side, sign = ("upper", 1) if upper else ("lower", -1)
        worsening = sign * state.drift_m3s
        verb = "Raise" if upper else "Cut"
        action = f"{verb} the outflow by {wording.flow(abs(worsening))}"
        if not self.kind.is_alarm:
            hours = state.full_in_h if upper else state.empty_in_h
            return AlertText(
                f"{name}: the level is heading for its {side} limit.",
                f"It gets there in {duration_text(hours * HOUR)} at present flows.",
                f"{action} to hold it.",
            )
        level_m = state.stale_forebay_m if self.is_stale else state.forebay_m
        beyond = sign * (level_m - (state.max_level_m if upper else state.min_level_m))
        cure = f"{action} or more to turn it."
        if math.isnan(worsening) or abs(worsening) < _STEADY_M3S:
            cure = f"{verb} the outflow to turn it."
        elif worsening < 0:
            cure = "Present flows bring it back."
        where = f"{wording.height(beyond)} past" if beyond >= 0.005 else "at"
        age = duration_text(state.level_age_s)
        if self.is_stale:
            cause = f"{name}: the level was {where} its {side} limit when last read, {age} ago."
            return AlertText(cause, "The time left is unknown.", "Read the level by other means.")
        read = f"It was read {age} ago. " * (state.level_age_s >= _FRESH_S)
        cause = f"{name}: the level is {where} its {side} limit."
        return AlertText(cause, f"{read}No time is left.", cure)


def _of_the_plan(
    found: AlertCondition, state: PlantState, cascade: Cascade, wording: Wording
) -> tuple[str, str, str]:
    """The cause, the time or the amount, and what helps."""
    name, plan, trip = found.name, state.plan, state.trip

    def clock(moment: float) -> str:
        return f"{local_time(moment, cascade.zone):%H:%M}"

    if found.kind is AlertKind.TRIP and trip:
        units = (
            f"{' and '.join(trip.units)} stopped" if trip.units else "a unit seems to have stopped"
        )
        what = "the plant stopped" if trip.whole_plant else units
        lost = f"About {wording.number(trip.lost_mw, 0, False)} MW is lost."
        cure = "Re-plan, or enter the outage." if plan else "Enter the outage, and make a schedule."
        return f"{name}: {what} unplanned at about {clock(trip.time)}.", lost, cure
    assert plan is not None
    if found.kind is AlertKind.PLAN_LIMIT and (limit := plan.limit):
        side, after_s = "upper" if limit.upper else "lower", limit.after_h * HOUR
        return (
            f"{name}: the plan will pass the {side} limit by {wording.height(limit.excess_m)}.",
            f"It gets there at {clock(found.time + after_s)}, in {duration_text(after_s)}.",
            "Re-plan.",
        )
    amount = (
        f"{wording.flow(abs(plan.off_m3s))} {'above' if plan.off_m3s > 0 else 'below'} the plan"
    )
    if found.kind is AlertKind.ORDER_MISSED and (order := plan.missed):
        cause = f"An order was not carried out: {order.timed_text(cascade, wording)}."
        return cause, f"The flow is {amount}.", "Carry it out, or re-plan."
    measured, planned = map(wording.flow, (state.outflow_m3s, plan.outflow_m3s))
    flows = f"The outflow is {measured}, and {planned} is planned."
    return f"{name}: the flow is {amount}.", flows, "Return to the plan, or re-plan."


def findings(
    cascade: Cascade, state: RiverState, feed_error: str, active: set[Key]
) -> dict[Key, AlertCondition | None]:
    """The conditions that hold; those `active` hold through a deadband. None is unknown."""
    found: dict[Key, AlertCondition | None] = {}
    if feed_error:
        found[AlertKind.FEED, None] = AlertCondition(AlertKind.FEED, None, text=feed_error)
    without_data = [
        row
        for row, plant in enumerate(state.plants)
        if plant.trouble and plant.trouble.plant == row
    ]
    if len(without_data) == len(state.plants) > 1:
        age = f" (the oldest is {duration_text(state.age_s)} old)" if state.age_s > 60 else ""
        text = f"No plant has usable data{age}"
        found[AlertKind.DATA, None] = AlertCondition(AlertKind.DATA, None, text=text)
        without_data = []
    for row, plant in enumerate(state.plants):
        if plant.trouble and row in without_data:
            found[AlertKind.DATA, row] = AlertCondition(
                AlertKind.DATA, row, "", plant, plant.trouble.text
            )
        kinds = {kind for kind, place in active if place == row}
        for kind, holds in _conditions(plant, kinds).items():
            if holds is not False:
                name = cascade.plants[row].label
                condition = AlertCondition(kind, row, name, plant, "", cascade, state.time)
                found[kind, row] = condition if holds else None
    return _under_causes(cascade, found, active)


def _under_causes(
    cascade: Cascade, found: dict[Key, AlertCondition | None], active: set[Key]
) -> dict[Key, AlertCondition | None]:
    """A new warning goes under the nearest cause at or above its plant. An alarm never does."""
    topology = cascade.topology
    causes = {row: kind for (kind, row), each in found.items() if each and kind in _CAUSES}
    for row in reversed(topology.order):
        if row in causes and (cause := found[causes[row], row]) is not None:
            keys = [(kind, each) for each in topology.downstream(row) for kind in _CONSEQUENCES]
            taken = (found.pop(key) for key in keys if found.get(key) and key not in active)
            found[causes[row], row] = replace(cause, consequences=tuple(filter(None, taken)))
    return found


def _conditions(plant: PlantState, active: set[AlertKind]) -> dict[AlertKind, bool | None]:
    def below(value: float, kind: AlertKind, raised: float, cleared: float) -> bool | None:
        return None if value != value else bool(value < (cleared if kind in active else raised))

    low = plant.short_below_h
    clear = max(low * _BUFFER_DEADBAND, low + _LEAST_BUFFER_DEADBAND_H)
    band = 1e-9, _LEVEL_DEADBAND_M
    high = below(plant.max_level_m - plant.forebay_m, AlertKind.LEVEL_HIGH, *band)
    shallow = below(plant.forebay_m - plant.min_level_m, AlertKind.LEVEL_LOW, *band)
    # A level that comes too late to be trusted still must not pass its limit unnoticed.
    if plant.stale_forebay_m >= plant.max_level_m:
        high = True
    if plant.stale_forebay_m <= plant.min_level_m:
        shallow = True
    conditions: dict[AlertKind, bool | None] = {
        AlertKind.LEVEL_HIGH: high,
        AlertKind.LEVEL_LOW: shallow,
    }
    no_flow, plan = math.isnan(plant.outflow_m3s), plant.plan
    conditions[AlertKind.TRIP] = None if no_flow and AlertKind.TRIP in active else bool(plant.trip)
    if plan is not None:
        was_off = not active.isdisjoint(_CAUSES)
        off = None if no_flow else plan.lasting > (_BACK_ON_PLAN if was_off else 1)
        missed = bool(plan.missed) or (off is not False and AlertKind.ORDER_MISSED in active)
        conditions[AlertKind.ORDER_MISSED] = not plant.trip and missed and (not no_flow or None)
        conditions[AlertKind.DEVIATION] = not (plant.trip or missed) and off
        margin = plan.limit.margin if plan.limit else 0 * plant.buffer_h
        breaks = below(-margin, AlertKind.PLAN_LIMIT, -1, -_BACK_ON_PLAN)
        conditions[AlertKind.PLAN_LIMIT] = not (high or shallow) and breaks
    # A level at its limit says it all, so the warnings that lead up to it give way. With a plan in
    # force the present flows will not hold, and its own projection warns instead.
    if plan is None or math.isnan(plant.buffer_h):
        filling = below(plant.full_in_h, AlertKind.FILLING, *_PROJECTED_H)
        emptying = below(plant.empty_in_h, AlertKind.EMPTYING, *_PROJECTED_H)
        conditions[AlertKind.FILLING] = not high and filling
        conditions[AlertKind.EMPTYING] = not shallow and emptying
    short = below(plant.buffer_h, AlertKind.SHORT_BUFFER, low, clear)
    return conditions | {AlertKind.SHORT_BUFFER: not high and short}
