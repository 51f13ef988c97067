"""A schedule as a sheet to print for the shift.

Qt's rich text sets it as well as a browser does, so it keeps to tables and the simplest CSS.
"""

from dataclasses import dataclass
from datetime import datetime
from html import escape
from itertools import groupby, pairwise
from textwrap import shorten
from typing import NamedTuple

import numpy as np

from hqdesk.core.arrays import Bools, Floats, runs
from hqdesk.core.timeline import day_text, local_time
from hqdesk.core.units import METRIC, Wording
from hqdesk.scheduling.outcome import Outcome
from hqdesk.scheduling.violations import violation_text
from hqdesk.simulation.buffer import buffer_text
from hqdesk.storage.workspace import Workspace

_FOOT_M = 0.3048
_KCFS_M3S = 1000 * _FOOT_M**3
_PAGE_DIGITS = 106  # what a portrait page holds beside the time
_MOST_VIOLATIONS = 60
_LONGEST_CAPTION = 45
_LEVEL_EVERY_H = 3
_NOTABLE = 0.02
"""A change of flow stands out from this share of the plant's capacity."""
_STYLE = """
body { font-family: sans-serif; font-size: 9pt; color: #000; background-color: #fff;
  print-color-adjust: exact; -webkit-print-color-adjust: exact; }
h1 { font-size: 16pt; margin: 0 0 2px 0; }
h2 { font-size: 11pt; margin: 10px 0 3px 0; }
p { margin: 2px 0 2px 0; }
table { border-collapse: collapse; }
tr { page-break-inside: avoid; }
table.day { margin-top: 10px; }
td, th { font-size: 7pt; padding: 1px 2px 1px 2px; }
td { border-bottom: 1px solid #ddd; }
th { background-color: #e8ecf0; font-weight: normal; white-space: nowrap; }
th.caption { font-size: 8pt; background-color: #fff; white-space: normal; }
th.name { font-size: 8pt; font-weight: bold; white-space: normal; }
.a { border-left: 1px solid #777; }
.n { white-space: nowrap; }
.same { color: #666; }
.new { font-weight: bold; }
.event { font-weight: bold; background-color: #dbe6f3; }
.bad { font-weight: bold; color: #a00000; background-color: #fde3e0; }
td.figure { font-size: 9pt; border-bottom: none; padding: 6px 12px 2px 0; }
.key { font-size: 8pt; color: #333; }
"""


class _Units(NamedTuple):
    flow: str
    flow_m3s: float
    level: str
    level_m: float
    wording: Wording


_METRIC = _Units("m³/s", 1, "m", 1, METRIC)
_US = _Units(
    "kcfs",
    _KCFS_M3S,
    "ft",
    _FOOT_M,
    Wording(lambda flow: f"{flow / _KCFS_M3S:.2f} kcfs", lambda m: f"{12 * m / _FOOT_M:.1f} in"),
)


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

    def spills(self, day: range) -> bool:
        return bool(self.spill[day].any() or self.spill_jump[day].any())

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
    workspace: Workspace, outcome: Outcome, title: str, note: str = "", us_units: bool = False
) -> str:
    """One page of HTML that needs no other file. Each day after the first starts a new page."""
    cascade, units = workspace.cascade, _US if us_units else _METRIC
    times = [local_time(edge, cascade.zone) for edge in outcome.plan.timeline.edges.tolist()]
    plants = [_plant(outcome, row, units) for row in range(len(cascade.plants))]
    start, end = (f"{t:%a} {day_text(t.date())} {t:%H:%M}" for t in (times[0], times[-1]))
    parts = [
        f"<h1>{escape(title)}</h1>",
        f"<p><b>{escape(cascade.title)}</b></p>",
        f"<p>{start} to {end}, {escape(str(cascade.zone))} time</p>",
        *(f"<p><i>{escape(line)}</i></p>" for line in note.splitlines() if line.strip()),
        _figures(outcome),
        _violations(outcome, units),
        '<h2>Orders</h2><p class="key">A row holds until the next. The level is the one expected '
        "at the row's end. <b>▲ ▼</b> mark a change of flow, and grey is no change. Units: how "
        'many run, with <span class="event">+ start</span> and <span class="event">− stop</span>. '
        '<span class="bad">!</span> marks a violation.</p>',
    ]
    # A loose page must still say what it belongs to.
    caption = escape(f"{shorten(title, _LONGEST_CAPTION, placeholder='…')} · {cascade.title}")
    for _, steps in groupby(range(len(times) - 1), lambda step: times[step].date()):
        first, *rest = steps
        day = range(first, first + 1 + len(rest))
        for number, group in enumerate(_groups(plants, day)):
            parts.append(_table(group, day, times, units, caption, first > 0 and number == 0))
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f"<title>{escape(title)}</title><style>{_STYLE}</style></head><body>\n"
        + "\n".join(parts)
        + "\n</body></html>\n"
    )


def _plant(outcome: Outcome, row: int, units: _Units) -> _Plant:
    plan, now = outcome.plan, outcome.simulation
    cascade = now.river.cascade
    plant, own = cascade.plants[row], cascade.unit_rows[row]
    capacity = plant.max_turbine_flow_m3s / units.flow_m3s
    decimals = 0 if capacity >= 100 and units is _METRIC else 1 if capacity >= 10 else 2
    flow, spill = (each[row] / units.flow_m3s for each in (now.turbine_flow_m3s, plan.spill_m3s))
    running = np.column_stack([plan.initial.unit_running[own], now.unit_running[own]])
    # Of the step before the start, only the whole outflow and the running units are known.
    more_units = running[:, 1].sum() - running[:, 0].sum()
    at_start = more_units * capacity if spill[0] else now.flow_change_m3s[row, 0] / units.flow_m3s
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
        now.forebay_m[row, 1:] / units.level_m,
        decimals,
        0 if plant.capacity_mw >= 200 else 1,
        flow_jump,
        spill_jump,
        bad_level,
        bad_flow,
    )


