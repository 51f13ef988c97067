"""The controls of a replay, in a colour that nothing of the present has."""

from datetime import date, datetime

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QSlider, QWidget

from hqdesk.core.timeline import DAY, local_time
from hqdesk.monitoring.feeds.replay import ReplayClock

from ...context import Context
from ...icons import line_icon
from ...widgets.date_edit import DateEdit
from ...widgets.inputs import add_keys, combo_box, push_button
from ...widgets.label import Label
from ...widgets.layouts import row_of

_SPEEDS = {"Real time": 1, "1 min/s": 60, "10 min/s": 600, "1 h/s": 3600, "6 h/s": 21600}
_NOTCH_S = 900
_HELD_MS = 600


class ReplayBar(QFrame):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self._zone = context.workspace.cascade.zone
        self._replay: ReplayClock | None = None
        self.setObjectName("replay")
        self.play = push_button("Play", self, self._toggle, tip="Play or pause (Alt+P)")
        self.play.setMinimumWidth(96)
        self.speed = combo_box("Speed", self, _SPEEDS, tip="How much history passes in each second")
        self.slider = QSlider(Qt.Orientation.Horizontal, self)
        self.slider.setPageStep(DAY // _NOTCH_S)
        self.slider.setAccessibleName("Time")
        self.slider.setToolTip("Arrows move by 15 minutes, Page Up and Page Down by a day")
        self.day = DateEdit(context.day, self)
        self.day.setMinimumWidth(self.day.sizeHint().width())  # a range would narrow it
        self.day.setAccessibleName("Go to a date")
        self.day.setToolTip("Go to a date (Alt+D)")
        self.clock = Label("", "title", self)
        self.clock.setMinimumWidth(98)
        parts = (
            Label("Not the present", "replay", self),
            self.play,
            self.speed,
            (self.slider, 1),
            self.day,
            self.clock,
        )
        row_of(*parts, owner=self, spacing=8, margins=(12, 4, 8, 4))
        # Snapshots from before a seek may still arrive, and would pull the slider back.
        self._held = QTimer(self, singleShot=True, interval=_HELD_MS)
        self._held.timeout.connect(self._follow)

        self.speed.activated.connect(self._set_speed)
        self.slider.valueChanged.connect(self._slide)
        self.day.day_changed.connect(self._go_to)
        add_keys(self, {"Alt+P": self.play.click, "Alt+D": self._focus_day})
        context.theme.changed.connect(self._show_button)

    def show_replay(self, replay: ReplayClock | None) -> None:
        earlier, self._replay = self._replay, replay
        self.setVisible(replay is not None)
        if replay is None or replay == earlier:
            return
        if earlier is None or replay.playing != earlier.playing:
            self._show_button()
        if earlier is None or replay.speed != earlier.speed:
            self.speed.setCurrentIndex(self.speed.findData(round(replay.speed)))
        self.clock.setText(f"{local_time(replay.time, self._zone):%H:%M %Z}")
        self._follow()

    def _follow(self) -> None:
        replay = self._replay
        if replay is None or self._held.isActive() or self.slider.isSliderDown():
            return
        first, now, last = (
            local_time(instant, self._zone).date()
            for instant in (replay.first, replay.time, replay.last)
        )
        for control in (self.slider, self.day):
            control.blockSignals(True)
        self.slider.setRange(replay.first // _NOTCH_S, replay.last // _NOTCH_S)
        self.slider.setValue(int(replay.time // _NOTCH_S))
        # Setting the field, even to the same day, would undo what is being typed in it.
        if not (self.day.hasFocus() and (replay.playing or now == self.day.day)):
            self.day.set_day_range(first, last)
            self.day.set_day(now)
        for control in (self.slider, self.day):
            control.blockSignals(False)

    def _show_button(self) -> None:
        word = "Pause" if self._replay and self._replay.playing else "Play"
        self.play.setText(word)
        self.play.setIcon(line_icon(word.lower(), self._context.theme.tokens.text))

    def _toggle(self) -> None:
        if self._replay and (session := self._context.watch.session):
            session.set_playing(not self._replay.playing)

    def _set_speed(self) -> None:
        if session := self._context.watch.session:
            session.set_speed(self.speed.currentData())

    def _slide(self, notch: int) -> None:
        self._seek(notch * _NOTCH_S)

    def _go_to(self, day: date) -> None:
        if self._replay:
            clock = local_time(self._replay.time, self._zone).timetz()
            self._seek(datetime.combine(day, clock).timestamp())

    def _seek(self, instant: float) -> None:
        if session := self._context.watch.session:
            self._held.start()
            session.seek(instant)

    def _focus_day(self) -> None:
        self.day.setFocus(Qt.FocusReason.TabFocusReason)
