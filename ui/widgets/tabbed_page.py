"""A page of several views, each loaded and built when its tab is first chosen."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QWidget

from ..context import Context
from ..page import Page
from .empty_state import EmptyState
from .inputs import NumberedTabs
from .layouts import column_of, row_of


@dataclass(frozen=True)
class Tab:
    title: str
    source: str
    """`module:Class` of a widget that takes the context and its parent. It may have a `toolbar`."""
    tip: str


class TabbedPage(Page):
    TABS: Sequence[Tab] = ()

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.views: dict[int, QWidget] = {}
        self.tabs = NumberedTabs({tab.title: tab.tip for tab in self.TABS}, self)
        self.message = EmptyState(self)
        self._toolbars: dict[int, QWidget] = {}
        self._top = row_of((self.tabs, 1))
        self._column = column_of(self._top, (self.message, 1), owner=self, spacing=8)
        self.tabs.currentChanged.connect(self._choose)
        self._choose()

    def _choose(self) -> None:
        if self.tabs.currentIndex() not in self.views:
            self.message.set_message("Loading…")
            index, key = self.tabs.currentIndex(), f"{type(self).__name__}.load"
            build = partial(self._build, index)
            self.context.jobs.load(key, self.TABS[index].source, build, self._fail)
        self._show_current()

    def _build(self, index: int, view: type) -> None:
        if index in self.views:
            return
        self.views[index] = view(self.context, self)
        self._column.addWidget(self.views[index], 1)
        if toolbar := getattr(self.views[index], "toolbar", None):
            self._toolbars[index] = toolbar
            self._top.addWidget(toolbar)
        self._show_current()

    def _fail(self, error: Exception) -> None:
        self.message.set_message("This could not be shown", str(error), ("Try again", self._choose))

    def _show_current(self) -> None:
        shown = self.views.get(self.tabs.currentIndex(), self.message)
        for each in (self.message, *self.views.values()):
            if each is not shown:
                each.hide()
        shown.show()
        for index, toolbar in self._toolbars.items():
            toolbar.setVisible(self.views[index] is shown)
