"""A river ready to be simulated: its description and its fitted model, on one time step."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from hqdesk.core.arrays import Bools, Floats
from hqdesk.network.cascade import Cascade
from hqdesk.network.outage import Outage
from hqdesk.network.topology import Topology
from hqdesk.simulation.model import PlantModel
from hqdesk.simulation.routing import Reach
from hqdesk.simulation.tailwater import Tailwater
from hqdesk.simulation.turbines import Turbines


@dataclass(frozen=True, eq=False)
class RiverModel:
    cascade: Cascade
    step_s: int
    models: tuple[PlantModel, ...]
    reaches: tuple[Reach, ...]
    tailwaters: tuple[Tailwater, ...]
    """At the top of each reach."""
    turbines: tuple[Turbines, ...]
    """Of each plant."""
    outages: tuple[Outage, ...] = ()
    """Those entered in the workspace. The described ones are in `cascade`."""

    @classmethod
    def of(cls, cascade: Cascade, models: Mapping[str, PlantModel], step_s: int) -> "RiverModel":
        """`models` are by plant id, and `step_s` divides an hour."""
        ordered = tuple(models[plant.id] for plant in cascade.plants)
        return cls(
            cascade,
            step_s,
            ordered,
            tuple(Reach.of(model.delay, step_s) for model in ordered),
            tuple(Tailwater.of(model.tailwater, step_s) for model in ordered),
            tuple(
                Turbines(plant, model.power)
                for plant, model in zip(cascade.plants, ordered, strict=True)
            ),
        )

    def on_steps(self, step_s: int) -> "RiverModel":
        models = dict(zip(self.cascade.ids, self.models, strict=True))
        return replace(RiverModel.of(self.cascade, models, step_s), outages=self.outages)

    @property
    def topology(self) -> Topology:
        return self.cascade.topology

    @property
    def memory(self) -> int:
        """Steps of the past that a simulation needs."""
        return max(
            max(reach.memory for reach in self.reaches),
            max(tailwater.memory for tailwater in self.tailwaters),
        )

    @property
    def start_cost_mwh(self) -> Floats:
        return np.concatenate([turbines.start_cost_mwh for turbines in self.turbines])

    @property
    def max_flow_m3s(self) -> Floats:
        """Of each unit, (units, 1)."""
        return np.concatenate([turbines.max_flow_m3s for turbines in self.turbines])[:, None]

    def capacity_m3s(self, unit_available: Bools) -> Floats:
        return self.cascade.plant_totals(self.max_flow_m3s * unit_available)

    def arrivals_m3s(self, outflow_m3s: Floats) -> Floats:
        """What enters each reservoir, for the outflows into the reaches (reaches, steps)."""
        arrivals = np.zeros((self.topology.reservoirs, outflow_m3s.shape[1]))
        for reach, outflow in enumerate(outflow_m3s):
            self.route(reach, outflow, arrivals)
        return arrivals

    def route(self, reach: int, outflow_m3s: Floats, inflow_m3s: Floats) -> None:
        """Add one reach's arrivals to inflows (reservoirs, steps). The outflow may begin sooner."""
        if (target := self.topology.target[reach]) is not None:
            inflow_m3s[target] += self.reaches[reach].arrivals(outflow_m3s)[-inflow_m3s.shape[1] :]

    def sensitivities(self, outflow_m3s: Floats, steps: int) -> list[tuple[int, int, Floats]]:
        """For each link: its reach, its target and `Reach.sensitivity` in the last steps."""
        return [
            (reach, target, self.reaches[reach].sensitivity(outflow_m3s[reach])[:, -steps:])
            for reach, target in self.topology.links
        ]

    def on_the_way_m3(self, outflow_m3s: Floats) -> Floats:
        """In each reach at each step's end. Water that has left the river does not count."""
        water = np.zeros(outflow_m3s.shape)
        for reach, _ in self.topology.links:
            water[reach] = self.reaches[reach].on_the_way_m3(outflow_m3s[reach])
        return water

    def local_inflow_m3s(self, outflow_m3s: Floats, forebay_m: Floats) -> Floats:
        """The inflow that closes each balance, given levels (reservoirs, steps + 1).

        It can be negative, where the flow meters of neighbouring plants disagree.
        """
        stored = np.diff(self.cascade.volumes_m3(forebay_m)) / self.step_s
        return stored + self.topology.out_of(outflow_m3s) - self.arrivals_m3s(outflow_m3s)
