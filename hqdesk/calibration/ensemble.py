"""An ensemble of river models that fit the records equally well.

Each starts from a fit to one interleaved share of the calibration's weeks, so the members differ
as much as the residuals make them. What no record determines is then sampled at random.
"""

from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np

from hqdesk.calibration.fit import fit_river
from hqdesk.core.progress import SILENT, Progress
from hqdesk.network.cascade import Cascade
from hqdesk.network.plant import Plant
from hqdesk.network.reservoir import Reservoir
from hqdesk.simulation.model import Curve, PlantModel, UnitFit
from hqdesk.simulation.records import Records
from hqdesk.simulation.river import RiverModel

Models = dict[str, PlantModel]

LEAST_DAYS = 24
MEMBERS = 30
SHARES = 6
_MOST_PLANT_DAYS = 6500
_SEAM_H = 4  # longer than any gap that is bridged
_AREA_DEVIATION = 0.07
_LOADS = np.linspace(0, 1, 11)
_CURVE_DEVIATION = {"measured": 0.02, "tabled": 0.08, "inferred": 0.08, "flat": 0.12}
"""Of the loss of efficiency for each squared share of full load from the best point."""


def fit_shares(cascade: Cascade, records: Records, progress: Progress = SILENT) -> list[Models]:
    """From screened hourly records; none if they are too few."""
    days = int(np.isfinite(records.outflow_m3s).all(0).sum()) // 24
    if days < LEAST_DAYS:
        return []
    block = 24 * int(np.clip(days // (2 * SHARES), 2, 7))
    # On a large river some blocks are left out, to bound the time that it takes.
    turn = max(SHARES, round(SHARES * days * len(cascade.plants) / _MOST_PLANT_DAYS))
    share = np.arange(records.timeline.steps) // block % turn
    return [
        fit_river(
            cascade,
            _joined(records, share == n, block),
            progress.part(n / SHARES, (n + 1) / SHARES),
        )
        for n in range(SHARES)
    ]


def members(river: RiverModel, shares: Sequence[Models]) -> list[RiverModel]:
    """Seeded, so always the same. They take the fits in turn."""
    draw, rivers = np.random.default_rng(0), []
    for number in range(MEMBERS if shares else 0):
        fitted, cascade = shares[number % len(shares)], river.cascade
        models = {
            plant.id: _model(plant, whole, fitted[plant.id], draw)
            for plant, whole in zip(cascade.plants, river.models, strict=True)
        }
        plants = tuple(replace(p, reservoir=_pool(p.reservoir, draw)) for p in cascade.plants)
        rivers.append(RiverModel.of(replace(cascade, plants=plants), models, river.step_s))
    return rivers


def _joined(records: Records, steps: np.ndarray, block: int) -> Records:
    """These blocks end to end, with a gap at each seam."""
    chosen = np.flatnonzero(steps)
    seam = chosen % block < _SEAM_H
    arrays = []
    for field in fields(records)[1:]:
        values = getattr(records, field.name)
        is_level = values.shape[-1] > records.timeline.steps
        part = np.where(seam, np.nan, values[..., chosen + is_level])
        arrays.append(np.pad(part, ((0, 0), (1, 0)), "edge") if is_level else part)
    return Records(replace(records.timeline, steps=len(chosen)), *arrays)


def _model(
    plant: Plant, whole: PlantModel, part: PlantModel, draw: np.random.Generator
) -> PlantModel:
    if part.notes != whole.notes:  # this share lacks what it takes to fit the plant
        part = whole
    source = "measured" if whole.power.units else "tabled"
    if whole.power.curves_inferred:
        humped = any(np.ptp(fit.factor.y) > 0 for fit in part.power.units.values())
        source = "inferred" if humped else "flat"
    droop = draw.normal(0, _CURVE_DEVIATION[source])
    error = np.exp(-droop * (_LOADS - draw.uniform(0.65, 0.9)) ** 2)
    units = {}
    for unit in plant.units:
        fit = part.power.units.get(unit.id, UnitFit())
        flows = np.union1d(fit.factor.x, _LOADS * unit.max_flow_m3s)
        factor = np.interp(flows, fit.factor.x, fit.factor.y)
        factor *= np.interp(flows, _LOADS * unit.max_flow_m3s, error)
        units[unit.id] = replace(fit, factor=Curve(tuple(flows.tolist()), tuple(factor.tolist())))
    return replace(part, power=replace(part.power, units=units))


def _pool(pool: Reservoir, draw: np.random.Generator) -> Reservoir:
    scale = float(np.exp(draw.normal(0, _AREA_DEVIATION)))
    area = pool.surface_area_km2 and pool.surface_area_km2 * scale
    volumes = tuple(volume * scale for volume in pool.curve_volume_m3)
    return replace(pool, surface_area_km2=area, curve_volume_m3=volumes)
