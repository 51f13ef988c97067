"""A schedule as a sheet to print for the shift. Its markup is in `resources/shift_sheet.html`."""

from dataclasses import dataclass, replace
from datetime import datetime
from itertools import groupby, pairwise
from textwrap import shorten
from typing import Any, NamedTuple

import numpy as np

from hqdesk.core.arrays import Bools, Floats, runs
from hqdesk.core.timeline import day_text, local_time, time_text
from hqdesk.reporting.page import render
from hqdesk.reporting.units import UNITS, ReportUnits
from hqdesk.scheduling.outcome import Outcome
from hqdesk.scheduling.sheet_parts import best_flows, outage_lines, river_rows, units_out
from hqdesk.scheduling.violations import violation_text
from hqdesk.simulation.buffer import buffer_text
from hqdesk.storage.workspace import Workspace

_PAGE_DIGITS = 106  # what a portrait page holds beside the time
_MOST_VIOLATIONS = 60
_LONGEST_CAPTION = 45
_LEVEL_EVERY_H = 3
_LATE_S = 300  # the orders of a step that began no longer ago are still to be carried out
_NOTABLE = 0.02
"""A change of flow stands out from this share of the plant's capacity."""


class _Cell(NamedTuple):
    lines: list[str]
    style: str
    """Its CSS classes."""
    align: str = "right"


@dataclass(frozen=True)
class _Plant:
    """One plant's steps, in the units shown. `running` and `flow_jump` look a step back."""

    label: str
    unit_ids: list[str]
    running: Bools
    """(units, steps + 1)"""
    flow: Floats
    spill: Floats
    power_mw: Floats
    level: Floats
    flow_decimals: int
    power_decimals: int
    flow_jump: Floats
    """-1, 0 or 1, and so is `spill_jump`."""
    spill_jump: Floats
    bad_level: Bools
    bad_flow: Bools
    out: str = ""

    def spills(self, day: range) -> bool:
        return bool(self.spill[day].any() or self.spill_jump[day].any())

    def without_orders_at(self, step: int) -> "_Plant":
        running, now = self.running.copy(), np.arange(len(self.flow)) != step
        running[:, step] = running[:, step + 1]
        return replace(
            self, running=running, flow_jump=self.flow_jump * now, spill_jump=self.spill_jump * now
        )

    def events(self, step: int) -> list[str]:
        """Lines such as "+G1 −G3…G6". Few, because Qt may break a page inside a row."""
        was, now = self.running[:, step], self.running[:, step + 1]
        found = []
        for sign, which in (("+", now & ~was), ("−", was & ~now)):
            for first, stop in runs(which) if which.any() else []:
                ids = self.unit_ids[first:stop]
                found += [
                    sign + name for name in (ids if len(ids) < 3 else [f"{ids[0]}…{ids[-1]}"])
                ]
        return [" ".join(found[at : at + 2]) for at in range(0, len(found), 2)]

    def width(self, day: range) -> int:
        """Of its columns, in digits."""
        flow, spill = (
            len(f"▲{values[day].max():.{self.flow_decimals}f}")
            for values in (self.flow, self.spill)
        )
        lengths: list[int] = [
            len(f"{self.power_mw[day].max():.{self.power_decimals}f}"),
            flow + 2 * bool(self.bad_flow[day].any()),
            *[spill] * self.spills(day),
            max(
                (round(1.25 * len(line)) + 2 for step in day for line in self.events(step)),
                default=0,
            ),
            len(f"{self.level[day].max():.2f}") + 2 * bool(self.bad_level[day].any()),
        ]
        return sum(max(length, 5) + 1 for length in lengths)

    def changes(self, day: range) -> Bools:
        """For each step of the day but the first."""
        shown = np.vstack(
            [self.flow, self.spill, self.running[:, 1:], self.bad_level, self.bad_flow]
        )
        return (np.diff(shown[:, day]) != 0).any(0)


def shift_sheet_html(
    workspace: Workspace,
    outcome: Outcome,
    title: str,
    note: str = "",
    us_units: bool = False,
    standing: str = "",
) -> str:
    """One page of HTML that needs no other file. Each day after the first starts a new page.

    Of a schedule that is under way, it leaves out the steps that are over. `standing` says
    whether it is in force.
    """
    cascade, timeline = workspace.cascade, outcome.plan.timeline
    units = UNITS["us" if us_units else "metric"]
    times = [local_time(edge, cascade.zone) for edge in timeline.edges.tolist()]
    plants = [_plant(outcome, row, units) for row in range(len(cascade.plants))]
    now = workspace.now()
    running = max(outcome.plan.steps_begun(now) - 1, 0)
    if timeline.edges[running] + _LATE_S < now < timeline.end:
        plants = [each.without_orders_at(running) for each in plants]
    days = []
    for _, steps in groupby(range(running, timeline.steps), lambda step: times[step].date()):
        first, *rest = steps
        day = range(first, first + 1 + len(rest))
        marked = [replace(p, out=units_out(outcome, row, day)) for row, p in enumerate(plants)]
        days.append(
            {
                "name": f"{times[first]:%A} {day_text(times[first].date())}",
                "river": river_rows(outcome, day, [_clock(times[step]) for step in day]),
                "tables": [_table(group, day, times) for group in _groups(marked, day)],
            }
        )
    open_ones = [each for each in outcome.violations if each.stop_step > running]
    violations = [
        violation_text(each, outcome.simulation.river.cascade, timeline, units.wording)
        for each in open_ones[:_MOST_VIOLATIONS]
    ]
    return render(
        "shift_sheet.html",
        title=title,
        short_title=shorten(title, _LONGEST_CAPTION, placeholder="…"),
        note=note,
        standing=standing,
        printed=time_text(now, cascade.zone),
        cascade=cascade,
        units=units,
        period=[f"{t:%a} {day_text(t.date())} {t:%H:%M}" for t in (times[running], times[-1])],
        produced_mwh=outcome.simulation.power_mw[:, running:].sum() * timeline.step_h,
        starts=sum(int((np.diff(each.running[:, running:] * 1) > 0).sum()) for each in plants),
        shortest_buffer=buffer_text(outcome.buffer_h[:, running:].min()),
        violations=violations,
        more_violations=len(open_ones) - len(violations),
        days=days,
        is_over=now >= timeline.end,
        outages=outage_lines(outcome, running),
        best_flows=best_flows(outcome, units),
    )


