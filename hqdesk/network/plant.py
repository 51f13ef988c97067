"""A plant: its reservoir, its units, its limits and the reach below it."""

import re
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from hqdesk.core.schema import stored
from hqdesk.network.peaking_targets import PeakingTargets
from hqdesk.network.reservoir import Reservoir
from hqdesk.network.unit import Unit
from hqdesk.network.validation import (
    FieldError,
    Level,
    NotNegative,
    Part,
    Positive,
    require_below,
    require_id,
    require_paired,
    require_rising,
    require_unique,
)


@dataclass(frozen=True)
class SeasonalLimits(Part):
    """Limits that replace the usual ones each year from `first` to `last` ("MM-DD", included)."""

    first: str
    last: str
    min_level_m: Level | None = None
    max_level_m: Level | None = None
    min_outflow_m3s: NotNegative | None = None
    max_outflow_m3s: NotNegative | None = None

    def __post_init__(self) -> None:
        for name, text in (("first", self.first), ("last", self.last)):
            try:
                valid = re.fullmatch(r"\d\d-\d\d", text) and date.fromisoformat(f"2000-{text}")
            except ValueError:
                valid = None
            if not valid:
                raise FieldError(name, f'{text!r} is not a month and day such as "05-31"')


@stored("lags_h weights full_weights empty_flow_m3s full_flow_m3s")
@dataclass(frozen=True)
class Delay(Part):
    """When released water reaches the next reservoir: `weights[i]` of it after `lags_h[i]`.

    With `full_weights`, `weights` hold for an empty river. The two are blended by where the
    recent mean outflow lies between `empty_flow_m3s` and `full_flow_m3s`.
    """

    lags_h: tuple[NotNegative, ...] = (0.0,)
    weights: tuple[NotNegative, ...] = (1.0,)
    full_weights: tuple[NotNegative, ...] = ()
    empty_flow_m3s: NotNegative = 0.0
    full_flow_m3s: NotNegative = 0.0

    def __post_init__(self) -> None:
        require_rising("lags_h", self.lags_h)
        if self.lags_h[-1] > 240:
            raise FieldError("lags_h", "must be at most 240 hours")
        given = {"weights": self.weights}
        if self.full_weights:
            given["full_weights"] = self.full_weights
            require_below(
                "empty_flow_m3s", self.empty_flow_m3s, "full_flow_m3s", self.full_flow_m3s
            )
        for name, weights in given.items():
            require_paired(name, weights, "lags_h", len(self.lags_h))
            if abs(sum(weights) - 1) > 0.005:
                raise FieldError(name, f"must sum to 1, not to {sum(weights):g}")


@stored("method outflow_m3s level_m")
@dataclass(frozen=True)
class TailwaterSetting(Part):
    """How the tailwater is to be fitted, and the rating curve that is used without records."""

    method: Literal["arx", "curve"] = "arx"
    outflow_m3s: tuple[NotNegative, ...] = ()
    level_m: tuple[Level, ...] = ()

    def __post_init__(self) -> None:
        require_rising("outflow_m3s", self.outflow_m3s, least=0)
        require_paired("level_m", self.level_m, "outflow_m3s", len(self.outflow_m3s))


@dataclass(frozen=True)
class Plant(Part):
    id: str
    reservoir: Reservoir
    units: tuple[Unit, ...]
    name: str = ""
    flows_to: str | None = None
    strategic: bool = False
    """Its release is decided on a longer horizon, so a review keeps the volume as it was."""
    spill: Literal["ordered", "avoidable"] = "ordered"
    min_outflow_m3s: NotNegative = 0.0
    max_outflow_m3s: NotNegative | None = None
    max_flow_change_m3s_per_h: Positive | None = None
    max_level_change_m_per_h: Positive | None = None
    seasons: tuple[SeasonalLimits, ...] = ()
    delay: Delay | None = None
    """Used until calibration has fitted one, and wherever the records do not show it."""
    tailwater: TailwaterSetting = TailwaterSetting()
    hydropeaking: PeakingTargets = field(default_factory=PeakingTargets)

    def __post_init__(self) -> None:
        require_id(self.id)
        if not self.units:
            raise FieldError("units", "a plant needs at least one unit")
        require_unique("units", (unit.id for unit in self.units))
        require_below(
            "min_outflow_m3s", self.min_outflow_m3s, "max_outflow_m3s", self.max_outflow_m3s
        )
        for index, season in enumerate(self.seasons):
            for quantity, usual in (("level_m", self.reservoir), ("outflow_m3s", self)):
                low, high = (
                    getattr(usual if getattr(season, name) is None else season, name)
                    for name in (f"min_{quantity}", f"max_{quantity}")
                )
                if high is not None and low > high:
                    problem = f"min_{quantity} {low:g} would be above max_{quantity} {high:g}"
                    raise FieldError(("seasons", index), problem)

    @property
    def label(self) -> str:
        return self.name or self.id

    @property
    def max_turbine_flow_m3s(self) -> float:
        return sum(unit.max_flow_m3s for unit in self.units)

    @property
    def capacity_mw(self) -> float:
        return sum(unit.max_power_mw for unit in self.units)
