"""The stress test: each reservoir's chance of breaking a limit if the inflows are otherwise."""

from functools import partial

import numpy as np
from PySide6.QtCore import QModelIndex, Signal
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QSpinBox, QVBoxLayout, QWidget

from hqdesk.schedule.plan import Plan
from hqdesk.schedule.stress import Stress, StressCase
from hqdesk.tasks.schedule.starting import stress_test

from ...context import Context
from ...widgets.label import ElidedLabel
from ...widgets.table import Cell, Table
from .editor import Editor
from .words import shortened

_JOB = "schedule.stress"
_LONGEST_NAME = 16
_MEANING = "The chance that the level goes over or under a limit if the flows stay as scheduled."
_BY_PAST = "It rests on how the inflow departed from the expected in this season of recent years."
_BY_FORECAST = "It rests on the forecast's scenarios, for the plants and days that have them."


class StressView(QWidget):
    found = Signal(object)
    """A `Stress` of the present plan, or None when there no longer is one."""

    def __init__(self, context: Context, editor: Editor, parent: QWidget) -> None:
        super().__init__(parent)
        self._context, self._editor = context, editor
        self._asked: Plan | None = None
        self._result: tuple[Plan, Stress] | None = None
        self._rows: list[int] = []
        self.status = ElidedLabel("", "caption", self)
        self.percent = QSpinBox(self, prefix="± ", suffix=" %", maximum=100, value=20, singleStep=5)
        self.percent.setProperty("kind", "small")
        self.percent.setAccessibleName("Wetter and drier by")
        self.percent.setToolTip("How much wetter and drier the local inflows are made")
        self.percent.setKeyboardTracking(False)
        self.button = QPushButton("&Test", self)
        self.button.setProperty("kind", "small")
        self.table = Table(context, "Stress test", self, compact=True)
        self.table.setSelectionBehavior(Table.SelectionBehavior.SelectRows)
        self.table.setProperty("kind", "small")
        self.table.setMinimumHeight(40)
        row = QHBoxLayout()
        row.setSpacing(6)
        row.addWidget(self.status, 1)
        row.addWidget(self.percent)
        row.addWidget(self.button)
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(row)
        column.addWidget(self.table, 1)
        self.button.clicked.connect(self.run)
        self.percent.valueChanged.connect(self.run)
        self.table.selectionModel().currentRowChanged.connect(self._select_plant)
        editor.opened.connect(self._forget)
        editor.changed.connect(self._check_age)
        self._forget()

    def run(self) -> None:
        self._editor.then(self._start)

    def run_once(self) -> None:
        if self._result is None and not self._context.jobs.is_running(_JOB):
            self.run()

    def _start(self) -> None:
        context, editor = self._context, self._editor
        self._asked = editor.plan
        self.status.setText("Testing…")
        work = partial(
            stress_test, context.workspace, editor.river, editor.plan, self.percent.value()
        )
        context.jobs.start(_JOB, "Stress test", work, self._show, self._fail, self._forget)

    def _forget(self) -> None:
        self._context.jobs.void(_JOB)
        self._result = None
        self.table.set_rows([], [])
        self.status.setText("Try wetter and drier inflows")
        self.found.emit(None)

    def _fail(self, error: Exception) -> None:
        self._forget()
        self._context.complain(f"The stress test failed. {error}")

    def _show(self, stress: Stress) -> None:
        self._result = self._asked or self._editor.plan, stress
        plants = self._context.workspace.cascade.plants
        risk = np.sum([case.chance_high + case.chance_low for case in stress.cases], 0)
        self._rows = sorted(range(len(plants)), key=lambda row: -risk[row])
        drier, _, wetter = (f"{abs(case.wetter_percent):g} %" for case in stress.cases)
        self.table.set_rows(
            ["Plant", f"{drier} drier", "As expected", f"{wetter} wetter"],
            [
                [
                    shortened(plants[row].label, _LONGEST_NAME),
                    *(_chance(c, row, stress) for c in stress.cases),
                ]
                for row in self._rows
            ],
        )
        self._check_age()

    def _check_age(self) -> None:
        if self._result is not None:
            plan, stress = self._result
            fresh = plan is self._editor.plan or plan.same_as(self._editor.plan)
            title = "Chance of breaking a limit" + ", as forecast" * bool(stress.forecast)
            self.status.setText(title if fresh else "Out of date: test again")
            self.status.setToolTip(f"{_MEANING} {_BY_FORECAST if stress.forecast else _BY_PAST}")
            self.table.setEnabled(fresh)
            self.found.emit(stress if fresh else None)

    def _select_plant(self, index: QModelIndex) -> None:
        if index.isValid():
            self._context.set_plant_index(self._rows[index.row()])


def _chance(case: StressCase, row: int, stress: Stress) -> Cell:
    surprises = stress.surprises[row]

    def share(chance: float) -> str:
        return "" if not surprises else "< 1 % " if chance < 0.01 else f"{100 * chance:.0f} % "

    sides = ((case.chance_high[row], "over"), (case.chance_low[row], "under"))
    parts = [share(chance) + side for chance, side in sides if chance > 0]
    basis = f"{_MEANING} {_BY_PAST} {surprises} past periods."
    if row in stress.forecast:
        basis = f"{_MEANING} {_BY_FORECAST} {surprises} scenarios."
    elif not surprises:
        basis = "The history is too short to give a chance, so this is only yes or no."
    parts = parts or ["0 %" if surprises else "within"]
    return Cell("\n".join(parts), tooltip=basis, whole_text=", ".join(parts))
