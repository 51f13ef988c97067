"""Saving the schedule, alone or as the plan in force, and keeping a draft of it meanwhile."""

import uuid
from functools import partial

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QDialogButtonBox, QLineEdit, QPlainTextEdit, QWidget

from hqdesk.core.timeline import time_text
from hqdesk.monitoring.plan_in_force import Activation
from hqdesk.scheduling.library import Version, discard_draft, keep_draft, passed_over, save_schedule
from hqdesk.scheduling.plan import Plan
from hqdesk.scheduling.workflow import Started
from hqdesk.shift.activation import activate, save_and_activate
from hqdesk.storage.workspace import Workspace

from ...context import Context
from ...jobs import short_work
from ...widgets.form_dialog import FormDialog
from .draft_offer import draft_lock
from .editor import ScheduleEditor
from .force_dialog import ForceOrder
from .serial_job_queue import SerialJobQueue, Turn
from .words import LONGEST_NAME, proposed_name

_DRAFT_MS = 400


class SaveDialog(FormDialog):
    DISCARDED = 2
    chosen = Signal(str, str)

    def __init__(self, name: str, note: str, leaving: bool, parent: QWidget) -> None:
        title = "Save your changes to the schedule?" if leaving else "Save the schedule"
        intro = "Under a name that is in use, it becomes the next version. Earlier ones are kept."
        super().__init__(title, intro, "Save", parent, 500)
        self.name = QLineEdit(name, self, maxLength=LONGEST_NAME)
        self.note = QPlainTextEdit(self, tabChangesFocus=True)
        self.note.setPlainText(note)
        self.note.setFixedHeight(84)
        self.form.addRow("&Name", self.name)
        self.form.addRow("N&ote", self.note)
        if leaving:
            role = QDialogButtonBox.ButtonRole.DestructiveRole
            self.discard = self.buttons.addButton("&Discard the changes", role)
            self.discard.setAutoDefault(False)
            self.discard.clicked.connect(self._discard)
        self.name.selectAll()
        self.name.setFocus()

    def ask(self) -> int:
        """Wait for the answer, as one who is about to close must."""
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose, False)
        self.open()
        answer = self.exec()
        self.deleteLater()
        return answer

    def submit(self) -> None:
        if not self.name.text().strip():
            self.object_to("A schedule needs a name.", self.name)
            return
        self.chosen.emit(self.name.text(), self.note.toPlainText().strip())
        self.accept()

    def _discard(self) -> None:
        self.done(self.DISCARDED)


