"""The line above every page: which river this is, and the time there."""

import time

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QWidget

from hqdesk.core.timeline import day_text, local_time

from ..context import Context
from ..widgets.label import ElidedLabel, Label
from ..widgets.layouts import row_of

_OUTLINE = "QLabel { border: 1px solid gray; border-radius: 6px; padding: 3px 8px; }"


class WindowHeader(QFrame):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self.setObjectName("header")
        self.setFixedHeight(46)
        self.title = ElidedLabel("", "title", self)
        self.read_only = Label("READ-ONLY", "title", self)
        self.read_only.setStyleSheet(_OUTLINE)
        self.read_only.hide()
        self.today = Label("", "muted", self)
        self.clock = Label("", "title", self)
        self.clock.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._row = row_of(
            (self.title, 1),
            (self.read_only, 0, Qt.AlignmentFlag.AlignVCenter),
            self.today,
            self.clock,
            owner=self,
            spacing=12,
            margins=(16, 0, 16, 0),
        )
        self._timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        context.workspace_changed.connect(self._show_river)

    def add_indicator(self, indicator: QWidget) -> None:
        """Put a state that matters on every page, such as the data's age, after the clock."""
        self._row.addWidget(indicator)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_date()

    def _fit_date(self) -> None:
        """It is hidden first, so that the river's title keeps its "simulated data"."""
        lacking = self.today.isHidden() * (self.today.sizeHint().width() + self._row.spacing())
        self.today.setVisible(self._row.sizeHint().width() + lacking <= self.width())

    def _show_river(self) -> None:
        workspace = self._context.workspace
        self.title.setText(workspace.cascade.title)
        self.title.setToolTip(f"{workspace.cascade.title}\n{workspace.folder}")
        self.read_only.setVisible(workspace.read_only)
        self.read_only.setToolTip(f"{workspace.database.refusal} It follows what others record.")
        self.clock.setToolTip(f"The time at the river ({workspace.cascade.timezone})")
        self._tick()

    def _tick(self) -> None:
        now = time.time()
        moment = local_time(now, self._context.workspace.cascade.zone)
        self.today.setText(f"{moment:%A} {day_text(moment.date())}")
        self.clock.setText(f"{moment:%H:%M:%S %Z}")
        # Where digits differ in width, the date would otherwise move each second.
        self.clock.setMinimumWidth(max(self.clock.minimumWidth(), self.clock.sizeHint().width()))
        self._fit_date()
        self._timer.start(1001 - int(now % 1 * 1000))
