"""A river seen a day at a time: its reservoirs, their limits, and what releases give."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Floats, polyline
from hqdesk.core.timeline import DAY
from hqdesk.network.reservoir import Reservoir
from hqdesk.network.topology import Topology
from hqdesk.simulation.model import Curve


@dataclass(frozen=True, eq=False)
class Station:
    """A plant. Arrays have a value for each day; flows and powers are the day's means."""

    id: str
    name: str
    reservoir: Reservoir
    start_level_m: float
    tailwater: Curve
    """The level below it, by outflow."""
    gain: Curve
    """MW for each metre of head, by turbine flow, from none to the most that all units take."""
    available: Floats
    """The share of its units that can run."""
    min_level_m: Floats
    max_level_m: Floats
    min_outflow_m3s: Floats
    max_outflow_m3s: Floats
    bypass_m3s: Floats
    """Outflow that is not for the turbines: ordered spill, locks and fish ladders."""
    min_power_mw: float
    max_power_mw: float
    end_min_level_m: float | None = None
    """Without one, it is planned to end no lower than it starts, if its upper margin allows."""
    end_max_level_m: float | None = None
    below: int | None = None
    travel_h: float = 0.0
    past_outflow_m3s: float = 0.0
    swing_m: float = 0.0
    """How far the level moves up and down within a day, for which a plan leaves room."""

    def water(self, level_m: Floats | float) -> Floats:
        """What it holds at a level, in m³/s for a day: the unit of all `water` in this package."""
        return self.reservoir.volume_m3(level_m) / DAY

    def level_m(self, water: Floats) -> Floats:
        return self.reservoir.level_m(water * DAY)

    def head_m(self, forebay_m: Floats, outflow_m3s: Floats) -> Floats:
        return np.maximum(forebay_m - polyline(outflow_m3s, self.tailwater.x, self.tailwater.y), 0)

    def power_mw(
        self, turbine_m3s: Floats, head_m: Floats, day: int | slice = slice(None)
    ) -> Floats:
        """Before the limit on power. Flow beyond what the units take gives nothing."""
        share = self.available[day]
        return head_m * share * np.interp(turbine_m3s / np.maximum(share, 1e-9), *self._gain)

    def usable_m3s(self, head_m: Floats) -> Floats:
        """The most turbine flow on each day, within the limit on power."""
        flows, gains = self._gain
        return self.available * np.interp(
            self.max_power_mw / np.maximum(head_m, 1e-9), gains, flows
        )

    @cached_property
    def _gain(self) -> Floats:
        return np.array([self.gain.x, self.gain.y])

    @cached_property
    def bounds(self) -> Floats:
        """The least and most water at each day's end, (2, days), the end levels included."""
        low, high = self.min_level_m.copy(), self.max_level_m.copy()
        if self.end_min_level_m is not None:
            low[-1] = np.clip(self.end_min_level_m, low[-1], high[-1])
        if self.end_max_level_m is not None:
            high[-1] = np.clip(self.end_max_level_m, low[-1], high[-1])
        return self.water(np.array([low, high]))

    @cached_property
    def lags(self) -> tuple[tuple[int, float], ...]:
        """Days, each with the share of a release that arrives so much later."""
        whole, part = divmod(self.travel_h / 24, 1)
        return (int(whole), 1 - part), (int(whole) + 1, part)


@dataclass(frozen=True, eq=False)
class DailyOperation:
    """Releases and what they give. Arrays are (plants, days)."""

    turbine_m3s: Floats
    spill_m3s: Floats
    """Beyond the bypass."""
    outflow_m3s: Floats
    water: Floats
    """At each day's end."""
    level_m: Floats
    """At the start and then at each day's end, (plants, days + 1)."""
    head_m: Floats
    energy_mwh: Floats

    @property
    def total_mwh(self) -> Floats:
        return self.energy_mwh.sum(0)


@dataclass(frozen=True, eq=False)
class System:
    stations: tuple[Station, ...]
    hours: Floats
    """The length of each local day."""

    @property
    def days(self) -> int:
        return len(self.hours)

    @cached_property
    def span(self) -> Floats:
        """The water that 1 m³/s brings on each day."""
        return self.hours / 24

    def table(self, field: str) -> Floats:
        """A field of every station, with the plants along the first axis."""
        return np.array([getattr(station, field) for station in self.stations], float)

    @cached_property
    def topology(self) -> Topology:
        return Topology.of_tree([station.below for station in self.stations])

    @cached_property
    def start_water(self) -> Floats:
        return np.array([station.water(station.start_level_m) for station in self.stations])

    @cached_property
    def routing(self) -> Floats:
        """[plant, t, u]: the flow that arrives below on day u for each m³/s released on day t."""
        shifts = [
            sum(share * np.eye(self.days, k=lag) for lag, share in station.lags)
            for station in self.stations
        ]
        return np.array(shifts) * self.span[:, None] / self.span

    @cached_property
    def earlier_m3s(self) -> Floats:
        """What reaches each reservoir of the water released before the first day."""
        arriving = np.zeros((len(self.stations), self.days))
        for station in self.stations:
            if station.below is not None:
                due = np.clip(station.travel_h / 24 - np.arange(self.days), 0, 1)
                arriving[station.below] += station.past_outflow_m3s * due / self.span
        return arriving

    def on_the_way(self, row: int) -> Floats:
        """[t, u]: the water still in the reach after day u, for each m³/s released on day t."""
        sent = np.triu(np.ones((self.days, self.days))) * self.span[:, None]
        return sent - np.cumsum(self.routing[row] * self.span, 1)

    def worth(self, plant_yield: Floats) -> tuple[Floats, Floats]:
        """MWh in a unit of water in each reservoir, and in the reach below it."""
        held = self.topology.water_value(plant_yield)
        return held, held - plant_yield

    def natural_m3s(self, local_m3s: Floats) -> Floats:
        """What would leave each reservoir if none stored anything."""
        flow = local_m3s + self.earlier_m3s
        for row in self.topology.order:
            if (below := self.stations[row].below) is not None:
                flow[below] += flow[row] @ self.routing[row]
        return flow

    def operate(self, local_m3s: Floats, turbine_m3s: Floats, spill_m3s: Floats) -> DailyOperation:
        """Run releases as they are written: a limit that is passed stays passed."""
        outflow = turbine_m3s + spill_m3s + self.table("bypass_m3s")
        inflow = local_m3s + self.earlier_m3s
        for row, below in self.topology.links:
            inflow[below] += outflow[row] @ self.routing[row]
        water = self.start_water[:, None] + np.cumsum((inflow - outflow) * self.span, 1)
        level = np.empty((len(water), self.days + 1))
        head, power = np.empty((2, *water.shape))
        for row, station in enumerate(self.stations):
            level[row] = station.start_level_m, *station.level_m(water[row])
            head[row] = station.head_m((level[row, :-1] + level[row, 1:]) / 2, outflow[row])
            power[row] = station.power_mw(turbine_m3s[row], head[row])
        return DailyOperation(
            turbine_m3s, spill_m3s, outflow, water, level, head, power * self.hours
        )
