"""The Data page. Its views bring in the plots and the engine, so a job imports them."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QVBoxLayout

from hqdesk.core.progress import Progress

from ...context import Context
from ...page import Page

if TYPE_CHECKING:
    from .content import DataViews

Place = tuple[int, tuple[str | int, ...], str]
"""The view, and in the editor the part of the river and its form."""


def _load(_progress: Progress) -> None:
    import_module(".content", __package__)


class DataPage(Page):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.content: DataViews | None = None
        self._wishes: list[Callable[[DataViews], None]] = []
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        context.jobs.start("data.load", "Loading", _load, self._build, quiet=True)

    @property
    def place(self) -> Place | None:
        content = self.content
        if content is None:
            return None
        return content.tabs.currentIndex(), content.editor.base, content.editor.form_name

    def return_to(self, place: Place) -> None:
        def go(content: "DataViews") -> None:
            content.tabs.setCurrentIndex(place[0])
            content.editor.go_to(*place[1:])

        self._when_built(go)

    def import_files(self, files: list[Path]) -> None:
        """With no files, it asks for them."""

        def begin(content: "DataViews") -> None:
            content.tabs.setCurrentWidget(content.importing)
            if files:
                content.importing.offer(files)
            else:
                QTimer.singleShot(0, content.importing, content.importing.choose_files)

        self._when_built(begin)

    def begin_guide(self) -> None:
        self._when_built(lambda content: content.begin_guide())

    def may_close(self) -> bool:
        return self.content is None or self.content.editor.may_close()

    def _when_built(self, wish: Callable[["DataViews"], None]) -> None:
        if self.content is None:
            self._wishes.append(wish)
        else:
            wish(self.content)

    def _build(self, _nothing: None) -> None:
        from .content import DataViews

        self.content = DataViews(self.context, self)
        self._column.addWidget(self.content)
        for wish in self._wishes:
            wish(self.content)
        self.content.show()
