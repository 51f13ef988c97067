"""A page of several views, each loaded and built when its tab is first chosen."""

import pkgutil
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QHBoxLayout, QTabBar, QVBoxLayout, QWidget

from hqdesk.core.progress import Progress

from ..context import Context
from ..page import Page
from .empty_state import EmptyState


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
        self.tabs = QTabBar(self, expanding=False)
        self.tabs.setAccessibleName("View")
        self.message = EmptyState(self)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(8)
        self._toolbars: dict[int, QWidget] = {}
        self._top = QHBoxLayout()
        self._top.addWidget(self.tabs, 1)
        self._column.addLayout(self._top)
        self._column.addWidget(self.message, 1)
        self._keys = []
        for number, tab in enumerate(self.TABS, 1):
            self.tabs.setTabToolTip(self.tabs.addTab(tab.title), f"{tab.tip} (Alt+{number})")
            self._keys.append(QShortcut(QKeySequence(f"Alt+{number}"), self))
            self._keys[-1].activated.connect(self._take_key)
        self.tabs.currentChanged.connect(self._choose)
        self._choose()

    def _take_key(self) -> None:
        self.tabs.setCurrentIndex(self._keys.index(self.sender()))  # type: ignore[arg-type]

    def _choose(self) -> None:
        if self.tabs.currentIndex() not in self.views:
            self.message.set_message("Loading…")
            work = partial(_load, self.tabs.currentIndex(), self.TABS)
            key = f"{type(self).__name__}.load"
            self.context.jobs.start(key, "", work, self._build, self._fail, quiet=True)
        self._show_current()

    def _build(self, loaded: tuple[int, type]) -> None:
        index, view = loaded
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


def _load(index: int, tabs: Sequence[Tab], _progress: Progress) -> tuple[int, type]:
    return index, pkgutil.resolve_name(tabs[index].source)
