"""The dialog that names a schedule, which also asks about unsaved work."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialogButtonBox, QLineEdit, QPlainTextEdit, QWidget

from ...widgets.form_dialog import FormDialog

_LONGEST_NAME = 120


class SaveDialog(FormDialog):
    DISCARDED = 2
    chosen = Signal(str, str)

    def __init__(self, name: str, note: str, leaving: bool, parent: QWidget) -> None:
        title = "Save your changes to the schedule?" if leaving else "Save the schedule"
        intro = "Under a name that is in use, it becomes the next version. Earlier ones are kept."
        super().__init__(title, intro, "Save", parent, 500)
        self.name = QLineEdit(name, self, maxLength=_LONGEST_NAME)
        self.note = QPlainTextEdit(self, tabChangesFocus=True)
        self.note.setPlainText(note)
        self.note.setFixedHeight(84)
        self.form.addRow("&Name", self.name)
        self.form.addRow("N&ote", self.note)
        if leaving:
            role = QDialogButtonBox.ButtonRole.DestructiveRole
            self.discard = self.buttons.addButton("&Discard the changes", role)
            self.discard.setAutoDefault(False)
            self.discard.clicked.connect(self._discard)
        self.name.selectAll()
        self.name.setFocus()

    def ask(self) -> int:
        """Wait for the answer, as one who is about to close must."""
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose, False)
        self.open()
        answer = self.exec()
        self.deleteLater()
        return answer

    def submit(self) -> None:
        if not self.name.text().strip():
            self.object_to("A schedule needs a name.", self.name)
            return
        self.chosen.emit(self.name.text(), self.note.toPlainText().strip())
        self.accept()

    def _discard(self) -> None:
        self.done(self.DISCARDED)
