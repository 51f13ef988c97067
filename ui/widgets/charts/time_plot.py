"""Stacked plots that share a time axis in the river's zone, a crosshair and a read-out."""

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from hqdesk.core.timeline import iso_time

from ...context import Context
from ...theme import Role
from ...units import Measure
from ..inputs import add_command
from ..sharing import Row
from .marks import Canvas
from .time_panel import Panel, Series, TimeCurve
from .time_view import TimeView

_FROM_ZERO = (Measure.FLOW, Measure.POWER, Measure.COUNT)


class TimePlot(TimeView):
    """Times are epoch seconds and values are SI; the plot follows the theme and units itself.

    A series is known by its panel and its label. Setting it again updates it in place.
    """

    def __init__(self, context: Context, name: str, parent: QWidget | None = None) -> None:
        """`name` heads a copied picture, and is proposed for exported files."""
        super().__init__(context, parent)
        self.setAccessibleName(name)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        add_command(self, "Show the &whole period", self.show_all, "0")

    def add_panel(
        self,
        key: str,
        title: str,
        measure: Measure,
        weight: float = 1.0,
        from_zero: bool | None = None,
    ) -> None:
        """Add a plot below the others. Flows, power and counts include zero unless told not to."""
        from_zero = measure in _FROM_ZERO if from_zero is None else from_zero
        self.panels[key] = Panel(title, measure, weight, from_zero, Canvas(self))
        self._invalidate()

    def set_title(self, panel: str, title: str) -> None:
        self.panels[panel].title = title
        self._invalidate()

    def show_panel(self, panel: str, shown: bool) -> None:
        """A hidden panel leaves its room to the others. Its data is still exported."""
        self.panels[panel].shown = shown
        self._invalidate()

    def set_steps(
        self, panel: str, role: Role, edges: ArrayLike, means: ArrayLike, label: str = ""
    ) -> None:
        """A flow or a power: n means between n + 1 edges. The label defaults to the role's."""
        self._set(panel, role, label, Series.of(edges, means, is_steps=True))

    def set_line(
        self, panel: str, role: Role, times: ArrayLike, readings: ArrayLike, label: str = ""
    ) -> None:
        """A level: one reading at each time."""
        self._set(panel, role, label, Series.of(times, readings, is_steps=False))

    def set_limits(
        self,
        panel: str,
        times: ArrayLike,
        low: ArrayLike,
        high: ArrayLike,
        fit: bool = True,
        label: str = "Limits",
    ) -> None:
        """Shade what is allowed. Each limit is a number, or has a value for each step or time.

        NaN or infinity means no limit. Without `fit`, distant limits may lie outside the plot.
        """
        at = np.asarray(times, float)
        lows, highs = np.broadcast_arrays(np.asarray(low, float), np.asarray(high, float))
        if lows.ndim == 0:
            lows, highs = np.full(len(at), lows), np.full(len(at), highs)
        is_steps = len(lows) != len(at)
        self.panels[panel].fit_limits, self.panels[panel].limits_label = fit, label
        self.panels[panel].limits = [
            TimeCurve("Lower limit", Series.of(at, lows, is_steps)),
            TimeCurve("Upper limit", Series.of(at, highs, is_steps)),
        ]
        self._invalidate()

    def remove_series(self, panel: str, label: str) -> None:
        self.panels[panel].curves.pop(label, None)
        self._invalidate()

    def clear(self) -> None:
        """Remove every series and limit. Panels and markers stay."""
        for panel in self.panels.values():
            panel.curves, panel.limits = {}, []
        self._invalidate()

    def set_period(self, period: tuple[float, float] | None) -> None:
        """The time to show. None, as at first, is all for which there is data."""
        if period is not None and not period[0] < period[1]:
            raise ValueError("a period must end after it starts")
        self._period = period
        self._invalidate()

    def set_now(self, instant: float | None, label: str = "Now") -> None:
        self._now = None if instant is None else (instant, label)
        self._invalidate()

    def set_span(self, span: tuple[float, float] | None, label: str = "") -> None:
        """Shade a stretch of time. The label goes into the first legend."""
        self._span, self._span_label = span, label
        self._invalidate()

    def read_out(self) -> dict[tuple[str, str], str]:
        """The text that each series, by panel and label, shows under the crosshair."""
        if self.crosshair is None:
            return {}
        return {
            (key, curve.label): panel.reading(self._context.units, [curve], self.crosshair)
            for key, panel in self.panels.items()
            if panel.shown
            for curve in panel.all_curves()
        }

    def rows(self) -> list[Row]:
        """All data in the units on display. A mean stands at the time when its step begins."""
        times, units = self._times(), self._context.units
        headers, columns = ["Time"], []
        for panel in self.panels.values():
            for curve in panel.all_curves():
                headers.append(f"{units.titled(panel.title, panel.measure)}: {curve.label}")
                values = curve.series.at(times)
                if not curve.series.is_steps:
                    values[~np.isin(times, curve.series.times)] = np.nan
                columns.append(units.from_si(panel.measure, values).tolist())
        zone = self._context.workspace.cascade.zone
        stamps = [iso_time(instant, zone) for instant in times]
        return [headers, *zip(stamps, *columns, strict=True)]

    def _set(self, panel: str, role: Role, label: str, series: Series) -> None:
        label = label or role.value.capitalize()
        self.panels[panel].curves[label] = TimeCurve(label, series, role)
        self._invalidate()
