"""What marks a practice river, and the menu that makes things happen on it."""

from collections.abc import Callable
from operator import methodcaller
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QFrame, QMenu, QWidget

from ...context import Context
from ...widgets.label import ElidedLabel, Label, menu_text
from ...widgets.layouts import row_of
from ..workspace_actions import WorkspaceActions
from .menu import add_action

if TYPE_CHECKING:
    from hqdesk.monitoring.feeds.practice import PracticeFeed

_SPEEDS = {0: "&Pause the clock", 1: "Real ti&me", 10: "&10 times as fast"}
_SPEEDS |= {60: "&60 times as fast", 300: "&300 times as fast"}
_NO_FEED = "The practice river is not running. Choose the demo feed under Feed… on the River page."


class PracticeBanner(QFrame):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self.setObjectName("practice")
        self.title = Label("Practice: simulated river", "title", self)
        hint = ElidedLabel("Nothing here is real. The Practice menu makes things happen.")
        self.speed = Label("", "title", self)
        row_of(self.title, (hint, 1), self.speed, owner=self, spacing=16, margins=(16, 3, 16, 3))
        context.workspace_changed.connect(self.renew)
        context.watch.changed.connect(self.renew)
        self.hide()

    def renew(self) -> None:
        clock = self._context.workspace.practice_clock
        self.setVisible(clock is not None)
        if clock is not None:
            named = {0: "Clock: paused", 1: "Clock: real time"}
            self.speed.setText(named.get(int(clock.speed), f"Clock: {clock.speed:g} times as fast"))


class PracticeMenu(QMenu):
    """It is in the menu bar only while a practice river is open for writing."""

    speed_changed = Signal()

    def __init__(self, context: Context, workspaces: WorkspaceActions, window: QWidget) -> None:
        super().__init__("Practice", window)
        self._context = context
        self._trip = add_action(self, "practice_trip", "", self._trip_running, "Ctrl+Shift+T")
        self._units = self.addMenu("Trip a chosen &unit")
        self._units.setObjectName("practice_units")
        self._units.triggered.connect(self._trip_chosen)
        self._flood = add_action(self, "practice_flood", "", self._send_flood)
        self._sensor = add_action(self, "practice_sensor", "", self._fail_sensor)
        add_action(self, "practice_repair", "&Repair all units and sensors", self._repair)
        self.addSeparator()
        self._speeds = QActionGroup(self)
        for speed, text in _SPEEDS.items():
            action = QAction(text, self._speeds, checkable=True)
            action.setObjectName(f"practice_x{speed}")
            action.setData(speed)
            self.addAction(action)
        self._speeds.triggered.connect(self._set_speed)
        self.addSeparator()
        add_action(self, "end_practice", "&End the practice", workspaces.end_practice)
        context.workspace_changed.connect(self._adopt)
        context.plant_changed.connect(self._name_plant)
        self._offer(False)

    def _offer(self, offered: bool) -> None:
        self.menuAction().setVisible(offered)
        for action in self.actions():
            action.setEnabled(offered)

    def _adopt(self) -> None:
        workspace = self._context.workspace
        clock, cascade = workspace.practice_clock, workspace.cascade
        self._offer(clock is not None and not workspace.read_only)
        for old in self._units.findChildren(QMenu):
            self._units.removeAction(old.menuAction())
            old.deleteLater()
        if clock is None:
            return
        plants = [self._units.addMenu(menu_text(plant.label)) for plant in cascade.plants]
        for row, (plant, unit) in enumerate(cascade.units):
            action = plants[plant].addAction(menu_text(unit.id))
            action.setObjectName(f"practice_trip_{cascade.ids[plant]}.{unit.id}")
            action.setData(row)
        for action in self._speeds.actions():
            action.setChecked(action.data() == clock.speed)
        self._name_plant()

    def _name_plant(self) -> None:
        plant = menu_text(self._context.plant.label)
        self._trip.setText(f"&Trip a running unit at {plant}")
        self._flood.setText(f"Send a &flood wave to {plant}")
        self._sensor.setText(f"Fail the level &sensor at {plant}")

    def _trip_running(self) -> None:
        context, snapshot = self._context, self._context.watch.snapshot
        if snapshot is None or snapshot.state is None or snapshot.replay is not None:
            context.complain("It is not known which units run now. Trip a chosen unit instead.")
            return
        units = snapshot.state.plants[context.plant_index].units
        rows = [
            n
            for n, (at, _) in enumerate(context.workspace.cascade.units)
            if at == context.plant_index
        ]
        running = [row for row, unit in zip(rows, units, strict=False) if unit.flow_m3s > 0]
        if running:
            self._trip_unit(running[-1])
        else:
            context.complain(f"No unit is running at {context.plant.label}. Select another plant.")

    def _trip_chosen(self, action: QAction) -> None:
        self._trip_unit(action.data())

    def _trip_unit(self, row: int) -> None:
        cascade = self._context.workspace.cascade
        plant, unit = cascade.units[row]
        text = f"{cascade.plants[plant].label} {unit.id} trips, and stays stopped until its repair"
        self._inject(methodcaller("trip", row), text)

    def _send_flood(self) -> None:
        text = f"a flood wave reaches {self._context.plant.label}, and peaks in 4 hours"
        self._inject(methodcaller("flood", self._context.plant_index), text)

    def _fail_sensor(self) -> None:
        text = f"the level sensor at {self._context.plant.label} fails"
        self._inject(methodcaller("fail_sensor", self._context.plant_index), text)

    def _repair(self) -> None:
        self._inject(methodcaller("repair"), "all units and sensors work again")

    def _inject(self, event: "Callable[[PracticeFeed], object]", text: str) -> None:
        watch = self._context.watch
        if watch.session is None or (watch.snapshot and watch.snapshot.feed.kind != "demo"):
            self._context.complain(_NO_FEED)
        else:
            watch.session.practise(event)
            self._context.tell(f"Practice: {text}")

    def _set_speed(self, action: QAction) -> None:
        if clock := self._context.workspace.practice_clock:
            clock.set_speed(action.data())
            self.speed_changed.emit()
