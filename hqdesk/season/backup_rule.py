"""A seasonal and a fixed rule for backup, fitted on part of a record and tried on the rest."""

import math
from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import short_day_text
from hqdesk.season.backup import Fleet, Rule, fit_rule, with_foresight
from hqdesk.season.backup_record import DemandRecord
from hqdesk.season.fourier import Basis
from hqdesk.season.quantiles import longest_gap
from hqdesk.season.request import (
    BACKUP_COST,
    LONGEST_GAP,
    SHORTAGE_COST,
    require_costlier_shortage,
    require_within,
)
from hqdesk.season.reservoir import WEEK_H

STATE_NAMES = ("very low", "low", "high", "very high")
USUAL_STEPS, MOST_STEPS, MOST_HARMONICS = 14, 60, 4
_YEAR_H, _LEAST_WEEKS = 8760, 4
_RESAMPLES, _RUN_WEEKS = 2000, 4


@dataclass(frozen=True)
class BackupRequest:
    capacity_mw: float | None = None
    """By default, the highest demand of the fitted hours, rounded up."""
    steps: int = USUAL_STEPS
    """Hours from nothing to full output."""
    backup_cost: float = BACKUP_COST
    shortage_cost: float = SHORTAGE_COST
    harmonics: int = 2

    def __post_init__(self) -> None:
        require_within("capacity_mw", self.capacity_mw, 1e-6, 1e9)
        require_within("steps", self.steps, 1, MOST_STEPS)
        require_within("backup_cost", self.backup_cost, 0, 1e9)
        require_within("shortage_cost", self.shortage_cost, 1e-6, 1e9)
        require_within("harmonics", self.harmonics, 1, MOST_HARMONICS)
        require_costlier_shortage(self.shortage_cost, self.backup_cost)


@dataclass(frozen=True, eq=False)
class BackupTrial:
    """A way of running the backup. Arrays are for each hour, and NaN unless it is held out."""

    output_mw: Floats
    unmet_mw: Floats
    hourly_cost: Floats

    @property
    def cost(self) -> float:
        return float(np.nansum(self.hourly_cost))

    @property
    def backup_mwh(self) -> float:
        return float(np.nansum(self.output_mw))

    @property
    def unmet_mwh(self) -> float:
        return float(np.nansum(self.unmet_mw))

    @property
    def unmet_hours(self) -> int:
        return int((self.unmet_mw > 0).sum())


@dataclass(frozen=True, eq=False)
class BackupComparison:
    record: DemandRecord
    fleet: Fleet
    held_out: Bools
    by_weeks: bool
    """Every fourth week is held out, and not the record's end."""
    rules: dict[str, Rule]
    """ "fixed", after "seasonal" if the record goes round the year."""
    trials: dict[str, BackupTrial]
    """Of each rule, and of "foresight"."""
    saved_percent: float
    """By the seasonal rule, of the fixed one's cost. NaN without a seasonal rule."""
    saved_interval_percent: tuple[float, float]

    @property
    def fitted_hours(self) -> int:
        return int((np.isfinite(self.record.demand_mw) & ~self.held_out).sum())

    @property
    def held_out_text(self) -> str:
        if self.by_weeks:
            return "every fourth week"
        first, last = self.record.clock[np.flatnonzero(self.held_out)[[0, -1]]]
        return f"{short_day_text(first)} to {short_day_text(last)}"

    @property
    def verdict(self) -> str:
        low, high = self.saved_interval_percent
        if "seasonal" not in self.rules:
            return "The record does not go round the year, so there is only a fixed rule."
        if not math.isfinite(self.saved_percent):
            return "The fixed rule cost nothing on held-out hours, so there is nothing to save."
        way = "less" if self.saved_percent >= 0 else "more"
        caveat = "" if low > 0 or high < 0 else ", which may be chance"
        return (
            f"On held-out hours, the seasonal rule cost {abs(self.saved_percent):.1f} % {way} "
            f"than the fixed one{caveat}."
        )


