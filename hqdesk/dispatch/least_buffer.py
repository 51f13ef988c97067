"""A least operative buffer, which is linear in volumes and flows.

The buffer at an edge is b or more if the volume b later, with all that left meanwhile put back,
is under the limit.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hqdesk.arrays import Floats
from hqdesk.river.simulator import Simulation


@dataclass(frozen=True)
class LeastBuffer:
    steps: Floats
    """(plants, steps): at each step's end, in steps. 0 for none. It must end inside the horizon."""
    ceiling_m3: Floats
    """At each step's end."""
    turbines_only: bool

    def terms(self) -> Iterator[tuple[int, Floats, Floats]]:
        """For each lead: the weights of the volume, and of the flow, so many steps later."""
        wanted = self.steps > 0
        for lead in range(int(np.ceil(self.steps.max())) + 1):
            volume = np.maximum(1 - np.abs(self.steps - lead), 0) * wanted
            yield lead, volume, np.clip(self.steps - lead + 1, 0, 1) * (lead > 0)

    def excess_m3(self, simulation: Simulation) -> Floats:
        """How far over the limit each reservoir would be when its buffer should end."""
        over = simulation.river.cascade.volumes_m3(simulation.forebay_m[:, 1:]) - self.ceiling_m3
        flow = simulation.turbine_flow_m3s if self.turbines_only else simulation.outflow_m3s
        excess = np.zeros(over.shape)
        for lead, of_volume, of_flow in self.terms():
            excess += of_volume * np.roll(over, -lead, 1)
            excess += of_flow * np.roll(flow, -lead, 1) * simulation.river.step_s
        return excess
