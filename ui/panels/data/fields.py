"""The single fields of the river's forms, each with the place for what is wrong in it."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from hqdesk.network.validation import FieldError

from ...context import Context
from ...widgets.label import Label, restyle
from ...widgets.layouts import add_to, column_of, row_of
from .draft import CascadeDraft, Fields, Path, value_at
from .notation import Notation
from .problems import problem_text

Choices = Callable[[Fields, Path], Sequence[tuple[str, Any]]]
_LABEL_WIDTH, _NUMBER_WIDTH, _TEXT_WIDTH = 190, 130, 270


class FormField(QWidget):
    """Edits the `keys`, which lead on from the plant or the unit that `base` leads to."""

    control: QWidget

    def __init__(self, context: Context, draft: CascadeDraft, keys: Sequence[Path]) -> None:
        super().__init__()
        self.context, self.draft, self.keys = context, draft, keys
        self.base: Path = ()
        self.problem = Label("", "problem", self, wrap=True)
        self.column = column_of(owner=self, spacing=3)

    @property
    def path(self) -> Path:
        return self.base + self.keys[0]

    def owns(self, rest: Path) -> bool:
        return any(rest[: len(key)] == key for key in self.keys)

    def refresh(self, base: Path) -> None:
        self.base = base
        errors = [
            error
            for error in self.draft.problems
            if error.path[: len(base)] == base and self.owns(error.path[len(base) :])
        ]
        self.problem.setText(f"✕ {self.explain(errors[0])}" if errors else "")
        self.problem.setVisible(bool(errors))
        self.control.setAccessibleDescription(self.problem.text())
        self.show_value(errors)

    def explain(self, error: FieldError) -> str:
        return problem_text(error, self.draft.fields)

    def show_value(self, errors: list[FieldError]) -> None:
        raise NotImplementedError

    def _lay_out_row(self, title: str, hint: str) -> Label:
        label, after = Label(title, parent=self), Label(hint, "caption", self, wrap=True)
        label.setFixedWidth(_LABEL_WIDTH)
        self.control.setAccessibleName(title)
        row = row_of(label, self.control, (after, 1), spacing=8)
        self.problem.setContentsMargins(_LABEL_WIDTH + 8, 0, 0, 2)
        add_to(self.column, row, self.problem)
        return after


class _Line(QLineEdit):
    """Leaves undo to the whole description."""

    def event(self, event: QEvent) -> bool:
        keys = QKeySequence.StandardKey
        if isinstance(event, QKeyEvent) and (event.matches(keys.Undo) or event.matches(keys.Redo)):
            event.ignore()
            return False
        return super().event(event)


class _Combo(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling the form must not change the river


class TextField(FormField):
    control: QLineEdit

    def __init__(
        self,
        context: Context,
        draft: CascadeDraft,
        key: Path,
        title: str,
        notation: Notation,
        default: str = "",
        hint: str = "",
    ) -> None:
        super().__init__(context, draft, [key])
        self._notation, self._hint = notation, hint
        self._is_typing = False
        self.control = _Line(self, placeholderText=default)
        self.control.setFixedWidth(_TEXT_WIDTH if notation.kind == "text" else _NUMBER_WIDTH)
        self._after = self._lay_out_row(title, hint)
        self.control.textEdited.connect(self._typed)
        self.control.editingFinished.connect(draft.end_typing)

    def show_value(self, errors: list[FieldError]) -> None:
        units = self.context.units
        restyle(self.control, "wrong" if errors else "")
        self._after.setText(" · ".join(filter(None, [self._notation.unit(units), self._hint])))
        if not self._is_typing:
            self.control.setText(
                self._notation.write(value_at(self.draft.fields, self.path), units)
            )

    def _typed(self, text: str) -> None:
        self._is_typing = True
        self.draft.set_values({self.path: self._notation.read(text, self.context.units)}, True)
        self._is_typing = False


class Choice(FormField):
    """The first choice is the default."""

    control: QComboBox

    def __init__(
        self, context: Context, draft: CascadeDraft, key: Path, title: str, choices: Choices
    ) -> None:
        super().__init__(context, draft, [key])
        self._choices = choices
        self._shown: Sequence[tuple[str, Any]] = ()
        self.control = _Combo(self)
        self.control.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.control.setFixedWidth(_TEXT_WIDTH)
        self._lay_out_row(title, "")
        self.control.activated.connect(self._chosen)

    def show_value(self, errors: list[FieldError]) -> None:
        restyle(self.control, "wrong" if errors else "")
        value = value_at(self.draft.fields, self.path)
        choices = list(self._choices(self.draft.fields, self.base))
        if value is not None and value not in [each for _, each in choices]:
            choices.append((str(value), value))
        if choices != self._shown:
            self._shown = choices
            self.control.clear()
            self.control.addItems([text for text, _ in choices])
        values = [each for _, each in choices]
        self.control.setCurrentIndex(values.index(value) if value in values else 0)

    def _chosen(self, index: int) -> None:
        self.draft.set_values({self.path: self._shown[index][1]})


class Flag(FormField):
    control: QCheckBox

    def __init__(
        self, context: Context, draft: CascadeDraft, key: Path, title: str, hint: str
    ) -> None:
        super().__init__(context, draft, [key])
        self.control = QCheckBox(self)
        self._lay_out_row(title, hint)
        self.control.clicked.connect(self._clicked)

    def show_value(self, errors: list[FieldError]) -> None:
        self.control.setChecked(bool(value_at(self.draft.fields, self.path)))

    def _clicked(self, checked: bool) -> None:
        self.draft.set_values({self.path: checked or None})
