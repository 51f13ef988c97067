"""The plan in force in two lines: whether the river follows it, and what comes next."""

import math

from PySide6.QtWidgets import QWidget

from hqdesk.monitoring.following import OrderStatus, PlanStatus
from hqdesk.monitoring.state import RiverState
from hqdesk.shift.plan_text import plan_headline

from ...context import Context
from ...units import Measure
from ...widgets.card import Card
from ...widgets.inputs import push_button
from ...widgets.label import ElidedLabel
from ...widgets.layouts import add_to, column_of, row_of
from .orders_view import countdown


class PlanBar(Card):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent=parent)
        self._context = context
        self.status = ElidedLabel("", "title", self)
        self.totals = ElidedLabel("", "body", self)
        self.next = ElidedLabel("", "body", self)
        tip = "The fewest changes to the plan, from the measured state"
        self.replan = push_button("Re-plan…", self, context.request_replan, "small", tip=tip)
        words = column_of(self.status, row_of((self.totals, 1), (self.next, 1)), spacing=0)
        add_to(self.body, row_of((words, 1), self.replan), margins=(14, 4, 8, 4), spacing=0)

    def show_state(self, state: RiverState | None, replaying: bool) -> None:
        self.setVisible(state is not None and state.plan is not None)
        if state is None or (plan := state.plan) is None:
            return
        cascade, units = self._context.workspace.cascade, self._context.units
        mark = {PlanStatus.ON_PLAN: "✓", PlanStatus.OFF_PLAN: "▲", PlanStatus.UNKNOWN: "?"}
        self.status.setText(f"{mark[plan.status]} {plan_headline(cascade, state)}")

        def against(name: str, measured: float, sold: float) -> str:
            known = units.text(Measure.POWER, measured, 0) if math.isfinite(measured) else "unknown"
            return f"{name} {known}" + f" (sold {units.number(Measure.POWER, sold, 0)})" * (
                sold > 0
            )

        totals = (
            against("Production", state.power_mw, plan.load_mw),
            against("reserve", state.reserve_mw, plan.reserve_mw),
        )
        self.totals.setText(" · ".join(totals))
        coming = (OrderStatus.WAITING, OrderStatus.DUE)
        order = next((order for order, status in plan.orders if status in coming), None)
        text = "The plan has no more orders."
        if order:
            when = countdown(order.time - state.time)
            text = f"Next, {when}: {order.timed_text(cascade, units.wording)}"
        self.next.setText(text)
        self.replan.setEnabled(not replaying)
