"""Groups of widgets in a row that wraps, or in a column."""

from itertools import pairwise

from PySide6.QtCore import QEvent, QRect
from PySide6.QtWidgets import QGridLayout, QLabel, QSizePolicy, QWidget

_GAP, _LINE, _LEADING = 12, 34, 4
_LABEL_WIDTH = 130


class Flow(QWidget):
    def __init__(self, parent: QWidget, column: bool = False) -> None:
        super().__init__(parent)
        self._column = column
        self._parts: list[tuple[QWidget, list[QWidget]]] = []
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(_LINE)

    def add(self, *widgets: QWidget, first: bool = False) -> None:
        """They stay on one line."""
        part = QWidget(self)
        grid = QGridLayout(part)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(6)
        grid.setVerticalSpacing(0)
        self._parts.insert(0 if first else len(self._parts), (part, list(widgets)))
        self._fill(part, list(widgets))
        if first:
            stops = [w for _, every in self._parts for w in every if not isinstance(w, QLabel)]
            for before, after in pairwise(stops):
                self.setTabOrder(before, after)
        part.show()
        self._arrange()

    def join(self, *widgets: QWidget) -> None:
        """To the last group. In a column, its label then stands above it."""
        part, every = self._parts[-1]
        every += widgets
        self._fill(part, every, above=self._column)
        self._arrange()

    def show_part(self, widget: QWidget, shown: bool) -> None:
        """With the rest of its group."""
        next(part for part, every in self._parts if widget in every).setVisible(shown)
        self._arrange()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Resize):
            self._arrange()
        return super().event(event)

    def _fill(self, part: QWidget, widgets: list[QWidget], above: bool = False) -> None:
        grid = part.layout()
        assert isinstance(grid, QGridLayout)
        for widget in widgets:
            grid.removeWidget(widget)
        if above:
            grid.addWidget(widgets[0], 0, 0, 1, -1)
        for place, widget in enumerate(widgets[above:]):
            grid.addWidget(widget, int(above), place)
            fills = self._column and not isinstance(widget, QLabel)
            grid.setColumnStretch(place, int(fills))
            if fills:
                widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            elif self._column and not (above or place):
                widget.setMinimumWidth(_LABEL_WIDTH)

    def _arrange(self) -> None:
        x = y = bottom = 0
        for part in (each for each, _ in self._parts if not each.isHidden()):
            size = part.sizeHint()
            width = self.width() if self._column else size.width()
            height = max(size.height(), _LINE) if self._column else _LINE
            if x and x + width > self.width():
                x, y = 0, bottom + _LEADING
            part.setGeometry(QRect(x, y, width, height))
            x, bottom = x + width + _GAP, y + height
        self.setFixedHeight(bottom)
