"""What the page's parts share: the judged history, the chosen quantity and the settings."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial

from PySide6.QtCore import QObject, Signal

from hqdesk.api import River, inner
from hqdesk.core.progress import Progress
from hqdesk.storage.workspace import Workspace
from hqdesk.typicality.comparable import TypicalitySettings
from hqdesk.typicality.consequences import losses
from hqdesk.typicality.effects import Effects, effects_of
from hqdesk.typicality.flags import Judgement
from hqdesk.typicality.notes import Note, save_note, save_settings
from hqdesk.typicality.survey import SUMMARIZED, Key, Survey, survey_state

from ...context import Context
from ...jobs import short_work
from ...units import Units

_JOB, _EFFECTS_JOB = "typicality.survey", "typicality.effects"


@dataclass(frozen=True)
class Subject:
    """All that a worker needs to know of what is selected."""

    survey: Survey
    key: Key
    day: date
    units: Units
    effects: Effects | None = field(default=None, compare=False)
    """They come a moment after the survey."""

    @property
    def judgement(self) -> Judgement:
        return self.survey.series[self.key]

    @property
    def row(self) -> int | None:
        return self.survey.row(self.day)

    @property
    def name(self) -> str:
        return self.survey.name(self.key)


class TypicalityState(QObject):
    changed = Signal()
    """The subject is another."""
    stopped = Signal(object)
    """There is no survey: with the error, with None if it was cancelled."""
    empty = Signal()

    def __init__(self, context: Context, parent: QObject) -> None:
        super().__init__(parent)
        self._context = context
        self.survey: Survey | None = None
        self.effects: Effects | None = None
        self.quantity = SUMMARIZED[0]
        self._quantities: set[str] = set()
        self._unsaved: list[Callable[[Workspace], None]] = []
        self._saving = False
        for signal in (context.plant_changed, context.day_changed, context.units_changed):
            signal.connect(self.changed)

    @property
    def subject(self) -> Subject | None:
        """None until the chosen series has been judged."""
        context, found = self._context, self.survey
        key = context.plant.id, self.quantity
        if found is None or key not in found.series:
            return None
        return Subject(found, key, context.day, context.units, self.effects)

    @property
    def busy(self) -> bool:
        return self._saving or self._context.jobs.is_running(_JOB)

    def refresh(self) -> None:
        work = partial(_survey, self._context.workspace, sorted(self._quantities))
        self._context.jobs.start(
            _JOB, "Judging the days", work, self._receive, self._fail, self._give_up
        )

    def poll(self) -> None:
        """Judge again if a feed or another program has added a day, a note or a setting."""
        if self.survey is not None and not self.busy:
            work = short_work(survey_state, self._context.workspace)
            self._context.jobs.start(f"{_JOB}.poll", "Checking", work, self._compare, quiet=True)

    def read_reviews(self) -> None:
        """A day may have been reviewed since the consequences were calculated."""
        if self.survey is not None and not self._context.jobs.is_running(_EFFECTS_JOB):
            self._ask_effects(self.survey)

    def set_quantity(self, quantity: str) -> None:
        if quantity != self.quantity:
            self.quantity = quantity
            self._quantities.add(quantity)
            if self.subject is None:
                self.refresh()
            self.changed.emit()

    def choose(self, key: Key | None, day: date) -> None:
        if key is not None:
            self._context.select_plant(key[0])
            self.set_quantity(key[1])
        self._context.set_day(day)

    def save_settings(self, settings: TypicalitySettings) -> None:
        self._unsaved.append(partial(save_settings, settings=settings))
        self._save()

    def save_note(self, note: Note) -> None:
        self._unsaved.append(partial(save_note, note=note))
        self._save()

    def _save(self) -> None:
        """One job at a time, so that no write is made void by the next or overtakes it."""
        if not self._saving:
            writes, self._unsaved, self._saving = self._unsaved, [], True
            work = partial(_write, self._context.workspace, writes)
            self._context.jobs.start(
                "typicality.save",
                "Saving",
                work,
                self._saved,
                self._not_saved,
                self._saved,
                quiet=True,
            )

    def _compare(self, state: object) -> None:
        if self.survey is not None and state != self.survey.state and not self.busy:
            self.refresh()

    def _saved(self, _: None = None) -> None:
        self._saving = False
        if self._unsaved:
            self._save()
        else:
            self.refresh()

    def _not_saved(self, error: Exception) -> None:
        self._context.complain(f"The change was not saved. {error}")
        self._saved()

    def _receive(self, found: Survey | None) -> None:
        self.survey, self.effects = found, None
        self._context.jobs.void(_EFFECTS_JOB)
        (self.changed if found else self.empty).emit()
        if found:
            self._ask_effects(found)

    def _ask_effects(self, found: Survey) -> None:
        work = partial(_effects, self._context.workspace, found, self.effects)
        title = "Finding the consequences"
        self._context.jobs.start(_EFFECTS_JOB, title, work, self._receive_effects, quiet=True)

    def _receive_effects(self, effects: Effects) -> None:
        self.effects = effects
        self.changed.emit()

    def _fail(self, error: Exception | None) -> None:
        self.survey = None
        self.stopped.emit(error)

    def _give_up(self) -> None:
        self._fail(None)


def _survey(workspace: Workspace, quantities: list[str], progress: Progress) -> Survey | None:
    if (days := workspace.measured_days()) is None:
        return None
    return inner(River(workspace, progress).typicality(*days, quantities=quantities)).survey


def _effects(
    workspace: Workspace, found: Survey, known: Effects | None, progress: Progress
) -> Effects:
    ends = found.first, found.day(len(found.river.sound) - 1)
    if known is None:
        return effects_of(workspace, ends, progress)
    latest = losses(workspace, *ends, progress)
    return known if latest == known.losses else replace(known, losses=latest)


def _write(workspace: Workspace, writes: list[Callable[[Workspace], None]], _: Progress) -> None:
    for write in writes:
        write(workspace)
