"""A computation on a page: its controls, its answer, large figures, and tabs of charts."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import QEvent, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QBoxLayout, QGridLayout, QHBoxLayout, QWidget

from hqdesk.core.progress import Progress

from ..context import Context
from .answer import Answer
from .card import GAP, Card, FigureTile
from .charts.chart import Chart
from .controls import Control, Controls
from .disclosure import Disclosure
from .empty_state import EmptyState
from .flow import LINE, side_form, tab_first_through
from .ink import CENTRE, LEFT
from .inputs import tab_bar
from .label import Label, menu_text, tooltip_text
from .layouts import add_to, column_of, row_of
from .table import Table

_MOST_TILES, _MOST_CHARTS = 4, 4


class Analysis(QWidget):
    """A subclass calls `start` with its work, and turns the result into an `Answer`.

    It also connects the `changed` of `controls` and `settings`, and starts the first work.
    """

    pane_shown = Signal()
    answer_changed = Signal()
    picked = Signal(str)
    """The name of a dot or bar that was chosen in any of the charts."""

    def __init__(
        self,
        context: Context,
        name: str,
        fields: Sequence[Control],
        settings: Sequence[Control],
        parent: QWidget,
        *,
        side: bool = False,
    ) -> None:
        """With `side`, the controls are a form at the left, and not a row on top."""
        super().__init__(parent)
        self.context, self.name = context, name
        self.job_key = f"analysis.{name}"
        self.result: Any = None
        self.answer: Answer | None = None
        self.controls, self.settings = (Controls(f, self, column=side) for f in (fields, settings))
        self.disclosure = Disclosure("Method settings", self.settings, self)
        self.disclosure.setVisible(bool(settings))
        self.buttons = QHBoxLayout()
        """Beside the sentence, for what can be done with the answer."""
        self.toolbar = QWidget(self)
        self.tools = row_of(owner=self.toolbar)
        """For what is wanted with or without an answer. A `TabbedPage` puts it beside its tabs."""
        self._origin = ""
        self.is_stale = False
        """Its data has changed while it was hidden."""
        self._wants_focus: QWidget | None = None
        self._lay_out_form(side)
        self._results = QWidget(self)
        self.sentence = Label("", "headline", self._results, wrap=True)
        self.caveat = Label("", "caption", self._results, wrap=True)
        self.tiles = [FigureTile("", parent=self._results) for _ in range(_MOST_TILES)]
        self.card = Card(parent=self._results)
        self.tabs = tab_bar(f"Views of {name}", self.card, scrolls=True)
        self.explanation = Label("", "caption", self.card, wrap=True)
        self.explanation.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.charts = [Chart(context, self.card) for _ in range(_MOST_CHARTS)]
        self.table = Table(context, name, self.card, compact=True)
        self.message = EmptyState(self)
        self._lay_out_results()
        self.tabs.currentChanged.connect(self._show_pane)
        for chart in self.charts:
            chart.picked.connect(self.picked)
        self._follow_units()
        context.units_changed.connect(self._follow_units)

    def refresh(self) -> None:
        """Start the work that the controls ask for."""
        raise NotImplementedError

    def renew(self) -> None:
        """Refresh now, or else when it is next shown."""
        self.is_stale = not self.isVisible()
        if not self.is_stale:
            self.refresh()

    def describe(self, result: Any) -> Answer:
        """In the window's thread, so it only words and arranges."""
        raise NotImplementedError

    def values(self) -> dict[str, Any]:
        return self.controls.values() | self.settings.values()

    def set_values(self, values: Mapping[str, Any]) -> None:
        """Without a signal. What the controls do not offer is ignored."""
        for controls in (self.controls, self.settings):
            controls.set_values(values)

    def described_inputs(self) -> list[list[str]]:
        return self.controls.described() + self.settings.described()

    def start(self, title: str, work: Callable[[Progress], object]) -> None:
        """No figure of an earlier request stays on show meanwhile."""
        self.say(f"{title}…")
        self.context.jobs.start(
            self.job_key, title, work, self.show_result, self.show_failure, self._give_up
        )

    def say(self, title: str, detail: str = "", *buttons: tuple[str, Callable[[], object]]) -> None:
        self.context.jobs.void(self.job_key)
        self.result = self.answer = None
        self.message.set_message(title, detail, *buttons)
        focus = self.focusWidget()
        loses_focus = focus is not None and focus.hasFocus() and self._results.isAncestorOf(focus)
        self._results.hide()
        self.message.show()
        if loses_focus:
            self._wants_focus = focus
            self.message.setFocus()
        self.answer_changed.emit()

    def show_result(self, result: object) -> None:
        self.show_saved(result, "")

    def show_saved(self, result: object, origin: str) -> None:
        """`origin` says where it comes from."""
        self.result, self._origin = result, origin
        self.present()

    def show_failure(self, error: Exception) -> None:
        self.say("Nothing to show", str(error))

    def present(self) -> None:
        if self.result is None:
            return
        self.answer = answer = self.describe(self.result)
        self.sentence.setText(answer.sentence)
        self.caveat.setText(f"{self._origin} {answer.caveat}".strip())
        self.caveat.setVisible(bool(self.caveat.text()))
        for place, widget in enumerate(self.tiles):
            widget.setVisible(place < len(answer.tiles))
        for widget, tile in zip(self.tiles, answer.tiles, strict=False):
            widget.caption.setText(tile.caption)
            widget.set_value(tile.value, tile.unit, tile.note)
            widget.setToolTip(tooltip_text(tile.tip))
        self._name_tabs([menu_text(pane.title) for pane in answer.panes])
        self._show_pane()
        had_focus = self.message.hasFocus()
        self.message.hide()
        self._results.show()
        if had_focus and self._wants_focus:
            self._wants_focus.setFocus()
        self.answer_changed.emit()

    def show_pane(self, title: str) -> None:
        titles = [self.tabs.tabText(index) for index in range(self.tabs.count())]
        self.tabs.setCurrentIndex(titles.index(menu_text(title)))

    def showEvent(self, event: QShowEvent) -> None:
        if self.is_stale:
            self.renew()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:  # by now a subclass has added its own controls
            form = [*self.controls.parts, self.disclosure.button, *self.settings.parts]
            tab_first_through(self, form)
        return super().event(event)

    def _follow_units(self) -> None:
        self.controls.set_units(self.context.units)
        self.settings.set_units(self.context.units)
        self.present()

    def _give_up(self) -> None:
        self.say("Cancelled", "", ("Calculate again", self.refresh))

    def _name_tabs(self, titles: list[str]) -> None:
        tabs = self.tabs
        if titles == [tabs.tabText(index) for index in range(tabs.count())]:
            return
        chosen = tabs.tabText(tabs.currentIndex())
        with QSignalBlocker(tabs):
            while tabs.count():
                tabs.removeTab(0)
            for title in titles:
                tabs.addTab(title)
            tabs.setCurrentIndex(titles.index(chosen) if chosen in titles else 0)

    def _show_pane(self) -> None:
        if self.answer is None or not self.answer.panes:
            return
        pane, subject = self.answer.panes[self.tabs.currentIndex()], self.answer.subject
        self.explanation.setText(pane.explanation)
        self.explanation.setAlignment(LEFT if pane.figures or pane.rows else CENTRE)
        for place, chart in enumerate(self.charts):
            shown = place < len(pane.figures)
            self.chart_grid.removeWidget(chart)
            if shown:
                row, column = divmod(place, pane.columns)
                across = pane.columns - column if place == len(pane.figures) - 1 else 1
                self.chart_grid.addWidget(chart, row, column, 1, across)
            chart.show_figure(pane.figures[place] if shown else None, subject)
            chart.setVisible(shown)
            chart.stack = self.charts[place % pane.columns : len(pane.figures) : pane.columns]
        self.table.set_rows(pane.headers, pane.rows, pane.bold_rows)
        self.table.setAccessibleName(f"{pane.title} {subject}")
        self.table.setVisible(bool(pane.rows))
        self._across.setStretch(0, int(bool(pane.figures)))
        self._across.setStretch(1, int(not pane.figures))
        self.pane_shown.emit()

    def _lay_out_form(self, side: bool) -> None:
        if side:
            form = side_form(self, self.controls, self.disclosure, self.toolbar)
            self._page: QBoxLayout = row_of(form, owner=self, spacing=GAP)
        else:
            self.disclosure.button.setMinimumHeight(LINE)
            up = Qt.AlignmentFlag.AlignTop
            top = row_of((self.controls, 1), (self.disclosure, 0, up), (self.toolbar, 0, up))
            self._page = column_of(column_of(top, self.settings), owner=self, spacing=6)

    def _lay_out_results(self) -> None:
        head = row_of((self.sentence, 1), self.buttons, spacing=GAP)
        tiles = row_of(*((tile, 1) for tile in self.tiles), spacing=GAP)
        self.chart_grid = QGridLayout()
        self._across = row_of(self.chart_grid, self.table, spacing=GAP)
        add_to(
            self.card.body, self.tabs, self.explanation, (self._across, 1), margins=(14, 2, 10, 6)
        )
        column_of(head, self.caveat, tiles, (self.card, 1), owner=self._results, spacing=6)
        add_to(self._page, (self._results, 1), (self.message, 1))
        self._results.hide()
