"""A chart as plain values, in the units on display. Colours are names of the theme's tokens."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

import numpy as np

from hqdesk.arrays import Floats
from hqdesk.typicality.reasons import clock_text

from ..units import number_text
from .plot_ticks import value_ticks
from .sharing import Row


@dataclass(frozen=True)
class Axis:
    label: str
    decimals: int = 0
    kind: Literal["value", "clock", "year", "none"] = "value"
    """A clock counts hours from midnight, and a year days from the start of `first_month`."""
    first_month: int = 1
    span: tuple[float, float] | None = None
    named: bool = True
    """The label is written under the ticks."""

    def text(self, value: float) -> str:
        if self.kind == "clock":
            return clock_text(value)
        if self.kind == "year":
            day = date(2001, self.first_month, 1) + timedelta(int(value))
            return f"{day.day} {day:%b}"
        return number_text(value, self.decimals)

    def exported(self, value: float) -> str | float:
        return self.text(value) if self.kind in ("clock", "year") else float(value)

    def ticks(self, low: float, high: float, most: int) -> list[tuple[float, str]]:
        if self.kind == "none":
            return []
        if self.kind == "value":
            values, decimals = value_ticks(low, high, most, 10.0**-self.decimals)
            return [(value, number_text(value, decimals)) for value in values]
        if self.kind == "clock":
            every = [(float(hour), clock_text(hour)) for hour in range(25)]
        else:
            months = range(self.first_month - 1, self.first_month + 11)
            starts = [date(2001 + month // 12, month % 12 + 1, 1) for month in months]
            every = [(float((day - starts[0]).days), f"{day:%b}") for day in starts]
        for step in (1, 2, 3, 6, 12):
            ticks = [tick for tick in every[::step] if low <= tick[0] <= high]
            if len(ticks) <= most + 1:
                break
        return ticks


@dataclass(frozen=True, eq=False)
class Lines:
    """(curves, points). With `step`, each value holds for that width about its x."""

    label: str
    x: Floats
    y: Floats
    colour: str
    width: float = 2
    dashes: Sequence[float] = ()
    opacity: float = 1
    step: float = 0
    names: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Band:
    """`y` is (2, points): the lower and the upper edge."""

    label: str
    x: Floats
    y: Floats
    colour: str
    opacity: float
    step: float = 0


@dataclass(frozen=True, eq=False)
class Dots:
    label: str
    x: Floats
    y: Floats
    colour: str
    symbol: Literal["dot", "diamond", "cross", "ring"] = "dot"
    size: float = 3
    opacity: float = 1
    names: Sequence[str] = ()
    days: Sequence[date] = ()
    """The day that each stands for, which a click chooses."""


@dataclass(frozen=True, eq=False)
class Shape:
    """A closed outline, filled if it has an `opacity`."""

    label: str
    x: Floats
    y: Floats
    colour: str
    opacity: float = 0
    dashes: Sequence[float] = ()


@dataclass(frozen=True, eq=False)
class Heat:
    """`shares` is (bins, points), between the edges `y`, and `step` wide about each x."""

    label: str
    x: Floats
    y: Floats
    shares: Floats
    step: float
    colour: str = "accent"


Mark = Lines | Band | Dots | Shape | Heat


@dataclass(frozen=True, eq=False)
class Figure:
    """Later marks lie on top. Those with a label are in the legend."""

    title: str
    x: Axis
    y: Axis
    marks: Sequence[Mark]

    def spans(self) -> tuple[tuple[float, float], tuple[float, float]]:
        xs = [m.x + side * getattr(m, "step", 0) / 2 for m in self.marks for side in (-1, 1)]
        return _span(self.x, xs), _span(self.y, [mark.y.ravel() for mark in self.marks])

    def reading(self, x: float) -> list[str]:
        """What the labelled curves and bands read at the point nearest to `x`."""
        half = max(getattr(mark, "step", 0) for mark in self.marks if isinstance(mark, Lines)) / 2
        lines = [" to ".join(dict.fromkeys(map(self.x.text, (x - half, x + half))))]
        for mark in reversed(self.marks):
            if mark.label and isinstance(mark, Lines | Band) and mark.y.size:
                values = mark.y[:, np.abs(mark.x - x).argmin()]
                ends = dict.fromkeys(map(self.y.text, (values.min(), values.max())))
                lines.append(f"{mark.label}: {' to '.join(ends)}")
        return lines

    def rows(self) -> list[Row]:
        """A column a curve where all share their x, and otherwise a row a point."""
        x = self.marks[0].x if self.marks else np.empty(0)
        if all(not isinstance(m, Dots | Shape) and np.array_equal(m.x, x) for m in self.marks):
            columns = [column for mark in self.marks for column in self._columns(mark)]
            cells = (values.tolist() for _, values in columns)
            head = [self.x.label, *(name for name, _ in columns)]
            return [head, *zip(map(self.x.exported, x), *cells, strict=True)]
        rows: list[Row] = [["Series", "Name", self.x.label, self.y.label]]
        for mark in self.marks:
            names = getattr(mark, "names", ())
            for curve, values in enumerate(np.atleast_2d(mark.y)):
                for point, (a, b) in enumerate(zip(mark.x, values, strict=True)):
                    name = names[point if isinstance(mark, Dots) else curve] if names else ""
                    rows.append([mark.label, name, self.x.exported(a), self.y.exported(b)])
        return rows

    def _columns(self, mark: Mark) -> list[tuple[str, Floats]]:
        if isinstance(mark, Heat):
            bins = zip(mark.y, mark.y[1:], mark.shares, strict=False)
            return [(f"{self.y.label} {a:.7g} to {b:.7g}: share", row) for a, b, row in bins]
        names = mark.names if isinstance(mark, Lines) else ("lower edge", "upper edge")
        return [
            (", ".join(filter(None, [f"{self.y.label}: {mark.label}", *names[n : n + 1]])), row)
            for n, row in enumerate(mark.y)
        ]


def _span(axis: Axis, parts: Sequence[Floats]) -> tuple[float, float]:
    if axis.span is not None:
        return axis.span
    values = np.concatenate([np.empty(0), *parts])
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    margin = max(0.05 * (high - low), 10.0**-axis.decimals - (high - low) / 2)
    return low - margin, high + margin
