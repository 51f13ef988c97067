"""The pages of the open workspace, each built when it is first shown."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

import shiboken6
from PySide6.QtCore import QSize
from PySide6.QtWidgets import QSplitter, QStackedWidget, QWidget

from hqdesk.core.progress import Progress

from ..context import Context
from ..faults import presentable
from ..page import Page, PageEntry
from ..panels.data.page import DataPage
from ..settings import Settings
from ..widgets.empty_state import EmptyState


class PageStack(QStackedWidget):
    def __init__(
        self, context: Context, settings: Settings, entries: Sequence[PageEntry], parent: QWidget
    ) -> None:
        super().__init__(parent)
        self._context, self._settings = context, settings
        self._entries = {entry.key: entry for entry in entries}
        self.key = entries[0].key
        self.built: dict[str, Page] = {}
        self.placeholder = EmptyState(self)
        self.addWidget(self.placeholder)
        self.setObjectName("scrolled")
        self.setContentsMargins(16, 12, 16, 12)
        self._preloaded = False
        context.workspace_changed.connect(self._show_current)
        context.watch.changed.connect(self._preload)

    def heightForWidth(self, width: int) -> int:
        """The least, not the preferred: a page scrolls only when it cannot be made to fit."""
        margins, page = self.contentsMargins(), self.currentWidget()
        layout = page.layout() if page else None
        inner_width = width - margins.left() - margins.right()
        least = layout.minimumHeightForWidth(inner_width) if layout else 0
        return least + margins.top() + margins.bottom()

    def minimumSizeHint(self) -> QSize:
        """Of the page in view. Qt would make every page as large as the largest."""
        page = self.currentWidget()
        least = page.minimumSizeHint().expandedTo(page.minimumSize()) if page else QSize()
        return least.grownBy(self.contentsMargins())

    def show_page(self, key: str) -> None:
        self.key = self._entries[key].key
        self._show_current()

    def show_data_page(self) -> DataPage | None:
        if "data" in self._entries:
            self._context.show_page("data")
        page = self.built.get("data")
        return page if isinstance(page, DataPage) else None

    def may_close(self) -> bool:
        return all(page.may_close() for page in self.built.values())

    def close_pages(self) -> None:
        pages, self.built = self.built, {}
        self._keep_focus()
        self.setCurrentWidget(self.placeholder)
        for key, page in pages.items():
            for setting, splitter in _splitters(key, page):
                self._settings.setValue(setting, splitter.saveState())
            try:
                page.clean_up()
            except Exception as error:  # the other pages must still close
                self._context.complain(str(presentable(error)))
            # At once and not later, or it would hear the signals meant for its successor.
            shiboken6.delete(page)

    def _preload(self) -> None:
        """Once the river is in view, so that opening another page need not import it."""
        if self._context.watch.snapshot is not None and not self._preloaded:
            self._preloaded = True
            work = partial(_load, list(self._entries.values()))
            self._context.jobs.start("shell.preload", "Loading", work, bool, quiet=True)

    def _keep_focus(self) -> None:
        """Hold it for the coming page to place. Qt would give it to that page's first control."""
        focus: QWidget | None = self.window().focusWidget()
        if focus is None or self.isAncestorOf(focus):
            self.setFocus()

    def _show_current(self) -> None:
        if not self._context.has_workspace:
            return
        entry = self._entries[self.key]
        if entry.key not in self.built:
            self._keep_focus()
            try:
                page = entry.build(self._context)
            except Exception as error:  # one broken page must not take the others with it
                self.placeholder.set_message(
                    f"The {entry.title} page could not be shown",
                    str(presentable(error)),
                    ("Try again", self._show_current),
                )
                self.setCurrentWidget(self.placeholder)
                return
            self.built[entry.key] = page
            self.addWidget(page)
            for setting, splitter in _splitters(entry.key, page):
                splitter.restoreState(self._settings.state(setting))
        self.setCurrentWidget(self.built[entry.key])


def _load(entries: list[PageEntry], _progress: Progress) -> None:
    for entry in entries:
        with suppress(Exception):  # a broken page says so when it is opened
            entry.load()


def _splitters(key: str, page: Page) -> Iterator[tuple[str, QSplitter]]:
    for splitter in page.findChildren(QSplitter):
        if splitter.objectName():
            yield f"splitters/{key}/{splitter.objectName()}", splitter
