"""A short summary of a calibration."""

from dataclasses import dataclass

from hqdesk.calibration.workflow import Calibration
from hqdesk.core.timeline import HOUR
from hqdesk.network.cascade import Cascade
from hqdesk.network.plant import Plant
from hqdesk.simulation.model import PlantModel
from hqdesk.simulation.routing import Reach


@dataclass(frozen=True)
class PlantSummary:
    head_m: float
    travel_h: float | None
    """To the next plant, with the river half full."""
    tailwater: str
    unit_curves: str
    notes: tuple[str, ...]


def summarize_model(cascade: Cascade, calibration: Calibration) -> dict[str, PlantSummary]:
    return {plant.id: _summary(plant, calibration.plants[plant.id]) for plant in cascade.plants}


def _summary(plant: Plant, model: PlantModel) -> PlantSummary:
    half_full = (model.delay.empty_flow_m3s + model.delay.full_flow_m3s) / 2
    travel_h = Reach.of(model.delay, HOUR).travel_h(half_full) if plant.flows_to else None
    order = len(model.tailwater.memory), len(model.tailwater.rating_gain)
    if not model.power.curves_inferred:
        curves = "from unit records" if model.power.units else "as described"
    elif any(min(fit.factor.y) < 1 for fit in model.power.units.values()):
        curves = "inferred from totals"
    else:
        curves = "flat, as the totals show none"
    tailwater = "ARX({}, {})".format(*order) if order[0] else "curve"
    return PlantSummary(model.power.head_m, travel_h, tailwater, curves, model.notes)
