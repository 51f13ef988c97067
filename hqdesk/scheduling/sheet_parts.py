"""The parts of the shift sheet beside the plants' orders: the whole river, outages, best flows."""

import numpy as np

from hqdesk.core.arrays import runs
from hqdesk.core.timeline import time_text
from hqdesk.network.outage import outage_text, power_caps_mw
from hqdesk.reporting.units import ReportUnits
from hqdesk.scheduling.outcome import Outcome
from hqdesk.simulation.commitment import Commitments
from hqdesk.simulation.turbines import Turbines

_ABREAST = 12
_SAME_POWER = 0.005
_FLAT = 1e-3  # of the efficiency: a curve that varies less has no best point


def river_rows(outcome: Outcome, day: range, clocks: list[str]) -> list[list[list[str]]]:
    """Small tables in MW with the steps abreast, each row beginning with its label.

    Steps of an hour that hardly differ share a column, which has the least of their values.
    """
    plan = outcome.plan
    labels = "Production", "Load" + ", assumed" * plan.terms.load_assumed
    series = outcome.simulation.power_mw.sum(0), plan.load_mw, outcome.reserve_mw, plan.reserve_mw
    values = np.array(series)[:, day.start : day.stop]
    known = np.nan_to_num(values[[0, 1, 3]])
    differs = np.abs(np.diff(known)) > _SAME_POWER * known[:, 1:]
    firsts = [at for at, c in enumerate(clocks) if not at or ":00" in c or differs[:, at - 1].any()]
    rows = [["Whole river, MW", *(clocks[at] for at in firsts)]]
    least = np.fmin.reduceat(values, firsts, axis=1)
    for label, each in zip((*labels, "Reserve held", "Reserve sold"), least, strict=True):
        rows.append([label, *(f"{v:.0f}" if v == v else "–" for v in each)])
    return _side_by_side(rows)


def _side_by_side(rows: list[list[str]]) -> list[list[list[str]]]:
    """As many tables as the page's width needs. A row that has nothing for one is left out."""
    return [
        [[row[0], *row[first : first + _ABREAST]] for row in rows if any(row[first:])]
        for first in range(1, len(rows[0]), _ABREAST)
    ]


def units_out(outcome: Outcome, row: int, day: range) -> str:
    """Those of a plant that are out at some time of the day, as "G1, G3 out"."""
    cascade = outcome.simulation.river.cascade
    usable = outcome.plan.unit_available[cascade.unit_rows[row], day.start : day.stop]
    out = [
        unit.id
        for unit, fit in zip(cascade.plants[row].units, usable, strict=True)
        if not fit.all()
    ]
    return f"{', '.join(out)} out" * bool(out)


def outage_lines(outcome: Outcome, first: int) -> list[str]:
    """From step `first` on: the entered ones with their reasons, then the schedule's others."""
    river, plan = outcome.simulation.river, outcome.plan
    cascade, edges = river.cascade, plan.timeline.edges[first:].tolist()
    entered = [each for each in river.outages if each.overlaps(edges[0], edges[-1])]
    lines = [outage_text(cascade, each) for each in entered]
    covered = power_caps_mw(cascade, entered, plan.timeline) == 0
    for (row, unit), out in zip(cascade.units, ~plan.unit_available & ~covered, strict=True):
        for start, stop in runs(out[first:]):
            since, until = (time_text(edges[step], cascade.zone) for step in (start, stop))
            lines.append(f"{cascade.plants[row].label} {unit.id} out from {since} until {until}")
    return lines


def best_flows(outcome: Outcome, units: ReportUnits) -> tuple[list[list[list[str]]], list[str]]:
    """Tables of the flow that gives most power a m³ on one, two or more units of each plant,
    and the plants that have no such flow."""
    now, found, without = outcome.simulation, [], []
    for plant, turbines, head in zip(
        now.river.cascade.plants, now.river.turbines, now.head_m, strict=True
    ):
        every, head_m = np.ones((len(turbines), 1), bool), max(float(np.median(head)), 0.1)
        choices = Commitments.of(turbines, every, ~every, head_m)
        texts: dict[int, str] = {}
        counts = choices.running.sum(1)
        for count in np.unique(counts[counts > 0]).tolist():
            flow, rate = (
                t[counts == count] for t in (choices.table_flow_m3s, choices.table_mw_per_m3s)
            )
            fits = flow * rate <= (choices.running @ turbines.max_power_mw)[counts == count, None]
            if fits.any() and (texts or not _is_flat(turbines, head_m)):
                texts[count] = units.flow.number(flow[fits][rate[fits].argmax()])
        if texts:
            found.append((plant.label, texts))
        else:
            without.append(plant.label)
    columns = range(1, max((max(texts) for _, texts in found), default=0) + 1)
    rows = [[f"Plant's flow, {units.flow.symbol}", *(f"{n} unit{'s' * (n > 1)}" for n in columns)]]
    rows += [[label, *(texts.get(n, "") for n in columns)] for label, texts in found]
    return _side_by_side(rows), without


def _is_flat(turbines: Turbines, head_m: float) -> bool:
    flow = np.linspace(turbines.min_flow_m3s, turbines.max_flow_m3s, 9, axis=1)[:, 1:]
    rate = turbines.power_mw(flow, head_m) / flow
    return bool((np.ptp(rate, axis=1) <= _FLAT * rate.max(1)).all())
