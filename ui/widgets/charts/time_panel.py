"""One plot of a `TimePlot`: its series, its limits and its range of values."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from hqdesk.core.arrays import Floats

from ...theme import LINE_STYLES, Role
from ...units import NO_VALUE, Measure, Units, number_text
from ..ink import text_width
from .axis import Axis
from .figure import Band, Figure, Lines, Mark
from .marks import Canvas

_MOST_SMOOTHED_POINTS = 200  # antialiasing a longer line takes more than a frame
_PADDING = 0.08
_LAYERS = {Role.MEASURED.value: 2, Role.OPTIMIZED.value: 0}


@dataclass(frozen=True)
class Series:
    """Means between n + 1 edges, or readings at n instants. NaN is a gap."""

    times: Floats
    values: Floats
    is_steps: bool

    @classmethod
    def of(cls, times: ArrayLike, values: ArrayLike, is_steps: bool) -> "Series":
        at, given = np.array(times, float), np.asarray(values, float)
        if given.shape != (max(len(at) - is_steps, 0),):
            raise ValueError(f"{len(at)} times do not fit values of shape {given.shape}")
        return cls(at, np.where(np.isfinite(given), given, np.nan), is_steps)

    def outline(self) -> tuple[Floats, Floats]:
        """The corners of the line to draw."""
        if self.is_steps:
            return np.repeat(self.times, 2)[1:-1], np.repeat(self.values, 2)
        known = np.pad(~np.isnan(self.values), 1)
        alone = known[1:-1] & ~known[:-2] & ~known[2:]
        if len(self.times) < 2 or not alone.any():
            return self.times, self.values
        # A reading between two gaps has no line to either side, so it becomes a short dash.
        half = alone * np.diff(self.times).min() / 4
        corners = np.column_stack([self.times - half, self.times + half]).ravel()
        return corners, np.repeat(self.values, 2)

    def at(self, instants: Floats) -> Floats:
        """For steps, the one that holds from each instant on."""
        if not len(self.values):
            return np.full(len(instants), np.nan)
        if not self.is_steps:
            return np.interp(instants, self.times, self.values, left=np.nan, right=np.nan)
        index = np.searchsorted(self.times, instants, "right") - 1
        inside = (index >= 0) & (index < len(self.values))
        return np.where(inside, self.values[np.clip(index, 0, len(self.values) - 1)], np.nan)

    def known_between(self, start: float, end: float) -> Floats:
        if self.is_steps:
            values = self.values[(self.times[1:] > start) & (self.times[:-1] < end)]
        else:
            inside = self.values[(self.times >= start) & (self.times <= end)]
            values = np.concatenate([inside, self.at(np.array([start, end]))])
        return values[~np.isnan(values)]


@dataclass(frozen=True)
class TimeCurve:
    label: str
    series: Series
    role: Role | None = None
    """None for a limit."""


@dataclass
class Panel:
    """Its series are in SI units, and its range and figure in the units on display."""

    title: str
    measure: Measure
    weight: float
    from_zero: bool
    canvas: Canvas
    curves: dict[str, TimeCurve] = field(default_factory=dict)
    limits: list[TimeCurve] = field(default_factory=list)
    fit_limits: bool = True
    limits_label: str = "Limits"
    shown: bool = True
    reach: float | None = None
    """An SI value that the range includes."""
    value_range: tuple[float, float] = (0.0, 1.0)
    range_held: bool = False
    """While a curve is dragged, the scale must not move under the pointer."""

    def all_curves(self) -> list[TimeCurve]:
        return [*self.curves.values(), *self.limits]

    def reading(self, units: Units, curves: Sequence[TimeCurve], instant: float) -> str:
        """The value of one curve, or the range between the two limits."""
        values = (float(curve.series.at(np.array([instant]))[0]) for curve in curves)
        texts = [units.number(self.measure, value) for value in values]
        if len(texts) == 2 and texts.count(NO_VALUE) == 1:
            return f"≥ {texts[0]}" if texts[1] == NO_VALUE else f"≤ {texts[1]}"
        return " … ".join(texts)

    def fit_range(self, units: Units, start: float, end: float) -> None:
        if self.range_held:
            return
        curves = self.all_curves() if self.fit_limits else list(self.curves.values())
        parts = [curve.series.known_between(start, end) for curve in curves]
        reach = np.array([] if self.reach is None else [self.reach])
        known = units.from_si(self.measure, np.concatenate([reach, *parts]))
        low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
        if self.from_zero:
            low, high = min(low, 0.0), max(high, 0.0)
        least = 2 * 10.0 ** -units.decimals(self.measure)
        low -= 0.0 if low == 0 else max(least - (high - low), 0.0) / 2
        high = max(high, low + least)
        padding = _PADDING * (high - low)
        self.value_range = (low - (padding / 2 if low == 0 else padding), high + padding)

    def legend(self) -> list[Sequence[TimeCurve]]:
        """What each entry of the legend reads out."""
        limited = any(not np.isnan(limit.series.values).all() for limit in self.limits)
        return [*([curve] for curve in self.curves.values()), *[self.limits] * limited]

    def figure(
        self, units: Units, period: tuple[float, float], ticks: bool, span_label: str
    ) -> Figure:
        """Without a time axis, which all panels share. Its legend begins as `legend` does."""
        decimals = units.decimals(self.measure)
        room = max(text_width(number_text(end, decimals), 13, True) for end in self.value_range)
        lines = [self._line(units, curve) for curve in self.curves.values()]
        legend: dict[Mark, float] = dict.fromkeys(lines, room + 6)
        # Broken lines lie on top, so that a solid one shows through where they coincide.
        marks: list[Mark] = [*sorted(lines, key=lambda line: _LAYERS.get(line.colour, 1))]
        if len(self.legend()) > len(lines):
            edges = [self._line(units, limit) for limit in self.limits]
            marks = [band := self._band(*edges), *edges, *marks]
            legend[band] = 2 * room + 6 + text_width(" … ", 13, True)
        if span_label and legend:
            legend[Band(span_label, np.empty(0), np.empty(0), "span", 1, smooth=False)] = 0
        x = Axis("", kind="none", span=period, named=False)
        y = Axis("", decimals, "value" if ticks else "none", span=self.value_range)
        return Figure(units.titled(self.title, self.measure), x, y, marks, legend)

    def _line(self, units: Units, curve: TimeCurve) -> Lines:
        x, y = curve.series.outline()
        colour = curve.role.value if curve.role else "disabled"
        width, dashes = LINE_STYLES[curve.role] if curve.role else (1, ())
        smooth = not curve.series.is_steps and len(x) <= _MOST_SMOOTHED_POINTS
        shown = units.from_si(self.measure, y)[None]
        return Lines(curve.label, x, shown, colour, width, dashes, smooth=smooth)

    def _band(self, lower: Lines, upper: Lines) -> Band:
        """What is allowed. Where one limit is absent, it runs to the plot's edge."""
        low, high, (bottom, top) = lower.y[0], upper.y[0], self.value_range
        edges = np.clip([np.nan_to_num(low, nan=bottom), np.nan_to_num(high, nan=top)], bottom, top)
        edges[:, np.isnan(low) & np.isnan(high)] = np.nan
        return Band(self.limits_label, lower.x, edges, "muted", 0.09, smooth=False)
