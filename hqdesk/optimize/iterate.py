"""Where the optimizer stands between two steps."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.optimize.plant_view import PlantView, unit_bands
from hqdesk.optimize.problem import Problem
from hqdesk.simulation.commitment import Commitments
from hqdesk.simulation.simulator import Simulation


@dataclass(frozen=True, eq=False)
class Iterate:
    """A simulated schedule, with what the program that led to it found out."""

    problem: Problem
    choices: list[Commitments]
    simulation: Simulation
    merit: float = -np.inf
    """The value it would have once small errors are corrected, less penalties for large ones."""
    power_price: Floats | None = None
    """MWh that one more MW is worth at each step."""
    water_price: Floats | None = None
    """MWh that one more m³/s through the turbines costs, (plants, steps)."""
    uses_slack: bool = False
    """The program could not keep every limit."""
    escaped: Bools = field(default_factory=lambda: np.zeros(1, bool))
    """Where the program wanted a flow beyond its commitment's range."""

    @cached_property
    def plants(self) -> list[PlantView]:
        return [
            PlantView(self.problem, self.simulation, row, choices)
            for row, choices in enumerate(self.choices)
        ]

    @cached_property
    def chosen(self) -> Ints:
        """Each plant's commitment at each step."""
        bands = unit_bands(self.simulation)
        return np.array([plant.choices.index_of(bands[plant.units]) for plant in self.plants])
