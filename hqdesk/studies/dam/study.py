"""A dam sized for a river, beside its alternatives."""

from dataclasses import dataclass

import numpy as np

from hqdesk.arrays import Floats, Ints
from hqdesk.errors import InputError
from hqdesk.progress import SILENT, Progress
from hqdesk.studies.dam.design import Dam, Layout
from hqdesk.studies.dam.indicators import Scores, scores
from hqdesk.studies.dam.reservoir import Operation, operate, undammed
from hqdesk.studies.dam.search import standard_policy
from hqdesk.studies.dam.settings import NO_DAM, DamSettings
from hqdesk.studies.dam.site import Site, seasonal_target_mw
from hqdesk.studies.dam.sizing import SIZED, USUAL_HEAD_M, Sizing, filling_days, size_dam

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


@dataclass(frozen=True, eq=False)
class Alternative:
    """On the whole record, under its standard policy."""

    name: str
    operation: Operation
    scores: Scores
    policy: Floats | None = None
    filling_days: Floats | None = None

    @property
    def dam(self) -> Dam | None:
        return self.operation.dam

    @property
    def filling_range_days(self) -> tuple[float, float, float]:
        """The shortest, median and longest filling; infinite if it never ends, NaN with no dam."""
        days = np.sort([np.nan] if self.filling_days is None else self.filling_days)
        return float(days[0]), float(days[len(days) // 2]), float(days[-1])


@dataclass(frozen=True, eq=False)
class Comparison:
    site: Site
    sizing: Sizing
    alternatives: dict[str, Alternative]
    """No dam, the sized dam, then the others."""

    def dam(self, name: str | None) -> Dam:
        """By default the sized one."""
        dams = {key: each.dam for key, each in self.alternatives.items() if each.dam}
        if (name or SIZED) not in dams:
            raise InputError(f"There is no dam {name!r}; choose from {', '.join(dams)}.")
        return dams[name or SIZED]


def compare(record: Record, settings: DamSettings, progress: Progress = SILENT) -> Comparison:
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
    natural = undammed(site)
    found = {NO_DAM: Alternative(NO_DAM, natural, scores(natural))}
    layouts = [sizing.layout(), *(settings.layouts or variations(sizing))]
    for number, layout in enumerate(layouts):
        progress.report(number / len(layouts), f"Running the dam {layout.name}")
        if layout.name in found:
            raise InputError(f"Two alternatives are named {layout.name!r}.")
        efficiency = settings.efficiency_percent / 100
        dam = Dam(layout, sizing.surface_km2, sizing.outlet_diameter_m, efficiency)
        policy = standard_policy(dam, site, progress)
        run, filling = (
            operate(dam, site, policy),
            filling_days(dam, site, settings.filling_flow_m3s),
        )
        found[layout.name] = Alternative(layout.name, run, scores(run), policy[0], filling)
    return Comparison(site, sizing, found)


def variations(sizing: Sizing) -> tuple[Layout, ...]:
    return tuple(sizing.layout(name, *factors) for name, factors in _VARIATIONS.items())
