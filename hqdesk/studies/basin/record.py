"""The outflow that a basin is sized on, day by day, and the targets that it is to meet."""

from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints, bridge_gaps
from hqdesk.core.timeline import Timeline
from hqdesk.network.peaking_targets import PeakingTargets
from hqdesk.simulation.hydropeaking import STEEP_FLOW_SHARE_PER_H, Peaking, peaking

LONGEST_GAP_H = 2
ASSUMED_RATIO = 1.5


@dataclass(frozen=True, eq=False)
class FlowRecord:
    title: str
    timeline: Timeline
    """Of whole local days."""
    zone: ZoneInfo
    flow_m3s: Floats
    """A mean for the step before the timeline, and for each of its steps. NaN in gaps."""
    notes: tuple[str, ...] = ()

    def bridged(self) -> "FlowRecord":
        """Without short gaps, and without flows below zero."""
        longest = self.timeline.steps_in(LONGEST_GAP_H)
        return replace(self, flow_m3s=bridge_gaps(np.maximum(self.flow_m3s, 0), longest))

    def indicators(self, targets: PeakingTargets, flow_m3s: Floats | None = None) -> Peaking:
        """Of this record, or of another flow on its steps."""
        flow = self.flow_m3s if flow_m3s is None else flow_m3s
        return peaking(self.timeline, self.zone, flow, targets=[targets])


def whole_days(flow_m3s: Floats, edges: Ints) -> Bools:
    return np.logical_and.reduceat(np.isfinite(flow_m3s[1:]), edges[:-1])


def day_flow(flow_m3s: Floats, start: int, stop: int) -> Floats:
    """Of these steps and the one before, which if unknown is taken to be like the first."""
    flow = flow_m3s[start : stop + 1].copy()
    if np.isnan(flow[0]):
        flow[0] = flow[1]
    return flow


def flow_targets(targets: PeakingTargets) -> PeakingTargets:
    """The level below a basin that is not built yet is not known."""
    return replace(targets, max_level_range_m=None, max_level_change_m_per_h=None)


def assumed_targets(record: FlowRecord) -> PeakingTargets:
    """A start for a plant that has none: in scale with its flow, and from no licence."""
    means = record.indicators(PeakingTargets()).mean_flow_m3s[0]
    means = means[np.isfinite(means)] if np.isfinite(means).any() else np.zeros(1)
    least, change = np.quantile(means, 0.05) / 2, STEEP_FLOW_SHARE_PER_H * np.median(means)
    return PeakingTargets(
        min_flow_m3s=float(f"{least:.2g}") or None,
        max_surge_ratio=ASSUMED_RATIO,
        max_flow_change_m3s_per_h=float(f"{change:.2g}") or None,
    )
