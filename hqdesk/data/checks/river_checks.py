"""Every check, on a whole river."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hqdesk.core.arrays import Floats, finite_mean
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import HOUR, Timeline
from hqdesk.data.checks.finding import Finding, FindingKind, grouped
from hqdesk.data.checks.plant_checks import PlantChecks
from hqdesk.data.checks.shifts import time_shifts
from hqdesk.network.cascade import Cascade
from hqdesk.simulation.records import Records
from hqdesk.simulation.screening import screened

_BALANCE_H = 7 * 24
_MOST_LOST = 0.1


def on_steps(samples: Samples, timeline: Timeline) -> Floats:
    """A mean for each step, or a reading at its end."""
    return samples.step_means(timeline) if samples.spans_s.any() else samples.at(timeline.edges[1:])


def check_river(
    cascade: Cascade, series: Mapping[str, Samples], timeline: Timeline, progress: Progress = SILENT
) -> list[Finding]:
    """The most serious kinds first, and then in order of time."""
    records = Records.of(cascade, series, timeline)
    checks = [PlantChecks.of(plant, row, records) for row, plant in enumerate(cascade.plants)]
    for each in checks:
        each.check_units()
    clean, found = screened(cascade, records), []
    for row, each in enumerate(checks):
        progress.report(row / len(checks), f"Checking {each.plant.label}")
        each.check_ranges(PlantChecks.of(each.plant, row, clean))
        shifts = time_shifts(each.plant.id, row, _hourly(records))
        for shift in shifts:  # or every hour of it would be reported again, as something else
            first, stop = ((edge - timeline.start) // timeline.step_s for edge in shift.periods[0])
            each.values[shift.series.partition(".")[2]][first:stop] = np.nan
        each.check_stuck()
        each.check_power()
        each.check_outflow()
        found += shifts + each.findings
    found += _lost_water(cascade, records)
    for name, samples in series.items():
        found += _gaps(name, samples, timeline)
    order = list(FindingKind)
    return sorted(found, key=lambda finding: (order.index(finding.kind), finding.start))


def _hourly(records: Records) -> Records:
    """The plants' series only."""
    count = records.timeline.steps_in(1)
    if count == 1:
        return records
    hours = records.timeline.steps // count
    means = {
        name: getattr(records, name)[:, : hours * count].reshape(-1, hours, count).mean(2)
        for name in ("outflow_m3s", "turbine_flow_m3s", "spill_m3s", "power_mw")
    }
    timeline = Timeline(records.timeline.start, HOUR, hours)
    return replace(records, timeline=timeline, tailwater_m=records.tailwater_m[:, ::count], **means)


def _gaps(name: str, samples: Samples, timeline: Timeline) -> list[Finding]:
    """A plant's series is expected throughout, and any other only between its own ends."""
    missing = np.isnan(on_steps(samples, timeline))
    if name.count(".") != 1:
        missing &= (
            np.logical_or.accumulate(~missing) & np.logical_or.accumulate(~missing[::-1])[::-1]
        )
    return [
        Finding(
            name,
            FindingKind.GAP,
            periods,
            f"There are no values for {len(steps) * timeline.step_h:,g} h.",
        )
        for periods, steps in grouped(missing, timeline)
    ]


def _lost_water(cascade: Cascade, records: Records) -> list[Finding]:
    """Weeks in which far less leaves a reservoir than came from above. More may be local inflow."""
    timeline, week = records.timeline, records.timeline.steps_in(_BALANCE_H)

    def weekly(values: Floats) -> Floats:
        weeks = np.pad(values, (0, -len(values) % week), constant_values=np.nan).reshape(-1, week)
        means = np.where(np.isfinite(weeks).mean(1) > 0.8, finite_mean(weeks, 1), np.nan)
        return means.repeat(week)[: len(values)]

    parts = records.turbine_flow_m3s + np.nan_to_num(records.spill_m3s)
    outflow = np.where(np.isnan(records.outflow_m3s), parts, records.outflow_m3s)
    gained = np.diff(cascade.volumes_m3(records.forebay_m)) / timeline.step_s
    found = []
    for row, feeders in enumerate(cascade.topology.entering):
        if feeders:
            came = weekly(outflow[list(feeders)].sum(0))
            lost = came - weekly(outflow[row] + gained[row])
            allowed = _MOST_LOST * came + 0.01 * cascade.plants[row].max_turbine_flow_m3s
            above = " and ".join(cascade.plants[feeder].label for feeder in feeders)
            for periods, steps in grouped(lost > allowed, timeline):
                share = 100 * lost[steps].sum() / came[steps].sum()
                message = (
                    f"{share:.0f} % of the water from {above} neither leaves nor is stored. "
                    "A meter here or there is off, or water is drawn between them."
                )
                found.append(
                    Finding(
                        f"{cascade.ids[row]}.outflow", FindingKind.METERS_DISAGREE, periods, message
                    )
                )
    return found
