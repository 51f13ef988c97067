"""Which schedule was in force when, and what was expected of it. Nothing here is overwritten."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.errors import InputError
from hqdesk.core.schema import stored
from hqdesk.core.timeline import Timeline
from hqdesk.network.cascade import Cascade
from hqdesk.storage.documents import Documents, DocumentType

STEP_S = 900
"""Every schedule's steps are multiples of this."""


@stored("time user valid_from valid_to name version schedule expected model_version")
@dataclass(frozen=True)
class Activation:
    """From `valid_from` on, it replaces all that were recorded before it."""

    time: int
    user: str
    valid_from: int
    valid_to: int
    """The schedule's end. Equal to `valid_from` where the plan in force was only withdrawn."""
    name: str = ""
    version: int = 0
    schedule: int = 0
    """The id of the schedule's document. The next is that of its `Expected`."""
    expected: int = 0
    model_version: int = 0

    @property
    def label(self) -> str:
        return f"{self.name}, version {self.version}"


@stored(
    "timeline plants units unit_flow_m3s unit_running_before flow_before_m3s spill_m3s outflow_m3s "
    "local_inflow_m3s power_mw start_forebay_m forebay_m min_level_m max_level_m load_mw reserve_mw"
)
@dataclass(frozen=True, eq=False)
class Expected:
    """A schedule as simulated. Arrays have steps on their last axis; NaN where none holds."""

    timeline: Timeline
    plants: tuple[str, ...]
    units: tuple[str, ...]
    """As `PLANT.UNIT`."""
    unit_flow_m3s: np.ndarray
    unit_running_before: np.ndarray
    """1 or 0, in the step before. So is the next: the turbine flow."""
    flow_before_m3s: np.ndarray
    spill_m3s: np.ndarray
    outflow_m3s: np.ndarray
    local_inflow_m3s: np.ndarray
    power_mw: np.ndarray
    start_forebay_m: np.ndarray
    forebay_m: np.ndarray
    """At each step's end, as are the limits."""
    min_level_m: np.ndarray
    max_level_m: np.ndarray
    load_mw: np.ndarray
    """What is sold: (1, steps), as is the reserve."""
    reserve_mw: np.ndarray


_ARRAYS = [field.name for field in fields(Expected)][3:]
ACTIVATIONS = DocumentType[Activation]("activation", Activation, format=1)
EXPECTED = DocumentType[Expected]("expected", Expected, format=1)


def activations(documents: Documents) -> list[Activation]:
    """In the order of recording."""
    return ACTIVATIONS.recent(documents)


def in_force(recorded: list[Activation], moment: float) -> Activation | None:
    latest = next((each for each in reversed(recorded) if each.valid_from <= moment), None)
    return latest if latest and moment < latest.valid_to else None


@dataclass(frozen=True, eq=False)
class Planned:
    """All that is in force over some steps of `STEP_S`, joined into one schedule."""

    cascade: Cascade
    recorded: list[Activation]
    expected: Expected
    starts: Ints
    """When each step's settings are due: its start, or the activation within it."""

    @property
    def timeline(self) -> Timeline:
        return self.expected.timeline

    @cached_property
    def turbine_flow_m3s(self) -> Floats:
        return self.cascade.plant_totals(self.expected.unit_flow_m3s)

    def step_at(self, moment: float) -> int:
        return int(np.searchsorted(self.starts, moment, "right").clip(1) - 1)

    def span(self, values: Floats, start: float, end: float) -> Floats:
        """The least and the greatest value between two moments, (2, ...); NaN with no plan."""
        part = values[..., self.step_at(start) : self.step_at(end) + 1]
        return np.array([np.fmin.reduce(part, -1), np.fmax.reduce(part, -1)])

    def means(self, values: Floats, timeline: Timeline) -> Floats:
        """(rows, steps) of another timeline, over the part of each step that has a plan."""
        known, edges = np.isfinite(values), self.timeline.edges

        def summed(row: Floats) -> Floats:
            return np.diff(np.interp(timeline.edges, edges, np.append(0, np.cumsum(row))))

        total, share = (
            np.array([*map(summed, each)]) for each in (np.where(known, values, 0), known)
        )
        return total / np.where(share > 1e-9, share, np.nan)

    def levels_m(self, moments: Ints) -> Floats:
        """(plants, moments)"""
        place = np.clip((moments - self.timeline.start) / STEP_S, 0, self.timeline.steps - 1e-9)
        step, expected = place.astype(int), self.expected
        start = expected.start_forebay_m[:, step]
        return start + (place - step) * (expected.forebay_m[:, step] - start)


def planned_between(
    cascade: Cascade, documents: Documents, start: float, end: float
) -> Planned | None:
    """None if no plan is in force at any time between the two."""
    first = int(start) // STEP_S * STEP_S
    timeline = Timeline(first, STEP_S, -((first - int(end)) // STEP_S))
    recorded, edges = activations(documents), timeline.edges
    owner, starts = np.full(timeline.steps, -1), edges[:-1].copy()
    for number, each in enumerate(recorded):
        if each.valid_from < timeline.end:
            later = edges[1:] > each.valid_from
            owner[later] = np.where(edges[:-1][later] < each.valid_to, number, -1)
            owner[later & (each.valid_to == each.valid_from)] = -1
            starts[later] = np.maximum(edges[:-1][later], each.valid_from)
    if (owner < 0).all():
        return None
    units = tuple(f"{cascade.ids[row]}.{unit.id}" for row, unit in cascade.units)
    joined: dict[str, Floats] = {}
    for number in np.unique(owner[owner >= 0]).tolist():
        document = documents.by_id(EXPECTED.kind, recorded[number].expected)
        if document is None:
            raise InputError(f"The plan {recorded[number].name} is not in this workspace.")
        own = _on_steps(EXPECTED.read(document), cascade.ids, units, timeline)
        for name, values in own.items():
            joined[name] = np.where(owner == number, values, joined.get(name, np.nan))
    # Where one plan follows another, the orders lead from what the earlier one had.
    flows = joined["unit_flow_m3s"][:, :-1]
    for name, before in (
        ("unit_running_before", np.sign(flows)),
        ("flow_before_m3s", cascade.plant_totals(flows)),
    ):
        np.copyto(joined[name][:, 1:], before, where=np.isfinite(before) & (owner[1:] >= 0))
    return Planned(cascade, recorded, Expected(timeline, cascade.ids, units, **joined), starts)


def _on_steps(
    stored: Expected, plants: tuple[str, ...], units: tuple[str, ...], timeline: Timeline
) -> dict[str, Floats]:
    """A unit that the river has gained since stands still, and a new plant has no plan."""
    own = stored.timeline
    place = (timeline.edges - own.start) / own.step_s
    step = np.clip(np.floor(place[:-1]), 0, own.steps - 1).astype(int)
    found = {}
    for name in _ARRAYS:
        values, is_unit = getattr(stored, name).astype(float), name.startswith("unit_")
        if name not in ("load_mw", "reserve_mw"):
            had, wanted = (stored.units, units) if is_unit else (stored.plants, plants)
            values = np.vstack([values, np.full(own.steps, 0.0 if is_unit else np.nan)])
            values = values[[had.index(each) if each in had else -1 for each in wanted]]
        found[name] = values[:, step]
    start, rise = found["start_forebay_m"], found["forebay_m"] - found["start_forebay_m"]
    found["start_forebay_m"] = start + (place[:-1] - step) * rise
    found["forebay_m"] = start + (place[1:] - step) * rise
    return found
