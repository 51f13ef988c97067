"""A schedule as the orders that an operator carries out."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.timeline import iso_time, local_time
from hqdesk.core.units import METRIC, Wording
from hqdesk.monitoring.plan_in_force import Expected
from hqdesk.network.cascade import Cascade

Action = Literal["start", "stop", "keep_running", "keep_stopped", "set_flow", "set_spill"]
"""To keep a unit as it is cancels an order of the plan before."""
_LEAST_SHARE = 0.02  # of a plant's capacity: the governors take care of a smaller change


@dataclass(frozen=True)
class Order:
    time: int
    plant: int
    unit: int | None
    """Counted over the whole river."""
    action: Action
    flow_m3s: float
    """From then on: the plant's turbine flow, or for `set_spill` its spill. So is the next."""
    before_m3s: float
    unit_flow_m3s: float = 0.0

    def text(self, cascade: Cascade, wording: Wording = METRIC) -> str:
        """For instance "Usva: start G2, 128 m³/s (plant 397 m³/s)"."""
        name, flow = cascade.plants[self.plant].label, wording.flow(self.flow_m3s)
        if self.unit is not None:
            own = f", {wording.flow(self.unit_flow_m3s)}" * (self.action == "start")
            verb, _, state = self.action.partition("_")
            what = f"{verb} {cascade.units[self.unit][1].id} {state}".strip()
            return f"{name}: {what}{own} (plant {flow})"
        if self.action == "set_spill" and self.flow_m3s < 0.05:
            return f"{name}: close the spillway"
        what = "spill" if self.action == "set_spill" else "flow"
        if flow == wording.flow(self.before_m3s):
            return f"{name}: hold the {what} at {flow}"
        verb = "raise" if self.flow_m3s > self.before_m3s else "lower"
        return f"{name}: {verb} the {what} to {flow}"

    def timed_text(self, cascade: Cascade, wording: Wording = METRIC) -> str:
        return f"{local_time(self.time, cascade.zone):%H:%M} {self.text(cascade, wording)}"

    def fields(self, cascade: Cascade) -> dict[str, Any]:
        return {
            "time": iso_time(self.time, cascade.zone),
            "plant": cascade.ids[self.plant],
            "unit": None if self.unit is None else cascade.units[self.unit][1].id,
            "action": self.action,
            "flow_m3s": self.flow_m3s,
            "message": self.timed_text(cascade),
        }


def least_change_m3s(cascade: Cascade) -> Floats:
    """(plants,): a smaller change of flow is no order."""
    return _LEAST_SHARE * np.array([plant.max_turbine_flow_m3s for plant in cascade.plants])


def orders_of(cascade: Cascade, plan: Expected, starts: Ints) -> list[Order]:
    """In order of time. Small changes add up until together they are worth an order."""
    flows, found = cascade.plant_totals(plan.unit_flow_m3s), []
    switched = np.abs(np.sign(plan.unit_flow_m3s) - plan.unit_running_before) > 0.5
    pairs = zip(cascade.unit_rows, least_change_m3s(cascade).tolist(), strict=True)
    for row, (units, least) in enumerate(pairs):
        ordered = spilled = np.nan
        steps = zip(starts.tolist(), flows[row].tolist(), plan.spill_m3s[row].tolist(), strict=True)
        any_switched = switched[units].any(0).tolist()
        for step, (time, flow, spill) in enumerate(steps):
            if ordered != ordered or flow != flow:
                ordered, spilled = float(plan.flow_before_m3s[row, step]), spill
            if any_switched[step]:
                for unit in (units.start + np.flatnonzero(switched[units, step])).tolist():
                    own = float(plan.unit_flow_m3s[unit, step])
                    action: Action = "start" if own else "stop"
                    found.append(Order(time, row, unit, action, flow, ordered, own))
                ordered = flow
            elif abs(flow - ordered) >= least:
                found.append(Order(time, row, None, "set_flow", flow, ordered))
                ordered = flow
            if abs(spill - spilled) >= least or (spilled >= least / 4 and not spill):
                found.append(Order(time, row, None, "set_spill", spill, spilled))
                spilled = spill
    return sorted(found, key=lambda order: (order.time, order.plant, order.action != "start"))
