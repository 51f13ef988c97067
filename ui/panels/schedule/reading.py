"""Reading a file of the operator's, with the questions that it may raise."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from hqdesk.core.progress import Progress
from hqdesk.formats.options import NO_OPTIONS, Ambiguous, ReadOptions

from ...context import Context
from ...widgets.question_dialog import TABLE_FILES, QuestionDialog

Read = Callable[[Path, ReadOptions, Progress], Any]


class FileReader(QObject):
    read = Signal(object)

    def __init__(self, context: Context, key: str, parent: QWidget) -> None:
        super().__init__(parent)
        self._context, self._key, self._widget = context, key, parent
        self._options = NO_OPTIONS
        self._folder = ""

    def choose(self, title: str, read: Read) -> None:
        if name := QFileDialog.getOpenFileName(self._widget, title, self._folder, TABLE_FILES)[0]:
            self.path, self._read = Path(name), read
            self._folder = str(self.path.parent)
            self._start(NO_OPTIONS)

    def _start(self, options: ReadOptions) -> None:
        self._options = options
        work, title = partial(self._read, self.path, options), f"Reading {self.path.name}"
        self._context.jobs.start(self._key, title, work, self.read.emit, self._refused)

    def _refused(self, error: Exception) -> None:
        if isinstance(error, Ambiguous) and error.choices:
            dialog = QuestionDialog(error, self._options, self._widget)
            dialog.answered.connect(self._start)
            dialog.open()
        else:
            self._context.complain(f"Nothing was read. {error}")
