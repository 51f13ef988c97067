"""An outage that an operator has entered, as opposed to one in the river's description."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.schema import stored
from hqdesk.core.timeline import Timeline, time_text
from hqdesk.network.cascade import Cascade


@stored("number plant unit start end reason derated_mw")
@dataclass(frozen=True)
class Outage:
    number: int
    """From 1. A later record with the same number replaces this one."""
    plant: str
    unit: str
    start: int
    end: int | None
    """None until further notice. One that ends at its start was withdrawn."""
    reason: str
    derated_mw: float | None = None
    """The most that the unit can give meanwhile. None if it cannot run."""

    @property
    def until(self) -> float:
        return math.inf if self.end is None else self.end

    def overlaps(self, start: float, end: float) -> bool:
        return self.start < end and start < self.until and self.start < self.until


def power_caps_mw(cascade: Cascade, outages: Iterable[Outage], timeline: Timeline) -> Floats:
    """(units, steps): 0 in every step that an outage touches, the derating, or else infinite."""
    caps, edges = np.full((len(cascade.units), timeline.steps), np.inf), timeline.edges
    rows = {(cascade.ids[plant], unit.id): row for row, (plant, unit) in enumerate(cascade.units)}
    for each in outages:
        if (row := rows.get((each.plant, each.unit))) is not None and each.start < each.until:
            touched = (edges[1:] > each.start) & (edges[:-1] < each.until)
            caps[row, touched] = np.minimum(caps[row, touched], each.derated_mw or 0.0)
    return caps


def outage_text(cascade: Cascade, outage: Outage) -> str:
    """For instance "Usva G2 out from 3 May 14:00 until further notice: bearing"."""
    name = {plant.id: plant.label for plant in cascade.plants}.get(outage.plant, outage.plant)
    what = "out" if outage.derated_mw is None else f"limited to {outage.derated_mw:g} MW"
    start = time_text(outage.start, cascade.zone)
    if outage.end == outage.start:
        return f"{name} {outage.unit} will not be {what} from {start}"
    until = "further notice" if outage.end is None else time_text(outage.end, cascade.zone)
    reason = f": {outage.reason}" * bool(outage.reason)
    return f"{name} {outage.unit} {what} from {start} until {until}{reason}"
