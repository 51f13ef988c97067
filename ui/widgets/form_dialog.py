"""The frame of a dialog: a heading, a form, a place for objections, two buttons."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QListWidget, QWidget

from .label import Label
from .layouts import STRETCH, column_of


class FormDialog(QDialog):
    """Deletes itself when closed."""

    def __init__(self, title: str, intro: str, verb: str, parent: QWidget, width: int) -> None:
        super().__init__(parent)
        self._width = width
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(width)
        self.form = QFormLayout()
        self.form.setHorizontalSpacing(16)
        self.form.setVerticalSpacing(10)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.objection = Label("", "body", self, wrap=True)
        self.objection.setObjectName("objection")
        self.objection.hide()
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, parent=self)
        self.confirm = self.buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
        self.confirm.setDefault(True)
        self.buttons.accepted.connect(self.submit)
        self.buttons.rejected.connect(self.reject)
        self.heading = Label(title, "headline", self)
        self.intro = Label(intro, "muted", self, wrap=True)
        parts = (
            self.heading,
            self.intro,
            self.form,
            self.objection,
            (STRETCH, 1),
            self.buttons,
        )
        self._column = column_of(*parts, owner=self, spacing=12, margins=(24, 20, 24, 20))

    def open(self) -> None:
        self.buttons.setParent(None)  # put back last, the buttons follow the form in Tab order
        self._column.addWidget(self.buttons)
        self.confirm.setDefault(True)
        for row in range(self.form.rowCount()):
            name = self.form.itemAt(row, QFormLayout.ItemRole.LabelRole)
            field = self.form.itemAt(row, QFormLayout.ItemRole.FieldRole)
            if name and field and (label := name.widget()) and not field.hasHeightForWidth():
                label.setMinimumHeight(field.sizeHint().height())  # to centre it on its field
        self._fit()
        super().open()

    def submit(self) -> None:
        self.accept()

    def object_to(self, problem: str, field: QWidget | None = None) -> None:
        self.objection.setText(problem)
        self.objection.show()
        self._fit()
        if field is not None:
            field.setFocus()

    def _fit(self) -> None:
        """Qt does not make a dialog taller when its wrapped text needs more lines."""
        self.ensurePolished()
        width = max(self.width(), self._width) if self.isVisible() else self._width
        self.resize(width, self._column.totalHeightForWidth(width))


class ChoiceDialog(FormDialog):
    """Asks for one of some answers. None is chosen at first, so that none is accepted by habit."""

    def add_choices(self, name: str, texts: Sequence[str]) -> None:
        self.choices = QListWidget(self)
        self.choices.addItems(texts)
        self.choices.setAccessibleName(name)
        self.choices.ensurePolished()
        self.choices.setFixedHeight(min(len(texts), 7) * self.choices.sizeHintForRow(0) + 4)
        self.choices.itemDoubleClicked.connect(self.submit)
        self.form.addRow(self.choices)
        self.choices.setFocus()

    def submit(self) -> None:
        if self.choices.selectedItems():
            self.accept()
            self.conclude(self.choices.currentRow())
        else:
            self.object_to("Choose an answer from the list.", self.choices)

    def conclude(self, row: int) -> None:
        raise NotImplementedError
