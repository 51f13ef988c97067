"""The backup rule's answer and its tabs: the costs, each rule, a week, and the demand."""

import calendar
import math
from datetime import date

import numpy as np

from hqdesk.season.backup import DAYS, HOURS
from hqdesk.season.backup_rule import STATE_NAMES, BackupComparison
from hqdesk.season.fourier import Times
from hqdesk.season.reservoir import WEEK_H

from ....units import number_text
from ....widgets.answer import Answer, KeyFigure, Pane, sentence
from ....widgets.charts.axis import CLOCK, Axis
from ....widgets.charts.figure import Band, Bars, Cells, Dots, Figure, Lines, Mark
from ....widgets.table import Cell
from ..season.answer import YEAR_AXIS

_LOOKS = {"seasonal": ("optimized", ()), "fixed": ("other", (3, 2))}
_HOURS = np.arange(HOURS, dtype=np.float64) + 0.5
_MOST_DOTS = 1500


def comparison_pane(found: BackupComparison) -> Pane:
    held = found.held_out
    months = found.record.clock.month.to_numpy()[held]
    seen, hours = np.unique(months, return_counts=True)
    names = [calendar.month_name[month] for month in seen]
    width, marks = 0.8 / len(found.rules), []
    for place, name in enumerate(found.rules):
        cost = np.bincount(months, found.trials[name].hourly_cost[held])[seen] / hours
        x = seen - 0.4 + (place + 0.5) * width
        marks.append(Bars(name.capitalize(), x, cost, _LOOKS[name][0], width, names=names))
    x_axis = Axis("Month", ticks_at={int(m): calendar.month_abbr[m] for m in seen}, named=False)
    rows: list[list[Cell | str]] = [
        [name.capitalize(), *map(Cell.number, (trial.cost, trial.backup_mwh, trial.unmet_mwh))]
        for name, trial in found.trials.items()
    ]
    return Pane(
        "Comparison",
        "The cost of backup and shortage in hours that the rules were not fitted on. "
        "The seasonal rule differs from day to day, and the fixed one only by the hour.",
        [Figure("Mean cost of an hour", x_axis, Axis("Cost"), marks[::-1])],
        ["Rule", "Cost", "Backup, MWh", "Unmet, MWh"],
        rows,
    )


