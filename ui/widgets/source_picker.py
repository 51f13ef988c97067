"""The choice between the open workspace and a file of the user's."""

from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QFileDialog, QWidget

from hqdesk.formats.options import NO_OPTIONS, Ambiguous, ReadOptions

from ..context import Context
from .label import tooltip_text
from .question_dialog import TABLE_FILES, QuestionDialog


class SourcePicker(QComboBox):
    """Read `path` with `options`, or the workspace if `path` is None. Hand failures to `ask`."""

    changed = Signal()

    def __init__(
        self, context: Context, parent: QWidget | None = None, own: str = "This river"
    ) -> None:
        super().__init__(parent)
        self._context = context
        self._options: dict[Path | None, ReadOptions] = {}
        self._chosen, self._folder = 0, ""
        self.addItems([own, "A file…"])
        self.setAccessibleName("Source of the data")
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(max(len(own), 12))
        self.activated.connect(self._take)

    @property
    def path(self) -> Path | None:
        name = self.itemData(self._chosen)
        return Path(name) if name else None

    @property
    def options(self) -> ReadOptions:
        """With the answers that were given about this file."""
        return self._options.get(self.path, NO_OPTIONS)

    @property
    def title(self) -> str:
        """The file's name or the river's, which says if its data is simulated."""
        return self.path.name if self.path else self._context.workspace.cascade.title

    def choose_file(self) -> None:
        self.setCurrentIndex(self._chosen)
        if name := QFileDialog.getOpenFileName(self, "Read a file", self._folder, TABLE_FILES)[0]:
            self._options.pop(Path(name), None)
            self.set_path(Path(name))
            self.changed.emit()

    def set_path(self, path: Path | None) -> None:
        """Without a signal."""
        if path is not None and self.findData(str(path)) < 0:
            self._folder = str(path.parent)
            self.insertItem(1, path.name, str(path))
            self.setItemData(1, tooltip_text(str(path)), Qt.ItemDataRole.ToolTipRole)
            self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)
        self._chosen = 0 if path is None else self.findData(str(path))
        self.setCurrentIndex(self._chosen)
        self.setToolTip(tooltip_text(str(path or "")))

    def ask(self, error: Exception) -> bool:
        """If the failure is a question about the file, put it. An answer sends `changed`."""
        if not (self.path and isinstance(error, Ambiguous) and error.choices):
            return False
        dialog = QuestionDialog(error, self.options, self)
        dialog.answered.connect(self._answer)
        dialog.open()
        return True

    def _answer(self, options: ReadOptions) -> None:
        self._options[self.path] = options
        self.changed.emit()

    def _take(self, index: int) -> None:
        if index == self.count() - 1:
            self.choose_file()
        elif index != self._chosen:
            self._chosen = index
            self.set_path(self.path)
            self.changed.emit()
