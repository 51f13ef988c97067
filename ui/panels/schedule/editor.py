"""The schedule on the page: its edits in order, its undo stack and its outcome."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal

from hqdesk.core.arrays import Floats
from hqdesk.core.progress import Progress
from hqdesk.monitoring.plan_in_force import Activation
from hqdesk.monitoring.settings import WatchSettings
from hqdesk.network.outage import Outage
from hqdesk.scheduling.library import Version
from hqdesk.scheduling.outcome import Outcome, evaluate
from hqdesk.scheduling.plan import Plan, with_outages
from hqdesk.simulation.river import RiverModel

from ...context import Context
from .outages import check_outages
from .serial_job_queue import SerialJobQueue, Turn, Work

Operation = Callable[[Outcome], Plan]
"""Runs in a worker, on the outcome of all earlier edits."""


@dataclass(frozen=True)
class Opened:
    outcome: Outcome
    settings: WatchSettings
    usual_buffer_h: dict[str, float]
    """By plant id, the low end of its suitable range."""
    currency: str = ""
    """Of the workspace's prices."""
    name: str = ""
    stored: Version | None = None
    draft: str = ""
    """The key of the draft that it was restored from."""
    start: object = None
    """The `Start` that asked for it, if it is new."""
    activations: list[Activation] = field(default_factory=list)


@dataclass(frozen=True)
class _Step:
    label: str
    plan: Plan
    gesture: object = None


