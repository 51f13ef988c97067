"""How a river's parts are joined."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Floats


@dataclass(frozen=True)
class Topology:
    """A graph without loops. Each kind of part has its own axis, and is known by its index on it.

    Reservoirs are the nodes. A reach is an arc that carries water from one to the next, with a
    delay and a tailwater. Plants and waterways, such as spillways, each take water from a reach's
    source and put it into that reach. These tuples are the incidence matrices, in short.
    """

    reservoirs: int
    source: tuple[int, ...]
    """For each reach, the reservoir that it leaves."""
    target: tuple[int | None, ...]
    """For each reach, the reservoir that it enters; None where it leaves the river."""
    plant_reach: tuple[int, ...]
    waterway_reach: tuple[int, ...]

    @classmethod
    def of_tree(cls, below: Sequence[int | None]) -> "Topology":
        """Format 1: each reservoir has one plant, one spillway and one reach, of its own index."""
        own = tuple(range(len(below)))
        return cls(len(below), own, tuple(below), own, own)

    @cached_property
    def plant_reservoir(self) -> list[int]:
        return [self.source[reach] for reach in self.plant_reach]

    @cached_property
    def links(self) -> list[tuple[int, int]]:
        """Each reach that enters a reservoir, with that reservoir."""
        return [(reach, to) for reach, to in enumerate(self.target) if to is not None]

    @cached_property
    def entering(self) -> tuple[tuple[int, ...], ...]:
        """For each reservoir, the reaches that enter it."""
        return _grouped(self.target, self.reservoirs)

    @cached_property
    def leaving(self) -> tuple[tuple[int, ...], ...]:
        return _grouped(self.source, self.reservoirs)

    @cached_property
    def order(self) -> tuple[int, ...]:
        """The reservoirs, each after all that feed it: those farthest from the mouth come first."""
        return tuple(sorted(range(self.reservoirs), key=lambda each: -len(self._below[each])))

    def downstream(self, reservoir: int) -> list[int]:
        """It and all that its water can reach, in `order`."""
        return [each for each in self.order if each in self._below[reservoir]]

    def upstream(self, reservoir: int) -> list[int]:
        """It and all whose water can reach it."""
        return [each for each, below in enumerate(self._below) if reservoir in below]

    def reach_flow(self, of_plants: Floats, of_waterways: Floats) -> Floats:
        """(reaches, ...): what the plants and the waterways put into each."""
        count = len(self.source)
        return _summed(of_plants, self.plant_reach, count) + _summed(
            of_waterways, self.waterway_reach, count
        )

    def out_of(self, of_reaches: Floats) -> Floats:
        """(reservoirs, ...): the sum over the reaches that leave each."""
        return _summed(of_reaches, self.source, self.reservoirs)

    def into(self, of_reaches: Floats) -> Floats:
        """(reservoirs, ...): the sum over the reaches that enter each."""
        return _summed(of_reaches, self.target, self.reservoirs)

    def at_target(self, reach: int, of_reservoirs: Floats) -> Floats:
        """The values of the reservoir that a reach enters; zeros where it leaves the river."""
        target = self.target[reach]
        return np.zeros(of_reservoirs.shape[1:]) if target is None else of_reservoirs[target]

    def water_value(self, plant_yield: Floats) -> Floats:
        """Of a unit of water in each reservoir, from what it yields in each plant.

        A backward pass: value[r] = max over the reaches from r of (best yield + value[target]).
        """
        gain, value = np.zeros(len(self.source)), np.zeros(self.reservoirs)
        for reach, plants in enumerate(_grouped(self.plant_reach, len(gain))):
            gain[reach] = max((plant_yield[plant] for plant in plants), default=0.0)
        for reservoir in reversed(self.order):
            routes = (gain[each] + self.at_target(each, value) for each in self.leaving[reservoir])
            value[reservoir] = max(map(float, routes), default=0.0)
        return value

    @cached_property
    def _below(self) -> list[set[int]]:
        found = [{each} for each in range(self.reservoirs)]
        for reached in found:
            front = [*reached]
            while front:
                targets = (self.target[reach] for reach in self.leaving[front.pop()])
                new = {each for each in targets if each is not None} - reached
                reached |= new
                front += new
        return found


def _grouped(owners: Sequence[int | None], count: int) -> tuple[tuple[int, ...], ...]:
    return tuple(tuple(i for i, own in enumerate(owners) if own == each) for each in range(count))


def _summed(values: Floats, owners: Sequence[int | None], count: int) -> Floats:
    """Row by row, as a product with a matrix would spread one unknown value over all."""
    total = np.zeros((count, *np.shape(values)[1:]))
    for row, owner in enumerate(owners):
        if owner is not None:
            total[owner] += values[row]
    return total
