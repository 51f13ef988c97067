"""The coverage timeline: a row for each plant, and under the selected one its series."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from hqdesk.core.arrays import runs
from hqdesk.core.timeline import DAY, day_start
from hqdesk.data.checking import Checked
from hqdesk.data.checks.finding import Finding

from ...context import Context
from ...widgets.charts.axis import time_ticks
from ...widgets.ink import CENTRE, line_pen, write

_LEFT, _AXIS, _MARGIN = 132, 20, 24


class CoverageTimeline(QWidget):
    """The list of findings beside it does from the keyboard what a click does here."""

    chosen = Signal(object)

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self._checked: Checked | None = None
        self._selected: Finding | None = None
        self._boxes: list[tuple[QRectF, Finding]] = []
        self.setAccessibleName("Coverage timeline")
        self.setMinimumHeight(150)
        context.theme.changed.connect(self.update)

    def show_checked(self, checked: Checked, selected: Finding | None) -> None:
        self._checked, self._selected = checked, selected
        self.setMinimumHeight(_AXIS + 13 * len(self._rows(checked)))
        self.update()

    def _rows(self, checked: Checked) -> list[tuple[str, list[str]]]:
        rows = []
        for plant in self._context.workspace.cascade.plants:
            own = [name for name in checked.coverage if name.startswith(f"{plant.id}.")]
            rows.append((plant.label, own))
            if plant is self._context.plant:
                names = [name for name in own if name.count(".") == 1]
                rows += [("    " + n.partition(".")[2].replace("_", " "), [n]) for n in names]
        return rows + [(name.capitalize(), [name]) for name in checked.coverage if "." not in name]

    def paintEvent(self, event: QPaintEvent) -> None:
        if (checked := self._checked) is None:
            return
        tokens, zone = self._context.theme.tokens, self._context.workspace.cascade.zone
        rows, start = self._rows(checked), day_start(checked.days[0], zone)
        height = min((self.height() - _AXIS) / len(rows), 64)
        day_px = (self.width() - _LEFT - _MARGIN) / len(checked.days)
        self._boxes = []

        def x_of(instant: float) -> float:
            return _LEFT + day_px * (instant - start) / DAY

        with QPainter(self) as painter:
            end = start + DAY * len(checked.days)
            for instant, text in time_ticks(start, end, zone, (self.width() - _LEFT) // 90):
                box = QRectF(x_of(instant) - 40, height * len(rows), 80, _AXIS)
                write(painter, box, text, tokens.muted, align=CENTRE)
            for row, (label, names) in enumerate(rows):
                top, thick, minor = row * height + 1.5, height - 3, label.startswith(" ")
                colour = tokens.muted if minor else tokens.text
                write(painter, QRectF(0, top, _LEFT - 6, thick), label, colour, 12)
                painter.fillRect(
                    QRectF(_LEFT, top, x_of(end) - _LEFT, thick), QColor(tokens.window)
                )
                share = np.mean([checked.coverage[n] for n in names], 0) if names else np.zeros(1)
                for least, part in ((0.0, 0.45), (0.95, 1.0)):
                    for first, stop in runs(share > least):
                        left, width = _LEFT + first * day_px, (stop - first) * day_px
                        box = QRectF(left, top + thick * (1 - part), width, thick * part)
                        painter.fillRect(box, QColor(tokens.water))
                for finding in (each for each in checked.findings if each.series in names):
                    left = max(x_of(finding.start), _LEFT)
                    box = QRectF(left, top, max(x_of(finding.end) - left, 2), thick)
                    self._boxes.append((box, finding))
                    if finding.markable:
                        colour = tokens.disabled if checked.is_marked(finding) else tokens.text
                        painter.fillRect(box.adjusted(0, 0, 0, -thick / 2), QColor(colour))
                    elif box.width() <= 2:  # too short to show in the bar
                        painter.fillRect(box.adjusted(0, thick / 2, 0, 0), QColor(tokens.surface))
            painter.setPen(line_pen(tokens.accent, 2))
            for box, finding in self._boxes:
                if finding is self._selected:
                    painter.drawRect(box.adjusted(-3, -1, 3, 1))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at: QPointF = event.position()
        near = [pair for pair in self._boxes if pair[0].adjusted(-6, -2, 6, 2).contains(at)]
        if near:
            self.chosen.emit(min(near, key=lambda pair: abs(pair[0].center().x() - at.x()))[1])
