"""A dam sized for a river, beside its alternatives."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.schema import stored
from hqdesk.studies.dam.design import Dam, DamLayout
from hqdesk.studies.dam.indicators import Scores, scores
from hqdesk.studies.dam.reservoir import DamOperation, operate, undammed
from hqdesk.studies.dam.search import standard_policy
from hqdesk.studies.dam.settings import NO_DAM, SIZED, DamSettings
from hqdesk.studies.dam.site import Site, seasonal_target_mw
from hqdesk.studies.dam.sizing import USUAL_HEAD_M, DamSizing, filling_days, size_dam

EXCEEDED_PERCENT = np.linspace(0, 100, 201)
_LEAST_DAYS = 60
_VARIATIONS = {
    "Lower": (0.7, 1),
    "Higher": (1.3, 1),
    "Fewer outlets": (1, 0.5),
    "More outlets": (1, 2),
}


@dataclass(frozen=True, eq=False)
class Record:
    """The measured days only. No flow is negative, and unknown rain is 0."""

    ordinals: Ints
    inflow_m3s: Floats
    rain_mm: Floats
    usual_head_m: float = USUAL_HEAD_M


@stored("shortest_days median_days longest_days median_days_by_month")
@dataclass(frozen=True)
class Filling:
    """Over a start on each day of the record. Infinite if the lake never fills."""

    shortest_days: float
    median_days: float
    longest_days: float
    median_days_by_month: tuple[float, ...]
    """By the month of the start; NaN where the record has none."""


@stored("scores release_m3s power_mw dam policy filling")
@dataclass(frozen=True, eq=False)
class DamAlternative:
    """On the whole record, under its standard policy."""

    scores: Scores
    release_m3s: Floats
    power_mw: Floats
    """What is exceeded on `EXCEEDED_PERCENT` of the days."""
    dam: Dam | None = None
    policy: Floats | None = None
    filling: Filling | None = None


@stored("site sizing alternatives")
@dataclass(frozen=True, eq=False)
class DamComparison:
    site: Site
    sizing: DamSizing
    alternatives: dict[str, DamAlternative]
    """No dam, the sized dam, then the others."""

    def dam(self, name: str | None) -> Dam:
        """By default the sized one."""
        dams = {key: each.dam for key, each in self.alternatives.items() if each.dam}
        if (name or SIZED) not in dams:
            raise InputError(f"There is no dam {name!r}; choose from {', '.join(dams)}.")
        return dams[name or SIZED]


def compare(record: Record, settings: DamSettings, progress: Progress = SILENT) -> DamComparison:
    flow = record.inflow_m3s
    if len(flow) < _LEAST_DAYS:
        raise InputError(
            f"A dam study needs at least {_LEAST_DAYS} days of flow, and years are better. "
            f"This record has {len(flow)}."
        )
    if flow.mean() <= 0:
        raise InputError("The record has no flow above zero, so there is nothing to store.")
    sizing = size_dam(flow, settings, record.usual_head_m)
    site = Site(
        record.ordinals,
        flow,
        (record.rain_mm - settings.evaporation_mm) / 1000,
        seasonal_target_mw(record.ordinals, sizing.target_mw, settings.swing_percent),
        *np.percentile(flow, [25, 75]).tolist(),
    )
    found = {NO_DAM: DamAlternative(*_summary(undammed(site)))}
    layouts = [sizing.layout(), *(settings.layouts or variations(sizing))]
    for number, layout in enumerate(layouts):
        progress.report(number / len(layouts), f"Running the dam {layout.name}")
        efficiency = settings.efficiency_percent / 100
        dam = Dam(layout, sizing.surface_km2, sizing.outlet_diameter_m, efficiency)
        policy = standard_policy(dam, site, progress)
        summary = _summary(operate(dam, site, policy))
        filling = _filling(site.ordinals, filling_days(dam, site, settings.filling_flow_m3s))
        found[layout.name] = DamAlternative(*summary, dam, policy, filling)
    return DamComparison(site, sizing, found)


def variations(sizing: DamSizing) -> tuple[DamLayout, ...]:
    return tuple(sizing.layout(name, *factors) for name, factors in _VARIATIONS.items())


def _summary(run: DamOperation) -> tuple[Scores, Floats, Floats]:
    shares = 100 - EXCEEDED_PERCENT
    return scores(run), np.percentile(run.release_m3s, shares), np.percentile(run.power_mw, shares)


def _filling(ordinals: Ints, days: Floats) -> Filling:
    months = np.array([date.fromordinal(each).month for each in ordinals.tolist()])
    starts = (days[months == month] for month in range(1, 13))
    medians = tuple(float(np.median(each)) if len(each) else np.nan for each in starts)
    return Filling(float(days.min()), float(np.median(days)), float(days.max()), medians)
