"""The field in which a cell is typed, and the note that says why an entry was refused."""

from PySide6.QtCore import QEvent, QRect, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from ...widgets.label import Label

_Key = Qt.Key
_MOVES: dict[int, tuple[int, int]] = {
    _Key.Key_Return: (1, 0),
    _Key.Key_Enter: (1, 0),
    _Key.Key_Down: (1, 0),
    _Key.Key_Up: (-1, 0),
    _Key.Key_Tab: (0, 1),
    _Key.Key_Backtab: (0, -1),
}
_SIDEWAYS: dict[int, tuple[int, int]] = {_Key.Key_Left: (0, -1), _Key.Key_Right: (0, 1)}
_NOTE_WIDTH = 270


class CellField(QLineEdit):
    entered = Signal(str, int, int)
    """The text, and how many rows and columns to move on."""

    def __init__(self, grid: QWidget, viewport: QWidget) -> None:
        super().__init__(viewport)
        self._grid = grid
        self._editing = self.is_open = False
        self.setObjectName("cell")
        self.setAccessibleName("Cell")
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.hide()

    def begin(self, box: QRect, text: str, editing: bool) -> None:
        """While `editing`, Left and Right move in the text; otherwise they enter it."""
        self._editing, self.is_open = editing, True
        self.setGeometry(box)
        self.setText(text)
        self.setModified(not editing)
        self.show()
        self.setFocus()
        if editing:
            self.selectAll()

    def enter(self, rows: int = 0, columns: int = 0) -> None:
        if self.is_open:
            self.abandon()
            if self.isModified():
                self.entered.emit(self.text(), rows, columns)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and self.is_open:
            moves = _MOVES if self._editing else _MOVES | _SIDEWAYS
            if event.key() in moves or event.key() == _Key.Key_Escape:
                event.accept()
                if event.type() == QEvent.Type.KeyPress and event.key() in moves:
                    self.enter(*moves[event.key()])
                elif event.type() == QEvent.Type.KeyPress:
                    self.abandon()
                return True
        return super().event(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        reasons = Qt.FocusReason
        if event.reason() not in (reasons.ActiveWindowFocusReason, reasons.PopupFocusReason):
            self.enter()

    def abandon(self) -> None:
        self.is_open = False
        if self.hasFocus():
            self._grid.setFocus()
        self.hide()


class RefusalNote(Label):
    def __init__(self, viewport: QWidget) -> None:
        super().__init__("", "body", viewport, wrap=True)
        self.setObjectName("objection")
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()

    def stand_beside(self, cell: QRect, room: QRect) -> None:
        """To its side, so that the cells below stay in view for the next entries."""
        self.ensurePolished()
        width = min(_NOTE_WIDTH, room.width())
        height = self.heightForWidth(width)
        x, y = cell.right() + 4, cell.top()
        if x + width > room.right():
            x = cell.left() - 4 - width
        if x < 0:
            x, y = min(max(cell.left(), 0), room.width() - width), cell.bottom() + 4
        self.setGeometry(x, max(min(y, room.height() - height), 0), width, height)
