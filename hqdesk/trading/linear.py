"""The river as a linear program in the changes to some releases."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import isotonic_regression

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import DAY
from hqdesk.optimize.program import Program
from hqdesk.optimize.solver import SIMPLEX
from hqdesk.trading.chance import ChanceMargins
from hqdesk.trading.system import DailyOperation, System

# Costs are in MWh. A limit comes before its margin, and a margin before the demand.
UNMET_COST = 10.0
_MARGIN_COST = 40.0
_LIMIT_COST = 400.0
_SPILL_COST = 1e-3
_MOST_SWING = 0.2  # of the range, on each side
_PIECES = 3  # on each side of the present flow


@dataclass(frozen=True, eq=False)
class Setting:
    """What every stage shares."""

    system: System
    local_m3s: Floats
    """The expected inflow, (plants, days)."""
    margins: ChanceMargins

    def run(self, turbine_m3s: Floats, spill_m3s: Floats) -> DailyOperation:
        return self.system.operate(self.local_m3s, turbine_m3s, spill_m3s)

    @cached_property
    def passing(self) -> DailyOperation:
        """Every plant passes what comes in, as far as it can."""
        system = self.system
        flow = np.maximum(system.natural_m3s(self.local_m3s) - system.table("bypass_m3s"), 0)
        most = np.array([station.available * station.gain.x[-1] for station in system.stations])
        return self.run(np.minimum(flow, most), np.maximum(flow - most, 0))

    @cached_property
    def most_turbine_m3s(self) -> Floats:
        """Short of full flow by what makes up for a lower head, except where that would spill."""
        most = []
        for row, station in enumerate(self.system.stations):
            start = np.full(self.system.days, station.start_level_m)
            fall_m = self.margins.water[0, row] * DAY / station.reservoir.area_m2(start)
            head_m = np.maximum(station.head_m(start, self.passing.outflow_m3s[row]), 0.01)
            most.append(station.available * station.gain.x[-1] / (1 + fall_m / head_m))
        return np.maximum(most, self.passing.turbine_m3s)

    @cached_property
    def plant_yield(self) -> Floats:
        """MWh from a unit of water at each plant, at about its usual flow."""
        found = []
        for station, flow in zip(self.system.stations, self.passing.turbine_m3s, strict=True):
            usual = np.array(max(flow.mean(), 0.1 * station.gain.x[-1]))
            head = station.head_m(np.array(station.start_level_m), usual)
            gain = np.interp(usual, station.gain.x, station.gain.y)
            found.append(24 * max(float(head), 0.01) * gain / usual)
        return np.array(found)


def concave_slopes(slopes: Floats, widths: Floats) -> Floats:
    """The slopes of the least concave function above the given one, along the last axis."""
    result = slopes.copy()
    for place in map(tuple, np.argwhere((np.diff(slopes) > 0).any(-1))):
        weights = np.maximum(widths[place], 1e-9)
        result[place] = isotonic_regression(slopes[place], weights=weights, increasing=False).x
    return result


class Linear:
    """The water balance and the limits are exact. Power is right at `now`, and close near it.

    `reach` is the share of its full flow by which a plant's turbine flow may change. A MWh left at
    the end counts for `left_worth` in a reservoir and for `flowing_worth` between two. `friction`
    is the cost of moving a MWh.
    """

    def __init__(
        self,
        setting: Setting,
        now: DailyOperation,
        reach: float,
        left_worth: float = 0.0,
        flowing_worth: float = 0.0,
        friction: float = 0.0,
    ) -> None:
        self.program = Program()
        self._setting, self._now = setting, now
        system, program = setting.system, self.program
        self._every = every = np.ones(now.water.shape, bool)
        held, flowing = system.worth(setting.plant_yield)
        self._highest_worth = float(held.max())
        own = setting.plant_yield[:, None]

        widths, slopes = self._pieces(reach)
        side = np.repeat([-1.0, 1.0], _PIECES)
        low, high = np.minimum(side * widths, 0), np.maximum(side * widths, 0)
        self._turbine = program.columns(widths > 1e-9, friction * side * own[..., None], low, high)
        spill_cost = (_SPILL_COST + 2 * friction) * own
        self._spill = program.columns(every, spill_cost, -now.spill_m3s, np.inf)

        last = np.arange(system.days) == system.days - 1
        in_reach = np.array([system.on_the_way(row)[:, -1] for row in range(len(held))])
        outflow = self._outflow(-flowing_worth * flowing[:, None] * in_reach)
        water = self._water(-left_worth * held[:, None] * last)
        leaving = program.rows(every)
        program.add(leaving[..., None], self._turbine, 1)
        program.add(leaving, self._spill, 1)
        program.add(leaving, outflow, -1)
        balance = program.rows(every)
        program.add(balance, water, 1)
        program.add(balance, water, -1, lag=1)
        program.add(balance, outflow, system.span)
        for row, below in system.topology.links:
            arriving = system.routing[row] * system.span
            program.add(balance[below], outflow[:, row, :, None], -arriving)

        self.energy = program.rows(np.ones(system.days, bool))
        """A row a day that holds the river's energy in MWh. The caller adds where it goes."""
        program.add(self.energy, self._power(slopes, water), system.hours)
        program.add_constant(self.energy, now.total_mwh)

    def solve(
        self, progress: Progress, *, at_vertex: bool = False
    ) -> tuple[DailyOperation, Floats]:
        """The new releases, run on the river itself, and the value of every column."""
        found = self.program.model().solve(progress, SIMPLEX) if at_vertex else None
        found = found or self.program.solve(progress, uses_slack=False)
        if found is None:
            raise RuntimeError("the solver found no releases, though every limit is elastic")
        turbine = self._now.turbine_m3s + found.values[self._turbine].sum(-1)
        spill = self._now.spill_m3s + found.values[self._spill]
        return self._setting.run(np.maximum(turbine, 0), np.maximum(spill, 0)), found.values

    def _pieces(self, reach: float) -> tuple[Floats, Floats]:
        """Widths and MW for each m³/s of the pieces around each flow: (plants, days, pieces)."""
        now, widths, slopes = self._now, [], []
        steps = np.linspace(0, 1, _PIECES + 1)[:, None]
        for row, station in enumerate(self._setting.system.stations):
            flow, full = now.turbine_m3s[row], station.gain.x[-1]
            down = np.minimum(flow, reach * full)
            up = np.clip(self._setting.most_turbine_m3s[row] - flow, 0, reach * full)
            change = np.vstack([-down * steps[:0:-1], up * steps])
            forebay = (now.level_m[row, :-1] + now.level_m[row, 1:]) / 2
            head = station.head_m(forebay, now.outflow_m3s[row] + change)
            width = np.diff(change, axis=0)
            rise = np.diff(station.power_mw(flow + change, head), axis=0)
            widths.append(width.T)
            slopes.append((rise / np.maximum(width, 1e-9)).T)
        return np.array(widths), concave_slopes(np.array(slopes), np.array(widths))

    def _limited(self, cost: Floats, limits: Floats, margins: Floats, weight: float) -> Ints:
        """A change that keeps within `limits`, and then within `margins` of them, if it can."""
        program, every = self.program, self._every
        change = program.elastic(every, cost, limits[0], limits[1], _LIMIT_COST * weight)
        low, high = limits[0] + margins[0], limits[1] - margins[1]
        crossed = np.maximum(low - high, 0) / 2
        wanted = (margins > 0).any(0)
        safe = program.elastic(wanted, 0, low - crossed, high + crossed, _MARGIN_COST * weight)
        same = program.rows(wanted)
        program.add(same, change, 1)
        program.add(same, safe, -1)
        return change

    def _outflow(self, cost: Floats) -> Ints:
        system = self._setting.system
        limits = np.array([system.table("min_outflow_m3s"), system.table("max_outflow_m3s")])
        margins = self._setting.margins.outflow_m3s
        # Half the cost of a level limit, so that no reservoir is emptied to keep an outflow.
        return self._limited(cost, limits - self._now.outflow_m3s, margins, self._highest_worth / 2)

    def _water(self, cost: Floats) -> Ints:
        system, margins = self._setting.system, self._setting.margins.water.copy()
        limits = system.table("bounds").swapaxes(0, 1)
        for row, station in enumerate(system.stations):
            swing = station.water(station.start_level_m + station.swing_m) - system.start_water[row]
            margins[:, row] += np.minimum(swing, _MOST_SWING * np.ptp(limits[:, row], axis=0))
            if station.end_min_level_m is None:
                low, high = limits[:, row, -1]
                back = min(system.start_water[row], high - margins[1, row, -1])
                margins[0, row, -1] = max(margins[0, row, -1], back - low)
        return self._limited(cost, limits - self._now.water, margins, self._highest_worth)

    def _power(self, slopes: Floats, water: Ints) -> Ints:
        """Each plant's change of power, within limits that allow for a higher or lower head."""
        now, program, system = self._now, self.program, self._setting.system
        power = now.energy_mwh / system.hours
        head = np.maximum(now.head_m, 0.01)
        rise, backwater = np.empty((2, *power.shape))
        for row, station in enumerate(system.stations):
            rise[row] = DAY / station.reservoir.area_m2(now.level_m[row, 1:])
            forebay = (now.level_m[row, :-1] + now.level_m[row, 1:]) / 2
            backwater[row] = station.head_m(forebay, now.outflow_m3s[row] + 1) - now.head_m[row]
        lower, higher = self._setting.margins.water * rise / head
        least = system.table("min_power_mw")[:, None] / np.maximum(1 - lower, 0.5)
        most = system.table("max_power_mw")[:, None] / (1 + higher)
        available = system.table("available")
        low = np.where(least > 0, np.minimum(least, most) * available - power, -np.inf)
        change = program.elastic(self._every, 0, low, most * available - power, 24 * _MARGIN_COST)
        rows = program.rows(self._every)
        program.add(rows, change, -1)
        program.add(rows[..., None], self._turbine, slopes)
        program.add(rows, self._spill, power / head * backwater)
        program.add(rows, water, power / head * rise / 2)
        program.add(rows, water, np.roll(power / head, -1, 1) * rise / 2, lag=1)
        return change
