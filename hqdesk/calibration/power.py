"""Efficiency from hourly records.

Whatever an optimizer could use (the shape of a curve) is fitted only on variation within days.
Between days, efficiency also moves with fish screens, ice and which units are out. Were that
credited to head or flow, the optimizer would find a saving that no operator could have had.
"""

from dataclasses import dataclass, replace

import numpy as np

from hqdesk.calibration.regression import hats, robust_fit
from hqdesk.core.arrays import Bools, Floats, Ints, polyline
from hqdesk.core.timeline import DAY
from hqdesk.network.plant import Plant
from hqdesk.simulation.commitment import Commitments
from hqdesk.simulation.loading import measured_loading_m3s
from hqdesk.simulation.model import Curve, PowerModel, UnitFit
from hqdesk.simulation.turbines import YEAR_S, Turbines

_LEAST_HOURS = 24
_LEAST_HOURS_FOR_A_CURVE = 150
_SEASON_KNOTS = 36
_CURVE_MUST_LEAVE = 0.95  # of the error without it, before an inferred unit curve is believed
_HIGHEST_MIN_LOAD = 0.55
_BELOW_SEEN = 0.95  # units often sit at their minimum, and meter noise must not put them under it


@dataclass(frozen=True)
class PlantHours:
    """One plant's records: (steps,) or (units, steps)."""

    times: Ints
    head_m: Floats
    flow_m3s: Floats
    power_mw: Floats
    unit_flow_m3s: Floats
    unit_power_mw: Floats
    available: Bools
    must_run: Bools

    def take(self, which: Bools) -> "PlantHours":
        return PlantHours(*(values[..., which] for values in vars(self).values()))

    @property
    def days(self) -> Ints:
        return (self.times - self.times[0]) // DAY


def modelled_power_mw(turbines: Turbines, hours: PlantHours) -> Floats:
    """The plant's power from its measured flows and heads; NaN where one is missing."""
    power = np.full(len(hours.times), np.nan)
    known = np.isfinite(hours.flow_m3s + hours.head_m)
    if known.any():
        hours = hours.take(known)
        choices = Commitments.of(turbines, hours.available, hours.must_run, turbines.model.head_m)
        bands = np.repeat(turbines.bands_m3s[..., None], len(hours.times), 3)
        flows = measured_loading_m3s(turbines, hours.flow_m3s, hours.unit_flow_m3s, choices, bands)
        factor = turbines.flow_factor(hours.flow_m3s) * turbines.season_factor(hours.times)
        power[known] = turbines.power_mw(flows, hours.head_m).sum(0) * factor
    return power


def fit_power(plant: Plant, hours: PlantHours, head_m: float) -> PowerModel | None:
    """None without enough hours that have flow, head and power."""
    smallest = min(unit.max_flow_m3s for unit in plant.units)
    usable = (
        (hours.flow_m3s > 0.1 * smallest) & (hours.power_mw > 0) & (hours.head_m > 0.1 * head_m)
    )
    if usable.sum() < _LEAST_HOURS:
        return None
    hours = hours.take(usable)
    model = PowerModel(head_m, _fit_units(plant, hours, head_m))
    if not model.units and not any(unit.efficiency for unit in plant.units):
        model = replace(model, units=_infer_units(plant, hours), curves_inferred=True)
    modelled = modelled_power_mw(Turbines(plant, model), hours)
    gap = np.log(hours.power_mw / np.maximum(modelled, 1e-6))
    by_flow = _fit_shape(hours.flow_m3s, gap, hours.days)
    by_season = _fit_season(
        hours.times, gap - np.log(np.interp(hours.flow_m3s, by_flow.x, by_flow.y))
    )
    return replace(model, flow_factor=by_flow, season_factor=by_season)


def _fit_shape(flow_m3s: Floats, gap: Floats, days: Ints | None, knots: int = 5) -> Curve:
    """A smooth factor by flow. With `days`, it is 1 at the median flow."""
    low, high = np.quantile(flow_m3s, [0.005, 0.995])
    if len(gap) < _LEAST_HOURS_FOR_A_CURVE or high - low < 0.05 * high:
        return Curve((0.0,), (1.0 if days is not None else float(np.exp(np.median(gap))),))
    x = np.linspace(low, high, knots)
    penalty = np.vstack([np.diff(np.eye(knots), 2, 0), 0.5 * np.diff(np.eye(knots), 1, 0)])
    y, _ = robust_fit(hats(flow_m3s, x), gap, penalty, days)
    if days is not None:
        y -= np.interp(np.median(flow_m3s), x, y)
    # Beyond the records a decline goes on and a rise does not: no gain may come of going there.
    outer = np.array([0.0, 1.5 * high])
    ends = np.minimum(polyline(outer, x, y), y[[0, -1]])
    x, y = np.insert(outer, 1, x), np.insert(ends, 1, y)
    return Curve(tuple(x.tolist()), tuple(np.exp(y).tolist()))


