"""The size of the dam, and the alternatives side by side."""

import calendar
import math
from itertools import cycle

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.studies.dam.indicators import INDICATORS
from hqdesk.studies.dam.settings import SIZED
from hqdesk.studies.dam.study import EXCEEDED_PERCENT, DamComparison, Filling
from hqdesk.studies.dam.workflow import DamStudy

from ....units import Measure, Units, number_text
from ....widgets.answer import KeyFigure, Pane
from ....widgets.charts.axis import DATES, Axis
from ....widgets.charts.figure import Bars, Figure, Lines
from ....widgets.table import Cell
from .amounts import days_cell, heading_cell, height_cell, indicator_cell, power_text

SIZE, ALTERNATIVES = "Size", "Alternatives"
_STYLES = [
    (colour, dashes)
    for dashes in ((), (3, 2))
    for colour in ("measured", "simulated", "optimized", "other", "neutral")
]
_STORAGE = "The most that the lake is ever drawn down if it gives the firm flow on every day."


def daily(label: str, ordinals: Ints, values: Floats, colour: str, *dashes: float) -> Lines:
    """Broken where more than a day is missing."""
    gaps = np.flatnonzero(np.diff(ordinals) > 2) + 1
    x = np.insert(ordinals.astype(float), gaps, ordinals[gaps] - 1)
    width = 1.6 if len(x) < 1200 else 1  # Qt is slow to draw long lines with a wider pen
    return Lines(label, x, np.insert(values, gaps, np.nan)[None], colour, width, dashes)


def sentence(study: DamStudy, units: Units) -> str:
    size = study.comparison.sizing
    storage = units.text(Measure.VOLUME, size.storage_m3, _volume_decimals(study, units))
    return (
        f"{power_text(size.target_mw)} from a steady {units.flow_text(size.firm_flow_m3s)} takes "
        f"{units.text(Measure.LEVEL, size.head_m, 1)} of head, {storage} of storage and "
        f"{size.min_outlets} to {size.max_outlets} outlets."
    )


def caveat(study: DamStudy, units: Units) -> str:
    first, last = study.days()
    surface = units.text(Measure.AREA, study.comparison.sizing.surface_km2)
    assumed = [f"A lake of {surface} is assumed."] * (not study.settings.surface_km2)
    return " ".join([f"{study.title}, {first.year} to {last.year}.", *assumed, *study.notes])


def tiles(study: DamStudy, units: Units) -> list[KeyFigure]:
    size, filling = study.comparison.sizing, _filling(study.comparison)
    firm, flood = (units.flow_text(flow) for flow in (size.firm_flow_m3s, size.flood_flow_m3s))
    fills = math.isfinite(filling.median_days)
    spread = " to ".join(map(number_text, (filling.shortest_days, filling.longest_days)))
    return [
        KeyFigure(
            "Storage",
            units.number(Measure.VOLUME, size.storage_m3, _volume_decimals(study, units)),
            units.symbol(Measure.VOLUME),
            f"to give {firm} on every day",
            _STORAGE,
        ),
        KeyFigure(
            "Head",
            units.number(Measure.LEVEL, size.head_m, 1),
            units.symbol(Measure.LEVEL),
            f"for {power_text(size.target_mw)} from that flow",
        ),
        KeyFigure(
            "Outlets",
            f"{size.min_outlets} to {size.max_outlets}",
            note=f"for that flow, and for a flood of {flood}",
        ),
        KeyFigure(
            "Filling time",
            days_cell(filling.median_days).text,
            "days" if fills else "",
            f"{spread} days, by when it starts" if fills else "the lake loses all that it gets",
            "From empty to the nominal level: the median over a start on each day of the record.",
        ),
    ]


def size_pane(study: DamStudy, units: Units) -> Pane:
    size, site = study.comparison.sizing, study.comparison.site
    deficit = units.from_si(Measure.VOLUME, size.deficit_m3)
    needed = np.full(len(deficit), deficit.max())
    drawn = Figure(
        units.titled("Drawn from the lake", Measure.VOLUME),
        DATES,
        Axis(units.titled("Volume", Measure.VOLUME), units.decimals(Measure.VOLUME)),
        [
            daily("Storage needed", site.ordinals, needed, "neutral", 4, 3),
            daily("Drawn", site.ordinals, deficit, "simulated"),
        ],
    )
    days = np.array(_filling(study.comparison).median_days_by_month)
    known, months = np.flatnonzero(np.isfinite(days)), list(calendar.month_abbr)[1:]
    filling = Figure(
        "Days to fill, by the month in which filling starts",
        Axis("Month", ticks_at=dict(enumerate(months)), named=False),
        Axis("Days"),
        [Bars("", known.astype(float), days[known], "simulated", opacity=0.8)],
    )
    explanation = (
        "The lake supplies what the river lacks for the firm flow. Its deepest drawdown is the "
        "storage needed (the sequent peak)."
    )
    rows = _size_rows(study, units)
    return Pane(SIZE, explanation, [drawn, filling], ["The sized dam", "Value"], rows)


