"""Sizing on a record, on screen."""

from dataclasses import replace
from datetime import date

import numpy as np

from hqdesk.core.arrays import Floats, finite_median
from hqdesk.core.timeline import HOUR, day_text, short_day_text
from hqdesk.studies.basin import text as words
from hqdesk.studies.basin.sizing import LISTED_SHARES, BasinSizing, reachable_volume, share_curve

from ....units import Units
from ....widgets.answer import Answer, KeyFigure, Pane
from ....widgets.charts.axis import CLOCK, DATES, Axis
from ....widgets.charts.figure import Dots, Figure, Lines, Mark
from ....widgets.shown_unit import ShownUnit
from ....widgets.table import Cell
from .day_answer import contents, hydrograph, ratio_text

_ALONE = (("other", (5, 1.5, 1.5, 1.5)), ("neutral", (4, 1.5)), ("measured", (1, 1.5)))
_DASHES = (4, 2)


def record_answer(sizing: BasinSizing, units: Units, day: date | None) -> Answer:
    """Unless `day` is in the record, the day shown is one that just needs the chosen basin."""
    volume = ShownUnit.of_volume(units, sizing.chosen_m3 or sizing.largest_m3)
    flow = ShownUnit.of_flow(units, finite_median(sizing.before.mean_flow_m3s, 1))
    some = bool(np.isfinite(sizing.volume_m3).any())
    sized, best = (
        words.percent_text(sizing.percent_met(v)) for v in (sizing.chosen_m3, sizing.largest_m3)
    )
    tiles = [
        KeyFigure(
            "Active storage",
            volume.number(sizing.chosen_m3 if some else np.nan),
            volume.symbol,
            f"for {sized} % of the days",
            "Each day is sized on its own, and ends with the water that it began with",
        ),
        KeyFigure(
            "For the hardest day",
            volume.number(sizing.largest_m3 if some else np.nan),
            volume.symbol,
            f"for {best} % of the days",
        ),
        KeyFigure(
            "Met without a basin",
            words.percent_text(sizing.percent_of(sizing.before.met)),
            "%",
            f"of {int(sizing.known.sum()):,} days with data",
        ),
        KeyFigure(
            "Met in continuous use",
            words.percent_text(sizing.percent_of(sizing.after.met)),
            "%",
            "of the days, with this basin",
            "A check: the basin is run through the whole record, carries its water over midnight, "
            "and knows the plant's schedule for one day ahead",
        ),
    ]
    shown = sizing.days.index(day) if day in sizing.days else _sizing_day(sizing)
    panes = [
        _curve(sizing, volume),
        _day_by_day(sizing, volume, flow, shown),
        _compared(sizing, flow),
        _listed(sizing, volume, flow),
    ]
    notes = " ".join([f"{sizing.title}.", *words.sizing_notes(sizing)])
    return Answer(words.sizing_sentence(sizing, volume.text), sizing.title, tiles, panes, notes)


def _sizing_day(sizing: BasinSizing) -> int:
    return int(np.nanargmin(np.minimum(np.abs(sizing.volume_m3 - sizing.chosen_m3), 1e300)))


def _curve(sizing: BasinSizing, volume: ShownUnit) -> Pane:
    def line(label: str, volumes: Floats, colour: str, dashes: tuple[float, ...]) -> Lines:
        shares, ordered = share_curve(volumes)
        # Each volume holds from the share before its own.
        shares, ordered = np.append(0, shares).repeat(2)[1:-1], ordered.repeat(2)
        return Lines(
            label, shares, volume.shown(ordered)[None], colour, 1.5 if dashes else 2.5, dashes
        )

    marks: list[Mark] = [
        line(f"{words.TARGET_NAMES[name]} alone", volumes, *_ALONE[place % len(_ALONE)])
        for place, (name, volumes) in enumerate(sizing.alone_m3.items())
    ]
    marks.append(line("All targets", sizing.volume_m3, "optimized", ()))
    if share := sizing.percent_met(sizing.chosen_m3):
        x, y = np.array([share]), np.array([volume.shown(sizing.chosen_m3)])
        marks.append(Dots("", x, y, "optimized", "ring", 6))
    across = Axis("Days that meet the targets, %", 1, span=(0, 101))
    shares = sorted({*LISTED_SHARES, sizing.share_percent})
    return Pane(
        "Volume and days",
        "The volume that is enough for each share of the days. The broken line that lies "
        "highest is the target that costs most.",
        [Figure(volume.head("Storage"), across, volume.axis("Storage"), marks)],
        ["Days, %", volume.symbol],
        [[Cell(f"{s:g}", s), volume.cell(reachable_volume(sizing.volume_m3, s))] for s in shares],
        [shares.index(sizing.share_percent)],
    )


