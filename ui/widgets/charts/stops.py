"""Where a chart's read-out can stand, and what it says there."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF

from hqdesk.core.arrays import Floats

from .figure import Band, Bars, Cells, Dots, Figure, Lines
from .marks import Plane

_NEAR_PX = 24


@dataclass(frozen=True, eq=False)
class Stops:
    """Named dots and bars if there are any, else cells, else each x of the curves, else bars."""

    figure: Figure | None
    points: Floats
    """(stops, 2)."""
    items: Sequence[tuple[Dots | Bars, int]] = ()
    grid: Cells | None = None

    @classmethod
    def of(cls, figure: Figure | None) -> "Stops":
        marks = [mark for mark in (figure.marks if figure else ()) if np.size(mark.x)]
        named = [m for m in marks if isinstance(m, Dots | Bars) and len(m.names)]
        grid = next((m for m in marks if isinstance(m, Cells)), None)
        curves = [m.x for m in marks if isinstance(m, Lines) and m.label]
        if grid and not named:
            points = np.stack(np.meshgrid(grid.x, grid.y, indexing="ij"), -1).reshape(-1, 2)
            return cls(figure, points, grid=grid)
        if not curves and not named:
            named = [m for m in marks if isinstance(m, Bars)]
            curves = [m.x for m in marks if isinstance(m, Band) and m.label]
        if named:
            points = np.concatenate([np.column_stack([m.x, np.ravel(m.y)]) for m in named])
            items = [(mark, place) for mark in named for place in range(len(mark.x))]
            lying = any(isinstance(mark, Bars) and mark.horizontal for mark in named)
            order = np.argsort(-points[:, 1]) if lying else np.lexsort(points.T[::-1])
            order = order[np.isfinite(points[order]).all(1)]
            return cls(figure, points[order], [items[n] for n in order])
        x = np.unique(np.concatenate([np.empty(0), *curves]))
        return cls(figure, np.column_stack([x, x])[np.isfinite(x)])

    @property
    def spots(self) -> bool:
        """Each stop is a point, and not a whole line across the chart."""
        return bool(self.items or self.grid)

    @property
    def rows(self) -> int:
        return len(self.grid.y) if self.grid else 0

    def under(self, plane: Plane, at: QPointF) -> int | None:
        if not len(self.points) or not plane.area.contains(at):
            return None
        apart = np.abs(plane.x(self.points[:, 0]) - at.x())
        if self.spots:
            apart = np.hypot(apart, plane.y(self.points[:, 1]) - at.y())
        reach = {
            mark: _distances(plane, mark, at)
            for mark in {mark for mark, _ in self.items}
            if isinstance(mark, Bars)
        }
        for stop, (mark, place) in enumerate(self.items if reach else ()):
            if isinstance(mark, Bars):
                apart[stop] = reach[mark][place]
        return int(apart.argmin()) if not self.items or apart.min() < _NEAR_PX else None

    def reading(self, stop: int) -> list[str]:
        if (figure := self.figure) is None:
            return []
        x, y = self.points[stop]
        if not self.spots:
            return figure.reading(x)
        if grid := self.grid:
            column, row = divmod(stop, self.rows)
            head = f"{grid.label}: {grid.text(grid.values[row, column])}"
        else:
            mark, place = self.items[stop]
            head = mark.names[place] if len(mark.names) else mark.label
        axes = [(axis, at) for axis, at in ((figure.x, x), (figure.y, y)) if axis.kind != "none"]
        lines = (": ".join(filter(None, (axis.label, axis.text(at)))) for axis, at in axes)
        return list(dict.fromkeys(filter(None, (head, *lines))))


def _distances(plane: Plane, bars: Bars, at: QPointF) -> Floats:
    """To each bar, in pixels."""
    xs, ys = bars.corners()
    across, down = plane.x(xs) - at.x(), plane.y(ys) - at.y()
    return np.hypot(*(np.clip(0, each.min(0), each.max(0)) for each in (across, down)))
