"""What was really run, as a schedule and conditions that the simulator reproduces."""

from dataclasses import dataclass, replace

import numpy as np

from hqdesk.core.arrays import Bools, Floats, bridge_gaps, runs
from hqdesk.core.errors import InputError
from hqdesk.core.timeline import time_text
from hqdesk.simulation.commitment import Commitments
from hqdesk.simulation.limits import Limits
from hqdesk.simulation.loading import measured_loading_m3s, recorded_loading_m3s, usable_bands_m3s
from hqdesk.simulation.records import Records, gross_head_m
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.simulator import (
    BoundaryConditions,
    InitialState,
    Schedule,
    Simulation,
    power_factor,
    simulate,
    simulate_water,
)
from hqdesk.simulation.violations import widened_to

LONGEST_GAP_H = 3
"""Gaps up to this long are bridged by interpolation."""
_MOST_GAPS_NAMED = 4
_SAME_FLOW_M3S = 0.011  # a file may have it to two decimals


class MissingData(InputError):
    """Measurements that a period needs are missing."""


@dataclass(frozen=True, eq=False)
class AsRun:
    """What the records say of a period, (plants, steps)."""

    turbine_flow_m3s: Floats
    """NaN where it was not measured."""
    loading_inferred: Bools

    @classmethod
    def of(cls, river: RiverModel, records: Records) -> "AsRun":
        inferred = [
            np.isnan(records.unit_flow_m3s[rows]).any(0) & (len(turbines) > 1)
            for turbines, rows in zip(river.turbines, river.cascade.unit_rows, strict=True)
        ]
        longest = records.timeline.steps_in(LONGEST_GAP_H)
        flow = [bridge_gaps(row, longest, ends=False) for row in records.turbine_flow_m3s]
        return cls(np.array(flow), np.array(inferred))

    def limits_for(self, now: Simulation) -> Limits:
        """Where a plant's flow is as it was run, it breaks no limit that rests on a guess of ours.

        Those are the units' limits and the reserve where the loading is inferred, and a least flow
        that the description does not give.
        """
        limits, wide, river = now.conditions.limits, widened_to(now), now.river
        owner = [row for row, _ in river.cascade.units]
        same = np.abs(now.turbine_flow_m3s - self.turbine_flow_m3s) < _SAME_FLOW_M3S
        guessed = (same & self.loading_inferred)[owner]
        no_least = np.concatenate([each.min_flow_inferred for each in river.turbines])[:, None]
        bands = np.where(guessed[:, None], wide.unit_bands_m3s, limits.unit_bands_m3s)
        np.copyto(bands[0, :, 0], wide.unit_bands_m3s[0, :, 0], where=same[owner] & no_least)
        stopped = (now.turbine_flow_m3s == 0) & np.isfinite(self.turbine_flow_m3s)
        unknown = (same | stopped).all(0) & self.loading_inferred.any(0)
        return replace(
            limits,
            unit_bands_m3s=bands,
            unit_min_power_mw=np.where(guessed, wide.unit_min_power_mw, limits.unit_min_power_mw),
            unit_max_power_mw=np.where(guessed, wide.unit_max_power_mw, limits.unit_max_power_mw),
            reserve_mw=np.where(unknown, wide.reserve_mw, limits.reserve_mw),
        )


@dataclass(frozen=True)
class Replay:
    conditions: BoundaryConditions
    schedule: Schedule
    loading_inferred: Bools
    """(plants,): the records do not say, at every required step, which units ran."""
    bridged: tuple[str, ...]
    """The series that had a short gap in the required steps."""


