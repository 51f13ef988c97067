"""The series of a plan that an operator can edit: the columns of the grid."""

from enum import Enum
from typing import NamedTuple

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.network.cascade import Cascade
from hqdesk.scheduling.plan import Plan
from hqdesk.simulation.simulator import Simulation


class Field(Enum):
    """Each value is the name of a field of `Plan`, or else of `Simulation`."""

    FLOW = "turbine_flow_m3s"
    POWER = "power_mw"
    SPILL = "spill_m3s"
    UNIT_FLOW = "unit_flow_m3s"
    UNIT_POWER = "unit_power_mw"
    LOCAL_INFLOW = "local_inflow_m3s"
    OTHER_OUTFLOW = "other_outflow_m3s"
    MIN_LEVEL = "min_level_m"
    MAX_LEVEL = "max_level_m"
    MIN_OUTFLOW = "min_outflow_m3s"
    MAX_OUTFLOW = "max_outflow_m3s"
    LOCKED = "locked"
    AVAILABLE = "unit_available"
    MUST_RUN = "unit_must_run"
    RESERVE = "reserve_mw"
    PRICE = "price"
    LOAD = "load_mw"

    @property
    def of_unit(self) -> bool:
        return self.value.startswith("unit_")

    @property
    def of_river(self) -> bool:
        return self in (Field.RESERVE, Field.PRICE, Field.LOAD)

    @property
    def is_flag(self) -> bool:
        return self in (Field.LOCKED, Field.AVAILABLE, Field.MUST_RUN)

    @property
    def is_decision(self) -> bool:
        """What the operator decides, and so what a lock protects."""
        return self in (Field.FLOW, Field.POWER, Field.SPILL, Field.UNIT_FLOW, Field.UNIT_POWER)


class Line(NamedTuple):
    field: Field
    row: int = 0
    """A plant, or a unit counted over the whole river; 0 for the river's own."""

    def plant(self, cascade: Cascade) -> int | None:
        if self.field.of_river:
            return None
        return cascade.units[self.row][0] if self.field.of_unit else self.row

    def values(self, plan: Plan, simulation: Simulation) -> Floats:
        """In SI units; a flag is 0 or 1."""
        table = getattr(plan if hasattr(plan, self.field.value) else simulation, self.field.value)
        return np.atleast_2d(table)[self.row].astype(float)


class Change(NamedTuple):
    line: Line
    steps: Ints
    values: Floats
    """NaN clears a cell: no flow, no price, or the limit that the cascade file has."""
