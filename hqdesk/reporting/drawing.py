"""A plot as lines, boxes and words, which PDF and SVG draw alike. In points, with y downwards."""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.reporting import colours
from hqdesk.reporting.units import number

WIDTH = 250.0
TEXT_PT = 7.0
Ticks = Sequence[tuple[float, str]]


@dataclass(frozen=True)
class Rectangle:
    x: float
    y: float
    width: float
    height: float
    colour: str


@dataclass(frozen=True)
class Polyline:
    points: Sequence[tuple[float, float]]
    colour: str
    width: float = 0.5
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True)
class TextShape:
    x: float
    y: float
    """Of the baseline."""
    text: str
    anchor: Literal["start", "middle", "end"] = "start"
    colour: str = colours.MUTED
    size: float = TEXT_PT
    bold: bool = False
    room: float = WIDTH
    """A longer text is shortened when it is set."""


@dataclass
class Drawing:
    title: str
    height: float
    marks: list[Rectangle | Polyline | TextShape] = field(default_factory=list)
    """Later ones lie on top."""
    width: float = WIDTH


class Plot:
    """A drawing with a title, a legend and two scales."""

    def __init__(self, title: str, height: float, left: float = 32) -> None:
        heading = TextShape(0, 9, title, "start", colours.TEXT, 8, bold=True, room=WIDTH - 15)
        self.drawing = Drawing(title, height, [heading])
        self.add = self.drawing.marks.append
        self.left, self.right, self.top, self.bottom = left, WIDTH - 12, 29.0, height - 13
        self.x_span = self.y_span = (0.0, 1.0)
        self._legend_x = 0.0

    def x(self, value: float) -> float:
        low, high = self.x_span
        return float(self.left + (self.right - self.left) * (value - low) / (high - low))

    def y(self, value: float) -> float:
        low, high = self.y_span
        return float(self.bottom - (self.bottom - self.top) * (value - low) / (high - low))

    def x_ticks(self, ticks: Ticks, *, grid: bool = True) -> None:
        for value, text in ticks:
            x = self.x(value)
            if grid:
                self.add(Polyline([(x, self.top), (x, self.bottom)], colours.GRID))
            self.add(TextShape(x, self.bottom + 10, text, "middle"))

    def y_ticks(self, ticks: Ticks, *, grid: bool = True) -> None:
        for value, text in ticks:
            y = self.y(value)
            if grid:
                self.add(Polyline([(self.left, y), (self.right, y)], colours.GRID))
            self.add(TextShape(self.left - 4, y + 2.4, text, "end", room=self.left - 4))

    def box(self, xs: Iterable[float], ys: Iterable[float], colour: str) -> None:
        (left, right), (top, bottom) = sorted(map(self.x, xs)), sorted(map(self.y, ys))
        self.add(Rectangle(left, top, right - left, bottom - top, colour))

    def line(
        self,
        xs: Iterable[float],
        ys: Iterable[float],
        colour: str,
        width: float = 0.5,
        dashes: tuple[float, ...] = (),
    ) -> None:
        points = list(zip(map(self.x, xs), map(self.y, ys), strict=True))
        self.add(Polyline(points, colour, width, dashes))

    def key(self, label: str, colour: str, dashes: tuple[float, ...] | None = None) -> None:
        """An entry of the legend: a box, or with `dashes` a line."""
        x, width = self._legend_x, 6 if dashes is None else 13
        if dashes is None:
            self.add(Rectangle(x, 15, width, 6, colour))
        else:
            self.add(Polyline([(x, 18), (x + width, 18)], colour, 1.2, dashes))
        self.add(TextShape(x + width + 3, 20.5, label))
        self._legend_x += width + text_width(label) + 9


def round_scale(values: Floats, least_step: float) -> tuple[tuple[float, float], Ticks]:
    """A span that holds the values, and up to about six round ticks inside it."""
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
    rough = max((high - low) / 6, least_step)
    power = math.floor(math.log10(rough) + 1e-9)
    step = next(10.0**power * each for each in (1, 2, 5, 10) if 10.0**power * each >= rough * 0.999)
    margin = max(0.04 * (high - low), step - (high - low) / 2)
    low, high = low - margin * (low != 0), high + margin
    first, last = math.ceil(low / step), math.floor(high / step)
    decimals = max(-math.floor(math.log10(step) + 1e-9), 0)
    ticks = [(count * step, number(count * step, decimals)) for count in range(first, last + 1)]
    return (low, high), ticks


def text_width(text: str, size: float = TEXT_PT) -> float:
    """A guess on the wide side, since a browser chooses its own font."""
    ems = (
        1.0 if unicodedata.east_asian_width(c) in "WF" else 0.74 if c.isupper() else 0.58
        for c in text
    )
    return size * sum(ems)


def shortened(text: str, room: float, size: float = TEXT_PT) -> str:
    """In the middle, since long names often differ only at their ends."""
    short, kept = text, min(len(text) // 2, 60)
    while kept and text_width(short, size) > room + 1e-6:
        short, kept = f"{text[:kept]}…{text[-kept:]}", kept - 1
    return short


def stacked(parts: Floats) -> Floats:
    """Where each of (parts, bars) begins and ends, (2, parts, bars). Losses go below zero."""
    ends = np.where(parts >= 0, np.maximum(parts, 0).cumsum(0), np.minimum(parts, 0).cumsum(0))
    return np.array([ends - parts, ends])
