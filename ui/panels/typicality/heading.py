"""The top of the page: the day, the settings of the flags, the answer and its figures."""

from datetime import timedelta

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QResizeEvent
from PySide6.QtWidgets import QWidget

from hqdesk.core.timeline import day_text
from hqdesk.typicality.comparable import ONE_IN, SEASON_DAYS, TypicalitySettings
from hqdesk.typicality.flags import Status
from hqdesk.typicality.survey import Survey

from ...context import Context
from ...units import NO_VALUE
from ...widgets.card import GAP, FigureTile
from ...widgets.controls import Control, Controls
from ...widgets.disclosure import Disclosure
from ...widgets.inputs import push_button
from ...widgets.label import Label
from ...widgets.layouts import column_of, row_of
from ...widgets.selectors import DayStepper
from .days_view import WIDE_PX, side_width
from .desk import TypicalityState
from .words import VERDICTS

_RECENT = 30
_KINDS = {"Weekends apart": "weekend", "Each weekday apart": "weekday", "All alike": "none"}


class TypicalityHeading(QWidget):
    def __init__(self, context: Context, desk: TypicalityState, parent: QWidget) -> None:
        super().__init__(parent)
        self._context, self._desk, default = context, desk, TypicalitySettings()
        self._shown: Survey | None = None
        self.bar = Controls([], self)
        self.stepper = DayStepper(context, "The day to judge", self)
        tip = "The latest day that is measured to its end (Alt+End)"
        self.latest = push_button("Latest", None, self.go_to_latest, tip=tip)
        self.latest.setShortcut(QKeySequence("Alt+End"))
        self.bar.add(self.stepper, self.latest)
        self.bar.add_field(Control("one_in", "Flag about 1 day in", default.one_in, span=ONE_IN))
        season = Control("season_days", "Days either side of the date", 30, span=SEASON_DAYS)
        self.settings = Controls([season, Control("kinds", "Kind", default.kinds, _KINDS)], self)
        self.disclosure = Disclosure("Comparable days", self.settings, self)
        self.bar.add(self.disclosure)
        self.answer = Label("", "headline", self, wrap=True)
        self.detail = Label("", "caption", self, wrap=True)
        self.answer.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._tiles = QWidget(self)
        self.flagged = FigureTile(
            "Series flagged", "Of each plant's outflow and level, on this day"
        )
        self.recent = FigureTile("Unusual days", "On the whole river, up to and including this day")
        self._lay_out()

        self.bar.changed.connect(self._save)
        self.settings.changed.connect(self._save)

    def refresh(self) -> None:
        survey, day = self._desk.survey, self._context.day
        self.stepper.show_day()
        if survey is None:
            return
        if survey is not self._shown and not self._desk.busy:
            self._shown = survey
            for controls in (self.bar, self.settings):
                for key in controls.widgets:
                    controls.set_value(key, getattr(survey.settings, key))
        self.answer.setText(survey.answer(day))
        row, parts = survey.row(day), [f"{day:%A}"]
        self.flagged.set_value(NO_VALUE)
        self.recent.set_value(NO_VALUE)
        if row is None:
            parts.append(
                f"The history runs from {day_text(survey.first)} to {day_text(survey.latest)}"
            )
        else:
            parts += self._show_figures(survey, row)
        if day == survey.latest and (begun := survey.row(day + timedelta(1))) is not None:
            status = survey.river.status(begun)
            if status is Status.FLAGGED or (
                status is Status.ORDINARY and not survey.departed(begun)
            ):
                parts.append(f"The next day is {VERDICTS[status].lower()} so far")
        if survey.cascade.simulated:
            parts.append("Simulated data")
        self.detail.setText(" · ".join(parts))

    def go_to_latest(self) -> None:
        if survey := self._desk.survey:
            self._context.set_day(survey.latest)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._tiles.setVisible(self.width() >= WIDE_PX)
        self._tiles.setFixedWidth(side_width(self.width()))

    def _show_figures(self, survey: Survey, row: int) -> list[str]:
        flagged, ordinary, bad = (
            len(survey.having(status, row))
            for status in (Status.FLAGGED, Status.ORDINARY, Status.DATA_PROBLEM)
        )
        parts, judged = [], flagged + ordinary
        statuses = [survey.river.status(n) for n in range(max(row - _RECENT + 1, 0), row + 1)]
        unusual = statuses.count(Status.FLAGGED)
        if days := unusual + statuses.count(Status.ORDINARY):
            self.recent.set_value(str(unusual), f"of the last {days}")
        if judged:
            self.flagged.set_value(str(flagged), f"of {judged}")
            chance = judged / survey.settings.one_in
            mild = flagged and survey.river.status(row) is Status.ORDINARY
            mild = mild and not survey.departed(row)
            how = ", too mildly to make the day unusual" if mild else ""
            parts.append(f"{flagged} series flagged{how}; an average day has {chance:.2g}")
        if bad and not survey.too_early(row):
            parts.append(f"{bad} with a data problem")
        return parts

    def _lay_out(self) -> None:
        row_of((self.flagged, 1), (self.recent, 1), owner=self._tiles, spacing=GAP - 2)
        left = column_of(self.bar, self.settings, self.answer, self.detail, spacing=3)
        row_of((left, 1), (self._tiles, 0, Qt.AlignmentFlag.AlignTop), owner=self, spacing=GAP - 2)

    def _save(self) -> None:
        self._desk.save_settings(TypicalitySettings(**self.bar.values(), **self.settings.values()))
