"""The list of outages, and the form that enters one."""

from datetime import datetime, time
from functools import partial
from zoneinfo import ZoneInfo

from PySide6.QtCore import QSize, QTime
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QLineEdit, QTimeEdit, QWidget

from hqdesk.core.timeline import HOUR, local_time, time_text
from hqdesk.network.outage import Outage, outage_text
from hqdesk.shift.outages import end_outage, enter_outage, open_outages
from hqdesk.storage.workspace import Workspace

from ...context import Context
from ...jobs import short_work
from ...read_only import lock_if_read_only
from ...widgets.date_edit import DateEdit
from ...widgets.inputs import combo_box, push_button
from ...widgets.label import Label
from ...widgets.layouts import STRETCH, column_of, row_of
from ...widgets.table import Cell, Table
from .dialog import ShiftDialog, wrapped

_HEADERS = ("Unit", "State", "From", "To", "Can give", "Reason")


class OutagesDialog(ShiftDialog):
    def __init__(self, context: Context, parent: QWidget) -> None:
        intro = "River, every schedule, the review and the shift sheet all use these outages."
        super().__init__(context, "Outages", intro, "&Enter an outage…", parent, QSize(900, 460))
        self._outages: list[Outage] = []
        self.table = Table(context, "Outages", self, select="row")
        self.table.selectionModel().selectionChanged.connect(self._offer_end)
        self.summary = Label("", "muted", self)
        self.end = push_button("", self, self._end)
        lock_if_read_only(context, self.end)
        below = row_of((self.summary, 1), self.end)
        self.add_body(column_of((self.table, 1), below, spacing=8))
        context.shift_changed.connect(self._read)
        self._offer_end()
        self._read()

    def submit(self) -> None:
        OutageForm(self.context, self).open()

    def _read(self) -> None:
        work = short_work(open_outages, self.workspace, self.workspace.now())
        self.context.jobs.start("shift.outages", "", work, self._show, self.show_error, quiet=True)

    def _show(self, outages: list[Outage]) -> None:
        if outages != self._outages:
            self.table.clearSelection()
        self._outages = outages
        self.table.set_rows(_HEADERS, [self._row(each) for each in outages])
        hint = "" if self.workspace.read_only else "Select an outage to end it."
        self.summary.setText(hint if outages else "No outage is open or coming.")
        self._offer_end()

    def _row(self, outage: Outage) -> list[Cell | str]:
        cascade = self.workspace.cascade
        plant = {each.id: each.label for each in cascade.plants}.get(outage.plant, outage.plant)
        state = "Out" if outage.derated_mw is None else "Derated"
        return [
            Cell.elided(f"{plant} {outage.unit}", self.table, 180),
            "Coming" if outage.start > self.workspace.now() else state,
            time_text(outage.start, cascade.zone),
            "Further notice" if outage.end is None else time_text(outage.end, cascade.zone),
            f"{outage.derated_mw or 0:g} MW",
            wrapped(outage.reason, 36),
        ]

    def _chosen(self) -> Outage | None:
        rows = self.table.selectionModel().selectedRows()
        return self._outages[rows[0].row()] if rows else None

    def _offer_end(self) -> None:
        outage = self._chosen()
        is_coming = outage is not None and outage.start > self.workspace.now()
        self.end.setText("&Withdraw it" if is_coming else "End it &now")
        self.end.setEnabled(outage is not None)

    def _end(self) -> None:
        if (outage := self._chosen()) is not None:
            self.store(partial(_end, self.workspace, outage.number), self.table.setFocus)


class MomentEdit(QWidget):
    """A day and a time of day at the river."""

    def __init__(self, name: str, instant: float, zone: ZoneInfo, parent: QWidget) -> None:
        super().__init__(parent)
        self._first = moment = local_time(instant, zone)
        self.day = DateEdit(moment.date(), self)
        self.clock = QTimeEdit(QTime(moment.hour, moment.minute), self)
        self.clock.setDisplayFormat("HH:mm")
        self.clock.setWrapping(True)
        self.day.setAccessibleName(f"{name}, day")
        self.clock.setAccessibleName(f"{name}, time")
        self.setFocusProxy(self.day)
        row_of((self.day, 3), (self.clock, 2), owner=self, spacing=8)

    @property
    def instant(self) -> float:
        """Of an hour that the clocks repeat, the pass in which the field began."""
        shown, first = self.clock.time(), self._first
        clock = time(shown.hour(), shown.minute(), fold=first.fold)
        return datetime.combine(self.day.day, clock, first.tzinfo).timestamp()


class OutageForm(ShiftDialog):
    def __init__(self, context: Context, parent: QWidget) -> None:
        cascade, now = context.workspace.cascade, context.workspace.now()
        intro = f"Times are those at the river ({cascade.timezone})."
        super().__init__(context, "Enter an outage", intro, "Enter", parent, QSize(500, 0))
        self.unit = combo_box("Unit", self)
        for row, unit in cascade.units:
            plant = cascade.plants[row]
            self.unit.addItem(f"{plant.label} {unit.id}", f"{plant.id}.{unit.id}")
        self.unit.setCurrentIndex(_likely_unit(context))
        self.start = MomentEdit("From", now, cascade.zone, self)
        self.open_ended = QCheckBox("Until f&urther notice", self)
        self.end = MomentEdit("To", (now // HOUR + 8) * HOUR, cascade.zone, self)
        self.open_ended.toggled.connect(self.end.setDisabled)
        self.open_ended.setChecked(True)
        self.reason = QLineEdit(self, maxLength=500)
        self.derated = QCheckBox("It can still &give up to", self)
        self.most = QDoubleSpinBox(self, decimals=1, suffix=" MW")
        self.most.setAccessibleName("Derated power")
        self.most.setEnabled(False)
        self.derated.toggled.connect(self.most.setEnabled)
        self.name = self.name_field()
        self.form.addRow("Un&it", self.unit)
        self.form.addRow("&From", self.start)
        self.form.addRow("", self.open_ended)
        self.form.addRow("T&o", self.end)
        self.form.addRow("&Reason", self.reason)
        self.form.addRow("Derating", row_of(self.derated, self.most, STRETCH, spacing=8))
        self.form.addRow("Your &name", self.name)
        self.unit.currentIndexChanged.connect(self._propose_derating)
        self._propose_derating()
        self.unit.setFocus()

    def submit(self) -> None:
        workspace, unit, reason = self.workspace, self.unit.currentData(), self.reason.text()
        start, end = self.start.instant, None if self.open_ended.isChecked() else self.end.instant
        most_mw = self.most.value() if self.derated.isChecked() else None

        def enter(user: str) -> str:
            outage = enter_outage(workspace, unit, start, end, reason, most_mw, user)
            return outage_text(workspace.cascade, outage)

        self.store(enter, self.accept)

    def _propose_derating(self) -> None:
        unit = self.workspace.cascade.units[self.unit.currentIndex()][1]
        self.most.setMaximum(unit.max_power_mw)
        self.most.setValue(round((unit.min_power_mw + unit.max_power_mw) / 2))


def _likely_unit(context: Context) -> int:
    """One that has tripped, or else the selected plant's first."""
    cascade, snapshot = context.workspace.cascade, context.watch.snapshot
    state = snapshot.state if snapshot and not snapshot.replay else None
    ranks = []
    for plant, unit in cascade.units:
        trip = state.plants[plant].trip if state else None
        ranks.append((trip is not None and unit.id in trip.units, plant == context.plant_index))
    return ranks.index(max(ranks))


def _end(workspace: Workspace, number: int, user: str) -> str:
    return outage_text(workspace.cascade, end_outage(workspace, number, user=user))
