"""The pool above a plant."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hqdesk.core.arrays import Floats, polyline
from hqdesk.network.validation import (
    FieldError,
    Level,
    Part,
    Positive,
    Volume,
    require_below,
    require_paired,
    require_rising,
)


@dataclass(frozen=True)
class Reservoir(Part):
    """Level limits, and either a surface area or a level-volume curve."""

    min_level_m: Level
    max_level_m: Level
    surface_area_km2: Positive | None = None
    curve_level_m: tuple[Level, ...] = ()
    curve_volume_m3: tuple[Volume, ...] = ()

    def __post_init__(self) -> None:
        require_below("min_level_m", self.min_level_m, "max_level_m", self.max_level_m)
        has_curve = bool(self.curve_level_m or self.curve_volume_m3)
        if has_curve == (self.surface_area_km2 is not None):
            raise FieldError(
                "surface_area_km2", "give either this, or curve_level_m with curve_volume_m3"
            )
        if has_curve:
            require_rising("curve_level_m", self.curve_level_m, least=2)
            count = len(self.curve_level_m)
            require_paired("curve_volume_m3", self.curve_volume_m3, "curve_level_m", count)
            require_rising("curve_volume_m3", self.curve_volume_m3)

    def volume_m3(self, level_m: ArrayLike) -> Floats:
        """Water held at a level. Only differences between volumes have a meaning."""
        if self.surface_area_km2 is None:
            return polyline(level_m, self.curve_level_m, self.curve_volume_m3)
        return (np.asarray(level_m, float) - self.min_level_m) * (self.surface_area_km2 * 1e6)

    def level_m(self, volume_m3: ArrayLike) -> Floats:
        if self.surface_area_km2 is None:
            return polyline(volume_m3, self.curve_volume_m3, self.curve_level_m)
        return self.min_level_m + np.asarray(volume_m3, float) / (self.surface_area_km2 * 1e6)

    def area_m2(self, level_m: Floats) -> Floats:
        """The surface at a level."""
        return (self.volume_m3(level_m + 5e-4) - self.volume_m3(level_m - 5e-4)) / 1e-3
