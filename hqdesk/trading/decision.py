"""The whole question: both stages, with and without the option term, tried on fresh inflows."""

from dataclasses import dataclass, replace

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.trading.chance import Reliability, achieved, margins
from hqdesk.trading.linear import Setting
from hqdesk.trading.option import Lattice, SalesValue, risk_weights
from hqdesk.trading.stages import TOLERANCE_MWH, Allocation, allocate, most_energy
from hqdesk.trading.system import DailyOperation, System
from hqdesk.trading.trial import run_out_of_sample, spare_mwh

ASSUMED_DEMAND = 0.8
"""Of the most energy, where no demand is given."""
WORST_SHARE = 0.05
_USUAL_WATER_VALUE = 0.9  # of the lowest price, so that all flexibility is worth selling in time
_SLICES = 400
_BAND = (0.1, 0.5, 0.9)


@dataclass(frozen=True)
class RiskPreferences:
    reliability: float = 0.9
    """The chance with which each limit is to hold on each day."""
    risk_aversion: float = 0.2
    """From 0, which weighs all inflows alike, to 1, which counts only the driest fifth."""
    shortage_factor: float = 2.0
    """What energy costs in a shortage, in times the day's price."""
    water_value: float | None = None
    """The price of a MWh that is left in the river at the end."""

    def __post_init__(self) -> None:
        for name, value, low, high in (
            ("reliability", self.reliability, 0.5, 0.995),
            ("risk aversion", self.risk_aversion, 0, 1),
            ("shortage factor", self.shortage_factor, 1, 100),
            ("water value", self.water_value or 0, 0, 1e9),
        ):
            if not low <= value <= high:
                raise InputError(f"The {name} must be from {low:g} to {high:g}, not {value:g}.")


@dataclass(frozen=True, eq=False)
class SalesPolicy:
    """A plan, by day, and its results, by fresh case."""

    allocation: Allocation
    sales_mwh: Floats
    purchases_mwh: Floats
    """Demand that cannot be met within the margins."""
    option_value: Floats
    """What each day's sale gives up."""
    sold_mwh: Floats
    """(cases, days), and so is `short_mwh`."""
    short_mwh: Floats
    revenue: Floats
    """Sales less purchases, (cases,)."""
    left_value: Floats
    """Of the water left at the end, beyond what is due, (cases,)."""
    level_band_m: Floats
    """The levels that a tenth, half and nine tenths of the cases stay below: (3, plants, days)."""
    reliability: Reliability
    """When the releases follow the plan, and no operator corrects them."""
    planned_reliability: Reliability
    """The same on the cases that the plan was made for."""
    kept_share: float
    """Of the cases that keep every limit when the releases are adjusted day by day."""
    sale_chance: Floats
    """That each day's sale can be made in full; NaN where none is planned."""

    @property
    def operation(self) -> DailyOperation:
        return self.allocation.operation

    @property
    def net(self) -> Floats:
        return self.revenue + self.left_value

    @property
    def worst_net(self) -> float:
        """The mean of the worst cases."""
        return float(np.sort(self.net)[: max(round(WORST_SHARE * len(self.net)), 1)].mean())

    @property
    def shortage_chance(self) -> float:
        return float(self.short_mwh.any(1).mean())

    @property
    def shortage_mwh(self) -> float:
        return float(self.short_mwh.sum(1).mean())


@dataclass(frozen=True, eq=False)
class Decision:
    setting: Setting
    risk_preferences: RiskPreferences
    """With the water value that was used."""
    price: Floats
    demand_mwh: Floats
    most: DailyOperation
    """Stage 1."""
    flexibility_band_mwh: Floats
    """All that could have been sold by each day in a dry, a median and a wet case: (3, days)."""
    worth: SalesValue
    with_option: SalesPolicy
    without_option: SalesPolicy

    @property
    def flexibility_mwh(self) -> Floats:
        """By day. It is negative where the demand cannot be met."""
        return _rounded(self.most.total_mwh - self.demand_mwh, self.setting.system)

    @property
    def gain(self) -> tuple[float, float]:
        """What the option term adds to the mean, and half the width of its 95 % interval."""
        gains = self.with_option.net - self.without_option.net
        return float(gains.mean()), float(1.96 * gains.std() / np.sqrt(len(gains)))


