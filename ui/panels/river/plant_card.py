"""The card with the selected plant's views, all plants in numbers, and the orders."""

from PySide6.QtWidgets import QWidget

from hqdesk.monitoring.state import RiverState

from ...context import Context
from ...widgets.card import Card
from ...widgets.inputs import tab_bar
from ...widgets.label import ElidedLabel
from ...widgets.layouts import add_to, row_of
from .days_view import DayOnDayView
from .drill_view import DrillView
from .orders_view import OrdersView
from .plants_view import PlantsView
from .trace_view import TraceView

_TITLES = ("S&chematic", "&Trend", "Day &on day", "Tr&ip drill", "Pla&nts", "Orders")
_PLANTS, _ORDERS = 4, 5


class PlantCard(Card):
    """In a narrow window it also holds the schematic, as its first tab."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent=parent)
        self._context = context
        self.name = ElidedLabel("", "title", self)
        self.tabs = tab_bar("View", self, _TITLES)
        self.tabs.setTabVisible(_ORDERS, False)
        self.tabs.setTabVisible(0, False)
        self.tabs.setCurrentIndex(1)
        self._guest: QWidget | None = None
        self.trace = TraceView(context, self)
        self.days = DayOnDayView(context, self)
        self.drill = DrillView(context, self)
        self.plants = PlantsView(context, self)
        self.orders = OrdersView(context, self)
        heading = row_of((self.name, 1), self.tabs)
        self._views = self.trace, self.days, self.drill, self.plants, self.orders
        parts = [(view, 1) for view in self._views]
        add_to(self.body, heading, *parts, spacing=2, margins=(14, 4, 10, 6))
        self.tabs.currentChanged.connect(self._show_view)
        context.plant_changed.connect(self._name_plant)
        self._show_view()

    def show_state(self, state: RiverState | None, replaying: bool) -> None:
        for view in self._views:
            view.show_state(state, replaying)
        if state and (planned := state.plan is not None) != self.tabs.isTabVisible(_ORDERS):
            if self.tabs.currentIndex() == _ORDERS:
                self.tabs.setCurrentIndex(1)
            self.tabs.setTabVisible(_ORDERS, planned)
            self.tabs.updateGeometry()
            if planned and not replaying and self.tabs.currentIndex() <= 1:
                self.tabs.setCurrentIndex(_ORDERS)

    def host(self, guest: QWidget | None) -> None:
        self._guest = guest
        if guest is not None:
            self.body.addWidget(guest, 1)
        self.tabs.setTabVisible(0, guest is not None)
        self.tabs.updateGeometry()
        if self.tabs.currentIndex() <= 1:
            self.tabs.setCurrentIndex(int(guest is None))
        self._show_view()

    def _show_view(self) -> None:
        views = self._guest, *self._views
        index, focus = self.tabs.currentIndex(), self.window().focusWidget()
        self._name_plant()
        for place, view in enumerate(views):
            if view is not None and place != index:
                if focus is not None and view.isAncestorOf(focus):
                    self.tabs.setFocus()
                view.hide()
        if shown := views[index]:
            shown.show()

    def _name_plant(self) -> None:
        of_all = self.tabs.currentIndex() in (_PLANTS, _ORDERS)
        self.name.setText("All plants" if of_all else self._context.plant.label)
