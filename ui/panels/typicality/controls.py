"""A row of controls that wraps, and the controls for a study's fields."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from PySide6.QtCore import QRect, QSize, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QSizePolicy, QSpinBox, QWidget

from ...widgets.date_edit import DateEdit
from ...widgets.label import Label
from .study_fields import Field

_GAP, _LINE = 12, 34


class Controls(QWidget):
    changed = Signal()

    def __init__(self, fields: Sequence[Field], parent: QWidget) -> None:
        super().__init__(parent)
        self.widgets: dict[str, Any] = {}
        self._fields: dict[str, Field] = {}
        self._parts: list[QWidget] = []
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(_LINE)
        for field in fields:
            self.add_field(field)

    def add_field(self, field: Field) -> None:
        self._fields[field.key] = field
        self.widgets[field.key] = control = self._control(field)
        control.setAccessibleName(field.label or field.key)
        if field.label and not isinstance(control, QCheckBox):
            self.add(Label(field.label, "muted"), control)
        else:
            self.add(control)

    def add(self, *widgets: QWidget) -> None:
        """They stay on one line."""
        part = QWidget(self)
        row = QHBoxLayout(part)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(6)
        for widget in widgets:
            row.addWidget(widget)
        self._parts.append(part)

    def values(self) -> dict[str, Any]:
        return {key: self._value(key) for key in self.widgets}

    def set_value(self, key: str, value: Any) -> None:
        """Without a signal."""
        control, choices = self.widgets[key], self._fields[key].choices
        control.blockSignals(True)
        if choices:
            control.setCurrentIndex(list(choices.values()).index(value))
        elif isinstance(control, QSpinBox):
            control.setValue(value)
        else:
            control.set_day(value)
        control.blockSignals(False)

    def resizeEvent(self, event: QResizeEvent) -> None:
        x = y = 0
        for part in self._parts:
            size: QSize = part.sizeHint()
            if x and x + size.width() > self.width():
                x, y = 0, y + _LINE + 4
            part.setGeometry(QRect(x, y, size.width(), _LINE))
            x += size.width() + _GAP
        self.setFixedHeight(y + _LINE)

    def _value(self, key: str) -> Any:
        control, choices = self.widgets[key], self._fields[key].choices
        if choices:
            return choices[control.currentText()]
        if isinstance(control, QSpinBox):
            return control.value()
        return control.isChecked() if isinstance(control, QCheckBox) else control.day

    def _control(self, field: Field) -> QWidget:
        if field.choices:
            combo = QComboBox(maxVisibleItems=12)
            combo.addItems(list(field.choices))
            combo.setCurrentIndex(list(field.choices.values()).index(field.default))
            combo.currentIndexChanged.connect(self.changed)
            return combo
        if field.span:
            spin = QSpinBox()
            spin.setKeyboardTracking(False)
            spin.setRange(*field.span)
            spin.setValue(field.default)
            spin.valueChanged.connect(self.changed)
            return spin
        if field.default is None:
            picker = DateEdit(date(2000, 1, 1))
            picker.day_changed.connect(self.changed)
            return picker
        tick = QCheckBox(field.label)
        tick.setChecked(field.default)
        tick.toggled.connect(self.changed)
        return tick
