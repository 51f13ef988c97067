"""The top of the page: the day, the settings of the flags, the answer and its figures."""

from datetime import timedelta

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QResizeEvent, QShortcut
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QToolButton, QVBoxLayout, QWidget

from hqdesk.core.timeline import day_text
from hqdesk.typicality.comparable import ONE_IN, SEASON_DAYS, TypicalitySettings
from hqdesk.typicality.flags import Status
from hqdesk.typicality.survey import Survey

from ...context import Context
from ...icons import line_icon
from ...units import NO_VALUE
from ...widgets.card import GAP
from ...widgets.controls import Control, Controls
from ...widgets.date_edit import DateEdit
from ...widgets.disclosure import Disclosure
from ...widgets.figure_tile import FigureTile
from ...widgets.label import Label
from .days_view import WIDE_PX, side_width
from .desk import TypicalityState
from .telling import VERDICTS

_RECENT = 30
_KINDS = {"Weekends apart": "weekend", "Each weekday apart": "weekday", "All alike": "none"}


class TypicalityHeading(QWidget):
    def __init__(self, context: Context, desk: TypicalityState, parent: QWidget) -> None:
        super().__init__(parent)
        self._context, self._desk, default = context, desk, TypicalitySettings()
        self._shown: Survey | None = None
        self.bar = Controls([], self)
        self.previous = self._arrow("Previous day", "Alt+Left")
        self.picker = DateEdit(context.day)
        self.picker.setAccessibleName("Day")
        self.picker.setToolTip("The day to judge (Alt+D)")
        self.following = self._arrow("Next day", "Alt+Right")
        self.latest = QPushButton("Latest")
        self.latest.setShortcut(QKeySequence("Alt+End"))
        self.latest.setToolTip("The latest day that is measured to its end (Alt+End)")
        self.bar.add(self.previous, self.picker, self.following, self.latest)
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

        self.previous.clicked.connect(self._go_back)
        self.following.clicked.connect(self._go_on)
        self.latest.clicked.connect(self.go_to_latest)
        self.picker.day_changed.connect(context.set_day)
        self.bar.changed.connect(self._save)
        self.settings.changed.connect(self._save)
        QShortcut(QKeySequence("Alt+D"), self).activated.connect(self.picker.setFocus)
        context.theme.changed.connect(self._colour_arrows)
        self._colour_arrows()

    def refresh(self) -> None:
        survey, day = self._desk.survey, self._context.day
        if day != self.picker.day:
            self.picker.set_day(day)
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
        tiles, left, whole = QHBoxLayout(self._tiles), QVBoxLayout(), QHBoxLayout(self)
        for tile in (self.flagged, self.recent):
            tiles.addWidget(tile, 1)
        for widget in (self.bar, self.settings, self.answer, self.detail):
            left.addWidget(widget)
        left.setSpacing(3)
        whole.addLayout(left, 1)
        whole.addWidget(self._tiles, 0, Qt.AlignmentFlag.AlignTop)
        for each in (tiles, whole):
            each.setContentsMargins(0, 0, 0, 0)
            each.setSpacing(GAP - 2)

    def _arrow(self, name: str, keys: str) -> QToolButton:
        button = QToolButton()
        button.setProperty("kind", "arrow")
        button.setAccessibleName(name)
        button.setToolTip(f"{name} ({keys})")
        QShortcut(QKeySequence(keys), self).activated.connect(button.click)
        return button

    def _save(self) -> None:
        self._desk.save_settings(TypicalitySettings(**self.bar.values(), **self.settings.values()))

    def _go_back(self) -> None:
        self.picker.set_day(self._context.day - timedelta(1))

    def _go_on(self) -> None:
        self.picker.set_day(self._context.day + timedelta(1))

    def _colour_arrows(self) -> None:
        for button, name in ((self.previous, "left"), (self.following, "right")):
            button.setIcon(line_icon(name, self._context.theme.tokens.text))
