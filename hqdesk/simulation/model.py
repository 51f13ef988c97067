"""What calibration learns about a river, beyond its description."""

from dataclasses import dataclass, field

from hqdesk.core.schema import stored
from hqdesk.network.plant import Delay


@stored("x y")
@dataclass(frozen=True)
class Curve:
    """A piecewise-linear function."""

    x: tuple[float, ...] = (0.0,)
    y: tuple[float, ...] = (1.0,)


@stored("rating memory rating_gain backwater offset_m")
@dataclass(frozen=True)
class TailwaterModel:
    """An ARX model on hourly lags, driven by a rating curve of the outflow.

    level[t] = offset_m + Σ memory[k] level[t-1-k] + Σ rating_gain[k] rating(outflow[t-k])
    + Σ backwater[k] next reservoir's level[t-k]. With the defaults it is the rating curve alone.
    """

    rating: Curve
    memory: tuple[float, ...] = ()
    rating_gain: tuple[float, ...] = (1.0,)
    backwater: tuple[float, ...] = ()
    offset_m: float = 0.0


@stored("factor min_flow_m3s")
@dataclass(frozen=True)
class UnitFit:
    """What a unit's own or its plant's records add to its description."""

    factor: Curve = field(default_factory=Curve)
    """Multiplies the described efficiency, by the unit's flow."""
    min_flow_m3s: float | None = None


@stored("head_m units flow_factor season_factor curves_inferred")
@dataclass(frozen=True)
class PowerModel:
    head_m: float
    """The usual gross head."""
    units: dict[str, UnitFit] = field(default_factory=dict)
    flow_factor: Curve = field(default_factory=Curve)
    """Multiplies every unit's power, by the plant's turbine flow."""
    season_factor: tuple[float, ...] = (1.0,)
    """Multiplies it by the time of year, on even steps from 1 January: screens, ice, weeds."""
    curves_inferred: bool = False
    """The units' curves come from the plant's totals, as there are no tables or unit records."""


@stored("min_turbine_flow_m3s max_turbine_flow_m3s max_flow_change_m3s_per_h")
@dataclass(frozen=True)
class CalibratedRange:
    """The range of operation that the records cover, and so for which the model is valid."""

    min_turbine_flow_m3s: float
    max_turbine_flow_m3s: float
    max_flow_change_m3s_per_h: float


@stored("delay tailwater power inflow_memory_h experience=calibrated_range notes")
@dataclass(frozen=True)
class PlantModel:
    delay: Delay
    tailwater: TailwaterModel
    power: PowerModel
    inflow_memory_h: int = 48
    """Local inflow is best predicted by its mean over so many past hours."""
    calibrated_range: CalibratedRange | None = None
    notes: tuple[str, ...] = ()
    """What could not be fitted, and what is used in its place."""
