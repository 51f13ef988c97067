"""Groups of widgets in a row that wraps, or in a column."""

from collections.abc import Sequence
from itertools import pairwise

from PySide6.QtCore import QEvent, QRect, Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QScrollArea, QSizePolicy, QWidget

from .card import Card
from .layouts import STRETCH, add_to, column_of

LINE = 34
_GAP, _LEADING = 12, 4
_LABEL_WIDTH, _SIDE_WIDTH = 130, 326


class Flow(QWidget):
    def __init__(self, parent: QWidget, column: bool = False) -> None:
        super().__init__(parent)
        self._column = column
        self._parts: list[tuple[QWidget, list[QWidget]]] = []
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(LINE)

    def add(self, *widgets: QWidget, first: bool = False) -> None:
        """They stay on one line."""
        part = QWidget(self)
        grid = QGridLayout(part)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(6)
        grid.setVerticalSpacing(0)
        self._parts.insert(0 if first else len(self._parts), (part, list(widgets)))
        self._fill(part, list(widgets))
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

    @property
    def parts(self) -> list[QWidget]:
        return [part for part, _ in self._parts]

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
            height = max(size.height(), LINE) if self._column else LINE
            if x and x + width > self.width():
                x, y = 0, bottom + _LEADING
            part.setGeometry(QRect(x, y, width, height))
            x, bottom = x + width + _GAP, y + height
        self.setFixedHeight(bottom)


def tab_first_through(page: QWidget, groups: Sequence[QWidget]) -> None:
    """Tab follows the order in which widgets were made, unless it is told another."""
    stops, widget = [], page.nextInFocusChain()
    while widget is not None and widget is not page:
        is_stop = widget.focusPolicy() != Qt.FocusPolicy.NoFocus and widget.focusProxy() is None
        if is_stop and page.isAncestorOf(widget):
            stops.append(widget)
        widget = widget.nextInFocusChain()
    leading = [stop for group in groups for stop in stops if group.isAncestorOf(stop)]
    for before, after in pairwise(dict.fromkeys([*leading, *stops])):
        page.setTabOrder(before, after)


def side_form(parent: QWidget, *widgets: QWidget) -> Card:
    card, inside = Card(parent=parent), QWidget()
    card.setFixedWidth(_SIDE_WIDTH)
    scroll = QScrollArea(card, widgetResizable=True)
    column_of(*widgets, STRETCH, owner=inside, margins=(12, 6, 10, 6))
    inside.setObjectName("scrolled")
    scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    scroll.setWidget(inside)
    add_to(card.body, scroll, margins=(0, 4, 2, 4))
    return card
