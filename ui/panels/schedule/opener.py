"""Getting a schedule onto the page: new, saved, restored or from a file."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from hqdesk.core.progress import Progress
from hqdesk.core.timeline import local_time
from hqdesk.scheduling.library import Draft, Version, remove_schedule, saved_schedules
from hqdesk.scheduling.plan import Plan

from ...context import Context
from . import opening
from .comparison import ComparisonSchedule
from .editor import Opened
from .library_dialog import LibraryDialog
from .new_dialog import NewDialog
from .opening import HistoryReach, Start
from .reading import FileReader

_FOLLOW = "schedule.follow"
_JOB, _LOOK, _COMPARE = "schedule.open", "schedule.look", "schedule.compare"


class Opener(QObject):
    opened = Signal(object, object)
    """An `Opened`, and None or the `ComparisonSchedule` to show beside it."""
    usual_opened = Signal(object)
    usual_failed = Signal(str)
    compared = Signal(object)
    followed = Signal(object)
    """The plan in force as an `Opened`, which nobody has asked for; or None."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context, self._widget, self._workspace = context, parent, context.workspace
        self._start: Start | None = None
        self._beside: Plan | None = None
        self._listed: list[Version] = []
        self._reader = FileReader(context, _JOB, parent)
        self._reader.read.connect(self._receive_file)

    @property
    def busy(self) -> bool:
        return self._context.jobs.is_running(_JOB)

    def open_usual(self) -> None:
        work, jobs = partial(opening.usual, self._workspace), self._context.jobs
        if not jobs.is_running(_JOB):
            title = "Starting a schedule"
            jobs.start(
                _JOB, title, work, self.usual_opened.emit, self._fail_usual, self._stop_usual
            )

    def open_in_force(self) -> None:
        work = partial(opening.in_force, self._workspace)
        self._context.jobs.start(_JOB, "Opening the plan in force", work, self._receive_in_force)

    def follow_in_force(self) -> None:
        work = partial(opening.in_force, self._workspace)
        self._context.jobs.start(_FOLLOW, "", work, self.followed.emit, quiet=True)

    def open_offered(self) -> None:
        """The schedule that another page has left in the context, if there is one."""
        offer, self._context.offered_plan = self._context.offered_plan, None
        if offer is not None:
            work = partial(opening.offered, self._workspace, offer)
            self._context.jobs.start(_JOB, "Opening a schedule", work, self._receive)

    def ask_new(self) -> None:
        work = partial(opening.reach, self._workspace)
        self._context.jobs.start(_LOOK, "", work, self._show_new, quiet=True)

    def start(self, start: Start, select_day: bool = True) -> None:
        self._start = start
        if start.moment is not None and start.moment < self._workspace.now() and select_day:
            self._context.set_day(local_time(start.moment, self._workspace.cascade.zone).date())
        self._open("Starting a schedule", partial(opening.started, self._workspace, start))

    def ask_saved(self) -> None:
        self._beside = None
        self._list()

    def ask_compared(self, beside: Plan) -> None:
        self._beside = beside
        self._list()

    def ask_file(self) -> None:
        self._reader.choose("Open a schedule", partial(opening.from_file, self._workspace))

    def restore(self, draft: Draft) -> None:
        self._open("Restoring unsaved work", partial(opening.restored, self._workspace, draft))

    def _open(
        self, title: str, load: Callable[[Progress], Opened], other: Version | None = None
    ) -> None:
        workspace = self._workspace

        def work(progress: Progress) -> tuple[Opened, ComparisonSchedule | None]:
            opened = load(progress)
            if other is None:
                return opened, None
            return opened, opening.compared(workspace, other, opened.outcome.plan, progress)

        self._context.jobs.start(_JOB, title, work, self._receive)

    def _receive(self, result: tuple[Opened, ComparisonSchedule | None]) -> None:
        self._context.jobs.void(_COMPARE)
        self._context.jobs.void(_FOLLOW)
        self.opened.emit(*result)

    def _receive_in_force(self, opened: Opened | None) -> None:
        if opened is None:
            self._context.tell("No plan is in force")
        else:
            self._receive((opened, None))

    def _receive_file(self, opened: Opened) -> None:
        self.opened.emit(opened, None)
        if opened.outcome.plan.terms.notes:
            self._context.tell(f"Read {self._reader.path.name}. Notes says what was filled in.")

    def _fail_usual(self, error: Exception) -> None:
        self.usual_failed.emit(str(error))

    def _stop_usual(self) -> None:
        self.usual_failed.emit("Starting one was cancelled.")

    def _show_new(self, reach: HistoryReach) -> None:
        dialog = NewDialog(self._context, reach, self._start, self._widget)
        dialog.chosen.connect(self.start)
        dialog.open()

    def _list(self, removed: str = "") -> None:
        workspace, seen = self._workspace, self._listed

        def work(_progress: Progress) -> list[Version]:
            if removed:
                remove_schedule(workspace, removed, seen)
            return saved_schedules(workspace)

        self._context.jobs.start(_LOOK, "", work, self._show_library, quiet=True)

    def _show_library(self, versions: list[Version]) -> None:
        self._listed = versions
        dialog = LibraryDialog(self._context, versions, self._beside is not None, self._widget)
        dialog.open_wanted.connect(self._open_saved)
        dialog.compare_wanted.connect(self._compare)
        dialog.remove_wanted.connect(self._list)
        dialog.file_wanted.connect(self.ask_file)
        dialog.open()

    def _open_saved(self, version: Version, other: Version | None) -> None:
        self._open("Opening a schedule", partial(opening.saved, self._workspace, version), other)

    def _compare(self, version: Version) -> None:
        if self._beside is not None:
            work = partial(opening.compared, self._workspace, version, self._beside)
            self._context.jobs.start(_COMPARE, "Comparing", work, self.compared.emit)
