"""What is wrong with a plan: which limit, where, when and by how much."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hqdesk.core.arrays import Floats, runs
from hqdesk.core.durations import duration_text
from hqdesk.core.timeline import HOUR, Timeline, local_time
from hqdesk.core.units import METRIC, Wording, never_zero
from hqdesk.network.cascade import Cascade
from hqdesk.scheduling.lines import Field, Line
from hqdesk.scheduling.peaking import DAILY, KIND_OF_TARGET, PEAKING_KINDS, Swings
from hqdesk.scheduling.plan import Plan
from hqdesk.simulation.simulator import Simulation
from hqdesk.simulation.violations import KINDS, NOTICED, Violation, ViolationKind, violations

_LOAD_SHARE = 5e-4
_SAVED_SHARE = 5e-3  # an edit elsewhere moves the heads a little
VIOLATION_KINDS = (
    KINDS
    | PEAKING_KINDS
    | {
        "load_short": ViolationKind("power short of the load", "MW", 0.05),
        "load_over": ViolationKind("power above the load", "MW", 0.05),
        "production_lost": ViolationKind("power short of the saved schedule", "MW", 0.05),
        "buffer": ViolationKind("buffer shorter than required", "h", 1 / 60),
    }
)
_OF_A_DAY = {KIND_OF_TARGET[target] for target in DAILY}
_BY_CONSEQUENCE = (
    *("level_high", "level_low", "outflow_low", "outflow_high", "unit_no_head", "unit_unavailable"),
    *("load_short", "production_lost", "reserve", "load_over", "buffer", "unit_must_run"),
    *("level_change", "flow_change", *PEAKING_KINDS),
    *("unit_flow_high", "unit_power_high", "unit_flow_low", "unit_power_low", "unit_rough_zone"),
)
"""People and the river first, then what is sold, and last the wear of the units."""


def violation_line(violation: Violation) -> Line:
    """The cells to go to."""
    if violation.unit is not None:
        return Line(Field.UNIT_FLOW, violation.unit)
    if violation.plant is not None:
        return Line(Field.FLOW, violation.plant)
    return Line(Field.RESERVE if violation.kind == "reserve" else Field.LOAD)


def violation_text(
    violation: Violation, cascade: Cascade, timeline: Timeline, wording: Wording = METRIC
) -> str:
    """For instance "Usva: level above its maximum by up to 12 cm, Tue 14:00 to 17:00"."""
    kind = VIOLATION_KINDS[violation.kind]
    where = "Whole river" if violation.plant is None else cascade.plants[violation.plant].label
    if violation.unit is not None:
        where += f", unit {cascade.units[violation.unit][1].id}"
    writers: dict[str, Callable[[float], str]] = {
        "m": wording.height,
        "m3/s": wording.flow,
        "MW": lambda power: f"{power:.1f} MW",
        "h": lambda hours: duration_text(hours * HOUR),
        "m/h": lambda rate: f"{wording.height(rate)} an hour",
        "m3/s/h": lambda rate: f"{wording.flow(rate)} an hour",
        "": lambda ratio: f"{ratio:.2f}",
    }
    amount = never_zero(writers[kind.unit](violation.amount))
    several = violation.stop_step - violation.first_step > 1 and violation.kind not in _OF_A_DAY
    by = f" by{' up to' * (several and amount[0].isdigit())} {amount}" if kind.tolerance else ""
    if violation.amount == np.inf:
        by = " as the flow stops"
    first, last = (
        local_time(timeline.start + step * timeline.step_s, cascade.zone)
        for step in (violation.first_step, violation.stop_step)
    )
    until = f"{last:%H:%M}" if last.date() == first.date() else f"{last:%a} {last.day} {last:%H:%M}"
    return f"{where}: {kind.words}{by}, {first:%a} {first.day} {first:%b %H:%M} to {until}"


def plan_violations(
    plan: Plan, now: Simulation, buffer_h: Floats, with_load: bool, saved_mw: Floats | None
) -> list[Violation]:
    """The most serious first."""
    if plan.terms.as_run is not None:
        limits = plan.terms.as_run.limits_for(now)
        now = replace(now, conditions=replace(now.conditions, limits=limits))
    found = [each for each in violations(now) if each.amount > NOTICED[each.kind]]
    if plan.terms.keeps_peaking:
        found += Swings.of(now).violations()
    miss = now.power_mw.sum(0) - plan.load_mw
    miss = np.where(np.abs(miss) > _LOAD_SHARE * plan.load_mw, miss, 0) * with_load
    excesses: list[tuple[str, int | None, Floats]] = [
        ("load_short", None, -miss),
        ("load_over", None, miss),
    ]
    if saved_mw is not None:
        lost = (saved_mw - now.power_mw.sum(0)) * ~(np.isfinite(plan.load_mw) & with_load)
        excesses.append(
            ("production_lost", None, np.where(lost > _SAVED_SHARE * saved_mw, lost, 0))
        )
    if (request := plan.terms.request) is not None:
        short = request.least_buffers_h(now.river.cascade)[:, None] - buffer_h[:, 1:]
        excesses += [("buffer", row, hours) for row, hours in enumerate(short)]
    for kind, plant, excess in excesses:
        for first, stop in runs(excess > VIOLATION_KINDS[kind].tolerance):
            found.append(Violation(kind, plant, None, first, stop, float(excess[first:stop].max())))
    return sorted(found, key=lambda b: (_BY_CONSEQUENCE.index(b.kind), -b.amount, b.first_step))
