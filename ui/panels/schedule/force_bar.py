"""The row that says how the schedule on the page stands to the plan in force."""

from PySide6.QtWidgets import QWidget

from hqdesk.monitoring.plan_in_force import Activation

from ...context import Context
from ...read_only import lock_if_read_only
from ...widgets.inputs import push_button
from ...widgets.label import ElidedLabel, Kind, Label
from ...widgets.layouts import row_of
from .editor import ScheduleEditor
from .shift_follower import ShiftFollower
from .words import moment_text


class ForceBar(QWidget):
    def __init__(
        self, context: Context, editor: ScheduleEditor, shift: ShiftFollower, parent: QWidget
    ) -> None:
        super().__init__(parent)
        self._workspace, self._editor, self._shift = context.workspace, editor, shift
        self.state, self.detail = Label("", "title", self), ElidedLabel("", "body", self)
        self.back = push_button("Open the plan in force", self, kind="small")
        tip = "From the measured state, with as few new orders as possible"
        self.replan = push_button("Re-plan", self, context.request_replan, "small", tip=tip)
        tip = "Save it if need be, and make it the plan that the river is run by (Ctrl+Shift+F)"
        self.put = push_button("P&ut in force…", self, kind="small", tip=tip)
        row_of(
            self.state, 4, (self.detail, 1), self.back, self.replan, self.put, owner=self, spacing=6
        )
        lock_if_read_only(context, self.replan, self.put)
        for signal in (editor.changed, editor.named, shift.changed):
            signal.connect(self._refresh)
        self._refresh()

    @property
    def shows_plan_in_force(self) -> bool:
        return self._is_open(self._shift.current) and not self._editor.unsaved

    def _is_open(self, activation: Activation | None) -> bool:
        return activation is not None and activation.schedule == self._editor.document

    def _refresh(self) -> None:
        state, kind, detail = self._standing()
        self.state.set_kind(kind)
        for label, text in ((self.state, state), (self.detail, detail)):
            if label.text() != text:
                label.setText(text)
        coming = self._shift.from_on(self._workspace.now())
        self.put.setEnabled(not self.shows_plan_in_force or len(coming) > 1)
        self.replan.setVisible(self._shift.current is not None)
        self.back.setVisible(self._shift.current is not None and not self.shows_plan_in_force)

    def _standing(self) -> tuple[str, Kind, str]:
        editor, current, now = self._editor, self._shift.current, self._workspace.now()
        coming = [each for each in self._shift.from_on(now) if each.valid_from > now]
        then = "".join(f" Next: {each.label}, from {self._start(each)}." for each in coming[:1])
        running = f"In force: {current.label}." if current else "No plan is in force."
        if current and self.shows_plan_in_force:
            return "In force", "title", f"Since {self._start(current)}, by {current.user}.{then}"
        if current and editor.unsaved and self._is_open(current):
            detail = "Your changes are not in force until you put them in force."
            return "Edited copy of the plan in force", "warning", detail
        if (own := next(filter(self._is_open, coming), None)) and not editor.unsaved:
            return f"In force from {self._start(own)}", "title", running
        if current and editor.unsaved and editor.name == current.name:
            return "Edited copy, not in force", "warning", running + then
        return "Not in force", "warning" if current else "title", running + then

    def _start(self, activation: Activation) -> str:
        return moment_text(activation.valid_from, self._workspace.cascade.zone)
