"""The river at one moment, as the window shows it. Unknown figures are NaN."""

import math
from dataclasses import dataclass
from enum import Enum

from hqdesk.core.arrays import Floats
from hqdesk.core.timeline import Timeline
from hqdesk.monitoring.following import Following, PlantFollowing
from hqdesk.monitoring.inputs import Quality
from hqdesk.monitoring.settings import Range
from hqdesk.monitoring.trips import Trip
from hqdesk.monitoring.unit_states import UnitState
from hqdesk.network.outage import Outage
from hqdesk.simulation.buffer import LiveBuffer

PAST_H = 24
AHEAD_H = 12


class BufferStatus(Enum):
    UNKNOWN = "no data"
    SHORT = "short"
    SUITABLE = "suitable"
    LONG = "long"


@dataclass(frozen=True)
class Trouble:
    """Why a plant has no buffer."""

    quality: Quality
    plant: int
    """Whose measurement is at fault: this plant's, or that of one which feeds it."""
    text: str
    """For instance "Forebay at Kuura is 2 h 10 min old"."""
    age_s: float
    """Of the last value, if there is one."""


@dataclass(frozen=True)
class PlantState:
    """A measurement that is stale or invalid is NaN here, and so is all that rests on it."""

    trouble: Trouble | None
    forebay_m: float
    level_age_s: float
    stale_forebay_m: float
    """The last level, if it is stale. It may raise an alarm, but clears none."""
    min_level_m: float
    max_level_m: float
    inflow_m3s: float
    outflow_m3s: float
    turbine_flow_m3s: float
    spill_m3s: float
    power_mw: float
    units_running: float
    units_inferred: bool
    travel_h: float
    """To the next plant, at the present outflow."""
    buffer_h: float
    range_h: Range
    trend_h: float
    """How much the buffer has grown in the last hour."""
    lost_mwh_per_day: float
    """By the head that a buffer above its range gives away."""
    surplus_m3: float
    """The water to let out for a short buffer to be back in its range."""
    drain_h: float
    """Until the lower limit, at the present outflow, if the plants above stop now."""
    full_in_h: float
    """Until the upper limit if every plant holds its flow; infinite if not within `AHEAD_H`."""
    empty_in_h: float
    drift_m3s: float
    """The mean gain in storage until the first of those limits, or over the next hour."""
    held_buffer_h: float = math.nan
    """If every plant holds its flow. With a plan in force, `buffer_h` is by its coming flows."""
    units: tuple[UnitState, ...] = ()
    trip: Trip | None = None
    plan: PlantFollowing | None = None

    @property
    def short_below_h(self) -> float:
        """An optimized plan runs at the range's low end, so with one in force there is a margin.

        It counts from the plan's own buffer, where that is shorter.
        """
        low = self.range_h[0]
        if self.plan is None:
            return low
        planned = self.plan.buffer_h if self.plan.buffer_h < low else low
        return max(planned - max(0.2 * low, 0.1), 0.5 * low)

    @property
    def buffer_status(self) -> BufferStatus:
        low, high = self.short_below_h, self.range_h[1]
        if self.buffer_h < low:
            return BufferStatus.SHORT
        if self.buffer_h > high:
            return BufferStatus.LONG
        return BufferStatus.SUITABLE if self.buffer_h >= low else BufferStatus.UNKNOWN


@dataclass(frozen=True)
class Trace:
    """The last `PAST_H` hours, and the next `AHEAD_H` if every plant holds its flow.

    Flows are (plants, steps), and the rest (plants, steps + 1).
    """

    timeline: Timeline
    now: int
    """The edge that is the present."""
    forebay_m: Floats
    min_level_m: Floats
    max_level_m: Floats
    inflow_m3s: Floats
    outflow_m3s: Floats
    spill_m3s: Floats
    buffer_h: Floats


@dataclass(frozen=True, eq=False)
class RiverState:
    time: int
    plants: tuple[PlantState, ...]
    age_s: float
    """Of the oldest forebay or outflow that there is."""
    trace: Trace
    turbines_only: bool
    live_buffer: LiveBuffer
    edge: int
    """The present in `live_buffer`."""
    plan: Following | None = None
    outages: tuple[Outage, ...] = ()
    """Those entered that have not ended."""

    @property
    def power_mw(self) -> float:
        """Of the whole river, as is the reserve. NaN unless every plant's is known."""
        return sum(unit.power_mw for plant in self.plants for unit in plant.units)

    @property
    def reserve_mw(self) -> float:
        return sum(unit.reserve_mw for plant in self.plants for unit in plant.units)


@dataclass(frozen=True)
class Buffers:
    """(plants, steps), at the start of each step."""

    timeline: Timeline
    hindsight_h: Floats
    live_h: Floats
    turbines_only: bool