def decide(
    system: System,
    planning_m3s: Floats,
    fresh_m3s: Floats,
    price: Floats,
    demand_mwh: Floats | None,
    risk_preferences: RiskPreferences,
    progress: Progress = SILENT,
) -> Decision:
    """Local inflows are (cases, plants, days). No plan sees the fresh ones."""
    expected = planning_m3s.mean(0)
    forecast_error, fresh_error = planning_m3s - expected, fresh_m3s - expected
    setting = Setting(
        system, expected, margins(system, forecast_error, risk_preferences.reliability)
    )
    progress.report(0, "Finding the most energy")
    if demand_mwh is None:
        unbound = most_energy(setting, np.zeros(system.days), progress, roughly=True).total_mwh
        demand_mwh = ASSUMED_DEMAND * unbound.sum() * system.hours / system.hours.sum()
    demand = demand_mwh
    most = most_energy(setting, demand, progress)

    water_value = risk_preferences.water_value
    if water_value is None:
        water_value = _USUAL_WATER_VALUE * max(float(price.min()), 0)
    purchase_price = shortage_price(price, risk_preferences.shortage_factor)
    flexible = np.maximum(most.total_mwh - demand, 0)
    paths = flexibility_paths_mwh(setting, most, flexible, forecast_error)
    lattice = Lattice.of(paths, risk_weights(paths[:, -1], risk_preferences.risk_aversion))
    edges = np.linspace(0, flexible.sum() + _tolerance_mwh(system) / 10, _SLICES + 1)
    optional = SalesValue.with_option(lattice, price, purchase_price, water_value, edges)
    shares = setting.margins.stored_share

    def policy(worth: SalesValue, progress: Progress) -> SalesPolicy:
        progress.report(0, "Choosing the days to sell on")
        found = allocate(setting, most, demand, worth, water_value, progress)
        beyond = _rounded(found.target_mwh - demand, system)
        out_of_sample = run_out_of_sample(
            setting, found.operation, demand, price, fresh_m3s, progress.part(0.5, 1)
        )
        over = _rounded(out_of_sample.energy_mwh - demand, system)
        sales, sold, short = np.maximum(beyond, 0), np.maximum(over, 0), np.maximum(-over, 0)
        return SalesPolicy(
            found,
            sales,
            np.maximum(-beyond, 0),
            optional.of_sales(optional.option, sales),
            sold,
            short,
            sold @ price - short @ purchase_price,
            water_value * out_of_sample.left_mwh,
            np.quantile(out_of_sample.level_m, _BAND, axis=0),
            achieved(system, found.operation, shares, fresh_error),
            achieved(system, found.operation, shares, forecast_error),
            float(out_of_sample.kept.mean()),
            np.where(sales > 0, (_rounded(sold - sales, system) >= 0).mean(0), np.nan),
        )

    return Decision(
        setting,
        replace(risk_preferences, water_value=water_value),
        price,
        demand,
        most,
        np.quantile(paths, _BAND, axis=0),
        optional,
        policy(optional, progress.part(0.2, 0.6)),
        policy(SalesValue.at_face_value(price, edges[-1]), progress.part(0.6, 1)),
    )


def shortage_price(price: Floats, factor: float) -> Floats:
    """Nobody is paid for being short, even on a day with a negative price."""
    return factor * np.maximum(price, 0)


def flexibility_paths_mwh(
    setting: Setting, most: DailyOperation, flexible_mwh: Floats, error_m3s: Floats
) -> Floats:
    """All that could have been sold by each day, as it looks on that day: (cases, days)."""
    held, _ = setting.system.worth(setting.plant_yield)
    expected = np.cumsum(flexible_mwh) + spare_mwh(setting, most, flexible_mwh)
    return expected + np.cumsum(held @ error_m3s * setting.system.span, 1)


def _rounded(energy_mwh: Floats, system: System) -> Floats:
    """Without what is only the solvers' tolerance."""
    return np.where(np.abs(energy_mwh) < _tolerance_mwh(system), 0, energy_mwh)


def _tolerance_mwh(system: System) -> float:
    return min(TOLERANCE_MWH, 1e-4 * 24 * float(system.table("max_power_mw").sum()))
