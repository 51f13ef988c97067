"""The frame of the dialogs that read and write the shift log."""

import textwrap
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QDialogButtonBox, QLayout, QLineEdit, QWidget

from hqdesk.shift.activation import withdraw
from hqdesk.shift.log import sign_as, user_name
from hqdesk.storage.workspace import Workspace

from ...context import Context
from ...jobs import Job, short_work
from ...read_only import lock_if_read_only
from ...widgets.form_dialog import FormDialog
from ...widgets.label import Label
from ...widgets.layouts import row_of
from ...widgets.table import Cell

_STORING = "shift.store"


def wrapped(text: str, letters: int) -> Cell:
    """A table's cell with lines of at most this many letters."""
    lines = (textwrap.fill(line, letters) for line in text.splitlines())
    return Cell("\n".join(lines), whole_text=text)


class ShiftDialog(FormDialog):
    def __init__(
        self, context: Context, title: str, intro: str, verb: str, parent: QWidget, size: QSize
    ) -> None:
        """Without a height, it is as tall as its form."""
        self._size = size.boundedTo(parent.screen().availableSize() - QSize(40, 60))
        super().__init__(title, intro, verb, parent, self._size.width())
        self.context, self.workspace = context, context.workspace
        self._name: QLineEdit | None = None
        self._storing: Job | None = None
        lock_if_read_only(context, self.confirm)
        if self.workspace.practice_clock is not None:  # the dialog may cover the window's banner
            self._column.removeWidget(self.heading)
            self._column.insertLayout(0, row_of((self.heading, 1), Label("Practice", "badge")))

    def add_body(self, body: QLayout) -> None:
        """Above the form. It takes the spare height, and Cancel becomes Close."""
        self._column.setStretch(self._column.indexOf(self.objection) + 1, 0)
        self._column.insertLayout(self._column.indexOf(self.form), body, 1)
        self.buttons.button(QDialogButtonBox.StandardButton.Cancel).setText("Close")

    def name_field(self) -> QLineEdit:
        self._name = name = QLineEdit(user_name(), self, maxLength=80)
        name.setAccessibleName("Your name")
        name.setToolTip("This window signs all further entries with this name")
        name.setMaximumWidth(260)
        lock_if_read_only(self.context, name)
        return name

    def store(self, work: Callable[[str], str], then: Callable[[], object]) -> None:
        """`work` gets the operator's name, runs in a worker, and returns what to announce."""
        if self._storing is not None:
            return
        name = user_name() if self._name is None else self._name.text()
        if not name.strip():
            self.object_to("Enter your name.", self._name)
            return
        self.objection.hide()
        self._storing = job = self.context.jobs.start(
            f"{_STORING}.{id(self)}",
            "Storing",
            short_work(_signed, work, name),
            self.context.announce_shift,
            self.show_error,
            quiet=True,
        )
        job.succeeded.connect(self._stored)
        job.failed.connect(self._stored)
        job.succeeded.connect(then)

    def show_error(self, error: Exception) -> None:
        self.object_to(str(error))

    def done(self, result: int) -> None:
        """If it is closed before its entry is stored, the window tells of a failure."""
        if self._storing is not None:
            self._storing.failed.connect(partial(_complain, self.context))
        super().done(result)

    def _stored(self) -> None:
        self._storing = None

    def _fit(self) -> None:
        if not self._size.height():
            super()._fit()
        elif not self.isVisible():
            self.resize(self._size)


class WithdrawDialog(ShiftDialog):
    def __init__(self, context: Context, parent: QWidget) -> None:
        intro = (
            "From now on no plan is in force, nor any that was to come. River then lists no "
            "orders and tells of no deviations. The saved schedule is kept."
        )
        super().__init__(context, "Withdraw the plan?", intro, "Withdraw", parent, QSize(480, 0))
        self.name = self.name_field()
        self.form.addRow("Your &name", self.name)

    def submit(self) -> None:
        self.store(partial(_withdraw, self.workspace), self.accept)


def _signed(work: Callable[[str], str], name: str) -> str:
    text = work(name)
    sign_as(name)
    return text


def _complain(context: Context, error: Exception) -> None:
    context.complain(str(error))


def _withdraw(workspace: Workspace, user: str) -> str:
    withdraw(workspace, user)
    return "The plan was withdrawn"
