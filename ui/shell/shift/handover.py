"""Take over: the handover report on one screen."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QDialogButtonBox, QGridLayout, QScrollArea, QWidget

from hqdesk.core.progress import Progress
from hqdesk.monitoring.feeds.snapshot import Snapshot
from hqdesk.reporting.content import Report, Section, Tile
from hqdesk.shift.handover import handover_report, take_over, write_handover
from hqdesk.shift.workflow import state_at
from hqdesk.storage.workspace import Workspace

from ...context import Context
from ...jobs import short_work
from ...widgets.card import Card
from ...widgets.inputs import push_button
from ...widgets.label import ElidedLabel, Label
from ...widgets.layouts import STRETCH, column_of, row_of
from ...widgets.sharing import ask_save_path
from .dialog import ShiftDialog

_COLUMNS = ((slice(0, 3), 6), (slice(3, 4), 5), (slice(4, None), 5))
"""The report's sections in each, and its share of the width."""


class TakeOverDialog(ShiftDialog):
    """It is renewed when an alert, an outage, the plan or the log changes."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        intro = "Reading the river…"
        super().__init__(context, "Take over", intro, "&Take over", parent, QSize(1300, 700))
        self.report: Report | None = None
        self._seen: object = None
        self.answer = Label("", "title", self, wrap=True)
        self._tiles = row_of(spacing=8)
        self._columns = [QScrollArea(self, widgetResizable=True) for _ in _COLUMNS]
        shares = [(area, share) for area, (_, share) in zip(self._columns, _COLUMNS, strict=True)]
        self.add_body(column_of(self.answer, self._tiles, (row_of(*shares), 1), spacing=8))
        self.name = self.name_field()
        self.saved = ElidedLabel("", "muted", self)
        label = Label("Your &name", parent=self)
        label.setBuddy(self.name)
        self.form.addRow(label, row_of((self.name, 1), (self.saved, 1), spacing=16))
        self.save = push_button("Save as &PDF…", self, self._save)
        self.save.setEnabled(False)
        self.buttons.addButton(self.save, QDialogButtonBox.ButtonRole.ActionRole)
        self.name.setFocus()
        self.name.selectAll()
        context.watch.changed.connect(self._follow)
        context.shift_changed.connect(self._read)
        self._follow()

    def submit(self) -> None:
        self.store(partial(_take_over, self.workspace), self.accept)

    def _follow(self) -> None:
        if (snapshot := self.context.watch.snapshot) is None:
            return
        alerts = [(a.key, a.acknowledged, a.shelved_until) for a in snapshot.live_alerts]
        state = None if snapshot.replay else snapshot.state
        seen = alerts, state and (state.outages, state.plan and state.plan.activation)
        if seen != self._seen:
            self._seen = seen
            self._read()

    def _read(self) -> None:
        if (snapshot := self.context.watch.snapshot) is not None:
            work = partial(_report, self.workspace, snapshot, self.context.units.value)
            self.context.jobs.start("shift.report", "", work, self._show, self._fail, quiet=True)

    def _fail(self, error: Exception) -> None:
        self.intro.setText("The state of the river is not known. You can still take over.")
        self.show_error(error)

    def _show(self, report: Report) -> None:
        self.report = report
        self.heading.setText(report.title)
        self.intro.setText(" ".join([f"{report.river}.", *report.verdict]))
        self.answer.setText(report.answer)
        while (item := self._tiles.takeAt(0)) and (old := item.widget()):
            old.hide()
            old.deleteLater()
        for tile in report.tiles:
            self._tiles.addWidget(_tile(tile))
        for area, (part, _) in zip(self._columns, _COLUMNS, strict=True):
            sections, content = report.sections[part], QWidget()
            content.setObjectName("scrolled")
            *upper, last = map(_card, sections)
            column_of(*upper, (last, 1), owner=content, spacing=8)
            area.setAccessibleName(", ".join(each.title for each in sections))
            area.setWidget(content)
        self.save.setEnabled(True)

    def _save(self) -> None:
        if (report := self.report) and (path := ask_save_path(self, report.title, "pdf")):
            work = short_work(_write, report, path)
            job = self.context.jobs.start(
                "shift.pdf", "Saving the handover", work, self.context.tell, self.show_error
            )
            job.succeeded.connect(self.saved.setText)


def _tile(tile: Tile) -> Card:
    card = Card()
    value = Label(tile.value, "warning" if tile.alert else "title")
    note = ElidedLabel(tile.note and f"({tile.note})", "caption")
    card.body.addLayout(row_of(Label(tile.caption, "muted"), value, (note, 1), spacing=8))
    return card


def _card(section: Section) -> Card:
    card = Card(section.title)
    if section.lead:
        card.body.addWidget(Label(section.lead, "muted", wrap=True))
    for item in section.items:
        card.body.addWidget(Label(item, wrap=True))
    if "r" in section.align:
        card.body.addLayout(_figures(section))
    else:  # the log, with the newest first
        for time, name, text in section.table[:0:-1]:
            heading = ElidedLabel(f"{time}  {name}", "caption")
            card.body.addLayout(column_of(heading, Label(text, wrap=True), spacing=0))
    for note in section.notes:
        card.body.addWidget(Label(note, "caption", wrap=True))
    card.body.addLayout(column_of(STRETCH), 1)
    return card


def _figures(section: Section) -> QGridLayout:
    grid = QGridLayout()
    for row, texts in enumerate(section.table):
        for column, (text, side) in enumerate(zip(texts, section.align, strict=True)):
            flag = Qt.AlignmentFlag.AlignRight if side == "r" else Qt.AlignmentFlag.AlignLeft
            grid.addWidget(Label(text, "body" if row else "caption"), row, column, flag)
    return grid


def _report(workspace: Workspace, snapshot: Snapshot, units: str, progress: Progress) -> Report:
    """Of the present, also during a replay."""
    state = None if snapshot.replay else snapshot.state
    state = state or state_at(workspace, None, progress)
    return handover_report(workspace, state, snapshot.live_alerts, units)


def _write(report: Report, path: Path) -> str:
    write_handover(report, path)
    return f"Saved {path}"


def _take_over(workspace: Workspace, user: str) -> str:
    return take_over(workspace, user).text