def compare_rules(
    record: DemandRecord, request: BackupRequest, progress: Progress = SILENT
) -> BackupComparison:
    times, demand = record.times, record.demand_mw
    held_out, by_weeks = _held_out(record)
    fitted, tried = np.where(held_out, np.nan, demand), np.where(held_out, demand, np.nan)
    fleet = _fleet(record.title, request, float(np.nanmax(fitted)))
    bases = {"fixed": (Basis(0, request.harmonics), progress.part(0.8, 0.9))}
    if longest_gap(times.year[np.isfinite(fitted)]) <= LONGEST_GAP:
        both = Basis(request.harmonics, request.harmonics)
        bases = {"seasonal": (both, progress.part(0, 0.8))} | bases
    rules = {name: fit_rule(fleet, times, fitted, *rest) for name, rest in bases.items()}
    progress.report(0.9, "Trying the rules")
    outputs = {name: rule.follow(fleet, times, tried) for name, rule in rules.items()}
    trials = {}
    for name, output in (outputs | {"foresight": with_foresight(fleet, tried, progress)}).items():
        unmet = np.maximum(tried - output, 0)
        trials[name] = BackupTrial(output, unmet, fleet.cost(output, unmet))
    saved, interval = math.nan, (math.nan, math.nan)
    if "seasonal" in rules and trials["fixed"].cost > 0:
        saved = 100 * (1 - trials["seasonal"].cost / trials["fixed"].cost)
        interval = _interval(trials["seasonal"], trials["fixed"], np.flatnonzero(held_out))
    return BackupComparison(record, fleet, held_out, by_weeks, rules, trials, saved, interval)


def _held_out(record: DemandRecord) -> tuple[Bools, bool]:
    """The last third in whole years. If that leaves no whole year to fit, every fourth week."""
    known = np.isfinite(record.demand_mw)
    if known.sum() < _LEAST_WEEKS * WEEK_H:
        raise InputError(
            f"{record.title}: the backup rule needs {_LEAST_WEEKS} weeks of hourly demand, "
            f"and there are {known.sum():,} hours."
        )
    rank = np.cumsum(known) - 1
    years = max(round(known.sum() / _YEAR_H / 3), 1)
    late = known & (rank >= known.sum() - years * _YEAR_H)
    if longest_gap(record.times.year[known & ~late]) <= 2 / 52:
        return late, False
    return known & (rank // WEEK_H % 4 == 3), True


def _fleet(title: str, request: BackupRequest, peak_mw: float) -> Fleet:
    if request.capacity_mw is not None:
        ramp = request.capacity_mw / request.steps
    elif peak_mw > 0:
        digit = 10.0 ** (math.floor(math.log10(peak_mw / request.steps)) - 1)
        ramp = digit * math.ceil(peak_mw / request.steps / digit)
    else:
        raise InputError(f"{title}: the net demand is never above zero, so it needs no backup.")
    return Fleet(ramp, request.steps, request.backup_cost, request.shortage_cost)


def _interval(seasonal: BackupTrial, fixed: BackupTrial, hours: Ints) -> tuple[float, float]:
    """90 % of the savings in resamples. Weeks are drawn in runs, as each resembles the last."""
    week = np.arange(len(hours)) // WEEK_H
    costs = np.array([np.bincount(week, trial.hourly_cost[hours]) for trial in (seasonal, fixed)])
    count = costs.shape[1]
    run = min(_RUN_WEEKS, max(count // 8, 1))
    firsts = np.random.default_rng(0).integers(count, size=(_RESAMPLES, -(-count // run), 1))
    one, other = costs[:, (firsts + np.arange(run)) % count].sum((2, 3))
    low, high = np.quantile(100 * (1 - one[other > 0] / other[other > 0]), [0.05, 0.95])
    return float(low), float(high)
