"""Reports unsaved schedules when a workspace opens, whichever page is shown."""

from collections.abc import Sized
from functools import partial

from PySide6.QtCore import QObject

from ..context import Context
from ..panels.schedule.draft_offer import abandoned_drafts
from .notice import Notice
from .page_stack import PageStack

_PAGE = "schedule"
_TEXT = "A schedule was not saved when HQ Desk last stopped. The Schedule page can restore it."


class DraftNotice(QObject):
    def __init__(self, context: Context, pages: PageStack, notice: Notice) -> None:
        super().__init__(pages)
        self._context, self._pages, self._notice = context, pages, notice
        context.page_requested.connect(self._withdraw)
        context.workspace_changed.connect(self._look)

    def _look(self) -> None:
        work = partial(abandoned_drafts, self._context.workspace)
        self._context.jobs.start("shell.drafts", "", work, self._tell, quiet=True)

    def _tell(self, drafts: Sized) -> None:
        if drafts and self._pages.key != _PAGE:
            said = "" if self._notice.isHidden() else f"{self._notice.label.text()}\n"
            self._context.complain(said + _TEXT)

    def _withdraw(self, key: str) -> None:
        if key == _PAGE and self._notice.label.text() == _TEXT:
            self._notice.hide()
