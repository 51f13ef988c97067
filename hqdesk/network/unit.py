"""A turbine with its generator."""

from dataclasses import dataclass
from datetime import datetime

from hqdesk.core.schema import stored
from hqdesk.network.validation import (
    Efficiency,
    FieldError,
    NotNegative,
    Part,
    Positive,
    require_below,
    require_id,
    require_paired,
    require_rising,
)


@stored("head_m flow_m3s values")
@dataclass(frozen=True)
class EfficiencyTable(Part):
    """Turbine efficiency, a row for each net head and a column for each flow.

    It is bilinear between the entries and holds its edge values outside them.
    """

    head_m: tuple[Positive, ...]
    flow_m3s: tuple[NotNegative, ...]
    values: tuple[tuple[Efficiency, ...], ...]

    def __post_init__(self) -> None:
        require_rising("head_m", self.head_m)
        require_rising("flow_m3s", self.flow_m3s)
        require_paired("values", self.values, "head_m", len(self.head_m))
        for row in self.values:
            require_paired("values", row, "flow_m3s", len(self.flow_m3s))


@dataclass(frozen=True)
class Period(Part):
    """From `start` to `end`. A time without an offset is the river's local time."""

    start: datetime
    end: datetime

    def __post_init__(self) -> None:
        if (self.start.tzinfo is None) != (self.end.tzinfo is None):
            raise FieldError("end", "give an offset for both start and end, or for neither")
        if self.end <= self.start:
            raise FieldError("end", "must come after start")


@dataclass(frozen=True)
class Unit(Part):
    """Without an efficiency table, calibration infers the curve from the plant's totals."""

    id: str
    max_flow_m3s: Positive
    max_power_mw: Positive
    min_flow_m3s: NotNegative | None = None
    min_power_mw: NotNegative = 0.0
    efficiency: EfficiencyTable | None = None
    waterway_loss_m: NotNegative = 0.0
    """Head lost at the maximum flow. The loss goes with the square of the flow."""
    generator_efficiency: Efficiency = 1.0
    rough_zones_m3s: tuple[tuple[Positive, Positive], ...] = ()
    start_cost_mwh: NotNegative | None = None
    reserve_mw: NotNegative | None = None
    """The most spinning reserve that it can hold. By default, all its headroom."""
    outages: tuple[Period, ...] = ()
    must_run: tuple[Period, ...] = ()

    def __post_init__(self) -> None:
        require_id(self.id)
        require_below("min_flow_m3s", self.min_flow_m3s, "max_flow_m3s", self.max_flow_m3s)
        require_below("min_power_mw", self.min_power_mw, "max_power_mw", self.max_power_mw)
        edges = [edge for zone in self.rough_zones_m3s for edge in zone]
        require_rising("rough_zones_m3s", edges, least=0)
        if edges and (edges[0] <= (self.min_flow_m3s or 0) or edges[-1] >= self.max_flow_m3s):
            raise FieldError("rough_zones_m3s", "must lie between min_flow_m3s and max_flow_m3s")
