"""Where a simulated schedule breaks a limit, and by how much."""

from dataclasses import dataclass, replace

import numpy as np

from hqdesk.core.arrays import Floats, runs
from hqdesk.simulation.limits import Limits
from hqdesk.simulation.simulator import Simulation


@dataclass(frozen=True)
class ViolationKind:
    words: str
    unit: str
    tolerance: float
    """Less than this is rounding error."""


KINDS = {
    "level_high": ViolationKind("level above its maximum", "m", 1e-5),
    "level_low": ViolationKind("level below its minimum", "m", 1e-5),
    "level_change": ViolationKind("level changes too fast", "m", 1e-5),
    "outflow_high": ViolationKind("outflow above its maximum", "m3/s", 1e-4),
    "outflow_low": ViolationKind("outflow below its minimum", "m3/s", 1e-4),
    "flow_change": ViolationKind("outflow changes too fast", "m3/s", 1e-4),
    "unit_flow_high": ViolationKind("flow above the unit's maximum", "m3/s", 1e-4),
    "unit_flow_low": ViolationKind("flow below the unit's minimum", "m3/s", 1e-4),
    "unit_rough_zone": ViolationKind("running in a rough zone", "m3/s", 1e-4),
    "unit_power_high": ViolationKind("power above the unit's maximum", "MW", 1e-3),
    "unit_power_low": ViolationKind("power below the unit's minimum", "MW", 1e-3),
    "unit_no_head": ViolationKind("running with no head", "m3/s", 0.0),
    "unit_unavailable": ViolationKind("running during an outage", "m3/s", 0.0),
    "unit_must_run": ViolationKind("stopped while it must run", "m3/s", 0.0),
    "reserve": ViolationKind("spinning reserve short of what is sold", "MW", 1e-3),
}
NOTICED = {name: {"m": 5e-4, "m3/s": 0.01, "MW": 0.02}[kind.unit] for name, kind in KINDS.items()}
"""Less than this is neither shown nor measurable."""


@dataclass(frozen=True)
class Violation:
    """An unbroken run of steps outside one limit."""

    kind: str
    plant: int | None
    """None for a limit on the whole river."""
    unit: int | None
    """Counted over all the river's units."""
    first_step: int
    stop_step: int
    amount: float
    """At its worst, in the kind's unit."""


def excesses(simulation: Simulation) -> dict[str, Floats]:
    """How far each kind of limit is broken: (plants, steps), (units, steps) or (1, steps)."""
    limits = simulation.conditions.limits
    level, outflow = simulation.forebay_m[:, 1:], simulation.outflow_m3s
    flow, power = simulation.schedule.unit_flow_m3s, simulation.unit_power_mw
    running = simulation.unit_running
    low, high = limits.unit_bands_m3s
    inside = running & (flow > low[:, 0]) & (flow < high[:, -1])
    owner = [row for row, _ in simulation.river.cascade.units]
    short = np.zeros((1, len(limits.reserve_mw)))
    if limits.reserve_mw.any():
        short += limits.reserve_mw - simulation.spinning_reserve_mw.sum(0)
    signed = {
        "level_high": level - limits.max_level_m,
        "level_low": limits.min_level_m - level,
        "level_change": np.abs(np.diff(simulation.forebay_m)) - limits.max_level_change_m,
        "outflow_high": outflow - limits.max_outflow_m3s,
        "outflow_low": limits.min_outflow_m3s - outflow,
        "flow_change": np.abs(simulation.flow_change_m3s) - limits.max_flow_change_m3s,
        "unit_flow_high": flow - high.max(1),
        "unit_flow_low": (low.min(1) - flow) * running,
        "unit_rough_zone": band_distances(flow, limits.unit_bands_m3s).min(1) * inside,
        "unit_power_high": power - limits.unit_max_power_mw,
        "unit_power_low": (limits.unit_min_power_mw - power) * running,
        "unit_no_head": flow * (simulation.head_m <= limits.min_head_m)[owner],
        "unit_unavailable": flow * ~limits.unit_available,
        "unit_must_run": low[:, 0] * (limits.unit_must_run & ~running),
        "reserve": short,
    }
    return {kind: np.where(e > KINDS[kind].tolerance, e, 0.0) for kind, e in signed.items()}


def violations(simulation: Simulation, steps: int | None = None) -> list[Violation]:
    """Those in the first `steps` steps, or in all, in order of time."""
    units = simulation.river.cascade.units
    found = []
    for kind, excess in excesses(simulation).items():
        for row in np.flatnonzero(excess[:, :steps].any(1)).tolist():
            unit = row if kind.startswith("unit_") else None
            plant = None if kind == "reserve" else row if unit is None else units[row][0]
            for first, stop in runs(excess[row, :steps] > 0):
                worst = float(excess[row, first:stop].max())
                found.append(Violation(kind, plant, unit, first, stop, worst))
    return sorted(found, key=lambda violation: violation.first_step)


def band_distances(unit_flow_m3s: Floats, bands_m3s: Floats) -> Floats:
    """How far each flow is outside each of its unit's bands, (units, bands, steps)."""
    flow = unit_flow_m3s[:, None]
    return np.maximum(np.maximum(bands_m3s[0] - flow, flow - bands_m3s[1]), 0)


def widened_to(simulation: Simulation) -> Limits:
    """The limits, each moved out to wherever the simulation went past it, at that step only."""
    limits = simulation.conditions.limits
    level, outflow = simulation.forebay_m[:, 1:], simulation.outflow_m3s
    flow, power = simulation.schedule.unit_flow_m3s, simulation.unit_power_mw
    running = simulation.unit_running
    distance = band_distances(flow, limits.unit_bands_m3s)
    nearest = (distance == distance.min(1, keepdims=True)) & running[:, None]
    reached = np.where(nearest, flow[:, None], np.nan)
    low, high = limits.unit_bands_m3s
    drowned = (simulation.head_m <= limits.min_head_m) & (simulation.turbine_flow_m3s > 0)
    return replace(
        limits,
        min_level_m=np.minimum(limits.min_level_m, level),
        max_level_m=np.maximum(limits.max_level_m, level),
        min_outflow_m3s=np.minimum(limits.min_outflow_m3s, outflow),
        max_outflow_m3s=np.maximum(limits.max_outflow_m3s, outflow),
        max_flow_change_m3s=np.maximum(limits.max_flow_change_m3s, abs(simulation.flow_change_m3s)),
        max_level_change_m=np.maximum(
            limits.max_level_change_m, abs(np.diff(simulation.forebay_m))
        ),
        min_head_m=np.where(drowned, -np.inf, limits.min_head_m),
        unit_bands_m3s=np.array([np.fmin(low, reached), np.fmax(high, reached)]),
        unit_min_power_mw=np.fmin(limits.unit_min_power_mw, np.where(running, power, np.nan)),
        unit_max_power_mw=np.maximum(limits.unit_max_power_mw, power),
        unit_available=limits.unit_available | running,
        unit_must_run=limits.unit_must_run & running,
        reserve_mw=np.minimum(limits.reserve_mw, simulation.spinning_reserve_mw.sum(0)),
    )
