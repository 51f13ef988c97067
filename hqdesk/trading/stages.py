"""Stage 1, the most energy; and stage 2, when to sell it and with which releases."""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats, polyline
from hqdesk.core.progress import SILENT, Progress
from hqdesk.trading.linear import UNMET_COST, Linear, Setting, concave_slopes
from hqdesk.trading.option import SalesValue
from hqdesk.trading.system import DailyOperation

TOLERANCE_MWH = 1.0
"""How close to each day's target the releases must come."""
_TRUST_REGIONS: tuple[float, ...] = (1.0, 0.4, 0.12, 0.03, 0.005)
# Water on its way at the end counts for about what it will give, or the reaches would be emptied.
_FLOWING_WORTH = 0.92
_SALE_PIECES = 12  # on each side of what is sold now
_LOWER_REACH = 0.02
_LOWER_ROUNDS = 5
_MOST_REVISIONS = 3


@dataclass(frozen=True, eq=False)
class Allocation:
    """The upper level's target for each day, and the lower level's releases."""

    target_mwh: Floats
    operation: DailyOperation

    @property
    def deviation_mwh(self) -> float:
        return float(np.abs(self.operation.total_mwh - self.target_mwh).max())


def most_energy(
    setting: Setting, demand_mwh: Floats, progress: Progress = SILENT, *, roughly: bool = False
) -> DailyOperation:
    """The releases that give the most energy, and on each day the demand if they can."""
    now, days = setting.passing, np.ones(len(demand_mwh), bool)
    for reach in _TRUST_REGIONS[: 2 if roughly else -1]:
        # A tiny value on what is left avoids spilling water that the turbines cannot take.
        linear = Linear(setting, now, reach, left_worth=1e-3, flowing_worth=_FLOWING_WORTH)
        program = linear.program
        energy = program.elastic(days, -1, demand_mwh - now.total_mwh, np.inf, UNMET_COST)
        program.add(linear.energy, energy, -1)
        program.add_constant(linear.energy, -now.total_mwh)
        now, _ = linear.solve(progress)
    return now


def allocate(
    setting: Setting,
    start: DailyOperation,
    demand_mwh: Floats,
    worth: SalesValue,
    water_value: float,
    progress: Progress = SILENT,
) -> Allocation:
    """Both levels. A target that the lower one cannot meet goes back to the upper one."""
    now, reaches = start, _TRUST_REGIONS
    for _ in range(_MOST_REVISIONS):
        for reach in reaches:
            target, now = _upper(setting, now, reach, demand_mwh, worth, water_value, progress)
        found = Allocation(target, deliver(setting, now, target, progress))
        if found.deviation_mwh <= TOLERANCE_MWH / 2:
            break
        now, reaches = found.operation, (reaches[-1] / 5,)
    return found


def deliver(
    setting: Setting, start: DailyOperation, target_mwh: Floats, progress: Progress = SILENT
) -> DailyOperation:
    """The lower level: from `start`, releases within the limits that come nearest the targets."""
    now, days = start, np.ones(len(target_mwh), bool)
    capacity = setting.system.table("max_power_mw").sum() * 24
    for _ in range(_LOWER_ROUNDS):
        miss = np.abs(now.total_mwh - target_mwh).max()
        if miss <= min(TOLERANCE_MWH / 20, 1e-5 * capacity):
            break
        reach = min(max(_LOWER_REACH, 4 * miss / capacity), 1)
        linear = Linear(setting, now, reach, friction=0.05)
        linear.program.add(linear.energy, linear.program.elastic(days, 0, 0, 0, UNMET_COST), -1)
        linear.program.add_constant(linear.energy, -target_mwh)
        now, _ = linear.solve(progress)
    return now


def _upper(
    setting: Setting,
    now: DailyOperation,
    reach: float,
    demand_mwh: Floats,
    worth: SalesValue,
    water_value: float,
    progress: Progress,
) -> tuple[Floats, DailyOperation]:
    """One round of the upper level, which sees the river through its linear model.

    Day t's sale gains `gain[t](sold by t) - gain[t](sold by t - 1)`. Regrouped, the objective is a
    sum of functions of the running totals, and each is taken by its concave hull near the present.
    """
    scale = max(np.abs(np.diff(worth.gain) / np.diff(worth.edges_mwh)).max(), water_value, 1e-9)
    left_worth = max(water_value / scale, 1e-3)
    linear = Linear(setting, now, reach, left_worth, left_worth)
    program, days = linear.program, np.ones(len(demand_mwh), bool)
    sales = np.maximum(now.total_mwh - demand_mwh, 0)
    sold = np.cumsum(sales)

    window, steps = reach * worth.edges_mwh[-1], np.linspace(0, 1, _SALE_PIECES + 1)
    down = np.clip(sold, 1e-6 * window, window)
    up = np.clip(worth.edges_mwh[-1] - sold, 1e-3 * window, window)
    change = np.hstack([-np.outer(down, steps[:0:-1]), np.outer(up, steps)])
    of_total = -np.diff(worth.gain, axis=0, append=0)
    pairs = zip(sold[:, None] + change, of_total, strict=True)
    gain = np.array([polyline(totals, worth.edges_mwh, row) for totals, row in pairs])
    widths = np.diff(change)
    slopes = concave_slopes(np.diff(gain) / widths, widths) / scale
    widths[:, [0, -1]] = np.inf
    rising = np.arange(2 * _SALE_PIECES) >= _SALE_PIECES
    low, high = np.where(rising, 0, -widths), np.where(rising, widths, 0)
    total = program.columns(True, -slopes, low, high).T

    sale = program.columns(days, 0, -sales, np.inf)
    running = program.rows(days)
    program.add(running, total, 1)
    program.add(running, total, -1, lag=1)
    program.add(running, sale, -1)
    # No more is sold than there is flexibility.
    last = program.rows(np.ones(1, bool))
    program.add(last, total[:, -1:], 1)
    program.add(last, program.elastic([True], 0, -np.inf, worth.edges_mwh[-1] - sold[-1], 2), -1)
    # Demand goes unmet only where it must, and then on the cheapest days.
    price = worth.gain[:, 1] / worth.edges_mwh[1] / scale
    unmet = np.maximum(demand_mwh - now.total_mwh, 0)
    bought = program.columns(days, UNMET_COST + price, -unmet, np.inf)
    program.add(linear.energy, sale, -1)
    program.add(linear.energy, bought, 1)
    program.add_constant(linear.energy, -now.total_mwh)
    # Near the optimum the gain is so small that the interior-point method fails.
    operation, values = linear.solve(progress, at_vertex=reach < 1)
    return now.total_mwh + values[sale] - values[bought], operation
