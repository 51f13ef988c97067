"""What the shell expects of a page."""

import pkgutil
from dataclasses import dataclass

from PySide6.QtWidgets import QWidget

from .context import Context


class Page(QWidget):
    """Built when first shown, for one workspace; another workspace gets a new page.

    The shell supplies the outer margins, and remembers each `QSplitter` that has an object name.
    """

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.context = context

    def may_close(self) -> bool:
        """Asked before the window closes or the workspace changes. False keeps the page."""
        return True

    def clean_up(self) -> None:
        """Called once, before the page is deleted. Its jobs are void already."""


@dataclass(frozen=True)
class PageEntry:
    key: str
    """Also the name of its icon in `resources/icons`."""
    title: str
    source: str
    """`module:Class`. The module is not imported before the window is up."""

    def load(self) -> type[Page]:
        """It makes no Qt object, so a worker may call it."""
        return pkgutil.resolve_name(self.source)

    def build(self, context: Context) -> Page:
        return self.load()(context)
