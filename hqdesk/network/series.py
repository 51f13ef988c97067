"""The names of the series that a river can have, with their units and kinds."""

from dataclasses import dataclass

from hqdesk.network.cascade import Cascade


@dataclass(frozen=True)
class Quantity:
    unit: str
    """The unit in which it is stored. Empty for a state that is 0 or 1."""
    is_mean: bool
    """A mean over a period (flow, power), and not a reading at an instant (level)."""


_FLOW, _LEVEL = Quantity("m3/s", True), Quantity("m", False)
_POWER, _STATE = Quantity("MW", True), Quantity("", True)

PLANT_QUANTITIES = {
    "outflow": _FLOW,
    "turbine_flow": _FLOW,
    "spill": _FLOW,
    "forebay": _LEVEL,
    "tailwater": _LEVEL,
    "power": _POWER,
}
UNIT_QUANTITIES = {"turbine_flow": _FLOW, "power": _POWER, "available": _STATE, "must_run": _STATE}
RIVER_QUANTITIES = {
    "price": Quantity("/MWh", True),  # the stored unit has the currency in front
    "reserve": _POWER,  # spinning reserve sold
    "rain": Quantity("mm/d", True),
    "temperature": Quantity("degC", True),
}


def river_series(cascade: Cascade) -> dict[str, Quantity]:
    """Every possible series: `PLANT.quantity`, `PLANT.UNIT.quantity` and the river's own."""
    found: dict[str, Quantity] = {}
    for plant in cascade.plants:
        found |= {f"{plant.id}.{name}": kind for name, kind in PLANT_QUANTITIES.items()}
        for unit in plant.units:
            prefix = f"{plant.id}.{unit.id}"
            found |= {f"{prefix}.{name}": kind for name, kind in UNIT_QUANTITIES.items()}
    return found | RIVER_QUANTITIES


def watched_series(cascade: Cascade) -> list[str]:
    """Those that tell the river's present state."""
    quantities = [name for name in PLANT_QUANTITIES if name != "tailwater"]
    names = [f"{plant}.{what}" for plant in cascade.ids for what in quantities]
    units = [f"{cascade.ids[row]}.{unit.id}" for row, unit in cascade.units]
    return names + [f"{unit}.{what}" for unit in units for what in ("turbine_flow", "power")]