class ScheduleEditor(QObject):
    opened = Signal()
    """Another schedule took this one's place. `changed` follows."""
    changed = Signal()
    named = Signal()

    def __init__(self, context: Context, first: Opened, parent: QObject) -> None:
        super().__init__(parent)
        self._context = context
        self.queue = SerialJobQueue(context, "schedule.edit", self)
        self._saved: Plan | None = None
        self.stored: Version | None = None
        self._take(first)

    @property
    def plan(self) -> Plan:
        return self.outcome.plan

    @property
    def river(self) -> RiverModel:
        return self.outcome.simulation.river

    @property
    def low_ends_h(self) -> Floats:
        return np.array([self.usual_buffer_h[name] for name in self.river.cascade.ids])

    @property
    def title(self) -> str:
        return self.name or "New schedule"

    @property
    def version(self) -> int:
        return self.stored.number if self.stored else 0

    @property
    def note(self) -> str:
        return self.stored.note if self.stored else ""

    @property
    def document(self) -> int | None:
        """Of the version that was opened or last saved."""
        return self.stored.document if self.stored else None

    @property
    def is_stored(self) -> bool:
        return self.stored is not None and not self.unsaved

    @property
    def unsaved(self) -> bool:
        return self.plan is not self._saved

    @property
    def untouched(self) -> bool:
        return not (self.unsaved or self._undo or self._redo or self.name or self.queue.busy)

    @property
    def undo_label(self) -> str:
        return self._undo[-1].label if self._undo else ""

    @property
    def redo_label(self) -> str:
        return self._redo[-1].label if self._redo else ""

    def open(self, opened: Opened) -> None:
        self.then(partial(self._replace, opened))

    def then(self, action: Callable[[], None]) -> None:
        """Do it once every edit so far has taken effect."""
        self.queue.add(Turn(action))

    def edit(
        self,
        label: str,
        operation: Operation,
        on_error: Callable[[Exception], object] | None = None,
        gesture: object = None,
    ) -> None:
        """The edits of one `gesture` are one undo step, and each includes those before it."""
        done = partial(self._edited, label, gesture)
        self.queue.add(Turn(partial(self._work, operation), done, on_error, gesture))

    def undo(self) -> None:
        self._travel(self._undo, self._redo, "Undone")

    def redo(self) -> None:
        self._travel(self._redo, self._undo, "Redone")

    def judge_by(self, settings: WatchSettings, usual_buffer_h: dict[str, float]) -> None:
        self.settings, self.usual_buffer_h = settings, usual_buffer_h
        self.queue.add(Turn(lambda: partial(self._judge(), self.plan), self._show))

    def take_outages(self, outages: tuple[Outage, ...]) -> None:
        """It is no edit: they hold in every step of undo, and a saved schedule stays saved."""
        self.queue.add(Turn(partial(self._outage_work, outages), self._take_revised))

    def mark_saved(self, plan: Plan, version: Version) -> None:
        revised = self._revised.get(plan, plan)
        self._saved, self.name, self.stored = revised, version.name, version
        self.named.emit()
        if any(each.kind == "production_lost" for each in self.outcome.violations):
            self.judge_by(self.settings, self.usual_buffer_h)

    def _take(self, opened: Opened) -> None:
        self.outcome, self.settings = opened.outcome, opened.settings
        self.name, self.stored = opened.name, opened.stored
        self.restored_draft, self.currency = opened.draft, opened.currency
        self.usual_buffer_h = opened.usual_buffer_h
        self._saved = None if opened.draft else opened.outcome.plan
        self._undo: list[_Step] = []
        self._redo: list[_Step] = []
        self._revised: dict[Plan, Plan] = {}
        """What the last change of the outages made of each plan, as one may be being saved."""

    def _replace(self, opened: Opened) -> None:
        self._take(opened)
        self.opened.emit()
        self.changed.emit()

    def _judge(self) -> Callable[[Plan, Progress], Outcome]:
        saved = self._saved if self.version else None
        return partial(_evaluate, self.river, self.settings.turbines_only, saved)

    def _work(self, operation: Operation) -> Work:
        return partial(_apply, operation, self.outcome, self._judge())

    def _outage_work(self, outages: tuple[Outage, ...]) -> Work | None:
        if outages == self.river.outages:
            return None
        before, river = self.river.outages, replace(self.river, outages=outages)
        plan, saved, only = self.plan, self._saved, self.settings.turbines_only
        plans = {plan, saved or plan, *(step.plan for step in self._undo + self._redo)}
        judged_by = saved if self.version else None

        def work(progress: Progress) -> tuple[Outcome, dict[Plan, Plan]]:
            revised = {each: with_outages(each, before, river) for each in plans}
            return _evaluate(river, only, judged_by, revised[plan], progress), revised

        return work

    def _take_revised(self, found: tuple[Outcome, dict[Plan, Plan]]) -> None:
        outcome, self._revised = found
        self._saved = self._saved and self._revised.get(self._saved, self._saved)
        for steps in (self._undo, self._redo):
            steps[:] = [replace(step, plan=self._revised[step.plan]) for step in steps]
        self._show(outcome)

    def _edited(self, label: str, gesture: object, outcome: Outcome | None) -> None:
        if outcome is None:
            return
        if gesture is None or not self._undo or self._undo[-1].gesture is not gesture:
            self._undo.append(_Step(label, self.plan, gesture))
        self._redo.clear()
        self._show(outcome)

    def _travel(self, source: list[_Step], target: list[_Step], verb: str) -> None:
        def arrive(outcome: Outcome) -> None:
            label = source.pop().label
            target.append(_Step(label, self.plan))
            self._context.tell(f"{verb}: {label}")
            self._show(outcome)

        self.queue.add(
            Turn(lambda: partial(self._judge(), source[-1].plan) if source else None, arrive)
        )

    def _show(self, outcome: Outcome) -> None:
        self.outcome = outcome
        self.changed.emit()


def _evaluate(
    river: RiverModel, turbines_only: bool, saved: Plan | None, plan: Plan, _progress: Progress
) -> Outcome:
    saved_mw = None if saved is None else _power_mw(river, saved)
    if saved is not None and plan.terms.load_assumed and plan.load_mw is not saved.load_mw:
        saved_mw = plan.load_mw  # production was moved on purpose, by adopting for revenue
    return evaluate(river, plan, turbines_only=turbines_only, saved_mw=saved_mw)


@lru_cache(1)
def _power_mw(river: RiverModel, plan: Plan) -> Floats:
    return plan.simulate(river).power_mw.sum(0)


def _apply(
    operation: Operation,
    before: Outcome,
    judge: Callable[[Plan, Progress], Outcome],
    progress: Progress,
) -> Outcome | None:
    """None if nothing changed. What did not change is shared, so undo can go back without end."""
    old, new = before.plan, operation(before)
    check_outages(before.simulation.river, old, new)
    same: dict[str, Any] = {
        name: values
        for name, values in old.series.items()
        if np.array_equal(values, getattr(new, name), equal_nan=True)
    }
    if len(same) == len(old.series) and new.same_as(old):
        return None
    return judge(replace(new, **same), progress)
