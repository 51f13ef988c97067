"""How well an operation serves power, the river below and the lake's shore."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.studies.dam.reservoir import DamOperation
from hqdesk.studies.dam.site import YEAR_DAYS

Scores = dict[str, Floats]
"""By indicator, a value for each policy."""
_ROUNDING = 1e-7


@dataclass(frozen=True)
class DamIndicator:
    label: str
    unit: str
    meaning: str
    measure: Callable[[DamOperation], Floats]
    more_is_better: bool = False


def scores(operation: DamOperation, keys: Iterable[str] | None = None) -> Scores:
    return {key: INDICATORS[key].measure(operation) for key in keys or INDICATORS}


def signs(keys: Iterable[str]) -> Floats:
    """Times these, indicators are costs, of which less is better, and the other way round."""
    return np.array([-1.0 if INDICATORS[key].more_is_better else 1.0 for key in keys])


def costs(found: Scores, keys: tuple[str, ...]) -> Floats:
    """(policies, keys), rounded so that the arithmetic's noise ranks no policy above another."""
    return np.round(np.column_stack([found[key] for key in keys]) * signs(keys), 6)


def _short(run: DamOperation) -> Bools:
    return run.power_mw < run.site.target_mw * (1 - _ROUNDING)


def _low(run: DamOperation) -> Bools:
    return run.release_m3s < run.site.low_flow_m3s - _ROUNDING * run.site.high_flow_m3s


def _high(run: DamOperation) -> Bools:
    return run.release_m3s > run.site.high_flow_m3s * (1 + _ROUNDING)


def _beginnings(days: Bools) -> Bools:
    first = days.copy()
    first[:, 1:] &= ~days[:, :-1]
    return first


def _a_year(days: Bools) -> Floats:
    return np.count_nonzero(days, axis=1) * YEAR_DAYS / days.shape[1]


def _mean_or(default: float, total: Floats | Ints, count: Ints) -> Floats:
    return np.where(count > 0, total / np.maximum(count, 1), default)


def _resilience_percent(run: DamOperation) -> Floats:
    short = _short(run)
    recoveries = (short[:, :-1] & ~short[:, 1:]).sum(1)
    return 100 * _mean_or(1, recoveries, short[:, :-1].sum(1))


def _vulnerability_mw(run: DamOperation) -> Floats:
    short = _short(run)
    first = np.flatnonzero(_beginnings(short))
    if not len(first):
        return np.zeros(len(short))
    shortfall = np.where(short, run.site.target_mw - run.power_mw, 0)
    worst, policy = np.maximum.reduceat(shortfall.ravel(), first), first // short.shape[1]
    return _mean_or(
        0, np.bincount(policy, worst, len(short)), np.bincount(policy, None, len(short))
    )


def _days_above(run: DamOperation, level: str) -> Floats:
    return _a_year(run.level_m > (getattr(run.dam.layout, level) if run.dam else np.inf))


_DAYS, _COUNT = "days/yr", "per yr"
_LOW = "the release is below the natural flow's lower quartile"
_HIGH = "the release is above the natural flow's upper quartile"
INDICATORS = {
    "mean_power_mw": DamIndicator(
        "Mean power", "MW", "The mean over all days.", lambda run: run.power_mw.mean(1), True
    ),
    "reliability_percent": DamIndicator(
        "Reliability",
        "%",
        "The share of days on which the power meets the seasonal target.",
        lambda run: 100 * (1 - _short(run).mean(1)),
        True,
    ),
    "resilience_percent": DamIndicator(
        "Resilience",
        "%",
        "The chance that a day below the target is followed by one that meets it.",
        _resilience_percent,
        True,
    ),
    "vulnerability_mw": DamIndicator(
        "Vulnerability",
        "MW",
        "The worst shortfall of each period below the target, averaged over those periods.",
        _vulnerability_mw,
    ),
    "low_pulse_days": DamIndicator(
        "Low-pulse time", _DAYS, f"Days on which {_LOW}.", lambda run: _a_year(_low(run))
    ),
    "high_pulse_days": DamIndicator(
        "High-pulse time", _DAYS, f"Days on which {_HIGH}.", lambda run: _a_year(_high(run))
    ),
    "low_pulses": DamIndicator(
        "Low pulses",
        _COUNT,
        f"Periods in which {_LOW}.",
        lambda run: _a_year(_beginnings(_low(run))),
    ),
    "high_pulses": DamIndicator(
        "High pulses",
        _COUNT,
        f"Periods in which {_HIGH}.",
        lambda run: _a_year(_beginnings(_high(run))),
    ),
    "shore_flood_days": DamIndicator(
        "Shore flooding",
        _DAYS,
        "Days on which the lake stands more than 3 m (10 ft) above its nominal level.",
        lambda run: _days_above(run, "shore_m"),
    ),
    "overtopping_days": DamIndicator(
        "Overtopping",
        _DAYS,
        "Days on which water goes over the crest, and the plant stands still.",
        lambda run: _days_above(run, "crest_m"),
    ),
    "peak_release_m3s": DamIndicator(
        "Peak release",
        "m³/s",
        "The largest daily flow below the dam.",
        lambda run: run.release_m3s.max(1),
    ),
}
