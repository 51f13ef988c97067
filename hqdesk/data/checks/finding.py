"""What a check reports."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from hqdesk.core.arrays import Bools, runs
from hqdesk.core.timeline import DAY, Timeline

Period = tuple[int, int]
"""The samples stamped after its start, up to and including its end."""


class FindingKind(Enum):
    """The values are those of `check --json`."""

    TIME_SHIFT = "time_shift"
    WRONG_UNIT = "wrong_unit"
    IMPOSSIBLE_LEVEL = "impossible_level"
    IMPOSSIBLE_VALUE = "impossible_value"
    SPIKE = "spike"
    STUCK = "stuck"
    POWER_WITHOUT_FLOW = "power_without_flow"
    FLOW_WITHOUT_POWER = "flow_without_power"
    IMPOSSIBLE_EFFICIENCY = "impossible_efficiency"
    METERS_DISAGREE = "meters_disagree"
    GAP = "gap"

    @property
    def label(self) -> str:
        return self.value.replace("_", " ").capitalize()


@dataclass(frozen=True)
class Finding:
    series: str
    kind: FindingKind
    periods: tuple[Period, ...]
    """The suspect stretches. Those within a day of each other are one finding."""
    message: str
    late_s: int = 0
    """For a time shift: by how much its stamps are late."""

    @property
    def start(self) -> int:
        return self.periods[0][0]

    @property
    def end(self) -> int:
        return self.periods[-1][1]

    @property
    def markable(self) -> bool:
        """There are values that marking would set aside."""
        return self.kind is not FindingKind.GAP


def grouped(suspect: Bools, timeline: Timeline) -> list[tuple[tuple[Period, ...], np.ndarray]]:
    """The periods of each finding among these steps, with its steps."""
    groups: list[list[tuple[int, int]]] = []
    for run in runs(suspect):
        if not groups or (run[0] - groups[-1][-1][1]) * timeline.step_s > DAY:
            groups.append([])
        groups[-1].append(run)
    return [
        (
            tuple((timeline.part(*run).start, timeline.part(*run).end) for run in group),
            np.concatenate([np.arange(*run) for run in group]),
        )
        for group in groups
    ]