def replay(river: RiverModel, records: Records, first: int, required: int) -> Replay:
    """Replay screened records from step `first`, which leaves at least `river.memory` before it.

    Each reservoir's local inflow closes its balance, so the simulated levels are the measured
    ones. The first `required` steps must be measured. Before and after them, gaps of any length
    are bridged, and a series that ends is held.
    """
    bridged = check_gaps(river, records, first, first + required) if required else ()
    outflow, turbine, spill, forebay = (
        np.array([bridge_gaps(series) for series in table])
        for table in (
            records.outflow_m3s,
            records.turbine_flow_m3s,
            records.spill_m3s,
            records.forebay_m,
        )
    )
    local_inflow = river.local_inflow_m3s(outflow, forebay)
    ahead = records.part(first, records.timeline.steps)
    past = InitialState(
        outflow[:, :first],
        forebay[:, 1 : first + 1],
        records.tailwater_m[:, 1 : first + 1],
        np.zeros(len(river.cascade.units), bool),
    )
    conditions = BoundaryConditions(
        ahead.timeline,
        past,
        local_inflow[:, first:],
        (outflow - turbine - spill)[:, first:],
        Limits.of(river, ahead.timeline, ahead),
    )
    head = gross_head_m(*simulate_water(river, conditions, outflow[:, first:])[1:])
    unit_flow = _unit_flows_m3s(river, records, turbine, np.pad(head, ((0, 0), (first, 0)), "edge"))
    past = replace(past, unit_running=unit_flow[:, first - 1] > 0)
    # A plant's meter may creep while its units stand; that water still left the reservoir.
    other = outflow - river.cascade.plant_totals(unit_flow) - spill
    inferred = [
        len(turbines) > 1
        and np.isnan(recorded_loading_m3s(ahead.unit_flow_m3s[rows, :required], turbines)).any()
        for turbines, rows in zip(river.turbines, river.cascade.unit_rows, strict=True)
    ]
    conditions = replace(conditions, initial=past, other_outflow_m3s=other[:, first:])
    schedule = Schedule(unit_flow[:, first:], spill[:, first:])
    limits = AsRun.of(river, ahead).limits_for(simulate(river, conditions, schedule))
    return Replay(replace(conditions, limits=limits), schedule, np.array(inferred), bridged)


def _unit_flows_m3s(
    river: RiverModel, records: Records, flow_m3s: Floats, head_m: Floats
) -> Floats:
    timeline = records.timeline
    limits = Limits.of(river, timeline, records)
    factor = power_factor(river, timeline, flow_m3s)
    flows = []
    for row, turbines in enumerate(river.turbines):
        units = river.cascade.unit_rows[row]
        duties = limits.unit_available[units], limits.unit_must_run[units]
        choices = Commitments.of(turbines, *duties, max(float(np.median(head_m[row])), 0.1))
        bands = usable_bands_m3s(turbines, limits, units, head_m[row], factor[row])
        flow = np.where(flow_m3s[row] < 0.02 * turbines.max_flow_m3s.min(), 0.0, flow_m3s[row])
        recorded = records.unit_flow_m3s[units]
        flows.append(
            measured_loading_m3s(turbines, flow, recorded, choices, bands, timeline.step_h)
        )
    return np.concatenate(flows)


def check_gaps(river: RiverModel, records: Records, first: int, stop: int) -> tuple[str, ...]:
    """The series with short gaps between two steps. A long gap there is an error."""
    cascade, timeline = river.cascade, records.timeline
    longest = timeline.steps_in(LONGEST_GAP_H)
    tables = {
        "turbine_flow": records.turbine_flow_m3s,
        "spill": records.spill_m3s,
        "outflow": records.outflow_m3s,
        "forebay": records.forebay_m,
    }
    short: list[str] = []
    long: dict[tuple[int, int], dict[str, list[str]]] = {}
    for quantity, table in tables.items():
        is_level = table.shape[1] > timeline.steps
        for plant_id, series in zip(cascade.ids, table, strict=True):
            for start, end in runs(np.isnan(series)):
                inside = max(start, first), min(end, stop + is_level)
                if inside[0] >= inside[1]:
                    continue
                # A gap with no far side is held and not bridged: only its inside part counts.
                open_ended = start == 0 or end == len(series)
                length = inside[1] - inside[0] if open_ended else end - start
                if length <= longest and end - start < len(series):  # else there is nothing to hold
                    short.append(f"{plant_id}.{quantity}")
                else:
                    span = max(start - is_level, first), min(end - is_level, stop)
                    long.setdefault(span, {}).setdefault(plant_id, []).append(quantity)
    if long:
        raise MissingData(_describe_gaps(river, records, long))
    return tuple(dict.fromkeys(short))


def _describe_gaps(
    river: RiverModel, records: Records, gaps: dict[tuple[int, int], dict[str, list[str]]]
) -> str:
    edges, zone = records.timeline.edges, river.cascade.zone
    parts = []
    for (start, end), plants in sorted(gaps.items())[:_MOST_GAPS_NAMED]:
        what = ", ".join(
            dict.fromkeys(q.replace("_", " ") for each in plants.values() for q in each)
        )
        everywhere = len(plants) == len(river.cascade.plants) > 1
        where = "every plant" if everywhere else ", ".join(plants)
        since, until = time_text(edges[start], zone), time_text(edges[end], zone)
        parts.append(f"{what} at {where} from {since} to {until}")
    more = f"; and {len(gaps) - len(parts)} more gaps" if len(gaps) > len(parts) else ""
    return (
        f"Measurements are missing or invalid: {'; '.join(parts)}{more}. "
        f"Only gaps of up to {LONGEST_GAP_H} hours are bridged."
    )
