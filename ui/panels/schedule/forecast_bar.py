"""Takes what an outlook sends to the schedule, and says above the page what it took."""

from functools import partial

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from hqdesk.core.timeline import Timeline
from hqdesk.core.units import Wording
from hqdesk.scheduling.apply_forecast import Taken, handed_days, shared_h, taken
from hqdesk.scheduling.forecast_inputs import ForecastInputs
from hqdesk.scheduling.outcome import Outcome
from hqdesk.scheduling.plan import Plan

from ...context import Context
from ...jobs import Job
from ...widgets.label import Label
from ...widgets.layouts import row_of
from . import opening
from .editor import Opened, ScheduleEditor
from .opener import Opener
from .opening import Start
from .words import period_text

_JOB = "schedule.forecast_inputs"
_Better = tuple[Start, Timeline] | None


class ForecastBar(QFrame):
    dismissed = Signal()

    def __init__(self, context: Context, opener: Opener, parent: QWidget) -> None:
        super().__init__(parent)
        self._context, self._opener = context, opener
        self._editor: ScheduleEditor | None = None
        self._offer: tuple[ForecastInputs, Start] | None = None
        self._starting: tuple[ForecastInputs, Start] | None = None
        self._unasked = False
        self._undo_label = ""
        self.setObjectName("objection")
        self.text = Label("", "body", self, wrap=True)
        self.start, self.dismiss = QPushButton(self), QPushButton("O&K", self)
        row_of((self.text, 1), self.start, self.dismiss, owner=self, margins=(4, 0, 0, 0))
        self.start.clicked.connect(self._start)
        self.dismiss.clicked.connect(self.hide)
        self.dismiss.clicked.connect(self.dismissed)
        context.handed_over.connect(self.look)
        context.jobs.ended.connect(self._follow_jobs)
        self.hide()

    def follow(self, editor: ScheduleEditor, opened: Opened) -> None:
        """Called for each schedule that is opened."""
        if self._editor is None:
            self._editor = editor
            editor.changed.connect(self._check_undone)
        self.hide()
        starting, self._starting = self._starting, None
        if starting is not None and opened.start is starting[1]:
            self._take(editor, starting[0], None, "Started a new schedule. ")

    def look(self) -> None:
        """An outlook's inputs wait in the context for as long as a schedule is being opened."""
        context, forecast_inputs = self._context, self._context.forecast_inputs
        if forecast_inputs is not None and not (self._opener.busy or context.jobs.is_running(_JOB)):
            context.forecast_inputs = None
            step_s = self._editor.plan.timeline.step_s if self._editor else None
            work = partial(opening.start_for, context.workspace, forecast_inputs, step_s)
            context.jobs.start(_JOB, "", work, partial(self._receive, forecast_inputs), quiet=True)

    def _follow_jobs(self, job: Job) -> None:
        if not job.cancelling:  # or the workspace may be closing
            self.look()
        if self._context.forecast_inputs or self._starting:
            QTimer.singleShot(0, self, self._catch_up)

    def _catch_up(self) -> None:
        """If no schedule could be started for it, the open one takes what it can."""
        if self._starting and self._unasked and not self._opener.busy:
            forecast_inputs, self._starting = self._starting[0], None
            self._receive(forecast_inputs, None)
        self.look()

    def _receive(self, forecast_inputs: ForecastInputs, better: _Better) -> None:
        editor = self._editor
        own = handed_days(forecast_inputs, self._context.workspace.cascade.zone)
        now_h = shared_h(own, editor.plan.timeline) if editor else 0
        if better and shared_h(own, better[1]) <= now_h:
            better = None
        if better and not now_h and (editor is None or editor.untouched):
            self._offer = forecast_inputs, better[0]
            self._start()
            self._unasked = True
        elif editor is not None:
            self._take(editor, forecast_inputs, better)
        else:
            self._say(f"Took nothing from {forecast_inputs.source}, as there is no schedule.", None)

    def _take(
        self,
        editor: ScheduleEditor,
        forecast_inputs: ForecastInputs,
        better: _Better,
        first: str = "",
    ) -> None:
        results: list[Taken] = []
        work = partial(_operation, forecast_inputs, self._context.units.wording, results)
        editor.edit(f"taking {forecast_inputs.source}", work, partial(self._fail, forecast_inputs))
        editor.then(partial(self._tell, forecast_inputs, better, first, results))

    def _fail(self, forecast_inputs: ForecastInputs, error: Exception) -> None:
        self._context.complain(f"Took nothing from {forecast_inputs.source}. {error}")

    def _tell(
        self, forecast_inputs: ForecastInputs, better: _Better, first: str, results: list[Taken]
    ) -> None:
        if results and self._editor is not None:
            label = f"taking {forecast_inputs.source}"
            text = first + results[0].text(forecast_inputs.source)
            changed = bool(results[0].things) and self._editor.undo_label == label
            self._offer = (forecast_inputs, better[0]) if better else None
            self._say(text + " Ctrl+Z takes it back." * changed, better)
            self._undo_label = label * changed

    def _say(self, text: str, better: _Better) -> None:
        self._undo_label = ""
        self.text.setText(text)
        self.start.setVisible(better is not None)
        if better is not None:
            period = period_text(better[1], self._context.workspace.cascade.zone)
            self.start.setText(f"Start a {better[0].days}-da&y schedule")
            self.start.setToolTip(f"A new schedule, which covers more of it: {period}")
        self.show()

    def _start(self) -> None:
        if self._offer is not None:
            self._starting, self._unasked = self._offer, False
            self._opener.start(self._offer[1], select_day=False)

    def _check_undone(self) -> None:
        if self._editor and self._undo_label and self._editor.redo_label == self._undo_label:
            self.hide()


def _operation(
    forecast_inputs: ForecastInputs, wording: Wording, results: list[Taken], now: Outcome
) -> Plan:
    results.append(taken(now.simulation.river, now.plan, forecast_inputs, wording))
    return results[0].plan
