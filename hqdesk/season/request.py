"""What is asked of the season policy, and the system that this comes to on a record."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from hqdesk.core.arrays import finite_mean
from hqdesk.core.errors import InputError
from hqdesk.season.chain import Form
from hqdesk.season.objectives import Demand, MarketObjective, Objective, usual_prices
from hqdesk.season.quantiles import longest_gap
from hqdesk.season.record import WeeklyRecord
from hqdesk.season.reservoir import MOST_STEPS, USUAL_STEPS, WEEK_H, YEAR, Lake

BACKUP_COST, SHORTAGE_COST = 50.0, 1000.0
"""The paper's, for a MWh."""
MOST_HARMONICS, MOST_QUANTILES = 8, 9
LONGEST_GAP = 9 / 52
"""Of the year, between weeks that have data, if a seasonal curve is to be fitted."""
_ROUND_FIGURES = np.array([1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10])
_INFLOW_BLOCKS, _DEMAND_BLOCKS, _BACKUP_BLOCKS, _TURBINE_BLOCKS = 9.5, 14, 8, 15
"""The proportions of the paper's system, whose block is 100 MW."""


@dataclass(frozen=True)
class SeasonRequest:
    """None is what the workspace says, or else the paper's system scaled to the inflow."""

    objective: Literal["demand", "revenue"] | None = None
    demand_mw: float | None = None
    backup_mw: float | None = None
    backup_cost: float | None = None
    shortage_cost: float | None = None
    storage_gwh: float | None = None
    """For a file only, as are the next two."""
    turbines_mw: float | None = None
    mw_per_m3s: float | None = None
    stored_percent: float | None = None
    quantiles: tuple[float, ...] = (0.1, 0.5, 0.9)
    harmonics: int | None = None
    chain: Form = "periodic"
    storage_steps: int | None = None
    check: bool = False
    """Also solve the linear program."""

    def __post_init__(self) -> None:
        for name in ("demand_mw", "storage_gwh", "turbines_mw", "mw_per_m3s", "shortage_cost"):
            require_within(name, getattr(self, name), 1e-6, 1e9)
        for name in ("backup_mw", "backup_cost"):
            require_within(name, getattr(self, name), 0, 1e9)
        require_within("stored_percent", self.stored_percent, 0, 100)
        require_within("harmonics", self.harmonics, 0, MOST_HARMONICS)
        require_within("storage_steps", self.storage_steps, 1, MOST_STEPS)
        if len(self.quantiles) > MOST_QUANTILES:
            raise InputError(f"--quantiles takes at most {MOST_QUANTILES}")


@dataclass(frozen=True, eq=False)
class SeasonSystem:
    lake: Lake
    objective: Objective
    mw_per_unit: float
    """What the record's inflow is multiplied by."""
    currency: str
    assumed: tuple[str, ...]
    """The request's fields for which a figure was assumed."""


def require_within(name: str, value: float | None, low: float, high: float) -> None:
    if value is not None and not low <= value <= high:
        ends = (np.format_float_positional(end, trim="-") for end in (low, high))
        flag = f"--{name.replace('_', '-')}"
        raise InputError(f"{flag} must be from {' to '.join(ends)}, not {value:g}")


def round_figure(value: float) -> float:
    figures = _ROUND_FIGURES * 10.0 ** math.floor(math.log10(value))
    return float(figures[np.abs(np.log(figures / value)).argmin()])


def system_of(record: WeeklyRecord, request: SeasonRequest) -> SeasonSystem:
    site, assumed = record.site, []

    def figure(name: str, otherwise: float) -> float:
        if (given := getattr(request, name)) is None:
            assumed.append(name)
        return otherwise if given is None else float(given)

    if site:
        _refuse(request, ("storage_gwh", "turbines_mw", "mw_per_m3s"), "a workspace describes that")
        rate = site.mw_per_m3s
    elif record.is_flow:
        rate = figure("mw_per_m3s", 1)
    else:
        _refuse(request, ("mw_per_m3s",), "the inflow is in MW already")
        rate = 1
    if not (mean := float(finite_mean(record.inflow)) * rate) > 0:
        raise InputError(f"{record.title}: the mean inflow is not above zero.")
    block = round_figure(mean / _INFLOW_BLOCKS)
    if site:
        lake = site.lake
    else:
        storage_gwh = figure("storage_gwh", USUAL_STEPS * block * WEEK_H / 1000)
        lake = Lake.plain(1000 * storage_gwh, figure("turbines_mw", _TURBINE_BLOCKS * block))
    price = float(finite_mean(site.prices)) if site else math.nan
    usual_cost = round(price, 2) if price >= 0.01 else BACKUP_COST
    costs_in = site.currency if site and price >= 0.01 else ""
    penalty = usual_cost * SHORTAGE_COST / BACKUP_COST

    of_demand = ("demand_mw", "backup_mw", "backup_cost")
    has_demand = any(getattr(request, name) is not None for name in of_demand)
    objective: Objective | None = None
    if request.objective == "revenue" or (request.objective is None and not has_demand):
        objective = _market(record, request.shortage_cost or penalty)
    if request.objective == "revenue":
        _refuse(request, of_demand, "the aim is revenue")
        if objective is None:
            raise InputError(
                "Revenue needs a workspace with prices from all round the year. "
                "Import them, or aim to meet a demand."
            )
    if objective is None:
        demand = figure("demand_mw", _DEMAND_BLOCKS * block)
        # Enough that a lake with small turbines is not short in every week.
        least_backup = demand - float(lake.turbines_mw.min())
        backup = figure("backup_mw", max(demand * _BACKUP_BLOCKS / _DEMAND_BLOCKS, least_backup))
        cost = figure("backup_cost", usual_cost)
        objective = Demand(demand, backup, cost, figure("shortage_cost", max(penalty, cost)))
        require_costlier_shortage(objective.shortage_cost, cost)
    return SeasonSystem(lake, objective, rate, costs_in, tuple(assumed))


def require_costlier_shortage(shortage_cost: float, backup_cost: float) -> None:
    if shortage_cost < backup_cost:
        raise InputError(
            f"A shortage ({shortage_cost:g} a MWh) cannot cost less than backup ({backup_cost:g})."
        )


def _market(record: WeeklyRecord, shortage_cost: float) -> MarketObjective | None:
    if record.site is None:
        return None
    priced = np.isfinite(record.site.prices).mean(1) >= 0.5
    shares = record.times.year[priced]
    if longest_gap(shares) > LONGEST_GAP:
        return None
    return MarketObjective(usual_prices(shares, record.site.prices[priced], YEAR), shortage_cost)


def _refuse(request: SeasonRequest, names: tuple[str, ...], reason: str) -> None:
    for name in names:
        if getattr(request, name) is not None:
            raise InputError(f"--{name.replace('_', '-')} does not apply: {reason}")
