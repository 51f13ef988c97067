"""A schedule's hydropeaking, and where it breaks the plants' targets."""

from typing import NamedTuple

import numpy as np

from hqdesk.core.arrays import Floats, bridge_gaps, runs
from hqdesk.core.timeline import day_start, local_time
from hqdesk.simulation.hydropeaking import Missed, Peaking, is_past, peaking
from hqdesk.simulation.simulator import Simulation
from hqdesk.simulation.violations import Violation, ViolationKind

_SOME = 1e-9
_KINDS = {
    "min_flow_m3s": ("flow_low", "outflow below its target", "m3/s"),
    "max_flow_m3s": ("flow_high", "outflow above its target", "m3/s"),
    "max_flow_change_m3s_per_h": (
        "flow_change",
        "outflow changes faster than its target",
        "m3/s/h",
    ),
    "max_level_change_m_per_h": ("level_change", "tailwater changes faster than its target", "m/h"),
    "max_surge_ratio": ("surge_ratio", "surge ratio above its target", ""),
    "max_flow_range_m3s": ("flow_range", "day's range of flow above its target", "m3/s"),
    "max_relative_range": ("relative_range", "relative range above its target", ""),
    "max_level_range_m": ("level_range", "day's range of tailwater above its target", "m"),
}
KIND_OF_TARGET = {target: f"peaking_{name}" for target, (name, _, _) in _KINDS.items()}
PEAKING_KINDS = {
    f"peaking_{name}": ViolationKind(words, unit, _SOME) for name, words, unit in _KINDS.values()
}
DAILY = ("max_surge_ratio", "max_flow_range_m3s", "max_relative_range", "max_level_range_m")
"""The targets that bound a whole day, and not each step."""


class Swings(NamedTuple):
    """A schedule's first day counts from midnight: what has been run since is part of it."""

    peaking: Peaking
    lead: int
    """The steps from that midnight to the schedule's start, which `peaking.edges` include."""
    step_h: float
    flow_m3s: Floats
    """(plants, 1 + lead + steps): it begins with the step before midnight, as does the level."""
    level_m: Floats

    @classmethod
    def of(cls, now: Simulation, steps: int | None = None) -> "Swings":
        cascade, past, timeline = now.river.cascade, now.conditions.initial, now.conditions.timeline
        steps, known = timeline.steps if steps is None else steps, past.outflow_m3s.shape[1]
        midnight = day_start(local_time(timeline.start, cascade.zone).date(), cascade.zone)
        lead = min((timeline.start - midnight) // timeline.step_s, known)
        flow, level = (
            np.hstack([before[:, :1], before, own[:, :steps]])[:, known - lead :]
            for before, own in (
                (past.outflow_m3s, now.outflow_m3s),
                (past.tailwater_m, now.tailwater_m),
            )
        )
        if np.isnan(level).any():
            level = np.array([bridge_gaps(row) for row in level])
        targets = [plant.hydropeaking for plant in cascade.plants]
        found = peaking(timeline.part(-lead, steps), cascade.zone, flow, level, targets)
        return cls(found, lead, timeline.step_h, flow, level)

    def violations(self) -> list[Violation]:
        """In the schedule's own steps. What was done before its start is not held against it."""
        found = [self._between_extremes(m) for m in self.peaking.missed() if m.target in DAILY]
        for row, targets in enumerate(self.peaking.targets):
            for name, limit in targets.given.items():
                if name not in DAILY:
                    found += self._step_by_step(row, name, limit)
        return [each for each in found if each is not None]

    def own_missed(self) -> list[Missed]:
        """Those of `peaking.missed` in which the schedule has a part."""
        spans = [(v.kind, v.plant, v.first_step, v.stop_step) for v in self.violations()]

        def is_own(missed: Missed) -> bool:
            steps, own = self.steps_of(missed.day), (KIND_OF_TARGET[missed.target], missed.plant)
            return any(at[:2] == own and at[2] < steps.stop and at[3] > steps.start for at in spans)

        return list(filter(is_own, self.peaking.missed()))

    def overshoot(self) -> float:
        """How far off they are together: 1 for each, and as much again for missing by far."""
        return sum(2 - min(m.value, m.limit) / max(m.value, m.limit) for m in self.own_missed())

    def steps_of(self, day: int) -> slice:
        """The schedule's own."""
        first, stop = (self.peaking.edges[day : day + 2] - self.lead).tolist()
        return slice(max(first, 0), stop)

    def on_day(self, series: Floats, day: int) -> Floats:
        """Of a row of the flow or the level."""
        return series[1 + self.peaking.edges[day] : 1 + self.peaking.edges[day + 1]]

    def _series(self, row: int, target: str) -> Floats:
        return (self.level_m if "level" in target else self.flow_m3s)[row]

    def _step_by_step(self, row: int, target: str, limit: float) -> list[Violation]:
        series = self._series(row, target)[self.lead :]
        values = np.abs(np.diff(series)) / self.step_h if "change" in target else series[1:]
        off = np.abs(values - limit)
        return [
            Violation(KIND_OF_TARGET[target], row, None, first, stop, float(off[first:stop].max()))
            for first, stop in runs(is_past(target, values, limit))
        ]

    def _between_extremes(self, missed: Missed) -> Violation | None:
        first = self.peaking.edges[missed.day]
        day = self.on_day(self._series(missed.plant, missed.target), missed.day)
        # An extreme that only equals an earlier one, to rounding, is the earlier one's doing.
        extremes = (np.isclose(day, each, 0, 1e-3).argmax() for each in (day.min(), day.max()))
        steps = [step for each in extremes if (step := int(first + each) - self.lead) >= 0]
        if not steps:
            return None
        kind, amount = KIND_OF_TARGET[missed.target], float(missed.value - missed.limit)
        return Violation(kind, missed.plant, None, min(steps), max(steps) + 1, amount)
