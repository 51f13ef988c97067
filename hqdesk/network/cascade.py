"""The whole river: a tree of plants."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
from numpy.typing import ArrayLike

from hqdesk.core.arrays import Floats
from hqdesk.network.plant import Plant
from hqdesk.network.reservoir import Reservoir
from hqdesk.network.topology import Topology
from hqdesk.network.unit import Unit
from hqdesk.network.validation import FieldError, Part, require_unique


@dataclass(frozen=True)
class Cascade(Part):
    """Every axis of its `topology` follows the order of `plants`."""

    name: str
    timezone: str
    plants: tuple[Plant, ...]
    step_minutes: Literal[15, 30, 60] = 60
    simulated: bool = False
    """The history is generated, and must be labelled so wherever it shows."""

    def __post_init__(self) -> None:
        try:
            ZoneInfo(self.timezone)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            problem = f"{self.timezone!r} is not a time zone name such as 'Europe/Helsinki'"
            raise FieldError("timezone", problem) from None
        if not self.plants:
            raise FieldError("plants", "a river needs at least one plant")
        require_unique("plants", self.ids)
        for index, plant in enumerate(self.plants):
            if plant.flows_to is not None and plant.flows_to not in self.ids:
                problem = f"unknown downstream plant {plant.flows_to!r}"
                raise FieldError(("plants", index, "flows_to"), problem)
        for index in range(len(self.plants)):
            self._refuse_loop_from(index)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @property
    def step_s(self) -> int:
        return self.step_minutes * 60

    @property
    def title(self) -> str:
        return f"{self.name} (simulated data)" if self.simulated else self.name

    @cached_property
    def ids(self) -> tuple[str, ...]:
        return tuple(plant.id for plant in self.plants)

    @cached_property
    def topology(self) -> Topology:
        below = (plant.flows_to for plant in self.plants)
        return Topology.of_tree([None if name is None else self.ids.index(name) for name in below])

    @cached_property
    def reservoirs(self) -> tuple[Reservoir, ...]:
        return tuple(plant.reservoir for plant in self.plants)

    @cached_property
    def unit_rows(self) -> tuple[slice, ...]:
        """Where each plant's units are in an array with a row for every unit of the river."""
        edges = accumulate((len(plant.units) for plant in self.plants), initial=0)
        return tuple(slice(start, stop) for start, stop in pairwise(edges))

    @cached_property
    def units(self) -> tuple[tuple[int, Unit], ...]:
        """Every unit of the river, with the index of its plant."""
        return tuple((row, unit) for row, plant in enumerate(self.plants) for unit in plant.units)

    def plant_totals(self, by_unit: ArrayLike) -> Floats:
        """Sum an array with a row for each unit into one with a row for each plant."""
        return np.add.reduceat(np.asarray(by_unit, float), [rows.start for rows in self.unit_rows])

    def volumes_m3(self, forebay_m: Floats) -> Floats:
        """This and the next two have a row for each reservoir."""
        pairs = zip(self.reservoirs, forebay_m, strict=True)
        return np.array([reservoir.volume_m3(level) for reservoir, level in pairs])

    def levels_m(self, volume_m3: Floats) -> Floats:
        pairs = zip(self.reservoirs, volume_m3, strict=True)
        return np.array([reservoir.level_m(volume) for reservoir, volume in pairs])

    def areas_m2(self, forebay_m: Floats) -> Floats:
        pairs = zip(self.reservoirs, forebay_m, strict=True)
        return np.array([reservoir.area_m2(level) for reservoir, level in pairs])

    def _refuse_loop_from(self, index: int) -> None:
        path = [index]
        while (following := self.topology.target[path[-1]]) is not None:
            if following in path:
                loop = " → ".join(self.ids[i] for i in [*path[path.index(following) :], following])
                raise FieldError(("plants", path[-1], "flows_to"), f"water runs in a loop: {loop}")
            path.append(following)
