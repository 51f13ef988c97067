"""The card with the selected plant's three views."""

from PySide6.QtWidgets import QWidget

from hqdesk.monitoring.state import RiverState

from ...context import Context
from ...widgets.card import Card
from ...widgets.inputs import tab_bar
from ...widgets.label import ElidedLabel
from ...widgets.layouts import add_to, row_of
from .days_view import DayOnDayView
from .drill_view import DrillView
from .trace_view import TraceView


class PlantCard(Card):
    """In a narrow window it also holds the schematic, as its first tab."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent=parent)
        self._context = context
        self.name = ElidedLabel("", "title", self)
        self.tabs = tab_bar("View", self, ("S&chematic", "&Trend", "Day &on day", "Tr&ip drill"))
        self.tabs.setTabVisible(0, False)
        self.tabs.setCurrentIndex(1)
        self._guest: QWidget | None = None
        self.trace = TraceView(context, self)
        self.days = DayOnDayView(context, self)
        self.drill = DrillView(context, self)
        heading = row_of((self.name, 1), self.tabs)
        parts = heading, (self.trace, 1), (self.days, 1), (self.drill, 1)
        add_to(self.body, *parts, spacing=2, margins=(14, 4, 10, 6))
        self.tabs.currentChanged.connect(self._show_view)
        context.plant_changed.connect(self._name_plant)
        self._name_plant()
        self._show_view()

    def show_state(self, state: RiverState | None, replaying: bool) -> None:
        for view in (self.trace, self.days, self.drill):
            view.show_state(state, replaying)

    def host(self, guest: QWidget | None) -> None:
        self._guest = guest
        if guest is not None:
            self.body.addWidget(guest, 1)
        self.tabs.setTabVisible(0, guest is not None)
        if self.tabs.currentIndex() <= 1:
            self.tabs.setCurrentIndex(int(guest is None))
        self._show_view()

    def _show_view(self) -> None:
        views, index = (self._guest, self.trace, self.days, self.drill), self.tabs.currentIndex()
        focus = self.window().focusWidget()
        for place, view in enumerate(views):
            if view is not None and place != index:
                if focus is not None and view.isAncestorOf(focus):
                    self.tabs.setFocus()
                view.hide()
        if shown := views[index]:
            shown.show()

    def _name_plant(self) -> None:
        self.name.setText(self._context.plant.label)
