"""Re-plan from now: the orders that keep the plan's promises, to accept or to leave."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLineEdit, QProgressBar, QWidget

from hqdesk.core.progress import Progress
from hqdesk.core.timeline import HOUR, iso_time, local_time
from hqdesk.monitoring.plan_in_force import Activation
from hqdesk.monitoring.state import RiverState
from hqdesk.scheduling.library import Version
from hqdesk.shift.log import user_name
from hqdesk.shift.replan import Replan
from hqdesk.shift.text import not_kept, replan_headline
from hqdesk.shift.workflow import accept, opened_plan, replan_from, state_at, tripped_units
from hqdesk.storage.workspace import Workspace

from ..context import Context
from ..jobs import short_work
from ..read_only import lock_if_read_only
from ..widgets.form_dialog import FormDialog
from ..widgets.inputs import combo_box
from ..widgets.label import Label
from ..widgets.table import Cell, Table

_JOB, _STORING = "shell.replan", "shell.replan.accept"
_KEEPS_MS = 5 * 60_000
"""An answer that has waited so long is worked out again, as the river has moved on."""
_MOST_NOT_KEPT = 4
_ADVICE = (
    "It changes the plan in force as little as will do. Accepting enters the outage and puts a "
    "new version in force. You carry out the orders."
)
_BACK = {"Until further notice": None, **{f"For {hours} h": hours * HOUR for hours in (1, 2, 4, 8)}}


def _replanned(
    workspace: Workspace,
    state: RiverState | None,
    units: Sequence[str],
    out_s: int | None,
    progress: Progress,
) -> tuple[Activation, Replan]:
    state = state or state_at(workspace, None, progress.part(0, 0.1))
    activation, given = opened_plan(workspace, state.time)
    until = None if out_s is None else state.time + out_s
    return activation, replan_from(workspace, given, state, units, until, progress.part(0.1, 1))


class ReplanDialog(FormDialog):
    """`units` are those that a drill takes out, as `PLANT.UNIT`, beside any that have tripped."""

    def __init__(self, context: Context, units: Sequence[str], parent: QWidget) -> None:
        super().__init__("Re-plan from now", _ADVICE, "Accept and put in force", parent, 680)
        self._context = context
        self.found: Replan | None = None
        self._replaces: Activation | None = None
        self.out = combo_box("Out of service", self, self._choices(units))
        self.back = combo_box("How long", self, _BACK)
        self.name = QLineEdit(user_name(), self)
        self.answer = Label("", "title", self, wrap=True)
        self.lost = Label("", "warning", self, wrap=True)
        self.bar = QProgressBar(self, maximum=100, textVisible=False)
        self.orders = Table(context, "Orders of the re-plan", self, compact=True, select="rows")
        self.orders.setMinimumHeight(240)
        self.form.addRow("&Out of service", self.out)
        self.form.addRow("&How long", self.back)
        for widget in (self.answer, self.bar, self.lost, self.orders):
            self.form.addRow(widget)
        self.form.addRow("Accepted &by", self.name)
        lock_if_read_only(context, self.confirm)
        self._ageing = QTimer(self, singleShot=True, interval=_KEEPS_MS)
        self._ageing.timeout.connect(self._work)
        self.out.currentIndexChanged.connect(self._work)
        self.back.currentIndexChanged.connect(self._work)
        self.finished.connect(self._stop)
        context.workspace_changed.connect(self.reject)
        self._work()

    def submit(self) -> None:
        context, name = self._context, self.name.text().strip()
        if not name:
            self.object_to("Type the name of who accepts it.", self.name)
        elif self.found and self._replaces:
            self._ageing.stop()
            self.setEnabled(False)
            work = short_work(accept, context.workspace, self.found, self._replaces, name)
            context.jobs.start(_STORING, "Putting in force", work, self._stored, self._refuse)

    def reject(self) -> None:
        """Not while the plan is being stored: the operator must hear whether it is in force."""
        if not self._context.jobs.is_running(_STORING):
            super().reject()

    def _present(self) -> RiverState | None:
        snapshot = self._context.watch.snapshot
        return snapshot.state if snapshot and snapshot.replay is None else None

    def _choices(self, drilled: Sequence[str]) -> dict[str, list[str]]:
        workspace, state = self._context.workspace, self._present()
        plants = workspace.cascade.plants
        labels = {f"{p.id}.{u.id}": f"{p.label} {u.id}" for p in plants for u in p.units}
        tripped = tripped_units(workspace, state) if state else []
        first = list(dict.fromkeys([*tripped, *drilled]))
        named = ", ".join(labels[each] for each in first[:4])
        named += f" and {len(first) - 4} more" * (len(first) > 4)
        choices = {named: first} if first else {}
        choices["Only the outages that have been entered"] = []
        return {**choices, **{label: [name] for name, label in labels.items()}}

    def _work(self) -> None:
        context, units = self._context, self.out.currentData()
        self.found = None
        self._say("Working out the orders…", [], [])
        self.back.setEnabled(bool(units))
        self.bar.setValue(0)
        self.bar.show()
        work = partial(
            _replanned, context.workspace, self._present(), units, self.back.currentData()
        )
        job = context.jobs.start(_JOB, "Re-planning", work, self._show, self._refuse, self.reject)
        job.progressed.connect(self._advance)

    def _advance(self, share: float, _text: str) -> None:
        self.bar.setValue(round(100 * share))

    def _show(self, result: tuple[Activation, Replan]) -> None:
        self._replaces, self.found = result
        found, wording, cascade = result[1], self._context.units.wording, result[1].river.cascade
        more = not_kept(found, wording)[1:]
        lost = [f"Not kept: {each}." for each in more[:_MOST_NOT_KEPT]]
        lost += [f"And {len(more) - len(lost)} more."] * (len(more) > len(lost))
        rows = [
            [
                Cell(
                    "Now"
                    if order.time <= found.time
                    else f"{local_time(order.time, cascade.zone):%a %H:%M}",
                    whole_text=iso_time(order.time, cascade.zone),
                ),
                Cell(order.text(cascade, wording)),
            ]
            for order in found.orders
        ]
        basis, *doubts = found.outcome.plan.terms.notes
        self.intro.setText(f"{basis} {_ADVICE}")
        self._say(replan_headline(found, wording), [*lost, *doubts], rows)
        self._ageing.start()

    def _refuse(self, error: Exception) -> None:
        self.setEnabled(True)
        self.found = None
        self._say("There is no re-plan.", [], [])
        self.object_to(str(error))

    def _say(self, answer: str, lost: list[str], rows: list[list[Cell]]) -> None:
        self.answer.setText(answer)
        self.lost.setText("\n".join(lost))
        self.lost.setVisible(bool(lost))
        self.orders.set_rows(["When", "Order"] if rows else [], rows)
        self.confirm.setEnabled(self.found is not None)
        self.objection.hide()
        self.bar.hide()
        self._fit()

    def _stored(self, stored: tuple[Version, Activation]) -> None:
        self._context.announce_shift(f"Version {stored[0].number} of {stored[0].name} is in force")
        self.accept()

    def _stop(self) -> None:
        self._context.jobs.void(_JOB)