def _plant(outcome: Outcome, row: int, units: ReportUnits) -> _Plant:
    plan, now = outcome.plan, outcome.simulation
    cascade = now.river.cascade
    plant, own = cascade.plants[row], cascade.unit_rows[row]
    capacity = plant.max_turbine_flow_m3s / units.flow.size
    decimals = 0 if capacity >= 100 and units is UNITS["metric"] else 1 if capacity >= 10 else 2
    flow, spill = (each[row] / units.flow.size for each in (now.turbine_flow_m3s, plan.spill_m3s))
    running = np.column_stack([plan.initial.unit_running[own], now.unit_running[own]])
    # Of the step before the start, only the whole outflow and the running units are known.
    more_units = running[:, 1].sum() - running[:, 0].sum()
    at_start = more_units * capacity if spill[0] else now.flow_change_m3s[row, 0] / units.flow.size
    flow_jump, spill_jump = (
        np.sign(change) * (np.abs(change) >= _NOTABLE * capacity)
        for change in (
            np.append(at_start, np.diff(flow)),
            np.diff(spill, prepend=spill[0]),
        )
    )
    bad_level, bad_flow = np.zeros((2, len(flow)), bool)
    for violation in outcome.violations:
        if violation.plant == row:
            marked = bad_level if violation.kind.startswith(("level", "buffer")) else bad_flow
            marked[violation.first_step : violation.stop_step] = True
    return _Plant(
        plant.label,
        [unit.id for unit in plant.units],
        running,
        flow.round(decimals),
        spill.round(decimals),
        now.power_mw[row],
        now.forebay_m[row, 1:] / units.level.size,
        decimals,
        0 if plant.capacity_mw >= 200 else 1,
        flow_jump,
        spill_jump,
        bad_level,
        bad_flow,
    )


def _groups(plants: list[_Plant], day: range) -> list[list[_Plant]]:
    """As many plants side by side as fit."""
    groups: list[list[_Plant]] = []
    used = _PAGE_DIGITS
    for plant in plants:
        width = plant.width(day)
        if used + width > _PAGE_DIGITS:
            groups.append([])
            used = 0
        groups[-1].append(plant)
        used += width
    return groups


def _table(plants: list[_Plant], day: range, times: list[datetime]) -> dict[str, Any]:
    """Steps in which nothing changes share a row."""
    changes = np.any([plant.changes(day) for plant in plants], axis=0)
    cuts = [
        step
        for step, changed in zip(day[1:], changes.tolist(), strict=True)
        if changed or (times[step].hour % _LEVEL_EVERY_H, times[step].minute) == (0, 0)
    ]
    rows = [
        {
            "clock": _clock(times[first]),
            "cells": [cell for plant in plants for cell in _cells(plant, first, stop, day)],
        }
        for first, stop in pairwise([day.start, *cuts, day.stop])
    ]
    digits = sum(plant.width(day) for plant in plants)
    return {
        "width_percent": min(100, 12 + round(110 * digits / _PAGE_DIGITS)),
        "plants": [(plant.label, plant.out, plant.spills(day)) for plant in plants],
        "rows": rows,
    }


def _clock(moment: datetime) -> str:
    """In the hour that clocks repeat, with the name of its time."""
    repeats = moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()
    return f"{moment:%H:%M}" + f" {moment:%Z}" * repeats


def _cells(plant: _Plant, first: int, stop: int, day: range) -> list[_Cell]:
    """Power, flow, spill if the day has any, units and level."""

    def flow_cell(values: Floats, jumps: Floats) -> tuple[str, str]:
        arrow = {1: "▲", -1: "▼", 0: ""}[int(jumps[first])]
        same = first > day.start and values[first] == values[first - 1]
        style = "new" if arrow else "same" * bool(same)
        return f"{arrow}{values[first]:.{plant.flow_decimals}f}", style

    def cell(text: str, style: str, bad: bool = False) -> _Cell:
        return _Cell([f"! {text}"], "bad") if bad else _Cell([text], style)

    flow, style = flow_cell(plant.flow, plant.flow_jump)
    running, events = str(plant.running[:, first + 1].sum()), plant.events(first)
    units = [" ".join([running, *events[:1]]), *events[1:]]
    return [
        cell(f"{plant.power_mw[first:stop].mean():.{plant.power_decimals}f}", f"{style} a".strip()),
        cell(flow, style, plant.bad_flow[first]),
        *[cell(*flow_cell(plant.spill, plant.spill_jump))] * plant.spills(day),
        _Cell(units, "event" if events else "same", "center"),
        cell(f"{plant.level[stop - 1]:.2f}", "", plant.bad_level[first]),
    ]
