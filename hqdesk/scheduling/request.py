"""What an operator can ask of the optimizer."""

from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.network.cascade import Cascade
from hqdesk.simulation.buffer import CAP_H


class Objective(Enum):
    LEAST_WATER = "water"
    """The plan's own production in every step."""
    LOAD = "load"
    REVENUE = "revenue"


class TerminalCondition(Enum):
    """What holds the levels at the end."""

    NO_LOWER = "no-lower"
    """They are no lower than the plan leaves them, unless the load needs that. Where the water
    has been given a value, this is `VALUE`."""
    VALUE = "value"
    """The worth of the water left."""
    START = "start"
    """They are back where they started."""
    PLAN = "plan"
    """They are where the plan leaves them."""


@dataclass(frozen=True)
class Request:
    objective: Objective = Objective.LEAST_WATER
    terminal_condition: TerminalCondition = TerminalCondition.NO_LOWER
    water_value: float | None = None
    """For revenue: the price of a MWh left in the river."""
    keep_strategic: bool | None = None
    """Strategic reservoirs release what they do in the plan. By default for least water, and
    where the plan follows daily targets."""
    end_level_m: dict[str, float] = field(default_factory=dict)
    """By plant id: a target that replaces what `terminal_condition` says."""
    least_buffer_h: dict[str, float] = field(default_factory=dict)
    """By plant id: a limit, which replaces the usual buffer. 0 asks for none."""
    turbines_only: bool = field(default=False, compare=False)
    """This and the rest come from the workspace, and are not kept with a plan."""
    usual_buffer_h: dict[str, float] = field(default_factory=dict, compare=False)
    """By plant id, the low end of its suitable range. It is kept wherever the plan keeps it, and
    elsewhere as far as that takes no spill and no load."""
    now: float | None = field(default=None, compare=False)
    """The clock. If the plan is under way, the steps that have begun stay as they are."""
    departure_price: float = field(default=0.0, compare=False)
    """For a re-plan: what moving a m³ from the given plan costs, in multiples of its yield."""

    def least_buffers_h(self, cascade: Cascade) -> Floats:
        hours = _by_plant(cascade, self.least_buffer_h, 0.0)
        if not ((hours >= 0) & (hours <= CAP_H)).all():
            raise InputError(f"A least buffer must be from 0 to {CAP_H} hours.")
        return hours

    def usual_buffers_h(self, cascade: Cascade) -> Floats:
        """0 for a plant that has a least buffer of its own."""
        own = [name in self.least_buffer_h for name in cascade.ids]
        return np.where(own, 0.0, _by_plant(cascade, self.usual_buffer_h, 0.0))

    def end_levels_m(self, cascade: Cascade, forebay_m: Floats) -> Floats:
        """The targets, given the plan's own levels; NaN for none."""
        usual = {
            TerminalCondition.START: forebay_m[:, 0],
            TerminalCondition.PLAN: forebay_m[:, -1],
        }.get(self.terminal_condition, np.nan)
        own = _by_plant(cascade, self.end_level_m, np.nan)
        if np.isinf(own).any():
            raise InputError("A level to end at must be a number.")
        return np.where(np.isnan(own), usual, own)


def _by_plant(cascade: Cascade, values: dict[str, float], default: float) -> Floats:
    for name in values:
        if name not in cascade.ids:
            raise InputError(f"There is no plant {name!r}; there are {', '.join(cascade.ids)}.")
    return np.array([values.get(name, default) for name in cascade.ids], float)
