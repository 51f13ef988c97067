"""The dialog that puts the schedule in force."""

from dataclasses import dataclass

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from hqdesk.core.errors import InputError
from hqdesk.scheduling.violations import violation_text
from hqdesk.shift.log import user_name

from ...context import Context
from ...units import counted
from ...widgets.form_dialog import FormDialog
from ...widgets.inputs import combo_box
from ...widgets.label import Label
from .editor import ScheduleEditor
from .shift_follower import ShiftFollower
from .words import LONGEST_NAME, moment_text, proposed_name

_MOST_LISTED = 3


@dataclass(frozen=True)
class ForceOrder:
    name: str
    note: str
    valid_from: int | None
    """None for the moment when it is stored."""
    user: str


class ForceDialog(FormDialog):
    chosen = Signal(object)

    def __init__(
        self, context: Context, editor: ScheduleEditor, shift: ShiftFollower, parent: QWidget
    ) -> None:
        zone, timeline = context.workspace.cascade.zone, editor.plan.timeline
        intro = (
            f"The river is then followed against this schedule, until "
            f"{moment_text(timeline.end, zone)}. The shift log records who put it in force."
        )
        super().__init__("Put in force", intro, "Put in force", parent, 620)
        self._context, self._editor, self._shift = context, editor, shift
        now = context.workspace.now()
        starts: dict[str, object] = {"Now": None} if timeline.start <= now else {}
        starts |= {moment_text(t, zone): t for t in timeline.edges[:-1].tolist() if t > now}
        self.name = QLineEdit(proposed_name(editor.name, timeline, zone), self)
        self.name.setMaxLength(LONGEST_NAME)
        self.note = QLineEdit(self, placeholderText="Optional")
        self.start = combo_box("From", self, starts)
        self.start.setMaxVisibleItems(16)
        self.user = QLineEdit(user_name(), self)
        self.replaces = Label("", "body", self, wrap=True)
        self.warning, self.violations = (
            Label("", "warning", self),
            Label("", parent=self, wrap=True),
        )
        self.form.addRow("&Save as", self.name)
        self.form.addRow("N&ote", self.note)
        self.form.addRow("&From", self.start)
        self.form.addRow("Your &name", self.user)
        for label in (self.replaces, self.warning, self.violations):
            self.form.addRow(label)
        for field in (self.name, self.note):
            self.form.setRowVisible(field, not editor.is_stored)
        (self.start if editor.is_stored else self.name).setFocus()
        self.name.selectAll()
        for signal in (self.start.currentIndexChanged, editor.changed, shift.changed):
            signal.connect(self._explain)
        self._explain()

    def submit(self) -> None:
        if not self.name.text().strip():
            self.object_to("A schedule needs a name.", self.name)
            return
        try:
            user = user_name(self.user.text())
        except InputError as error:
            self.object_to(f"Say who puts it in force. {error}", self.user)
            return
        order = ForceOrder(
            self.name.text(), self.note.text().strip(), self.start.currentData(), user
        )
        self.accept()
        self.chosen.emit(order)

    def _explain(self) -> None:
        """What it replaces, and the violations that are still to come by then."""
        workspace, timeline = self._context.workspace, self._editor.plan.timeline
        moment, words = self.start.currentData() or workspace.now(), self._context.units.wording
        replaced = "; and ".join(dict.fromkeys(each.label for each in self._shift.from_on(moment)))
        self.replaces.setText(f"From then on it replaces {replaced}.")
        self.form.setRowVisible(self.replaces, bool(replaced))
        found = [v for v in self._editor.outcome.violations if timeline.edges[v.stop_step] > moment]
        lines = [
            violation_text(v, workspace.cascade, timeline, words) for v in found[:_MOST_LISTED]
        ]
        lines += [f"And {len(found) - len(lines)} more."] * (len(found) > len(lines))
        self.warning.setText(f"This schedule has {counted(len(found), 'violation')} from then on:")
        self.violations.setText("\n".join(lines))
        for label in (self.warning, self.violations):
            self.form.setRowVisible(label, bool(found))
        self.confirm.setText("Put in force anyway" if found else "Put in force")
        self._fit()
