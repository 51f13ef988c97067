"""The demo's true river, run a step at a time by operators who obey a plan."""

from dataclasses import replace

import numpy as np

from hqdesk.core.arrays import Floats, bridge_gaps
from hqdesk.core.timeline import DAY, HOUR, Timeline
from hqdesk.demo.layout import sites
from hqdesk.demo.truth import Truth
from hqdesk.simulation.limits import Limits
from hqdesk.simulation.records import Records
from hqdesk.simulation.simulator import (
    BoundaryConditions,
    InitialState,
    Schedule,
    Simulation,
    simulate,
)

STEP_S = 300
_SETTING_ERROR = 0.008  # standard deviation of a flow as it is set, drawn anew each hour
_INFLOW_ERROR = 0.1  # the same of a local inflow, against the demo's smooth one
_MOST_TRIM = 0.03
_TRIM_S = 3 * HOUR
"""An operator moves a flow by up to `_MOST_TRIM`, to bring the level back in about this time."""
_FLOOD_S = 8 * HOUR
_FLOOD_SHARE = 0.5  # of the plant's turbine capacity, at the wave's peak
_METER_ERROR = {"turbine_flow": 3e-3, "power": 1.5e-3, "spill": 0.01}
_LEVEL_ERROR_M = {"forebay": 0.002, "tailwater": 0.012}


class PracticeRiver:
    """`records` are on steps of `STEP_S` and end at the start. `truth` reaches further."""

    def __init__(self, truth: Truth, records: Records, seed: int) -> None:
        self.truth, self.time = truth, records.timeline.end
        self.river = truth.simulation.river.on_steps(STEP_S)
        self.tripped: set[int] = set()
        self.failed: set[str] = set()
        """The series whose sensor has failed."""
        self._floods: list[tuple[int, float]] = []
        self._seed, self._draw = seed, np.random.default_rng(seed)
        outflow, forebay = (
            np.array([bridge_gaps(row)[-self.river.memory :] for row in table])
            for table in (records.outflow_m3s, records.forebay_m)
        )
        running = truth.simulation.unit_running[:, self._hour]
        self._past = InitialState(outflow, forebay, np.full(outflow.shape, np.nan), running)
        self._limits = Limits.of(self.river, Timeline(self.time, STEP_S, 1))

    def flood(self, plant: int, start: float) -> None:
        self._floods.append((plant, start))

    def step(self, wanted: tuple[Floats, Floats, Floats] | None) -> Simulation:
        """The running step, on a plan's unit flows, spills and levels. It can be tried again.

        Without a plan, the operators run the river as the demo's history does.
        """
        usual, hour, cascade = self.truth.simulation, self._hour, self.river.cascade
        units, spill, level = wanted or (
            usual.schedule.unit_flow_m3s[:, hour],
            usual.schedule.spill_m3s[:, hour],
            usual.forebay_m[:, hour]
            + np.diff(usual.forebay_m[:, hour : hour + 2])[:, 0] * (self.time % HOUR / HOUR),
        )
        count = len(level)
        setting, wetness = np.random.default_rng([self._seed, hour]).standard_normal((2, count))
        surplus_m3 = cascade.volumes_m3(self._past.forebay_m[:, -1]) - cascade.volumes_m3(level)
        trim = surplus_m3 / _TRIM_S / np.maximum(cascade.plant_totals(units), 1)
        trim *= [not plant.strategic for plant in cascade.plants]
        factor = 1 + _SETTING_ERROR * setting + np.clip(trim, -_MOST_TRIM, _MOST_TRIM)
        flows = np.minimum(
            units * factor[[row for row, _ in cascade.units]], self.river.max_flow_m3s[:, 0]
        )
        flows[[*self.tripped]] = 0
        inflow = usual.conditions.local_inflow_m3s[:, hour] * (1 + _INFLOW_ERROR * wetness)
        for row, start in self._floods:
            wave = np.sin(np.pi * np.clip((self.time + STEP_S - start) / _FLOOD_S, 0, 1))
            inflow[row] += _FLOOD_SHARE * cascade.plants[row].max_turbine_flow_m3s * wave
        conditions = BoundaryConditions(
            Timeline(self.time, STEP_S, 1),
            self._past,
            inflow[:, None],
            np.zeros((count, 1)),
            self._limits,
        )
        return simulate(self.river, conditions, Schedule(flows[:, None], spill[:, None]))

    def advance(self, step: Simulation) -> None:
        past = self._past
        outflow, forebay, tailwater = (
            np.hstack([before[:, 1:], now[:, -1:]])
            for before, now in (
                (past.outflow_m3s, step.outflow_m3s),
                (past.forebay_m, step.forebay_m),
                (past.tailwater_m, step.tailwater_m),
            )
        )
        self._past = replace(past, outflow_m3s=outflow, forebay_m=forebay, tailwater_m=tailwater)
        self.time += STEP_S

    def metered(self, step: Simulation, share: float = 1.0) -> dict[str, float]:
        """By series, once this share of the step has passed. A failed sensor gives NaN."""
        cascade, found = self.river.cascade, {}

        def noisy(quantity: str, value: float) -> float:
            return value * (1 + _METER_ERROR[quantity] * self._draw.standard_normal())

        for row, plant in enumerate(cascade.plants):
            units = cascade.unit_rows[row]
            for quantity, table in (
                ("turbine_flow", step.schedule.unit_flow_m3s),
                ("power", step.unit_power_mw),
            ):
                values = [noisy(quantity, value) for value in table[units, 0].tolist()]
                found[f"{plant.id}.{quantity}"] = sum(values)
                if sites()[plant.id].records == "units":
                    names = (f"{plant.id}.{unit.id}.{quantity}" for unit in plant.units)
                    found |= zip(names, values, strict=True)
            spill = found[f"{plant.id}.spill"] = noisy(
                "spill", float(step.schedule.spill_m3s[row, 0])
            )
            found[f"{plant.id}.outflow"] = found[f"{plant.id}.turbine_flow"] + spill
            level = step.forebay_m[row, 0] + share * (
                step.forebay_m[row, 1] - step.forebay_m[row, 0]
            )
            for quantity, value in (("forebay", level), ("tailwater", step.tailwater_m[row, 0])):
                ripple = _LEVEL_ERROR_M[quantity] * self._draw.standard_normal()
                found[f"{plant.id}.{quantity}"] = float(value + ripple)
        return {name: np.nan if name in self.failed else round(v, 3) for name, v in found.items()}

    @property
    def needs_truth(self) -> bool:
        return self.time > self.truth.world.timeline.end - DAY

    @property
    def _hour(self) -> int:
        return (self.time - self.truth.world.timeline.start) // HOUR