def _fit_season(times: Ints, gap: Floats) -> tuple[float, ...]:
    design = hats(times / YEAR_S % 1, np.linspace(0, 1, _SEASON_KNOTS + 1))
    design[:, 0] += design[:, -1]
    ring = np.eye(_SEASON_KNOTS) - np.roll(np.eye(_SEASON_KNOTS), 1, 1)
    factors, _ = robust_fit(design[:, :-1], gap, 5 * ring)
    return tuple(np.exp(factors).tolist())


def _fit_units(plant: Plant, hours: PlantHours, head_m: float) -> dict[str, UnitFit]:
    """Corrections from the units' own records. A unit without them takes a sister's."""
    described = Turbines(plant, PowerModel(head_m))
    tabled = described.power_mw(np.nan_to_num(hours.unit_flow_m3s), hours.head_m)
    fitted = {}
    for row, unit in enumerate(plant.units):
        flow, power = hours.unit_flow_m3s[row], hours.unit_power_mw[row]
        running = (flow > 0.1 * unit.max_flow_m3s) & (power > 0) & (tabled[row] > 0)
        if running.sum() >= _LEAST_HOURS_FOR_A_CURVE:
            gap = np.log(power[running] / tabled[row, running])
            least = _BELOW_SEEN * float(np.quantile(flow[running], 0.02))
            least = min(least, _HIGHEST_MIN_LOAD * unit.max_flow_m3s)
            fitted[unit] = UnitFit(_fit_shape(flow[running], gap, None, 7), least)
    if not fitted:
        return {}
    sister, lent = next(iter(fitted.items()))

    def borrowed(scale: float) -> UnitFit:
        return UnitFit(Curve(tuple(scale * flow for flow in lent.factor.x), lent.factor.y))

    return {
        unit.id: fitted.get(unit) or borrowed(unit.max_flow_m3s / sister.max_flow_m3s)
        for unit in plant.units
    }


def _infer_units(plant: Plant, hours: PlantHours) -> dict[str, UnitFit]:
    """One parabola of efficiency over load for all units, read from the plant's totals.

    Each added unit leaves a hump in the plant's efficiency. Where the records show no such
    humps the curve stays flat, so that unit loading cannot yield a saving.
    """
    capacities = np.cumsum(sorted(unit.max_flow_m3s for unit in plant.units))
    loads = hours.flow_m3s / capacities[:, None]
    alone = loads[0][loads[0] <= 1]
    least = _HIGHEST_MIN_LOAD
    if len(alone) >= _LEAST_HOURS:
        least = min(_BELOW_SEEN * float(np.quantile(alone, 0.05)), least)
    best_load, droop = 0.8, 0.0
    steady = loads[0] >= _HIGHEST_MIN_LOAD  # below it, a unit may have run for part of the hour
    if steady.sum() >= _LEAST_HOURS_FOR_A_CURVE:
        hours, loads = hours.take(steady), loads[:, steady]
        gap = np.log(hours.power_mw / (hours.flow_m3s * hours.head_m))
        trend = (hours.flow_m3s / capacities[-1])[:, None] ** np.array([1, 2])
        to_beat = _CURVE_MUST_LEAVE * np.abs(robust_fit(trend, gap, None, hours.days)[1]).mean()
        for load in np.arange(0.55, 1.0, 0.025).tolist():
            miss = (loads - load) ** 2 + 10 * ((loads > 1.02) | (loads < least))
            miss = (loads[miss.argmin(0), np.arange(len(gap))] - load) ** 2
            fit, residuals = robust_fit(np.column_stack([miss, trend]), gap, None, hours.days)
            if -2 < fit[0] < 0 and np.abs(residuals).mean() < to_beat:
                best_load, droop, to_beat = load, float(-fit[0]), np.abs(residuals).mean()
    x = np.linspace(least, 1, 11)
    y = tuple(np.exp(-droop * (x - best_load) ** 2).tolist())
    return {
        unit.id: UnitFit(
            Curve(tuple((x * unit.max_flow_m3s).tolist()), y), least * unit.max_flow_m3s
        )
        for unit in plant.units
    }