def _day_by_day(sizing: BasinSizing, volume: ShownUnit, flow: ShownUnit, day: int) -> Pane:
    x, needed = _ordinals(sizing), volume.shown(sizing.volume_m3)
    y = np.where(np.isinf(needed), 1.1 * volume.shown(sizing.largest_m3), needed)
    basin = np.full((1, 2), volume.shown(sizing.chosen_m3))
    marks: list[Mark] = [Lines("The basin", x[[0, -1]], basin, "optimized", 1.5, _DASHES)]
    for label, which, colour, symbol in (
        ("No volume is enough", np.isinf(needed), "other", "cross"),
        ("Needed", np.isfinite(needed), "simulated", "dot"),
    ):
        days = [each for each, shown in zip(sizing.days, which, strict=True) if shown]
        names = [f"{each:%A}" + f": {label.lower()}" * (symbol == "cross") for each in days]
        marks.append(Dots(label, x[which], y[which], colour, symbol, 2.5, 1, names, days))  # type: ignore[arg-type]
    marks.append(Dots("", x[[day]], y[[day]], "text", "ring", 6))
    every = Figure(volume.head("Storage"), DATES, volume.axis("Storage"), marks)
    when, why = day_text(sizing.days[day]), sizing.obstacle(day)
    told = f"{when} has {why}." if why else f"{when} needs {volume.text(sizing.volume_m3[day])}."
    steps, step_h = slice(*sizing.edges[day : day + 2]), sizing.step_s / HOUR
    hours = step_h * np.arange(steps.stop - steps.start + 1)
    # When the clock changes, hours since midnight are not the time of day.
    clock = CLOCK if hours[-1] == 24 else Axis("Hours since midnight", 1, span=(0, hours[-1]))
    inflow, release = sizing.inflow_m3s[steps], sizing.release_m3s[steps]
    figures = [
        hydrograph(flow, hours[1:] - step_h / 2, inflow, release, step_h, clock),
        contents(volume, hours, sizing.stored_m3(day), clock),
        every,
    ]
    return Pane("Day by day", f"{told} Click a dot below to see another day.", figures, columns=2)


def _compared(sizing: BasinSizing, flow: ShownUnit) -> Pane:
    x, figures = _ordinals(sizing), []
    for indicator, target, scale, name in (
        ("surge_ratio", "max_surge_ratio", ShownUnit("", 1, 2), "Surge ratio"),
        ("min_flow_m3s", "min_flow_m3s", flow, flow.head("Lowest flow")),
        ("flow_change_m3s_per_h", "max_flow_change_m3s_per_h", flow, f"{flow.head('Gradient')}/h"),
    ):
        before, after = (
            scale.shown(getattr(each, indicator))[None] for each in (sizing.before, sizing.after)
        )
        marks = [
            Lines("Without", x, before, "neutral", 1, step=1),
            Lines("With", x, after, "optimized", 1.5, step=1),
        ]
        if (limit := sizing.targets.given.get(target)) is not None:
            marks.append(
                Lines("Target", x, np.full((1, len(x)), scale.shown(limit)), "text", 1, _DASHES)
            )
        y = Axis(name, scale.decimals)
        figures.append(Figure(name, DATES, replace(y, log=scale is not flow), marks))
    told = "Each day's worst, as measured and with the basin in continuous use. "
    told += "A day on which the flow stops has no ratio."
    return Pane("With and without", told, figures, columns=2)


def _listed(sizing: BasinSizing, volume: ShownUnit, flow: ShownUnit) -> Pane:
    heads = ["Day", *map(flow.head, ("Low", "High")), "Ratio"]
    heads += [f"{flow.head('Gradient')}/h", volume.head("Needs"), "Targets"]
    was, rows, chosen = sizing.before, [], sizing.chosen_m3
    for at, day in enumerate(sizing.days):
        needed = sizing.volume_m3[at]
        verdict = "met as it is" if not needed else "met" if needed <= chosen else "missed"
        rows.append(
            [
                Cell(short_day_text(day), whole_text=day.isoformat()),
                flow.cell(was.min_flow_m3s[at]),
                flow.cell(was.max_flow_m3s[at]),
                Cell(ratio_text(was.surge_ratio[at]), was.surge_ratio[at]),
                flow.cell(was.flow_change_m3s_per_h[at]),
                volume.cell(needed),
                Cell(sizing.obstacle(at) or verdict),
            ]
        )
    return Pane(
        "All days",
        "The lowest and highest flow, surge ratio and gradient as measured, and the least basin.",
        (),
        heads,
        rows,
    )


def _ordinals(sizing: BasinSizing) -> Floats:
    return np.array([day.toordinal() for day in sizing.days], float)
