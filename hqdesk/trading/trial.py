"""A plan run day by day, out of sample: on inflows that it was not made for."""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.core.progress import SILENT, Progress
from hqdesk.trading.chance import within
from hqdesk.trading.linear import Setting
from hqdesk.trading.system import DailyOperation

_FURTHEST = 9.0  # sinh of it takes every reservoir to its limit


@dataclass(frozen=True, eq=False)
class OutOfSampleResult:
    energy_mwh: Floats
    """(cases, days)"""
    level_m: Floats
    """At each day's end, (cases, plants, days)."""
    left_mwh: Floats
    """In the river at the end, beyond the end levels or, without one, the start: (cases,)."""
    kept: Bools
    """No level and no outflow was outside its limits on any day, (cases,)."""


def spare_mwh(setting: Setting, plan: DailyOperation, sales_mwh: Floats) -> Floats:
    """How much less the river could hold after each day, if all later sales were given up.

    With less than that, the expected inflow no longer covers the demand and the lowest levels.
    """
    held, _ = setting.system.worth(setting.plant_yield)
    above = held @ np.maximum(plan.water - setting.system.table("bounds")[:, 0], 0)
    sold = np.cumsum(sales_mwh)
    return np.minimum.accumulate((above + sold)[::-1])[::-1] - sold


def run_out_of_sample(
    setting: Setting,
    plan: DailyOperation,
    demand_mwh: Floats,
    price: Floats,
    cases_m3s: Floats,
    progress: Progress = SILENT,
) -> OutOfSampleResult:
    """Each day produces the demand and the planned sale, knowing only that day's inflow.

    It produces less when the river would otherwise fall short of what `spare_mwh` allows, and more
    when the reservoirs are full. They share a surplus or a deficit in proportion to their margins.
    """
    sales = np.maximum(plan.total_mwh - demand_mwh, 0)
    river = _Cases(setting, plan, cases_m3s, np.where(price <= 0, plan.spill_m3s, 0))
    spare = spare_mwh(setting, plan, sales)
    energy, levels = [], []
    for day in range(setting.system.days):
        progress.report(day / setting.system.days, "Trying the plans on fresh inflows")
        energy.append(river.pass_day(day, demand_mwh[day] + sales[day], spare[day]))
        levels.append(river.level_m.T)
    return OutOfSampleResult(
        np.stack(energy, -1), np.stack(levels, -1), river.left_mwh(), river.kept
    )