def rule_pane(found: BackupComparison, name: str, month: int) -> Pane:
    ramps, outputs = found.rules[name].ramps, found.fleet.outputs_mw
    day = ramps[_middle_day(month) * len(ramps) // DAYS].astype(float)
    y = Axis("Output, MW", _decimals(found))
    figures = [
        Figure(
            state.capitalize(),
            CLOCK,
            y,
            [Cells("Ramp", _HOURS, outputs, day[:, row].T, "optimized", 0, (-1, 1))],
        )
        for row, state in enumerate(STATE_NAMES)
    ]
    when = f"15 {calendar.month_name[month]}" if name == "seasonal" else "any day"
    return Pane(
        f"{name.capitalize()} rule",
        f"What to do on {when}, by the demand's state, the hour and the backup's output (MW): "
        "ramp up (1), ramp down (−1), or hold in the pale strip.",
        figures,
        columns=4,
    )


def week_pane(found: BackupComparison, month: int) -> Pane:
    clock, held = found.record.clock, np.flatnonzero(found.held_out)
    away = np.abs(clock.day_of_year.to_numpy()[held] - _middle_day(month))
    # A week that is held out whole comes first, and of those the nearest from a midnight.
    count = np.searchsorted(held, held + WEEK_H) - np.arange(len(held))
    score = np.minimum(away, DAYS - away) + (WEEK_H - count) / 2 + (clock.hour.to_numpy()[held] > 0)
    first = int(held[score.argmin()])
    week = slice(first, first + WEEK_H)
    demand = found.record.demand_mw[week]
    x = np.arange(len(demand), dtype=np.float64) + 0.5
    marks = [Lines("Net demand", x, demand[None], "measured", 2, step=1)]
    for name in reversed(found.rules):
        colour, dashes = _LOOKS[name]
        output = found.trials[name].output_mw[None, week]
        marks.append(Lines(name.capitalize(), x, output, colour, 2, dashes, step=1))
    start = clock[first]
    x_axis = Axis(f"Hours from {start.day} {start:%B %Y, %H:%M}", 1, span=(0, WEEK_H))
    return Pane(
        "A held-out week",
        "The backup's output under each rule. Where the demand is above it, the rest is unmet.",
        [Figure("MW", x_axis, Axis("MW", _decimals(found)), marks)],
    )


def demand_pane(found: BackupComparison, month: int) -> Pane:
    record, quantiles = found.record, next(iter(found.rules.values())).model.quantiles
    known, times, day = np.isfinite(record.demand_mw), record.times, _middle_day(month)
    curves = quantiles.at(Times.cycle(DAYS, HOURS)).reshape(-1, DAYS, HOURS)
    peak = int(curves[1].mean(0).argmax())
    y = Axis("Net demand, MW", _decimals(found))

    def marks(x: np.ndarray, shown: np.ndarray, at: np.ndarray, lines: np.ndarray) -> list[Mark]:
        dots = np.flatnonzero(known & shown)[-_MOST_DOTS:]
        return [
            Dots("Hours", at[dots], record.demand_mw[dots], "neutral", opacity=0.4),
            Band("25 to 75 %", x, lines[[0, 2]], "accent", 0.2),
            Lines("50 %", x, lines[[1]], "accent"),
        ]

    days, hours = DAYS * times.year, HOURS * times.day
    daily = marks(_HOURS, np.abs(days - day) < 8, hours, curves[:, day])
    annual = marks(np.arange(DAYS) + 0.5, hours.astype(int) == peak, days, curves[:, :, peak])
    rows: list[list[Cell | str]] = [
        [
            f"{100 * level:g} %",
            *(Cell.number(rule.model.quantiles.pseudo_r2[row], 2) for rule in found.rules.values()),
        ]
        for row, level in enumerate(quantiles.levels)
    ]
    return Pane(
        "Demand",
        "The curves divide the hours into very low, low, high and very high demand. Pseudo-R² is 0 "
        "for a curve that fits no better than a constant, and 1 for a perfect one.",
        [
            Figure(f"Mid-{calendar.month_name[month]}, MW", CLOCK, y, daily),
            Figure(f"At {peak:02}:00, MW", YEAR_AXIS, y, annual),
        ],
        ["Pseudo-R²", *(name.capitalize() for name in found.rules)],
        rows,
        columns=2,
    )


def _middle_day(month: int) -> int:
    return (date(2001, month, 15) - date(2001, 1, 1)).days


def _decimals(found: BackupComparison) -> int:
    return int(found.fleet.ramp_mw < 10) + int(found.fleet.ramp_mw < 1)


def backup_answer(found: BackupComparison, month: int) -> Answer:
    record, fleet = found.record, found.fleet
    decimals = _decimals(found)
    what = "its production is used as the net demand, and " * record.is_production
    caveat = [
        f"{record.title}: {what}the backup is assumed: "
        f"{number_text(fleet.outputs_mw[-1], decimals)} MW that ramps "
        f"{number_text(fleet.ramp_mw, decimals)} MW an hour, at {fleet.backup_cost:g} a MWh "
        f"against {number_text(fleet.shortage_cost)} for shortage.",
        f"Held out of the fit: {found.held_out_text}.",
        *map(sentence, record.notes),
    ]
    tiles = []
    if math.isfinite(found.saved_percent):
        low, high = (number_text(end, 1) for end in found.saved_interval_percent)
        tip = "Of the fixed rule's cost. The range holds 90 % of resamples of the held-out weeks."
        saved = number_text(found.saved_percent, 1)
        tiles.append(
            KeyFigure("Saved by the seasonal rule", saved, "%", f"likely {low} to {high} %", tip)
        )
    for name in found.rules:
        trial = found.trials[name]
        note = f"in {number_text(trial.unmet_hours)} of {number_text(found.held_out.sum())} hours"
        tip = "Net demand above the backup's output."
        tiles.append(
            KeyFigure(f"Unmet, {name} rule", number_text(trial.unmet_mwh), "MWh", note, tip)
        )
    if (fixed := found.trials["fixed"].cost) > 0:
        most = number_text(100 * (1 - found.trials["foresight"].cost / fixed), 1)
        tip = "The saving if all future demand were known. No rule can save more."
        tiles.append(KeyFigure("Saved with foresight", most, "%", "the most that is possible", tip))
    panes = [
        comparison_pane(found),
        *(rule_pane(found, name, month) for name in found.rules),
        week_pane(found, month),
        demand_pane(found, month),
    ]
    return Answer(found.verdict, record.title, tiles, panes, " ".join(caveat))