def alternatives_pane(study: DamStudy, units: Units, power: bool) -> Pane:
    named = study.comparison.alternatives
    found = named.values()
    layouts = [each.dam.layout if each.dam else None for each in found]
    rows: list[list[Cell | str]] = [
        [
            units.titled(name, Measure.LEVEL),
            *(height_cell(units, getattr(each, key, None)) for each in layouts),
        ]
        for name, key in (("Nominal level", "active_m"), ("Crest", "crest_m"))
    ]
    rows.append(["Outlets", *(Cell.number(each.outlets if each else None) for each in layouts)])
    days = (days_cell(each.filling.median_days if each.filling else None) for each in found)
    rows.append(["Filling time (days)", *days])
    rows += [
        [heading_cell(units, key), *(indicator_cell(units, key, e.scores[key][0]) for e in found)]
        for key in INDICATORS
    ]
    if power:
        figure = _exceedance("Power (MW)", {name: each.power_mw for name, each in named.items()})
    else:
        flows = {name: units.from_si(Measure.FLOW, e.release_m3s) for name, e in named.items()}
        figure = _exceedance(units.titled("Release", Measure.FLOW), flows)
    explanation = (
        "Each dam runs through the whole record under the standard policy that meets the target "
        "most often."
    )
    return Pane(ALTERNATIVES, explanation, [figure], ["Dam", *named], rows)


def _exceedance(title: str, curves: dict[str, Floats]) -> Figure:
    marks = [
        Lines(name, EXCEEDED_PERCENT, values[None], colour, 1.6, dashes)
        for (name, values), (colour, dashes) in zip(curves.items(), cycle(_STYLES))
    ]
    every = np.array(list(curves.values()))
    y = Axis(title, 2, log=bool(every.min() > every.max() / 1000))
    return Figure(title, Axis("Exceeded on this share of days (%)", 1), y, marks[::-1])


def _size_rows(study: DamStudy, units: Units) -> list[list[Cell | str]]:
    size, site = study.comparison.sizing, study.comparison.site
    layout, flow, level = study.comparison.dam(SIZED).layout, Measure.FLOW, Measure.LEVEL
    amounts = (
        ("Mean flow", flow, size.mean_flow_m3s, ""),
        ("Firm flow", flow, size.firm_flow_m3s, "The release that is possible on every day."),
        ("Flood flow", flow, size.flood_flow_m3s, "The river exceeds it on 5 % of the days."),
        ("Storage needed", Measure.VOLUME, size.storage_m3, _STORAGE),
        ("Head", level, size.head_m, "From the lowest permitted level to the nominal one."),
        ("Outlet diameter", level, size.outlet_diameter_m, ""),
        ("Lake surface", Measure.AREA, size.surface_km2, "The same at every level."),
        ("Dead storage", level, layout.dead_m, "Heights are above the river bed."),
        ("Nominal level", level, layout.active_m, "The top of the active storage."),
        ("Crest", level, layout.crest_m, "Above it the dam is overtopped."),
        ("Low pulse below", flow, site.low_flow_m3s, "The natural flow's lower quartile."),
        ("High pulse above", flow, site.high_flow_m3s, "The natural flow's upper quartile."),
    )
    return [
        [
            Cell(units.titled(name, measure), tooltip=tip),
            Cell.number(units.from_si(measure, value), 2 if units.decimals(measure) else 1),
        ]
        for name, measure, value, tip in amounts
    ]


def _filling(comparison: DamComparison) -> Filling:
    filling = comparison.alternatives[SIZED].filling
    assert filling is not None
    return filling


def _volume_decimals(study: DamStudy, units: Units) -> int:
    return 2 if units.from_si(Measure.VOLUME, study.comparison.sizing.storage_m3) < 100 else 0
