"""The stress test: each reservoir's chance of breaking a limit if the inflows are otherwise."""

from functools import partial

import numpy as np
from PySide6.QtCore import QModelIndex, QTimer, Signal
from PySide6.QtWidgets import QSpinBox, QWidget

from hqdesk.core.arrays import Floats
from hqdesk.core.progress import Progress
from hqdesk.scheduling.outcome import Outcome
from hqdesk.scheduling.stress import Stress, StressCase, stress
from hqdesk.scheduling.workflow import past_forecast_errors_m3s

from ...context import Context
from ...widgets.label import ElidedLabel
from ...widgets.layouts import column_of, row_of
from ...widgets.table import Cell, Table
from .comparison import ComparisonSchedule
from .editor import ScheduleEditor
from .words import shortened

_JOB, _HISTORY_JOB = "schedule.stress", "schedule.forecast_errors"
_PAUSE_MS = 200  # so that it does not slow steady typing
_LONGEST_NAME = 16
_MEANING = "The chance that the level goes over or under a limit if the flows stay as scheduled."
_BY_PAST = "It is based on the errors of the expected inflow in this season of recent years."
_BY_FORECAST = "It is based on the forecast's scenarios, for the plants and days that have them."


class StressView(QWidget):
    """It follows every edit, in view or not, since the page's headline gives its chance."""

    changed = Signal()

    def __init__(self, context: Context, editor: ScheduleEditor, parent: QWidget) -> None:
        super().__init__(parent)
        self._context, self._editor = context, editor
        self._compared: ComparisonSchedule | None = None
        self._forecast_errors: list[Floats] | None = None
        self._found: list[tuple[Outcome, Stress]] = []
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._rows: list[int] = []
        self.status = ElidedLabel("", "caption", self)
        self.percent = QSpinBox(self, prefix="± ", suffix=" %", maximum=100, value=20, singleStep=5)
        self.percent.setProperty("kind", "small")
        self.percent.setAccessibleName("Wetter and drier by")
        self.percent.setToolTip("How much wetter and drier the local inflows are made")
        self.percent.setKeyboardTracking(False)
        self.table = Table(context, "Stress test", self, compact=True, select="rows")
        self.table.setProperty("kind", "small")
        self.table.setMinimumHeight(40)
        row = row_of((self.status, 1), self.percent, spacing=6)
        column_of(row, (self.table, 1), owner=self, spacing=0, margins=(6, 0, 0, 0))
        self._timer.timeout.connect(self._test)
        self.percent.valueChanged.connect(self._test)
        self.table.selectionModel().currentRowChanged.connect(self._select_plant)
        editor.opened.connect(self._read_history)
        editor.changed.connect(self._test_soon)
        self._read_history()

    def of(self, outcome: Outcome) -> Stress | None:
        return next((found for tested, found in self._found if tested is outcome), None)

    def show_compared(self, compared: ComparisonSchedule | None) -> None:
        self._compared = compared
        self._test()

    def _read_history(self) -> None:
        context, editor = self._context, self._editor
        context.jobs.void(_JOB)
        self._forecast_errors, self._found = None, []
        self.table.set_rows([], [])
        self.status.setText("Testing…")
        work = partial(
            past_forecast_errors_m3s, context.workspace, editor.river, editor.plan.timeline
        )
        context.jobs.start(_HISTORY_JOB, "", work, self._take_history, self._fail, quiet=True)

    def _take_history(self, forecast_errors: list[Floats]) -> None:
        self._forecast_errors = forecast_errors
        self._test()

    def _test_soon(self) -> None:
        self.table.setEnabled(False)
        self._timer.start()
        self.changed.emit()

    def _test(self) -> None:
        if self._forecast_errors is not None:
            outcomes = [self._editor.outcome]
            if self._compared is not None and self._compared.timeline == self._editor.plan.timeline:
                outcomes.append(self._compared.outcome)
            work = partial(_tested, outcomes, self._forecast_errors, self.percent.value())
            self._context.jobs.start(_JOB, "", work, self._show, self._fail, quiet=True)

    def _fail(self, error: Exception) -> None:
        self.status.setText(f"The stress test failed. {error}")

    def _show(self, found: list[tuple[Outcome, Stress]]) -> None:
        self._found, stress = found, found[0][1]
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
        self.status.setText("Chance of breaking a limit" + ", as forecast" * bool(stress.forecast))
        self.status.setToolTip(f"{_MEANING} {_BY_FORECAST if stress.forecast else _BY_PAST}")
        self.table.setEnabled(found[0][0] is self._editor.outcome)
        self.changed.emit()

    def _select_plant(self, index: QModelIndex) -> None:
        if index.isValid():
            self._context.set_plant_index(self._rows[index.row()])


def _tested(
    outcomes: list[Outcome], forecast_errors: list[Floats], percent: float, _progress: Progress
) -> list[tuple[Outcome, Stress]]:
    return [
        (
            each,
            stress(each.simulation, forecast_errors, percent, each.plan.terms.forecast_errors_m3s),
        )
        for each in outcomes
    ]


def _chance(case: StressCase, row: int, stress: Stress) -> Cell:
    forecast_errors = stress.forecast_errors[row]

    def share(chance: float) -> str:
        return (
            "" if not forecast_errors else "< 1 % " if chance < 0.01 else f"{100 * chance:.0f} % "
        )

    sides = ((case.chance_high[row], "over"), (case.chance_low[row], "under"))
    parts = [share(chance) + side for chance, side in sides if chance > 0]
    basis = f"{_MEANING} {_BY_PAST} {forecast_errors} past periods."
    if row in stress.forecast:
        basis = f"{_MEANING} {_BY_FORECAST} {forecast_errors} scenarios."
    elif not forecast_errors:
        basis = "The history is too short to give a chance, so this is only yes or no."
    parts = parts or ["0 %" if forecast_errors else "within"]
    return Cell("\n".join(parts), tooltip=basis, whole_text=", ".join(parts))