def _figures(outcome: Outcome) -> str:
    figures = outcome.figures
    cells = "".join(
        f'<td class="figure">{label}<br><b style="font-size: 12pt">{escape(value)}</b></td>'
        for label, value in (
            ("Production", f"{figures.produced_mwh:,.0f} MWh"),
            ("Unit starts", f"{figures.starts:,}"),
            ("Shortest buffer", buffer_text(figures.shortest_buffer_h)),
            ("Open violations", f"{len(outcome.violations):,}"),
        )
    )
    return f'<table width="100%" cellspacing="0"><tr>{cells}</tr></table>'


def _violations(outcome: Outcome, units: _Units) -> str:
    cascade, timeline = outcome.simulation.river.cascade, outcome.plan.timeline
    lines = [
        f'<p class="key"><span class="bad">!</span> '
        f"{escape(violation_text(violation, cascade, timeline, units.wording))}</p>"
        for violation in outcome.violations[:_MOST_VIOLATIONS]
    ]
    if (more := len(outcome.violations) - len(lines)) > 0:
        lines.append(f'<p class="key"><b>And {more:,} later ones.</b></p>')
    return "<h2>Open violations</h2>" + "\n".join(lines) if lines else ""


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


def _table(
    plants: list[_Plant],
    day: range,
    times: list[datetime],
    units: _Units,
    caption: str,
    new_page: bool,
) -> str:
    """Steps in which nothing changes share a row. The header repeats on every page."""
    changes = np.any([plant.changes(day) for plant in plants], axis=0)
    cuts = [
        step
        for step, changed in zip(day[1:], changes.tolist(), strict=True)
        if changed or (times[step].hour % _LEVEL_EVERY_H, times[step].minute) == (0, 0)
    ]
    date, spilling = times[day.start], [plant.spills(day) for plant in plants]
    names, headings = "", ""
    for plant, spills in zip(plants, spilling, strict=True):
        names += f'<th class="name a" colspan="{4 + spills}">{escape(plant.label)}</th>'
        labels = [f"Flow<br>{units.flow}", *[f"Spill<br>{units.flow}"] * spills]
        headings += '<th class="a" align="right">Power<br>MW</th>'
        headings += "".join(f'<th align="right">{label}</th>' for label in labels)
        headings += f'<th>Units</th><th align="right">Level<br>{units.level}</th>'
    rows = [
        f'<tr><td class="n">{_clock(times[first])}</td>'
        + "".join(_cells(p, first, stop, s, day) for p, s in zip(plants, spilling, strict=True))
        + "</tr>"
        for first, stop in pairwise([day.start, *cuts, day.stop])
    ]
    columns = 4 * len(plants) + sum(spilling)
    width = min(100, 12 + round(110 * sum(plant.width(day) for plant in plants) / _PAGE_DIGITS))
    style = ' style="page-break-before: always"' * new_page
    return (
        f'<table class="day" width="{width}%" cellspacing="0"{style}><thead>'
        f'<tr><th class="caption" align="left" colspan="{1 + columns}">'
        f"<b>{date:%A} {day_text(date.date())}</b> · {caption}</th></tr>"
        f'<tr><th></th>{names}</tr><tr><th align="left">From</th>{headings}</tr></thead>\n'
        + "\n".join(rows)
        + "</table>"
    )


def _clock(moment: datetime) -> str:
    """In the hour that clocks repeat, with the name of its time."""
    repeats = moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()
    return f"{moment:%H:%M}" + f" {moment:%Z}" * repeats


def _cells(plant: _Plant, first: int, stop: int, spills: bool, day: range) -> str:
    def flow_cell(values: Floats, jumps: Floats, bad: bool) -> tuple[str, str]:
        arrow = {1: "▲", -1: "▼", 0: ""}[int(jumps[first])]
        same = first > day.start and values[first] == values[first - 1]
        look = "new" if arrow else "same" * bool(same)
        text = f"{'! ' * bad}{arrow}{values[first]:.{plant.flow_decimals}f}"
        return look, _cell(text, "bad" if bad else look)

    look, flow = flow_cell(plant.flow, plant.flow_jump, bool(plant.bad_flow[first]))
    spill = flow_cell(plant.spill, plant.spill_jump, False)[1] if spills else ""
    power = _cell(f"{plant.power_mw[first:stop].mean():.{plant.power_decimals}f}", f"{look} a")
    bad = bool(plant.bad_level[first])
    level = _cell(f"{'! ' * bad}{plant.level[stop - 1]:.2f}", "bad" * bad)
    return power + flow + spill + _units_cell(plant, first) + level


def _cell(text: str, look: str) -> str:
    return f'<td class="{f"n {look}".strip()}" align="right">{text}</td>'


def _units_cell(plant: _Plant, step: int) -> str:
    events = "<br>".join(map(escape, plant.events(step)))
    text = f"{plant.running[:, step + 1].sum()} {events}".strip()
    return f'<td class="n {"event" if events else "same"}" align="center">{text}</td>'