class _Cases:
    """The state of the river in every case. Arrays have the cases along the last axis."""

    def __init__(
        self, setting: Setting, plan: DailyOperation, cases_m3s: Floats, wasted: Floats
    ) -> None:
        self._system = system = setting.system
        self._plan, count = plan, len(cases_m3s)
        self._inflow = np.moveaxis(cases_m3s + system.earlier_m3s, 0, -1).copy()
        self._water = np.repeat(system.start_water[:, None], count, 1)
        self.level_m = np.repeat(system.table("start_level_m")[:, None], count, 1)
        self._outflow = np.zeros(self._inflow.shape)
        self.kept = np.ones(count, bool)
        self._bounds = system.table("bounds")
        self._held, flowing = system.worth(setting.plant_yield)
        self._flowing = np.array([each * system.on_the_way(r) for r, each in enumerate(flowing)])
        self._past_turbines = system.table("bypass_m3s") + wasted
        self._least = np.maximum(system.table("min_outflow_m3s"), system.table("bypass_m3s"))
        usable = [each.usable_m3s(h) for each, h in zip(system.stations, plan.head_m, strict=True)]
        self._most = np.minimum(self._past_turbines + usable, system.table("max_outflow_m3s"))
        self._limits = np.array(
            [each.water(np.array([each.min_level_m, each.max_level_m])) for each in system.stations]
        )
        ranges = (self._limits[:, 1] - self._limits[:, 0]).max(1)
        self._share = setting.margins.water[0, :, -1] + 1e-3 * ranges

    def pass_day(self, day: int, target_mwh: float, spare_mwh: float) -> Floats:
        """Choose how full to leave the reservoirs, move on, and give the energy."""
        from scipy.optimize.elementwise import find_root

        system, plan = self._system, self._plan
        earlier = self._outflow[:, :day] - plan.outflow_m3s[:, :day, None]
        spare = spare_mwh + np.einsum("pt,ptc->c", self._flowing[:, :day, day], earlier)

        def slack_mwh(fullness: Floats, cases: Ints) -> Floats:
            energy, water, outflow, _ = self._release(day, fullness, cases)
            more = self._held @ (water - plan.water[:, day, None])
            more += self._flowing[:, day, day] @ (outflow - plan.outflow_m3s[:, day, None])
            return np.minimum(target_mwh - energy, spare[cases] + more)

        cases = np.arange(self._water.shape[1])
        fullness, close = np.zeros(len(cases)), min(0.05, 1e-5 * target_mwh + 1e-9)
        planned = slack_mwh(fullness, cases)
        furthest = np.where(planned > 0, -_FURTHEST, _FURTHEST)
        extreme = slack_mwh(furthest, cases)
        off, crossing = np.abs(planned) > close, planned * extreme < 0
        fullness = np.where(off & (np.abs(extreme) < np.abs(planned)), furthest, 0)
        if len(sought := cases[off & crossing]):
            ends = np.minimum(furthest[sought], 0), np.maximum(furthest[sought], 0)
            root = find_root(
                slack_mwh, ends, args=(sought,), tolerances={"fatol": close}, maxiter=40
            )
            fullness[sought] = root.x
        energy, self._water, outflow, self.level_m = self._release(day, fullness, cases)
        self._outflow[:, day] = outflow
        for row, station in enumerate(system.stations):
            flows = station.min_outflow_m3s[day], station.max_outflow_m3s[day]
            low, high = station.bounds[:, day]
            self.kept &= within(self._water[row], low, high, station.gain.x[-1])
            self.kept &= within(outflow[row], *flows, station.gain.x[-1])
            if station.below is not None:
                later = system.routing[row, day, day + 1 :, None]
                self._inflow[station.below, day + 1 :] += later * outflow[row]
        return energy

    def left_mwh(self) -> Floats:
        system = self._system
        has_end = [station.end_min_level_m is not None for station in system.stations]
        due = np.where(has_end, self._bounds[:, 0, -1], system.start_water)
        more = self._outflow - system.table("past_outflow_m3s")[:, None, None]
        flowing = np.einsum("pt,ptc->c", self._flowing[..., -1], more)
        return self._held @ (self._water - due[:, None]) + flowing

    def _release(
        self, day: int, fullness: Floats, cases: Ints
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """Energy, and each plant's water, outflow and level. A `fullness` of 0 is the plan's."""
        system, span = self._system, self._system.span[day]
        low, high = self._limits[:, 0, day, None], self._limits[:, 1, day, None]
        planned = self._plan.water[:, day, None]
        lowest, highest = self._bounds[:, 0, day, None], self._bounds[:, 1, day, None]
        wanted = np.clip(planned + self._share[:, None] * np.sinh(fullness), lowest, highest)
        water = self._water[:, cases] + span * self._inflow[:, day, cases]
        # What the turbines cannot take is spilled only to keep under the plan's level, or higher.
        ceiling = np.clip(planned, wanted, highest)
        outflow, level = np.empty((2, *water.shape))
        power = np.zeros(len(cases))
        for row in system.topology.order:
            station, there = system.stations[row], water[row]
            leaving = np.minimum(there - wanted[row], span * self._most[row, day])
            spilling = np.minimum(there - ceiling[row], span * self._plan.outflow_m3s[row, day])
            leaving = np.maximum(np.maximum(leaving, spilling), span * self._least[row, day])
            leaving = np.minimum(np.maximum(leaving, there - high[row]), there - low[row])
            outflow[row] = np.maximum(leaving, 0) / span
            there -= span * outflow[row]
            if station.below is not None:
                water[station.below] += span * system.routing[row, day, day] * outflow[row]
            level[row] = station.level_m(there)
            head = station.head_m((level[row] + self.level_m[row, cases]) / 2, outflow[row])
            given = station.power_mw(outflow[row] - self._past_turbines[row, day], head, day)
            power += np.minimum(given, station.max_power_mw * station.available[day])
        return power * system.hours[day], water, outflow, level
