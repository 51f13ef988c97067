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
from hqdesk.network.unit import Unit
from hqdesk.network.validation import FieldError, Part, require_unique


@dataclass(frozen=True)
class Cascade(Part):
    """Arrays with a row for each plant follow the order of `plants` everywhere."""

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
            self.course(index)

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
    def below(self) -> tuple[int | None, ...]:
        """For each plant, the index of the one that gets its water."""
        return tuple(
            None if plant.flows_to is None else self.ids.index(plant.flows_to)
            for plant in self.plants
        )

    @cached_property
    def above(self) -> tuple[tuple[int, ...], ...]:
        """For each plant, the indices of those that feed it directly."""
        return tuple(
            tuple(source for source, target in enumerate(self.below) if target == index)
            for index in range(len(self.plants))
        )

    @cached_property
    def downstream_order(self) -> tuple[int, ...]:
        """Plant indices, each after all that feed it."""
        return tuple(sorted(range(len(self.plants)), key=lambda index: -len(self.course(index))))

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
        pairs = zip(self.plants, forebay_m, strict=True)
        return np.array([plant.reservoir.volume_m3(level) for plant, level in pairs])

    def levels_m(self, volume_m3: Floats) -> Floats:
        pairs = zip(self.plants, volume_m3, strict=True)
        return np.array([plant.reservoir.level_m(volume) for plant, volume in pairs])

    def level_below_m(self, index: int, forebay_m: Floats) -> Floats:
        """From levels by plant, that of the reservoir a plant flows into; 0 for the last plant."""
        below = self.below[index]
        return np.zeros(forebay_m.shape[1:]) if below is None else forebay_m[below]

    def course(self, index: int) -> list[int]:
        """The plant and all that its water then passes, in order."""
        path = [index]
        while (following := self.below[path[-1]]) is not None:
            if following in path:
                loop = " → ".join(self.ids[i] for i in [*path[path.index(following) :], following])
                raise FieldError(("plants", path[-1], "flows_to"), f"water runs in a loop: {loop}")
            path.append(following)
        return path
