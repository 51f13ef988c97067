"""The dialog in which managers set each plant's suitable buffer."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QLocale, QObject, QSignalBlocker, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QDoubleSpinBox,
    QGridLayout,
    QScrollArea,
    QSpinBox,
    QWidget,
)

from hqdesk.monitoring.settings import USUAL_RANGE, Range, WatchSettings
from hqdesk.simulation.buffer import CAP_H

from ...context import Context
from ...widgets.form_dialog import FormDialog
from ...widgets.label import ElidedLabel, Label
from .words import range_text

if TYPE_CHECKING:
    from hqdesk.monitoring.feeds.snapshot import Snapshot

_INTRO = (
    "A buffer below its range risks spill and raises an alert. One above it loses head. "
    "The proposals come from the history's last year: short is what 1 hour in 50 has been, "
    f"and long what 1 in 10 has. At {CAP_H} h, no buffer is too long."
)
_AROUND_PX = 400
"""The dialog's height without its list, and a little to spare."""


class _Hours(QDoubleSpinBox):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, suffix=" h", singleStep=0.25, maximum=CAP_H)
        self.setLocale(QLocale.c())
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling the list must not change a range


class RangeRow(QObject):
    """Changing a figure leaves the proposal, and ticking the box returns to it."""

    def __init__(self, name: str, own: Range | None, proposed: Range, parent: QWidget) -> None:
        super().__init__(parent)
        self._proposed = proposed
        self.name = ElidedLabel(name, "body", parent)
        self.name.setMinimumWidth(130)
        self.low, self.high = _Hours(parent), _Hours(parent)
        self.follow = QCheckBox(range_text(proposed), parent)
        self.follow.setAccessibleName(f"Use the proposal at {name}: {range_text(proposed)}")
        self.follow.setChecked(own is None)
        for field, end, hours in zip(
            (self.low, self.high), ("Shortest", "Longest"), own or proposed, strict=True
        ):
            field.setAccessibleName(f"{end} buffer at {name}")
            field.setValue(hours)
            field.valueChanged.connect(self._leave_proposal)
        self.follow.toggled.connect(self._take_proposal)

    @property
    def range_h(self) -> Range:
        return self.low.value(), self.high.value()

    def _leave_proposal(self) -> None:
        self.follow.setChecked(False)

    def _take_proposal(self, wanted: bool) -> None:
        if wanted:
            for field, hours in zip((self.low, self.high), self._proposed, strict=True):
                with QSignalBlocker(field):
                    field.setValue(hours)


class RangesDialog(FormDialog):
    def __init__(self, context: Context, snapshot: "Snapshot", parent: QWidget) -> None:
        super().__init__("Suitable buffers", _INTRO, "Save", parent, 700)
        self._context, settings = context, snapshot.settings
        sheet = QWidget(self)
        sheet.setObjectName("scrolled")
        grid = QGridLayout(sheet)
        grid.setContentsMargins(0, 0, 8, 0)
        grid.setHorizontalSpacing(14)
        grid.setVerticalSpacing(3)
        grid.setColumnStretch(0, 1)
        grid.setAlignment(Qt.AlignmentFlag.AlignTop)
        for column, title in enumerate(("Plant", "Shortest", "Longest", "Use the proposal")):
            grid.addWidget(Label(title, "caption", sheet), 0, column)
        self.rows: dict[str, RangeRow] = {}
        for place, plant in enumerate(context.workspace.cascade.plants, 1):
            proposed = snapshot.proposed_ranges.get(plant.id, USUAL_RANGE)
            row = RangeRow(plant.label, settings.ranges.get(plant.id), proposed, sheet)
            self.rows[plant.id] = row
            for column, widget in enumerate((row.name, row.low, row.high, row.follow)):
                grid.addWidget(widget, place, column)
        self._scroller = QScrollArea(self, widgetResizable=True)
        self._scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroller.setWidget(sheet)
        room = max(self.screen().availableSize().height() - _AROUND_PX, 110)
        self._scroller.setFixedHeight(min(sheet.sizeHint().height() + 2, room))

        self.turbines_only = QCheckBox("Only the &turbines stop, and the spill continues", self)
        self.turbines_only.setToolTip("Otherwise all discharge stops. The proposals follow this.")
        self.turbines_only.setChecked(settings.turbines_only)
        self.stale = QSpinBox(self, suffix=" min", maximum=24 * 60, singleStep=5)
        self.stale.setSpecialValueText("Automatic: by how often each series arrives")
        self.stale.setValue(
            max(round(settings.stale_after_s / 60), 1) if settings.stale_after_s else 0
        )
        self.form.addRow(self._scroller)
        self.form.addRow("When a plant trips", self.turbines_only)
        self.form.addRow("Data from files is &stale after", self.stale)

    def submit(self) -> None:
        for row in self.rows.values():
            if row.low.value() >= row.high.value():
                self._scroller.ensureWidgetVisible(row.low)
                problem = "the shortest buffer must be below the longest."
                self.object_to(f"{row.name.text()}: {problem}", row.low)
                return
        own = {id_: row.range_h for id_, row in self.rows.items() if not row.follow.isChecked()}
        settings = WatchSettings(
            own, self.turbines_only.isChecked(), self.stale.value() * 60 or None
        )
        if session := self._context.watch.session:
            session.use_settings(settings)
        self.accept()
