"""A row of controls that wraps, made from a list of fields."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from PySide6.QtCore import QRect, QSize, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QHBoxLayout,
    QSizePolicy,
    QSpinBox,
    QWidget,
)

from .date_edit import DateEdit
from .label import Label, tooltip_text

_GAP, _LINE = 12, 34


@dataclass(frozen=True)
class Field:
    """With `choices` a list, and with a `span` a number. Else a tick, or with no default a day."""

    key: str
    label: str
    default: Any = None
    choices: Mapping[str, Any] | None = None
    span: tuple[float, float] | None = None
    decimals: int = 0
    """With none, the number is an `int`."""
    tip: str = ""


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
        control.setToolTip(tooltip_text(field.tip))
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
        elif isinstance(control, QSpinBox | QDoubleSpinBox):
            control.setValue(value)
        elif isinstance(control, QCheckBox):
            control.setChecked(value)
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
        if isinstance(control, QSpinBox | QDoubleSpinBox):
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
            spin: Any = QDoubleSpinBox(decimals=field.decimals) if field.decimals else QSpinBox()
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
