"""The Pareto plot with the policy that is picked in it, and the test on the years left out."""

from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.timeline import day_text
from hqdesk.studies.dam.evolution import front
from hqdesk.studies.dam.indicators import INDICATORS, Scores, signs
from hqdesk.studies.dam.policy import corners
from hqdesk.studies.dam.reservoir import DamOperation
from hqdesk.studies.dam.search import COMPROMISE, Search, Trial
from hqdesk.studies.dam.workflow import DamStudy

from ....units import Measure, Units
from ....widgets.answer import Pane
from ....widgets.charts.axis import DATES, Axis
from ....widgets.charts.figure import Dots, Figure, Lines, Mark
from ....widgets.table import Cell
from .amounts import heading, heading_cell, height_cell, indicator_axis, indicator_cell, shown
from .size_panes import daily

POLICIES, LEFT_OUT, FRONT = "Policies", "Years left out", "All unbeaten policies"
STANDARD = "Standard"


@dataclass(frozen=True, eq=False)
class Pick:
    name: str
    trial: Trial
    operation: DamOperation


@dataclass(frozen=True)
class Viewpoint:
    generation: int
    """From 0."""
    axes: tuple[str, str]
    year: int | None
    pick: Pick | None


def policy_name(place: int) -> str:
    return f"Policy {place + 1}"


def members(search: Search, generation: int) -> tuple[list[str], Floats, Scores, int]:
    """A generation's names, policies and objectives, and how many at the head are unbeaten."""
    costs = search.evolution.costs[generation]
    best = front(costs)
    order = np.concatenate([best, np.setdiff1d(np.arange(len(costs)), best)])
    early = generation < len(search.evolution.costs) - 1
    names = [policy_name(n) + early * f" of generation {generation + 1}" for n in range(len(order))]
    values = dict(zip(search.objectives, (costs[order] * signs(search.objectives)).T, strict=True))
    return names, search.evolution.policies[generation, order], values, len(best)


def policies_pane(search: Search, units: Units, view: Viewpoint) -> Pane:
    explanation = (
        "Each dot is a rule for opening the outlets: click one to see it run the lake. No other "
        "rule is better than an unbeaten one in one indicator and as good in all the others."
    )
    figures, pick = [_pareto(search, units, view)], view.pick
    if pick is None:
        return Pane(POLICIES, explanation, figures)
    figures += _pick_figures(search, pick, units, view.year)
    parts = {"Searched": pick.trial.searched, "Left out": pick.trial.left_out}
    scored = {name: part for name, part in parts.items() if part}
    rows = [
        [
            heading_cell(units, key),
            *(indicator_cell(units, key, s[key][0]) for s in scored.values()),
        ]
        for key in _objectives_first(search)
    ]
    bold = range(len(search.objectives))
    return Pane(POLICIES, explanation, figures, [pick.name, *scored], rows, bold)


def left_out_pane(study: DamStudy, search: Search, units: Units, view: Viewpoint) -> Pane:
    left_out, unbeaten = search.front.left_out, search.still_unbeaten
    if left_out is None or unbeaten is None:
        text = (
            "The search used the whole record, so its policies are untested. With two years or "
            "more, set “Years left out” under Method settings."
        )
        return Pane(LEFT_OUT, text)
    chosen = {
        name + (trial is search.front) * f" ({n + 1})": (trial, n)
        for name, (trial, n) in search.shortlist().items()
    }
    listed = [STANDARD, *map(policy_name, search.chosen.values())]
    if view.pick and view.pick.name not in listed:
        chosen[view.pick.name] = view.pick.trial, 0
    rows: list[list[Cell | str]] = [
        [name, years, *(indicator_cell(units, key, part[key][n]) for key in search.objectives)]
        for name, (trial, n) in chosen.items()
        for years, part in (("searched", trial.searched), ("left out", trial.left_out))
        if part
    ]
    names = [policy_name(n) for n in range(len(unbeaten))]
    marks = [
        _dots("Searched", search.front.searched, units, view, "optimized", names),
        _dots("Left out", left_out, units, view, "other", names),
    ]
    if view.pick and view.pick.trial.left_out:
        ring = _dots(view.pick.name, view.pick.trial.left_out, units, view, "text")
        marks.append(replace(ring, symbol="ring", size=7))
    x, y = (indicator_axis(units, key) for key in view.axes)
    first, last = map(day_text, study.days(slice(search.searched_days, None)))
    text = (
        f"The search never saw {first} to {last}. On those days {unbeaten.sum()} of its "
        f"{len(unbeaten)} policies stay unbeaten. Wet or dry years shift them all."
    )
    headers = ["Policy", "Years", *(heading(units, key) for key in search.objectives)]
    return Pane(LEFT_OUT, text, [Figure(y.label, x, y, marks)], headers, rows)


