"""A dam with a lake of constant surface. Heights are above the river bed."""

import math
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.schema import stored
from hqdesk.simulation.turbines import MW_PER_M3S_M

GRAVITY_M_S2 = 9.81
OUTLET_DIAMETER_M = 0.56
INTAKE_COVER_M = 2.0
"""Of water that stays above the dead storage."""
_SURCHARGE_M, _SHORE_M = 1.0, 3.0
_OVERTOPPING_M_S = 15.0
HIGHEST_M, MOST_OUTLETS = 1000, 100_000
_Amount = TypeVar("_Amount", float, Floats)


@stored("name dead_m active_m crest_m outlets")
@dataclass(frozen=True)
class DamLayout:
    """What tells one alternative from another."""

    name: str
    dead_m: float
    active_m: float
    """The top of the active storage, which is the lake's nominal level."""
    crest_m: float
    outlets: int

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("Every dam needs a name.")
        rules = {
            "the dead storage cannot be below the river bed": self.dead_m >= 0,
            "the active storage must end more than 2 m above the dead storage": (
                self.active_m > self.min_level_m
            ),
            "the crest must be more than 1 m above the active storage": (
                self.crest_m > self.max_level_m
            ),
            f"the crest can be at most {HIGHEST_M} m high": self.crest_m <= HIGHEST_M,
            f"it needs 1 to {MOST_OUTLETS} outlets": 1 <= self.outlets <= MOST_OUTLETS,
        }
        for rule, holds in rules.items():
            if not holds:
                raise InputError(f"Dam {self.name!r}: {rule}.")

    @property
    def min_level_m(self) -> float:
        """The outlets are shut below it, and the head counts from it."""
        return self.dead_m + INTAKE_COVER_M

    @property
    def max_level_m(self) -> float:
        """The outlets are wide open above it."""
        return self.active_m + _SURCHARGE_M

    @property
    def shore_m(self) -> float:
        return self.active_m + _SHORE_M


REPORT_LAYOUTS = (
    DamLayout("A1", 8, 110, 120, 12),
    DamLayout("A2-5", 5, 70, 74, 5),
    DamLayout("A2-8", 5, 70, 74, 8),
    DamLayout("A2-12", 5, 70, 74, 12),
    DamLayout("A5", 5, 75.47, 80, 11),
)
"""Leccardi's alternatives for the Doubs at Châtelot."""


@stored("layout surface_km2 outlet_diameter_m efficiency")
@dataclass(frozen=True)
class Dam:
    layout: DamLayout
    surface_km2: float
    outlet_diameter_m: float = OUTLET_DIAMETER_M
    efficiency: float = 0.9

    @property
    def surface_m2(self) -> float:
        return self.surface_km2 * 1e6

    @property
    def active_storage_m3(self) -> float:
        return self.surface_m2 * (self.layout.active_m - self.layout.min_level_m)

    @property
    def overtopping_m_s(self) -> float:
        """Times the square of the depth over the crest, the flow there.

        Larger outlets stand for a larger river, whose crest is longer in proportion.
        """
        return _OVERTOPPING_M_S * (self.outlet_diameter_m / OUTLET_DIAMETER_M) ** 2

    def head_m(self, level_m: _Amount) -> _Amount:
        return np.maximum(level_m - self.layout.min_level_m, 0)

    def capacity_m3s(self, level_m: _Amount) -> _Amount:
        """With all outlets wide open."""
        return self.layout.outlets * outlet_flow_m3s(self.outlet_diameter_m, self.head_m(level_m))

    def overtopping_m3s(self, level_m: Floats) -> Floats:
        return self.overtopping_m_s * np.maximum(level_m - self.layout.crest_m, 0) ** 2

    def power_mw(self, level_m: Floats, release_m3s: Floats) -> Floats:
        """The plant stands still while the dam is overtopped."""
        power = self.efficiency * MW_PER_M3S_M * release_m3s * self.head_m(level_m)
        return np.where(level_m > self.layout.crest_m, 0, power)


def outlet_flow_m3s(diameter_m: float, head_m: _Amount) -> _Amount:
    """By Bernoulli, without losses."""
    return math.pi / 4 * diameter_m**2 * (2 * GRAVITY_M_S2 * head_m) ** 0.5
