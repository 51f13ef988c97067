"""From a flow record and a power target to storage, head, outlets and filling time."""

import math
from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.schema import stored
from hqdesk.core.timeline import DAY
from hqdesk.simulation.turbines import MW_PER_M3S_M
from hqdesk.studies.dam.design import (
    INTAKE_COVER_M,
    OUTLET_DIAMETER_M,
    Dam,
    DamLayout,
    outlet_flow_m3s,
)
from hqdesk.studies.dam.settings import SIZED, DamSettings
from hqdesk.studies.dam.site import Site

USUAL_HEAD_M = 70.0
_FIRM_PERCENTILE, _FLOOD_PERCENTILE = 45, 95
_FIRM_SHARES = (0.2, 0.9)  # of the mean flow
_DRAWDOWN_SHARE = 1 / 3  # of the head
_DEAD_M, _FREEBOARD_M = 5.0, 4.5
_HEADS_M = (1.0, 500.0)
_USUAL_OUTLETS = 10


@stored(
    "mean_flow_m3s firm_flow_m3s flood_flow_m3s target_mw storage_m3 head_m min_outlets "
    "max_outlets outlet_diameter_m surface_km2 deficit_m3"
)
@dataclass(frozen=True, eq=False)
class DamSizing:
    mean_flow_m3s: float
    firm_flow_m3s: float
    flood_flow_m3s: float
    target_mw: float
    storage_m3: float
    head_m: float
    min_outlets: int
    """The fewest that pass the firm flow."""
    max_outlets: int
    """The number that comes nearest to passing the flood flow."""
    outlet_diameter_m: float
    surface_km2: float
    deficit_m3: Floats
    """How far a lake that gives the firm flow is drawn down on each day."""

    def layout(self, name: str = SIZED, height: float = 1, outlets: float = 1) -> DamLayout:
        """The dam of this size, or with that many times its head and outlets."""
        active_m = _DEAD_M + INTAKE_COVER_M + height * self.head_m
        count = max(round(outlets * self.max_outlets), self.min_outlets)
        return DamLayout(name, _DEAD_M, active_m, active_m + _FREEBOARD_M, count)


def sequent_peak_m3(inflow_m3s: Floats, firm_flow_m3s: float) -> Floats:
    """Each day's deficit, whose largest is the storage needed.

    The record runs twice and the second run counts, so a drought at its end counts in full.
    """
    surplus = np.cumsum(np.tile(inflow_m3s - firm_flow_m3s, 2)) * DAY
    peak = np.maximum.accumulate(np.maximum(surplus, 0))
    return (peak - surplus)[len(inflow_m3s) :]


def size_dam(inflow_m3s: Floats, settings: DamSettings, usual_head_m: float) -> DamSizing:
    """`usual_head_m` sets the power target if the settings do not."""
    mean = float(inflow_m3s.mean())
    firm, flood = np.percentile(inflow_m3s, [_FIRM_PERCENTILE, _FLOOD_PERCENTILE]).tolist()
    # The percentile is 0 on a river that often runs dry, and above the mean on some steady ones.
    firm = settings.firm_flow_m3s or min(max(firm, _FIRM_SHARES[0] * mean), _FIRM_SHARES[1] * mean)
    if firm > mean:
        raise InputError(
            f"No storage can give a firm flow of {firm:.4g} m³/s: "
            f"the river brings {mean:.4g} m³/s on average."
        )
    flood = max(flood, mean)
    mw_per_m = settings.efficiency_percent / 100 * MW_PER_M3S_M * firm
    target = settings.target_mw or float(f"{mw_per_m * usual_head_m:.2g}")
    head = target / mw_per_m
    if not _HEADS_M[0] <= head <= _HEADS_M[1]:
        low, high = (mw_per_m * each for each in _HEADS_M)
        raise InputError(
            f"A target of {target:g} MW needs a head of {head:.4g} m at the firm flow of "
            f"{firm:.4g} m³/s. Choose a target between {low:.3g} and {high:.4g} MW."
        )
    diameter = settings.outlet_diameter_m or _fitting_diameter_m(flood, head)
    each = outlet_flow_m3s(diameter, head)
    fewest = math.ceil(firm / each)
    deficit = sequent_peak_m3(inflow_m3s, firm)
    storage = float(deficit.max())
    surface = settings.surface_km2 or max(storage, mean * DAY) / (_DRAWDOWN_SHARE * head) / 1e6
    most = max(round(flood / each), fewest)
    return DamSizing(
        mean, firm, flood, target, storage, head, fewest, most, diameter, surface, deficit
    )


def filling_days(dam: Dam, site: Site, passed_m3s: float) -> Floats:
    """From empty to the nominal level, for a start on each day; infinite if it never fills.

    `passed_m3s` is let through meanwhile. The record repeats for as long as it takes.
    """
    kept = np.maximum(site.inflow_m3s - passed_m3s, 0)
    rise = kept * DAY / dam.surface_m2 + site.lake_gain_m
    count, risen = len(rise), np.cumsum(rise)
    if risen[-1] <= 0:
        return np.full(count, np.inf)
    highest = np.maximum.accumulate(risen)
    goal = risen - rise + dam.layout.active_m
    rounds = np.maximum(np.ceil((goal - highest[-1]) / risen[-1]), 0)
    full = rounds * count + np.searchsorted(highest, goal - rounds * risen[-1])
    return np.maximum(full + 1 - np.arange(count), 1)


def _fitting_diameter_m(flood_m3s: float, head_m: float) -> float:
    """The usual one, doubled or halved until the flood takes 5 to 20 outlets."""
    count = flood_m3s / outlet_flow_m3s(OUTLET_DIAMETER_M, head_m)
    return OUTLET_DIAMETER_M * 2.0 ** round(math.log(count / _USUAL_OUTLETS, 4))
