"""The question before the window that watches the river is closed."""

from PySide6.QtWidgets import QDialogButtonBox, QWidget

from ...widgets.form_dialog import FormDialog


class CloseDialog(FormDialog):
    """Enter keeps the window open, so that it is not closed by habit."""

    def __init__(self, river: str, parent: QWidget) -> None:
        intro = (
            f"This window records the live feed of {river} and raises its alerts. Unless another "
            "HQ Desk does the same, nobody is told of a trip or a broken limit once it is closed."
        )
        super().__init__("Stop watching the river?", intro, "&Close HQ Desk", parent, 500)
        self.stay = self.buttons.button(QDialogButtonBox.StandardButton.Cancel)
        self.stay.setText("&Keep watching")

    def open(self) -> None:
        super().open()
        self.stay.setDefault(True)
        self.stay.setFocus()
