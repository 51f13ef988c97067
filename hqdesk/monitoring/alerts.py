"""What needs the operator's attention, and in which words."""

import math
from dataclasses import dataclass
from enum import Enum

from hqdesk.core.durations import duration_text
from hqdesk.core.timeline import HOUR
from hqdesk.core.units import METRIC, Wording
from hqdesk.monitoring.state import PlantState, Quality, RiverState
from hqdesk.network.cascade import Cascade
from hqdesk.simulation.buffer import buffer_text

_BUFFER_DEADBAND = 1.15
_LEAST_BUFFER_DEADBAND_H = 5 / 60
_LEVEL_DEADBAND_M = 0.02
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
    FILLING = "filling"
    EMPTYING = "emptying"
    SHORT_BUFFER = "short_buffer"
    DATA = "data"
    FEED = "feed"

    @property
    def is_alarm(self) -> bool:
        """A limit is reached, as opposed to a warning."""
        return self in (AlertKind.LEVEL_HIGH, AlertKind.LEVEL_LOW)


Key = tuple[AlertKind, int | None]
"""A kind and a plant, or None for the whole river."""


@dataclass(frozen=True)
class AlertText:
    cause: str
    time_left: str
    help: str

    def __str__(self) -> str:
        return " ".join(filter(None, (self.cause, self.time_left, self.help)))


@dataclass(frozen=True)
class AlertCondition:
    """A condition, with the figures behind it."""

    kind: AlertKind
    plant: int | None
    name: str = ""
    state: PlantState | None = None
    text: str = ""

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
                found[kind, row] = AlertCondition(kind, row, name, plant) if holds else None
    return found


def _conditions(plant: PlantState, active: set[AlertKind]) -> dict[AlertKind, bool | None]:
    def below(value: float, kind: AlertKind, raised: float, cleared: float) -> bool | None:
        return None if value != value else bool(value < (cleared if kind in active else raised))

    low = plant.range_h[0]
    clear = max(low * _BUFFER_DEADBAND, low + _LEAST_BUFFER_DEADBAND_H)
    band = 1e-9, _LEVEL_DEADBAND_M
    high = below(plant.max_level_m - plant.forebay_m, AlertKind.LEVEL_HIGH, *band)
    shallow = below(plant.forebay_m - plant.min_level_m, AlertKind.LEVEL_LOW, *band)
    # A level that comes too late to be trusted still must not pass its limit unnoticed.
    if plant.stale_forebay_m >= plant.max_level_m:
        high = True
    if plant.stale_forebay_m <= plant.min_level_m:
        shallow = True
    # A level at its limit says it all, so the warnings that lead up to it give way.
    return {
        AlertKind.LEVEL_HIGH: high,
        AlertKind.LEVEL_LOW: shallow,
        AlertKind.FILLING: not high and below(plant.full_in_h, AlertKind.FILLING, *_PROJECTED_H),
        AlertKind.EMPTYING: not shallow
        and below(plant.empty_in_h, AlertKind.EMPTYING, *_PROJECTED_H),
        AlertKind.SHORT_BUFFER: not high
        and below(plant.buffer_h, AlertKind.SHORT_BUFFER, low, clear),
    }
