"""A chart as plain values, in the units on display. Colours are names of the theme's tokens."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import product
from typing import Literal

import numpy as np

from hqdesk.core.arrays import Floats

from ...units import number_text
from ..sharing import Row
from .axis import Axis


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
    smooth: bool = True
    """Antialiased, which is slow for many points."""


@dataclass(frozen=True, eq=False)
class Band:
    """`y` is (2, points): the lower and the upper edge."""

    label: str
    x: Floats
    y: Floats
    colour: str
    opacity: float
    step: float = 0
    smooth: bool = True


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


@dataclass(frozen=True, eq=False)
class Bars:
    """From `base` up to `y` at each x, or if `horizontal` from `base` across to `x` at each y.

    Shift the places to group bars, and give a `base` for each to stack them.
    """

    label: str
    x: Floats
    y: Floats
    colour: str
    width: float = 0.8
    opacity: float = 1
    names: Sequence[str] = ()
    """For the read-out and `Chart.picked`."""
    base: Floats | float = 0
    horizontal: bool = False

    def corners(self) -> tuple[Floats, Floats]:
        """The x and the y of two opposite corners, each (2, bars)."""
        places, ends = (self.y, self.x) if self.horizontal else (self.x, self.y)
        places, ends = np.ravel(places), np.ravel(ends)
        sides = np.array([places - self.width / 2, places + self.width / 2])
        lengths = np.array([np.broadcast_to(self.base, ends.shape), ends], float)
        return (lengths, sides) if self.horizontal else (sides, lengths)


@dataclass(frozen=True, eq=False)
class Cells:
    """A grid coloured by `values`, (len(y), len(x)), about the rising centres `x` and `y`.

    The label names the values, with their unit. NaN is left blank. Values below zero take the
    colour `negative`.
    """

    label: str
    x: Floats
    y: Floats
    values: Floats
    colour: str = "accent"
    decimals: int = 0
    span: tuple[float, float] | None = None
    """Of the colour key."""
    negative: str = "other"

    def corners(self) -> tuple[Floats, Floats]:
        """The edges of the columns and of the rows."""
        return _edges(self.x), _edges(self.y)

    def limits(self) -> tuple[float, float]:
        known = self.values[np.isfinite(self.values)]
        return self.span or ((float(known.min()), float(known.max())) if len(known) else (0, 0))

    def text(self, value: float) -> str:
        return number_text(value, self.decimals)


Mark = Lines | Band | Dots | Shape | Heat | Bars | Cells


@dataclass(frozen=True, eq=False)
class Figure:
    """Later marks lie on top. Those with a label are in the legend."""

    title: str
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    legend: Mapping[Mark, float] | None = None
    """Another legend: its marks in order, each with the pixels kept free behind its name."""

    @cached_property
    def spans(self) -> tuple[tuple[float, float], tuple[float, float]]:
        xs, ys = [], []
        for mark in () if self.x.span and self.y.span else self.marks:
            x, y = mark.corners() if isinstance(mark, Bars | Cells) else (mark.x, mark.y)
            half = getattr(mark, "step", 0) / 2
            xs += [np.ravel(x) - half, np.ravel(x) + half]
            ys.append(np.ravel(y))
        if grid := next((m for m in self.marks if isinstance(m, Cells) and m.values.size), None):
            x, y = grid.corners()
            return self.x.span or (x[0], x[-1]), self.y.span or (y[0], y[-1])
        return self.x.covering(xs), self.y.covering(ys)

    def reading(self, x: float) -> list[str]:
        """What the labelled curves and bands read at the point nearest to `x`."""
        half = max((mark.step for mark in self.marks if isinstance(mark, Lines)), default=0) / 2
        if self.x.kind == "date" or self.x.ticks_at:
            half = max(half - 0.5, 0)
        lines = [" to ".join(dict.fromkeys(map(self.x.text, (x - half, x + half))))]
        if self.x.kind == "value" and self.x.label:
            lines = [f"{self.x.label}: {lines[0]}"]
        for mark in reversed(self.marks):
            if mark.label and isinstance(mark, Lines | Band) and mark.y.size:
                if not np.nanmin(mark.x) - mark.step <= x <= np.nanmax(mark.x) + mark.step:
                    continue
                values = np.atleast_2d(mark.y)[:, np.nanargmin(np.abs(mark.x - x))]
                ends = dict.fromkeys(map(self.y.text, (values.min(), values.max())))
                lines.append(f"{mark.label}: {' to '.join(ends)}")
        return lines

    def rows(self) -> list[Row]:
        """A column a curve where all share their x, and otherwise a row a point."""
        x = self.marks[0].x if self.marks else np.empty(0)
        if grid := next((mark for mark in self.marks if isinstance(mark, Cells)), None):
            places = product(map(self.y.exported, grid.y), map(self.x.exported, grid.x))
            pairs = zip(places, grid.values.ravel().tolist(), strict=True)
            return [[self.x.label, self.y.label, grid.label], *([a, b, v] for (b, a), v in pairs)]
        if all(isinstance(m, Lines | Band | Heat) and np.array_equal(m.x, x) for m in self.marks):
            columns = [column for mark in self.marks for column in self._columns(mark)]
            cells = (values.tolist() for _, values in columns)
            head = [self.x.label, *(name for name, _ in columns)]
            return [head, *zip(map(self.x.exported, x), *cells, strict=True)]
        rows: list[Row] = [["Series", "Name", self.x.label, self.y.label]]
        for mark in self.marks:
            names = getattr(mark, "names", ())
            for curve, values in enumerate(np.atleast_2d(mark.y)):
                for point, (a, b) in enumerate(zip(mark.x, values, strict=True)):
                    name = names[point if isinstance(mark, Dots | Bars) else curve] if names else ""
                    rows.append([mark.label, name, self.x.exported(a), self.y.exported(b)])
        return rows

    def _columns(self, mark: Mark) -> list[tuple[str, Floats]]:
        if isinstance(mark, Heat):
            bins = zip(mark.y, mark.y[1:], mark.shares, strict=False)
            return [(f"{self.y.label} {a:.7g} to {b:.7g}: share", row) for a, b, row in bins]
        names = mark.names if isinstance(mark, Lines) else ("lower edge", "upper edge")
        return [
            (", ".join(filter(None, [f"{self.y.label}: {mark.label}", *names[n : n + 1]])), row)
            for n, row in enumerate(np.atleast_2d(mark.y))
        ]


def _edges(centres: Floats) -> Floats:
    if len(centres) < 2:
        return np.append(centres - 0.5, centres + 0.5)
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])
