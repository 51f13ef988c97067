"""What the engineer may choose."""

from dataclasses import dataclass

from hqdesk.core.errors import InputError
from hqdesk.core.schema import stored
from hqdesk.studies.dam.design import DamLayout
from hqdesk.studies.dam.indicators import INDICATORS

NO_DAM, SIZED = "No dam", "Sized"
MOST_LAYOUTS = 8
SPANS: dict[str, tuple[str, float, float]] = {
    "target_mw": ("The power target in MW", 1e-3, 1e5),
    "firm_flow_m3s": ("The firm flow in m³/s", 1e-3, 1e6),
    "surface_km2": ("The lake's surface in km²", 1e-3, 1e5),
    "outlet_diameter_m": ("The outlets' diameter in m", 0.01, 50),
    "efficiency_percent": ("The efficiency in per cent", 10, 100),
    "swing_percent": ("The target's seasonal swing in per cent", -90, 90),
    "evaporation_mm": ("The evaporation in mm a day", 0, 30),
    "filling_flow_m3s": ("The flow passed while filling, in m³/s,", 0, 1e6),
    "population": ("The number of policies", 10, 500),
    "generations": ("The number of generations", 0, 1000),
    "left_out_years": ("The number of years left out", 0, 100),
    "seed": ("The seed", 0, 2**31 - 1),
}


@stored(
    "target_mw firm_flow_m3s surface_km2 outlet_diameter_m efficiency_percent swing_percent "
    "evaporation_mm filling_flow_m3s layouts search_dam objectives population generations "
    "left_out_years seed"
)
@dataclass(frozen=True)
class DamSettings:
    """What is None is worked out from the record."""

    target_mw: float | None = None
    firm_flow_m3s: float | None = None
    surface_km2: float | None = None
    outlet_diameter_m: float | None = None
    efficiency_percent: float = 90
    swing_percent: float = 10
    evaporation_mm: float = 2
    filling_flow_m3s: float = 0
    layouts: tuple[DamLayout, ...] = ()
    """To compare with the sized dam. With none, some variations of it serve."""
    search_dam: str | None = None
    objectives: tuple[str, ...] = ("mean_power_mw", "high_pulse_days")
    population: int = 90
    generations: int = 70
    """With none, there is no search."""
    left_out_years: int | None = None
    seed: int = 1

    def __post_init__(self) -> None:
        for key, (name, low, high) in SPANS.items():
            value = getattr(self, key)
            if value is not None and not low <= value <= high:
                raise InputError(f"{name} must be from {low:.10g} to {high:.10g}, not {value}.")
        if len(self.layouts) > MOST_LAYOUTS:
            raise InputError(f"At most {MOST_LAYOUTS} dams can be compared with the sized one.")
        names = [NO_DAM, SIZED, *(layout.name for layout in self.layouts)]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise InputError(f"Two alternatives are named {repeated[0]!r}.")
        for key in self.objectives:
            if key not in INDICATORS:
                raise InputError(
                    f"{key!r} is not an indicator; choose from {', '.join(INDICATORS)}."
                )
        if not self.objectives or len(set(self.objectives)) < len(self.objectives):
            raise InputError("Choose at least one indicator to search for, and each only once.")
