"""The Data page. Its views bring in the plots and the engine, so a job imports them."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer

from ...context import Context
from ...page import Page
from ...widgets.layouts import column_of

if TYPE_CHECKING:
    from .content import DataViews

Place = tuple[int, tuple[str | int, ...], str]
"""The view, and in the editor the part of the river and its form."""


class DataPage(Page):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.content: DataViews | None = None
        self._pending: list[Callable[[DataViews], None]] = []
        self._column = column_of(owner=self)
        context.jobs.load("data.load", f"{__package__}.content", self._build)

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

    def _when_built(self, action: Callable[["DataViews"], None]) -> None:
        if self.content is None:
            self._pending.append(action)
        else:
            action(self.content)

    def _build(self, _module: object) -> None:
        from .content import DataViews

        self.content = DataViews(self.context, self)
        self._column.addWidget(self.content)
        for action in self._pending:
            action(self.content)
        self.content.show()
