"""Both forms of the buffer over a stretch of records."""

from collections.abc import Mapping

import numpy as np

from hqdesk.core.arrays import Floats, bridge_gaps, held, recent_mean
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import HOUR, Timeline
from hqdesk.network.cascade import Cascade
from hqdesk.simulation.buffer import CAP_H, LiveBuffer, hindsight_buffer_h
from hqdesk.simulation.limits import seasonal_limits
from hqdesk.simulation.records import Records
from hqdesk.simulation.replay import LONGEST_GAP_H
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.screening import screened


def limit_volumes_m3(cascade: Cascade, timeline: Timeline) -> Floats:
    """The least and the greatest volume at each edge, (2, plants, steps + 1)."""
    levels = seasonal_limits(cascade, timeline.edges)[:2]
    volumes = [
        plant.reservoir.volume_m3(levels[:, row]) for row, plant in enumerate(cascade.plants)
    ]
    return np.stack(volumes, 1)


def hindsight_buffers_h(cascade: Cascade, records: Records, *, turbines_only: bool) -> Floats:
    """At the edges of screened records, whose short gaps are bridged."""
    timeline = records.timeline
    stopped = records.turbine_flow_m3s if turbines_only else records.outflow_m3s
    returned, forebay = (
        np.array([bridge_gaps(row, timeline.steps_in(LONGEST_GAP_H), ends=False) for row in table])
        for table in (stopped, records.forebay_m)
    )
    over = cascade.volumes_m3(forebay) - limit_volumes_m3(cascade, timeline)[1]
    return hindsight_buffer_h(over, returned, timeline.step_s)


def expected_inflow_m3s(river: RiverModel, outflow_m3s: Floats, forebay_m: Floats) -> Floats:
    """The local inflow expected at each edge. It takes an hour of measurements at least."""
    hour = HOUR // river.step_s
    closing = river.local_inflow_m3s(held(outflow_m3s, LONGEST_GAP_H * hour), forebay_m)
    pairs = zip(closing, river.models, strict=True)
    return np.array([recent_mean(flow, m.inflow_memory_h * hour, hour) for flow, m in pairs])


def live_buffers_h(
    river: RiverModel, series: Mapping[str, Samples], timeline: Timeline, *, turbines_only: bool
) -> Floats:
    """At each edge, from the samples stamped by then. One older than an hour counts as missing."""
    known = {name: _as_known(samples, timeline) for name, samples in series.items()}
    records = screened(river.cascade, Records.of(river.cascade, known, timeline), causal=True)
    present, turbines = (
        np.pad(flow, ((0, 0), (1, 0)), constant_values=np.nan)
        for flow in (records.outflow_m3s, records.turbine_flow_m3s)
    )
    live_buffer = LiveBuffer(
        river,
        records.outflow_m3s,
        present,
        expected_inflow_m3s(river, records.outflow_m3s, records.forebay_m),
        river.cascade.volumes_m3(records.forebay_m),
    )
    longer = timeline.part(0, timeline.steps + timeline.steps_in(CAP_H))
    ceiling = limit_volumes_m3(river.cascade, longer)[1]
    unstopped = present - turbines if turbines_only else np.zeros(present.shape)
    return live_buffer.buffer_h(np.arange(timeline.steps + 1), ceiling, unstopped)


def _as_known(samples: Samples, timeline: Timeline) -> Samples:
    """On the timeline's steps, with no step drawing on a sample stamped after its end."""
    values, age_s = samples.latest(timeline.edges)
    values = np.where(age_s < HOUR, values, np.nan)
    if not samples.spans_s.any():  # NaN stays, or a gap would be bridged to a later reading
        return Samples(timeline.edges, np.zeros(len(values), np.int64), values)
    return Samples.means(
        timeline, np.where(age_s[1:] == 0, samples.step_means(timeline), values[1:])
    )
