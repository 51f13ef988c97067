"""What the optimizer returns for a plan."""

from dataclasses import dataclass
from typing import Literal

from hqdesk.core.units import METRIC, Wording, never_zero
from hqdesk.network.cascade import Cascade
from hqdesk.optimize.problem import Status
from hqdesk.scheduling.outcome import Outcome
from hqdesk.scheduling.prices import Prices
from hqdesk.scheduling.request import Objective, Request


@dataclass(frozen=True)
class UnmetTarget:
    """A part of the request, other than a limit or the load, that could not be met."""

    kind: Literal["end_level", "release", "production"]
    plant: int | None
    amount: float
    """How much too high: in m, as a mean flow in m³/s, or in MW at the worst step."""

    def text(self, cascade: Cascade, wording: Wording = METRIC) -> str:
        size, high = abs(self.amount), self.amount > 0
        if self.plant is None:
            side = "above" if high else "below"
            return f"To keep the limits, production is up to {size:.1f} MW {side} the schedule's"
        name = cascade.plants[self.plant].label
        if self.kind == "end_level":
            return f"{name} ends {wording.height(size)} {'above' if high else 'below'} its target"
        flow, side = never_zero(wording.flow(size)), "more" if high else "less"
        return f"{name} releases {flow} {side} than in the schedule, on average"


@dataclass(frozen=True)
class Optimized:
    request: Request
    given: Outcome
    outcome: Outcome
    """Its violations are the limits, loads and buffers that could not be met."""
    unmet_targets: tuple[UnmetTarget, ...]
    status: Status
    prices: Prices
    buffer_cost_mwh: float | None = None
    """How much more the same request gains without buffers. For revenue, at the usual price."""

    @property
    def water_left_mwh(self) -> float:
        """How much more it leaves in the river than the given plan."""
        return self.outcome.figures.stored_mwh - self.given.figures.stored_mwh

    @property
    def gained_mwh(self) -> float:
        return self.outcome.figures.total_mwh - self.given.figures.total_mwh

    @property
    def water_value(self) -> float:
        return self.prices.water * self.prices.usual

    @property
    def gain(self) -> float:
        """With the water left: in the prices' currency for revenue, and otherwise in MWh."""
        was, now = self.given.figures, self.outcome.figures
        if self.request.objective is Objective.REVENUE:
            return now.revenue - was.revenue + self.water_value * self.water_left_mwh
        return self.gained_mwh
