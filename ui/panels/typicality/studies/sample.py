"""The curves that a study is made of, and the sheet that it gives back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.errors import InputError
from hqdesk.core.timeline import short_day_text
from hqdesk.typicality.days import Days
from hqdesk.typicality.statistics import Statistic, describe
from hqdesk.typicality.survey import NOUNS
from hqdesk.typicality.years import lay_years

from ....units import Measure, Units
from ....widgets.charts.axis import Axis
from ....widgets.charts.figure import Dots, Figure, Lines, Mark
from ....widgets.table import Cell
from .. import words
from ..desk import Subject

Options = Mapping[str, Any]
CLOCK = Axis("Local time", kind="clock", span=(0, 24), named=False)


@dataclass(frozen=True, eq=False)
class StudyResult:
    answer: str
    main: Sequence[Figure]
    side: Sequence[Figure] = ()
    headers: Sequence[str] = ()
    rows: Sequence[Sequence[Cell | str]] = ()
    days: Sequence[date] = ()
    """The day that each row stands for."""
    bold_row: int | None = None


@dataclass(frozen=True, eq=False)
class Sample:
    """Curves of days or of years, in SI units."""

    quantities: tuple[str, ...]
    curves: Floats
    """(curves, points, quantities)."""
    hours: Floats
    x: Floats
    axis: Axis
    step: float
    names: list[str]
    days: list[date]
    """Empty for years."""
    chosen: int | None
    units: Units

    @property
    def noun(self) -> str:
        return "day" if self.days else "year"

    def sentence(self, answer: str, day: date) -> str:
        if self.days and self.chosen is None:
            return f"{answer}; {short_day_text(day)} is left out: its data is incomplete or bad."
        return f"{answer}."

    def shown(self, values: Floats, variable: int = 0) -> Floats:
        return self.units.from_si(words.measure_of(self.quantities[variable]), values)

    def amount(self, value: float) -> str:
        return self.units.text(words.measure_of(self.quantities[0]), float(value))

    def value_axis(self, variable: int = 0) -> Axis:
        quantity = self.quantities[variable]
        measure = words.measure_of(quantity)
        return Axis(self.units.titled(NOUNS[quantity], measure), self.units.decimals(measure))

    def step_of(self, variable: int) -> float:
        return 0 if words.measure_of(self.quantities[variable]) is Measure.LEVEL else self.step

    def line(self, label: str, values: Floats, colour: str, variable: int = 0, **how: Any) -> Lines:
        shown = np.atleast_2d(self.shown(values, variable))
        return Lines(label, self.x, shown, colour, step=self.step_of(variable), **how)

    def lines(self, label: str, rows: Ints, colour: str, variable: int = 0, **how: Any) -> Lines:
        names = [self.names[row] for row in rows]
        curves = self.curves[rows, :, variable]
        return self.line(label, curves, colour, variable, names=names, **how)

    def chosen_line(self, variable: int = 0) -> list[Mark]:
        if self.chosen is None:
            return []
        curve = self.curves[self.chosen, :, variable]
        return [self.line(self.names[self.chosen], curve, "measured", variable, width=3)]

    def figure(self, marks: Sequence[Mark], variable: int = 0, title: str = "") -> Figure:
        axis = self.value_axis(variable)
        return Figure(f"{axis.label}{title}", self.axis, axis, marks)

    def dots(self, label: str, rows: Ints, x: Floats, y: Floats, colour: str, **how: Any) -> Dots:
        names = [self.names[row] for row in rows]
        days = [self.days[row] for row in rows] if self.days else []
        return Dots(label, x[rows], y[rows], colour, names=names, days=days, **how)

    def chosen_dot(self, x: Floats, y: Floats) -> list[Mark]:
        if (row := self.chosen) is None:
            return []
        return [Dots(self.names[row], x[[row]], y[[row]], "measured", "ring", 7)]

    def statistic(self, wanted: Statistic, variable: int = 0) -> tuple[Floats, Axis]:
        """In the units on display. A level has no volume, so its mean stands in."""
        units, quantity = self.units, self.quantities[variable]
        measure = words.measure_of(quantity)
        if wanted is Statistic.VOLUME and measure is not Measure.FLOW:
            wanted = Statistic.MEAN
        values = describe(self.curves[:, :, variable], self.hours, self.x)[wanted]
        if wanted is Statistic.PEAK_TIME:
            name = wanted.value if self.days else "Date of peak"
            return values, replace(self.axis, label=name, span=None, named=True)
        if wanted is Statistic.STOPPED:
            return values, Axis(wanted.value, 1)
        measure = Measure.VOLUME if wanted is Statistic.VOLUME else measure
        label = f"{wanted.value} ({units.symbol(measure)})"
        return units.from_si(measure, values), Axis(label, units.decimals(measure))


def thinned(rows: Ints, most: int) -> Ints:
    """Evenly spread, and few enough to be told apart."""
    return rows[np.linspace(0, len(rows) - 1, min(most, len(rows))).astype(int)]


def days_sample(
    subject: Subject, rows: Ints, quantities: tuple[str, ...] = (), series: Sequence[Days] = ()
) -> Sample:
    """A level that goes with a flow is taken at the middle of each step.

    The `series` of the quantities are by default the survey's whole days.
    """
    quantities = quantities or (subject.key[1],)
    series = series or [subject.survey.series[subject.key[0], each].days for each in quantities]
    base = min(series, key=lambda each: each.is_level)

    def curves(days: Days) -> Floats:
        chosen = days.curves[rows]
        return (chosen[:, 1:] + chosen[:, :-1]) / 2 if days.is_level > base.is_level else chosen

    days = [base.day(row) for row in rows]
    return Sample(
        quantities,
        np.stack([curves(each) for each in series], 2),
        base.hours[rows],
        base.clock_h,
        CLOCK,
        base.step_h,
        [short_day_text(day) for day in days],
        days,
        days.index(subject.day) if subject.day in days else None,
        subject.units,
    )


def sample_of(subject: Subject, options: Options, least: int = 3) -> Sample:
    """By the options `curves`, `first_month` and `together`. The chosen day is among the days."""
    plant, quantity = subject.key
    partner = "outflow" if words.measure_of(quantity) is Measure.LEVEL else "forebay"
    quantities = (quantity, partner) if options.get("together") else (quantity,)
    series = [subject.survey.series[plant, each] for each in quantities]
    if options["curves"] == "years":
        sample = _years_sample(subject, quantities, options["first_month"])
        have = f"{len(sample.names)}, counting those with nine days in ten measured"
    else:
        row, wanted = subject.row, np.all([each.comparable.reference for each in series], 0)
        if options["curves"] == "comparable":
            if row is None:
                raise InputError("This day is outside the history. Choose another, or All days.")
            wanted &= np.isin(np.arange(len(wanted)), subject.judgement.comparable.rows(row))
        if row is not None:
            wanted[row] = all(each.days.sound[row] for each in series)
        sample = days_sample(subject, np.flatnonzero(wanted), quantities)
        have = f"{len(sample.names)} with good data"
    if len(sample.names) < least:
        noun = "years" if options["curves"] == "years" else "days"
        raise InputError(f"Too little history: this needs {least} {noun}, and there are {have}.")
    return sample


def _years_sample(subject: Subject, quantities: tuple[str, ...], month: int) -> Sample:
    laid = [lay_years(subject.survey.series[subject.key[0], q].days, month) for q in quantities]
    starts = sorted(set.intersection(*(set(years.starts) for years in laid)))
    curves = np.stack([y.curves[[y.starts.index(start) for start in starts]] for y in laid], 2)
    own = date(subject.day.year - (subject.day.month < month), month, 1)
    return Sample(
        quantities,
        curves,
        np.full(curves.shape[:2], 24.0),
        np.arange(365.0),
        Axis("Date", kind="year", first_month=month, span=(0, 364), named=False),
        0,
        [f"{s.year}" if month == 1 else f"{s.year}–{(s.year + 1) % 100:02d}" for s in starts],
        [],
        starts.index(own) if own in starts else None,
        subject.units,
    )


def cell(axis: Axis, value: float) -> Cell:
    return Cell(axis.text(value), None if axis.kind == "year" else float(value))
