"""What is wrong with a plan: which limit, where, when and by how much."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hqdesk.amounts import METRIC, Wording
from hqdesk.arrays import Floats, runs
from hqdesk.cascade.cascade import Cascade
from hqdesk.river.simulator import Simulation
from hqdesk.river.violations import KINDS, Kind, Violation, violations
from hqdesk.schedule.lines import Field, Line
from hqdesk.schedule.peaking import DAILY, KIND_OF_TARGET, PEAKING_KINDS, Swings
from hqdesk.schedule.plan import Plan
from hqdesk.timeline import HOUR, Timeline, local_time
from hqdesk.watch.words import duration_text

_LOAD_SHARE = 5e-4
BREACH_KINDS = (
    KINDS
    | PEAKING_KINDS
    | {
        "load_short": Kind("power short of the load", "MW", 0.05),
        "load_over": Kind("power above the load", "MW", 0.05),
        "buffer": Kind("buffer shorter than required", "h", 1 / 60),
    }
)
_OF_A_DAY = {KIND_OF_TARGET[target] for target in DAILY}
_NOTICED = {"m": 5e-4, "m3/s": 0.01, "MW": 0.02}
"""Less than this is neither shown nor measurable."""


@dataclass(frozen=True)
class Breach(Violation):
    @property
    def line(self) -> Line:
        """The cells to go to."""
        if self.unit is not None:
            return Line(Field.UNIT_FLOW, self.unit)
        if self.plant is not None:
            return Line(Field.FLOW, self.plant)
        return Line(Field.RESERVE if self.kind == "reserve" else Field.LOAD)

    def text(self, cascade: Cascade, timeline: Timeline, wording: Wording = METRIC) -> str:
        """For instance "Usva: level above its maximum by up to 12 cm, Tue 14:00 to 17:00"."""
        kind = BREACH_KINDS[self.kind]
        where = "Whole river" if self.plant is None else cascade.plants[self.plant].label
        if self.unit is not None:
            where += f", unit {cascade.units[self.unit][1].id}"
        writers: dict[str, Callable[[float], str]] = {
            "m": wording.height,
            "m3/s": wording.flow,
            "MW": lambda power: f"{power:.{1 if power >= 0.1 else 2}f} MW",
            "h": lambda hours: duration_text(hours * HOUR),
            "m/h": lambda rate: f"{wording.height(rate)} an hour",
            "m3/s/h": lambda rate: f"{wording.flow(rate)} an hour",
            "": lambda ratio: f"{ratio:.{2 if ratio >= 0.01 else 3}f}",
        }
        several = " up to" * (self.stop_step - self.first_step > 1 and self.kind not in _OF_A_DAY)
        by = f" by{several} {writers[kind.unit](self.amount)}" if kind.tolerance else ""
        if self.amount == np.inf:
            by = " as the flow stops"
        first, last = (
            local_time(timeline.start + step * timeline.step_s, cascade.zone)
            for step in (self.first_step, self.stop_step)
        )
        until = (
            f"{last:%H:%M}" if last.date() == first.date() else f"{last:%a} {last.day} {last:%H:%M}"
        )
        return f"{where}: {kind.words}{by}, {first:%a} {first.day} {first:%b %H:%M} to {until}"


def breaches(
    plan: Plan, now: Simulation, buffer_h: Floats, least_buffer_h: Floats | None, with_load: bool
) -> list[Breach]:
    """In order of time."""
    found = [
        Breach(**vars(each))
        for each in violations(now)
        if each.amount > _NOTICED[KINDS[each.kind].unit]
    ]
    if plan.terms.keeps_peaking:
        found += [Breach(**vars(each)) for each in Swings.of(now).violations()]
    miss = now.power_mw.sum(0) - plan.load_mw
    miss = np.where(np.abs(miss) > _LOAD_SHARE * plan.load_mw, miss, 0) * with_load
    excesses: list[tuple[str, int | None, Floats]] = [
        ("load_short", None, -miss),
        ("load_over", None, miss),
    ]
    if least_buffer_h is not None:
        # A buffer that reaches past the end rests on flows that are not planned yet.
        left_h = (plan.timeline.end - plan.timeline.edges[1:]) / HOUR
        short = np.minimum(least_buffer_h[:, None], left_h) - buffer_h[:, 1:]
        excesses += [("buffer", row, hours) for row, hours in enumerate(short)]
    for kind, plant, excess in excesses:
        for first, stop in runs(excess > BREACH_KINDS[kind].tolerance):
            found.append(Breach(kind, plant, None, first, stop, float(excess[first:stop].max())))
    return sorted(found, key=lambda breach: breach.first_step)
