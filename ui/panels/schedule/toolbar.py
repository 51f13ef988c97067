"""The page's top row: the schedule's name and period, and what can be done with it as a whole."""

from PySide6.QtWidgets import QMenu, QPushButton, QToolButton, QWidget

from ...context import Context
from ...icons import line_icon
from ...widgets.inputs import push_button
from ...widgets.label import ElidedLabel, tooltip_text
from ...widgets.layouts import STRETCH, add_to, column_of, row_of
from .editor import ScheduleEditor
from .words import period_text


class Toolbar(QWidget):
    def __init__(self, context: Context, editor: ScheduleEditor, parent: QWidget) -> None:
        super().__init__(parent)
        self._context, self._editor = context, editor
        self._row = row_of(spacing=6)
        self._column = column_of(self._row, owner=self)
        self.new = self._button("&New…", "Start another schedule (Ctrl+Shift+N)")
        self.open = self._button("&Open…", "A saved schedule or a file (Ctrl+Shift+O)")
        self.save = self._button("&Save…", "As a named version, with a note (Ctrl+S)")
        self.files = self._button("F&iles", "Export, print, and import prices")
        self.files.setProperty("kind", "menu")
        self.menu = QMenu(self.files)
        self.files.setMenu(self.menu)
        self.undo, self.redo = QToolButton(self), QToolButton(self)
        for button, name in ((self.undo, "Undo"), (self.redo, "Redo")):
            button.setAccessibleName(name)
            self._row.addWidget(button)
        self.name, self.period = ElidedLabel("", "title", self), ElidedLabel("", "caption", self)
        self._names = QWidget(self)
        column_of(self.name, self.period, owner=self._names, spacing=0)
        self._row.addSpacing(8)
        self._place = self._row.count()
        add_to(self._row, (self._names, 100), (STRETCH, 1))
        self.compare = self._button("&Compare…", "With a saved schedule (F7)")
        self.optimize = self._button("", "F9")
        self.optimize.setProperty("kind", "primary")
        self.show_optimizing(False)
        self.undo.clicked.connect(editor.undo)
        self.redo.clicked.connect(editor.redo)
        editor.changed.connect(self._refresh)
        editor.named.connect(self._refresh)
        context.theme.changed.connect(self._colour_icons)
        self._colour_icons()
        self._refresh()

    def set_wide(self, wide: bool) -> None:
        """Where the buttons leave no room for the name, it goes under them."""
        if wide != (self._row.indexOf(self._names) >= 0):
            (self._column if wide else self._row).removeWidget(self._names)
            if wide:
                self._row.insertWidget(self._place, self._names, 100)
            else:
                self._column.addWidget(self._names)

    def show_optimizing(self, running: bool) -> None:
        self.optimize.setText("Stop, and keep the &best" if running else "Opti&mize…")

    def _button(self, text: str, tooltip: str) -> QPushButton:
        button = push_button(text, self, tip=tooltip)
        self._row.addWidget(button)
        return button

    def _colour_icons(self) -> None:
        for button, name in ((self.undo, "undo"), (self.redo, "redo")):
            tokens = self._context.theme.tokens
            button.setIcon(line_icon(name, tokens.text if button.isEnabled() else tokens.disabled))

    def _refresh(self) -> None:
        editor, cascade = self._editor, self._context.workspace.cascade
        name = editor.title + f", version {editor.version}" * bool(editor.version)
        period = period_text(editor.plan.timeline, cascade.zone)
        for label, text in (
            (self.name, name + " · unsaved changes" * editor.unsaved),
            (self.period, period + " · simulated data" * cascade.simulated),
        ):
            if label.text() != text:
                label.setText(text)
        for button, step, keys in (
            (self.undo, editor.undo_label, "Ctrl+Z"),
            (self.redo, editor.redo_label, "Ctrl+Y"),
        ):
            button.setToolTip(tooltip_text(f"{button.accessibleName()} {step} ({keys})"))
            if button.isEnabled() != bool(step):
                button.setEnabled(bool(step))
                self._colour_icons()