class Autosaver(QObject):
    leaving = Signal()
    """The last chance to hand in an edit."""

    def __init__(self, context: Context, editor: ScheduleEditor, parent: QWidget) -> None:
        super().__init__(parent)
        self._context, self._editor, self._widget = context, editor, parent
        self._workspace = context.workspace
        self._queue = SerialJobQueue(context, "schedule.keep", self)
        self._timer = QTimer(self, singleShot=True, interval=_DRAFT_MS)
        self._timer.timeout.connect(self._update_draft)
        self._warned = False
        self._claim()
        editor.opened.connect(self._change_draft)
        editor.changed.connect(self._draft_soon)

    def ask_to_save(self) -> None:
        dialog = self._dialog(leaving=False)
        dialog.chosen.connect(self.save)
        dialog.open()

    def save(self, name: str, note: str) -> None:
        self._editor.then(partial(self._save, name, note))

    def put_in_force(self, order: ForceOrder) -> None:
        self._editor.then(partial(self._put_in_force, order))

    def may_leave(self) -> bool:
        """Asks about unsaved work. It returns once that is saved, or False if it stays."""
        self.leaving.emit()
        self._settle()
        if self._editor.unsaved:
            dialog = self._dialog(leaving=True)
            dialog.chosen.connect(self.save)
            answer = dialog.ask()
            self._settle()
            if answer != SaveDialog.DISCARDED:
                return not self._editor.unsaved
        return True

    def may_close(self) -> bool:
        if not self.may_leave():
            return False
        self._timer.stop()
        self._discard()
        self._queue.finish()
        return True

    def release(self) -> None:
        self._lock.unlock()

    def _settle(self) -> None:
        self._editor.queue.finish()
        self._queue.finish()

    def _dialog(self, leaving: bool) -> SaveDialog:
        editor = self._editor
        name = proposed_name(editor.name, editor.plan.timeline, self._workspace.cascade.zone)
        return SaveDialog(name, editor.note, leaving, self._widget)

    def _save(self, name: str, note: str) -> None:
        plan = self._editor.plan
        opened = self._editor.version if name.split() == self._editor.name.split() else 0
        work = short_work(_stored, self._workspace, plan, name, note, opened)
        self._queue.add(Turn(lambda: work, partial(self._saved, plan), self._not_saved))

    def _saved(self, plan: Plan, versions: tuple[Version, Version | None]) -> None:
        version, other = versions
        self._editor.mark_saved(plan, version)
        self._context.tell(f"Saved version {version.number} of {version.name}")
        if other is not None:
            when = time_text(other.saved, self._workspace.cascade.zone)
            self._context.complain(
                f"Version {version.number} of {version.name} is saved, but does not build on "
                f"version {other.number} of {when}. "
                "That one is kept too, and Compare shows what differs."
            )
        self._update_draft()

    def _not_saved(self, error: Exception) -> None:
        self._context.complain(f"The schedule was not saved. {error}")

    def _put_in_force(self, order: ForceOrder) -> None:
        editor = self._editor
        started, stored = Started(editor.river, editor.plan), editor.stored
        work = short_work(
            _activated, self._workspace, started, stored if editor.is_stored else None, order
        )
        self._queue.add(Turn(lambda: work, partial(self._in_force, editor.plan), self._refused))

    def _in_force(self, plan: Plan, found: tuple[Version, Activation]) -> None:
        version, activation = found
        self._editor.mark_saved(plan, version)
        self._update_draft()
        since = time_text(activation.valid_from, self._workspace.cascade.zone)
        self._context.announce_shift(f"{activation.label}, is in force from {since}")

    def _refused(self, error: Exception) -> None:
        self._context.complain(f"The schedule was not put in force. {error}")

    def _claim(self) -> None:
        self._key = self._editor.restored_draft or uuid.uuid4().hex
        self._written = bool(self._editor.restored_draft)
        self._lock = draft_lock(self._key)
        if self._written:
            self._lock.tryLock(0)

    def _change_draft(self) -> None:
        self._discard()
        self.release()
        self._claim()

    def _draft_soon(self) -> None:
        if not self._timer.isActive():  # so that steady typing does not delay it without end
            self._timer.start()

    def _update_draft(self) -> None:
        editor = self._editor
        if not editor.unsaved:
            self._discard()
            return
        if not self._lock.isLocked():
            self._lock.tryLock(0)
        self._written = True
        work = short_work(keep_draft, self._workspace, self._key, editor.plan, editor.name)
        self._queue.add(Turn(lambda: work, None, self._warn, self._key))

    def _discard(self) -> None:
        if self._written:
            self._written = False
            work = short_work(discard_draft, self._workspace, self._key)
            self._queue.add(Turn(lambda: work, None, self._warn, self._key))

    def _warn(self, error: Exception) -> None:
        if not self._warned:
            self._warned = True
            self._context.complain(str(error))


def _activated(
    workspace: Workspace, started: Started, stored: Version | None, order: ForceOrder
) -> tuple[Version, Activation]:
    if stored is not None:
        return stored, activate(workspace, stored, order.valid_from, order.user)
    return save_and_activate(
        workspace, started, order.name, order.note, order.valid_from, order.user
    )


def _stored(
    workspace: Workspace, plan: Plan, name: str, note: str, opened: int
) -> tuple[Version, Version | None]:
    version = save_schedule(workspace, plan, name, note)
    return version, passed_over(workspace, version, opened)
