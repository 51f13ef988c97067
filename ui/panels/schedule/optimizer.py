"""Runs the optimizer on the edited schedule."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from hqdesk.api import River, inner
from hqdesk.core.progress import Progress
from hqdesk.scheduling.outcome import Outcome
from hqdesk.scheduling.plan import Plan
from hqdesk.scheduling.request import Objective, Request, TerminalCondition
from hqdesk.scheduling.terms import Terms
from hqdesk.scheduling.workflow import Started
from hqdesk.storage.workspace import Workspace

from ...context import Context
from .comparison import ComparisonSchedule
from .editor import ScheduleEditor
from .optimize_dialog import OptimizeDialog
from .peaking_view import keep_targets

_JOB = "schedule.optimize"


class Optimizer(QObject):
    found = Signal(object)
    running_changed = Signal(bool)

    def __init__(self, context: Context, editor: ScheduleEditor, parent: QWidget) -> None:
        super().__init__(parent)
        self._context, self._editor, self._widget = context, editor, parent
        self._take_request()
        editor.opened.connect(self._take_request)
        editor.opened.connect(self._abandon)
        context.watch.changed.connect(self._follow_settings)

    @property
    def is_running(self) -> bool:
        return self._context.jobs.is_running(_JOB)

    def ask_or_stop(self) -> None:
        if self.is_running:
            self._context.jobs.cancel(_JOB)
            return
        self._follow_terms()
        dialog = OptimizeDialog(self._context, self._editor, self._request, self._widget)
        dialog.chosen.connect(self.run)
        dialog.open()

    def run(self, request: Request, keeps_peaking: bool | None = None) -> None:
        """The edited schedule keeps the request, and is held to its least buffers and targets."""
        editor, self._request = self._editor, request
        if keeps_peaking is not None:
            keep_targets(editor, keeps_peaking)
        editor.edit("the optimizer's settings", partial(_asking, request))
        if any(request.least_buffer_h.values()):
            self._context.tell("Your own schedule is now held to the least buffers too")
        editor.then(self._start)

    def _take_request(self) -> None:
        terms = self._editor.plan.terms
        self._request, self._terms = (
            (terms.request, terms) if terms.request else (Request(), Terms())
        )

    def _follow_terms(self) -> None:
        """What an outlook has sent since then overrides the last answers."""
        old, new = self._terms, self._editor.plan.terms
        if new.water_value != old.water_value:
            self._request = replace(self._request, water_value=new.water_value)
            if new.water_value is not None:
                self._request = replace(
                    self._request,
                    objective=Objective.REVENUE,
                    terminal_condition=TerminalCondition.VALUE,
                )
        if new.keeps_release != old.keeps_release:
            self._request = replace(self._request, keep_strategic=None)
        self._terms = new

    def _start(self) -> None:
        started = Started(self._editor.river, self._editor.plan)
        work = partial(_optimized, self._context.workspace, started, self._request)
        self._context.jobs.start(
            _JOB, "Optimizing", work, self._receive, self._fail, self._stopped, keep_partial=True
        )
        self.running_changed.emit(True)

    def _receive(self, compared: ComparisonSchedule) -> None:
        self.running_changed.emit(False)
        self.found.emit(compared)

    def _fail(self, error: Exception) -> None:
        self.running_changed.emit(False)
        self._context.complain(f"Nothing was optimized. {error}")

    def _stopped(self) -> None:
        self.running_changed.emit(False)
        self._context.tell("Stopped before there was a schedule to keep")

    def _abandon(self) -> None:
        self._context.jobs.void(_JOB)
        self.running_changed.emit(False)

    def _follow_settings(self) -> None:
        snapshot, editor = self._context.watch.snapshot, self._editor
        if snapshot is not None and snapshot.settings != editor.settings:
            ranges = snapshot.proposed_ranges | snapshot.settings.ranges
            lows = {name: low for name, (low, _) in ranges.items() if name in editor.usual_buffer_h}
            editor.judge_by(snapshot.settings, editor.usual_buffer_h | lows)


def _asking(request: Request, outcome: Outcome) -> Plan:
    return outcome.plan.with_terms(request=request)


def _optimized(
    workspace: Workspace, started: Started, request: Request, progress: Progress
) -> ComparisonSchedule:
    found = River(workspace, progress).optimize(
        started,
        objective=request.objective.value,
        terminal_condition=request.terminal_condition.value,
        water_value=request.water_value if request.objective is Objective.REVENUE else None,
        keep_strategic=request.keep_strategic,
        end_level_m=request.end_level_m,
        least_buffer_h=request.least_buffer_h,
    )
    result, _ = inner(found)
    return ComparisonSchedule("Optimized", result.outcome, result, started.plan)