def front_pane(search: Search, units: Units) -> Pane:
    keys, found = _objectives_first(search), search.front
    levels, openings = corners(search.dam.layout, found.policies)
    rows: list[list[Cell | str]] = [
        [
            policy_name(n),
            Cell.number(100 * openings[n, 1], 1),
            *(height_cell(units, level) for level in levels[n, 1:3].tolist()),
            *(indicator_cell(units, key, found.searched[key][n]) for key in keys),
        ]
        for n in range(len(levels))
    ]
    ends = (units.titled(name, Measure.LEVEL) for name in ("From level", "To level"))
    headers = ["Policy", "Opening (%)", *ends, *(heading(units, key) for key in keys)]
    text = (
        "On the searched years. Each holds its opening between two levels. The compromise is in "
        "bold. Enter or a double click shows a policy."
    )
    return Pane(FRONT, text, (), headers, rows, [search.chosen[COMPROMISE]])


def _objectives_first(search: Search) -> list[str]:
    return list(dict.fromkeys([*search.objectives, *INDICATORS]))


def _dots(
    label: str,
    found: Scores,
    units: Units,
    view: Viewpoint,
    colour: str,
    names: list[str] | None = None,
    part: slice = slice(None),
) -> Dots:
    x, y = (shown(units, key, found[key][part]) for key in view.axes)
    return Dots(label, x, y, colour, names=(names or [])[part])


def _pareto(search: Search, units: Units, view: Viewpoint) -> Figure:
    names, _, values, count = members(search, view.generation)
    marks: list[Mark] = []
    if view.generation < len(search.evolution.costs) - 1:
        final = _dots("At the end", search.front.searched, units, view, "other")
        marks.append(replace(final, size=1.5, opacity=0.6))
    standard = _dots(STANDARD, search.standard.searched, units, view, "simulated", [STANDARD])
    marks += [
        _dots("Beaten", values, units, view, "neutral", names, slice(count, None)),
        replace(standard, symbol="diamond", size=5),
        _dots("Unbeaten", values, units, view, "optimized", names, slice(count)),
    ]
    if view.pick:
        ring = _dots("", view.pick.trial.searched, units, view, "text")
        marks.append(replace(ring, symbol="ring", size=7))
    x, y = (indicator_axis(units, key) for key in view.axes)
    return Figure(y.label, x, y, marks)


@lru_cache(1)  # the same figures are not painted again while the slider moves
def _pick_figures(search: Search, pick: Pick, units: Units, year: int | None) -> list[Figure]:
    run, layout, level = pick.operation, search.dam.layout, Measure.LEVEL
    last_searched = run.site.ordinals[search.searched_days - 1]
    if year is not None:
        ends = [date(year, 1, 1).toordinal(), date(year, 12, 31).toordinal() + 1]
        run = run.part(slice(*np.searchsorted(run.site.ordinals, ends)))
    days, height = run.site.ordinals, Axis(units.titled("Level", level), 1, named=False)
    levels, openings = corners(layout, pick.trial.policies)
    curve = Figure(
        f"Opening (%) by level ({units.symbol(level)})",
        height,
        Axis("Opening (%)", 1, span=(-4, 104)),
        [
            Lines(
                pick.name.split(" of ")[0],
                units.from_si(level, levels[0]),
                100 * openings,
                "optimized",
            )
        ],
    )
    crest = np.full(len(days), units.from_si(level, float(layout.crest_m)))
    lake, seen = units.from_si(level, run.level_m[0]), days <= last_searched
    lines = [daily("Crest", days, crest, "neutral", 4, 3)] + [
        daily(label, days, np.where(part, lake, np.nan), colour)
        for label, part, colour in (("Left out", ~seen, "other"), ("Searched", seen, "optimized"))
        if part.any()
    ]
    flow = Axis(units.titled("Flow", Measure.FLOW), units.decimals(Measure.FLOW) + 1)
    flows = [
        daily("Inflow", days, units.from_si(Measure.FLOW, run.site.inflow_m3s), "neutral"),
        daily("Release", days, units.from_si(Measure.FLOW, run.release_m3s[0]), "optimized"),
    ]
    return [
        curve,
        Figure(height.label, DATES, height, lines),
        Figure(flow.label, DATES, flow, flows),
    ]
