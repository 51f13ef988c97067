"""What a week's release costs or earns: against a demand, as in the paper, or on a market."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.season.fourier import Times, waves

PRICE_BANDS = 24


@dataclass(frozen=True)
class Demand:
    """Meet a constant demand. Backup is ordered for the week, and hydro is to give the rest."""

    demand_mw: float
    backup_mw: float
    backup_cost: float
    """Of a MWh, as is the next."""
    shortage_cost: float
    fineness: ClassVar[int] = 12
    """Into how many steps the turbines' range should be cut at least."""

    def release_range_mw(self, turbines_mw: Floats, duty_mw: Floats) -> tuple[float, float]:
        most = min(self.demand_mw, turbines_mw.max())
        least = min(max(self.demand_mw - self.backup_mw, 0), turbines_mw.min())
        return least, max(most, duty_mw.max())

    def ordered_mw(self, planned_mw: Floats, turbines_mw: float) -> Floats:
        return (self.demand_mw - np.minimum(planned_mw, turbines_mw)).clip(0, self.backup_mw)

    def generated_mw(self, planned_mw: Floats, outflow_mw: Floats, turbines_mw: float) -> Floats:
        wanted = self.demand_mw - self.ordered_mw(planned_mw, turbines_mw)
        return np.minimum(outflow_mw.clip(0, turbines_mw), wanted)

    def short_mw(
        self, planned_mw: Floats, outflow_mw: Floats, turbines_mw: float, duty_mw: float
    ) -> Floats:
        """Demand that is not met, and water that is lacking for the lake's own limits."""
        wanted = self.demand_mw - self.ordered_mw(planned_mw, turbines_mw)
        unmet = wanted - self.generated_mw(planned_mw, outflow_mw, turbines_mw)
        return unmet + np.maximum(duty_mw - outflow_mw, 0)

    def hourly_cost(
        self, week: int, planned_mw: Floats, outflow_mw: Floats, turbines_mw: float, duty_mw: float
    ) -> Floats:
        backup = self.backup_cost * self.ordered_mw(planned_mw, turbines_mw)
        short = self.short_mw(planned_mw, outflow_mw, turbines_mw, duty_mw)
        return backup + self.shortage_cost * short


@dataclass(frozen=True, eq=False)
class MarketObjective:
    """Earn the most. The least release runs all week, and the rest in the best-paid hours first."""

    prices: Floats
    """(weeks, bands): each week's hours in even bands, the highest price first."""
    shortage_cost: float
    """Of a MWh that is lacking for the least release or the lowest level."""
    fineness: ClassVar[int] = 24

    def release_range_mw(self, turbines_mw: Floats, duty_mw: Floats) -> tuple[float, float]:
        return duty_mw.min(), max(turbines_mw.max(), duty_mw.max())

    def generated_mw(self, planned_mw: Floats, outflow_mw: Floats, turbines_mw: float) -> Floats:
        return outflow_mw.clip(0, turbines_mw)

    def short_mw(
        self, planned_mw: Floats, outflow_mw: Floats, turbines_mw: float, duty_mw: float
    ) -> Floats:
        return np.maximum(duty_mw - outflow_mw, 0)

    def hourly_cost(
        self, week: int, planned_mw: Floats, outflow_mw: Floats, turbines_mw: float, duty_mw: float
    ) -> Floats:
        prices = np.maximum(self.prices[week], 0)  # water is spilled rather than sold at a loss
        base = min(duty_mw, turbines_mw)
        flows = np.linspace(base, turbines_mw, len(prices) + 1)
        earned = base * prices.mean() + np.append(0, np.cumsum(prices * np.diff(flows)))
        revenue = np.interp(outflow_mw, np.append(0, flows), np.append(0, earned))
        short = self.short_mw(planned_mw, outflow_mw, turbines_mw, duty_mw)
        return self.shortage_cost * short - revenue


Objective = Demand | MarketObjective


def usual_prices(year_shares: Floats, hourly: Floats, cycle: Times) -> Floats:
    """The bands of each week of the cycle, from recorded weeks (weeks, hours) that may have gaps.

    Sorting within each week keeps the spread that a plant can use apart from that between years.
    """
    bands = []
    for week in hourly:
        falling = np.sort(week[np.isfinite(week)])[::-1]
        bands.append(np.repeat(falling, PRICE_BANDS).reshape(PRICE_BANDS, -1).mean(1))
    fit = np.linalg.lstsq(waves(year_shares, 2), np.array(bands))[0]
    return np.sort(waves(cycle.year, 2) @ fit)[:, ::-1]
