"""Asks for the cause of a day, and whether to leave it out of comparisons."""

from datetime import date

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from hqdesk.core.timeline import day_text
from hqdesk.network.plant import Plant
from hqdesk.typicality.notes import WHOLE_RIVER, Note, Notes, notes_on

from ...widgets.form_dialog import FormDialog

_INTRO = "The note is kept with the workspace. To remove it, clear the cause and the tick."


class NoteDialog(FormDialog):
    noted = Signal(object)

    def __init__(self, plant: Plant, day: date, notes: Notes, parent: QWidget) -> None:
        super().__init__(f"Note on {day_text(day)}", _INTRO, "Save", parent, 560)
        self._day, self._notes = day, notes
        self.cause = QLineEdit(self, maxLength=200, placeholderText="For instance: unit 2 tripped")
        self.excluded = QCheckBox("&Exclude: compare no other day with this one", self)
        self.scope = QComboBox(self)
        self.scope.addItem(plant.label, plant.id)
        self.scope.addItem("The whole river", WHOLE_RIVER)
        self.form.addRow("&Cause", self.cause)
        self.form.addRow("", self.excluded)
        self.form.addRow("&Applies to", self.scope)
        for note in notes_on(notes, plant.id, day)[:1]:
            self.scope.setCurrentIndex(self.scope.findData(note.plant))
        self._show_stored()
        self.scope.currentIndexChanged.connect(self._show_stored)
        self.cause.setFocus()

    def submit(self) -> None:
        cause = " ".join(self.cause.text().split())
        self.noted.emit(Note(self._day, self.scope.currentData(), cause, self.excluded.isChecked()))
        self.accept()

    def _show_stored(self) -> None:
        if note := self._notes.get((self.scope.currentData(), self._day)):
            self.cause.setText(note.cause)
            self.excluded.setChecked(note.excluded)
