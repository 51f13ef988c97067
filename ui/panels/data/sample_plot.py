"""Stored or imported series as they were measured, one above the other."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtWidgets import QWidget

from hqdesk.core.samples import Samples
from hqdesk.core.timeline import HOUR
from hqdesk.network.series import river_series

from ...context import Context
from ...theme import Role
from ...units import Measure
from ...widgets.charts.time_plot import TimePlot

_MEASURES = {"m3/s": Measure.FLOW, "m": Measure.LEVEL, "MW": Measure.POWER, "": Measure.COUNT}
_MOST_POINTS = 1200


class SamplePlot(TimePlot):
    def __init__(self, context: Context, name: str, parent: QWidget) -> None:
        super().__init__(context, name, parent)
        self._quantities = river_series(context.workspace.cascade)
        for panel in ("0", "1"):
            self.add_panel(panel, "", Measure.COUNT, from_zero=False)
        self.show_panel("1", False)

    def show_series(self, series: Mapping[str, Samples]) -> None:
        """The first two. A long one is drawn as means of several values, and says so."""
        self.clear()
        self.set_title("0", "")
        shown = [(name, samples) for name, samples in series.items() if len(samples)]
        self.show_panel("1", len(shown) > 1)
        for panel, (name, samples) in zip("01", shown, strict=False):
            unit = self._quantities[name].unit
            self.panels[panel].measure = _MEASURES.get(unit, Measure.COUNT)
            self.set_title(panel, name if unit in _MEASURES else f"{name} ({unit})")
            times, spans, values = samples.times, samples.spans_s, samples.values
            size = -(-len(times) // _MOST_POINTS)
            usual = np.median(np.diff(times)) if len(times) > 1 else 0
            breaks = np.flatnonzero(np.diff(times) > 1.5 * usual * size) + 1
            starts = np.union1d(np.arange(0, len(times), size), breaks)
            ends = np.append(starts[1:], len(times))
            means = np.add.reduceat(values, starts) / (ends - starts)
            corners = np.column_stack([(times - spans)[starts], times[ends - 1]]).ravel()
            if not spans.any():  # a reading between two gaps would have no length
                alone = np.isin(starts, [0, *breaks]) & np.isin(ends, [*breaks, len(times)])
                corners = corners + np.outer(alone, [-0.5, 0.5]).ravel() * (usual or HOUR)
            gaps = 2 * np.searchsorted(starts, breaks)
            at = np.insert(corners, gaps, corners[gaps - 1])
            label = f"Measured, means of {size} values" if size > 1 else ""
            line = np.insert(np.repeat(means, 2), gaps, np.nan)
            self.set_line(panel, Role.MEASURED, at, line, label)
        self.show_all()
