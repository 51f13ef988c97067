"""The orders of the plan in force, with a countdown. Measurements tick them off."""

from PySide6.QtWidgets import QWidget

from hqdesk.core.durations import duration_text
from hqdesk.core.timeline import HOUR, iso_time, local_time
from hqdesk.monitoring.following import OrderStatus
from hqdesk.monitoring.orders import Order

from ...context import Context
from ...widgets.table import Cell
from .state_table import StateTable

_AHEAD_S = 12 * HOUR
_DONE_SHOWN = 3
_STATUS = {
    OrderStatus.DONE: "✓ Done",
    OrderStatus.MISSED: "▲ Not carried out",
    OrderStatus.DUE: "Due now",
}


def countdown(seconds: float) -> str:
    return f"in {duration_text(-(-seconds // 60) * 60)}" if seconds > 0 else "due now"


class OrdersView(StateTable):
    """The latest that were done stand first, then all that are open or come within 12 hours."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(context, "Orders", parent)
        self.listed: list[tuple[Order, OrderStatus]] = []
        self.clicked.connect(self._follow)

    def _fill(self) -> None:
        state, cascade = self._state, self._context.workspace.cascade
        time, orders = (state.time, state.plan.orders) if state and state.plan else (0, ())
        done = [each for each in orders if each[1] is OrderStatus.DONE]
        left = [each for each in orders if each[1] is not OrderStatus.DONE]
        soon = sum(order.time <= time + _AHEAD_S for order, _ in left)
        self.listed = [*done[-_DONE_SHOWN:], *left[: max(soon, 1)]]
        rows = [
            [
                Cell(
                    f"{local_time(order.time, cascade.zone):%H:%M}",
                    whole_text=iso_time(order.time, cascade.zone),
                ),
                Cell(_STATUS.get(status) or countdown(order.time - time)),
                Cell(text := order.text(cascade, self._context.units.wording), tooltip=text),
            ]
            for order, status in self.listed
        ]
        urgent = (OrderStatus.DUE, OrderStatus.MISSED)
        bold = {row for row, (_, status) in enumerate(self.listed) if status in urgent}
        self.set_rows(["Time", "State", "Order"], rows, bold)

    def _follow(self) -> None:
        if self.current_row >= 0:
            self._context.set_plant_index(self.listed[self.current_row][0].plant)
