"""A row of controls that wraps, made from a list of fields."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise
from typing import Any

from PySide6.QtCore import QEvent, QRect, QSize, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QHBoxLayout,
    QSizePolicy,
    QSpinBox,
    QWidget,
)

from ..units import Measure, Units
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
    unit: str = ""
    """Written after the number, and after the symbol of its `measure`."""
    measure: Measure | None = None
    """The number is shown in the units on display. Default, span and value are SI."""
    step: float = 0


class Controls(QWidget):
    changed = Signal()

    def __init__(self, fields: Sequence[Field], parent: QWidget) -> None:
        super().__init__(parent)
        self.widgets: dict[str, Any] = {}
        self._fields: dict[str, Field] = {}
        self._parts: list[QWidget] = []
        self._units = Units.METRIC
        self._amounts: dict[str, tuple[float, float]] = {}
        """As shown and in SI, so that a change of units rounds no value."""
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(_LINE)
        for field in fields:
            self.add_field(field)

    def add_field(self, field: Field) -> None:
        self._fields[field.key] = field
        self.widgets[field.key] = control = self._control(field)
        if field.measure:
            self._show_amount(field, field.default)
        control.setAccessibleName(field.label or field.key)
        control.setToolTip(tooltip_text(field.tip))
        if field.label and not isinstance(control, QCheckBox):
            label = Label(field.label, "muted")
            label.setToolTip(field.tip)
            self.add(label, control)
        else:
            self.add(control)

    def add(self, *widgets: QWidget, first: bool = False) -> None:
        """They stay on one line."""
        part = QWidget(self)
        row = QHBoxLayout(part)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(6)
        for widget in widgets:
            row.addWidget(widget)
        self._parts.insert(0 if first else len(self._parts), part)
        if first:
            every = [w for p in self._parts for w in p.children() if isinstance(w, QWidget)]
            for before, after in pairwise(w for w in every if not isinstance(w, Label)):
                self.setTabOrder(before, after)
        part.show()
        self._arrange()

    def set_shown(self, key: str, shown: bool) -> None:
        self.widgets[key].parentWidget().setVisible(shown)
        self._arrange()

    def set_choices(self, key: str, choices: Mapping[str, Any]) -> None:
        """Without a signal. What was chosen stays so if it is still offered."""
        combo = self.widgets[key]
        self._fields[key], chosen = replace(self._fields[key], choices=choices), combo.currentText()
        combo.blockSignals(True)
        combo.clear()
        combo.addItems(list(choices))
        combo.setCurrentText(chosen)
        combo.blockSignals(False)

    def set_units(self, units: Units) -> None:
        amounts, self._units = {key: self._value(key) for key in self._amounts}, units
        for key, amount in amounts.items():
            self._show_amount(self._fields[key], amount)

    def values(self) -> dict[str, Any]:
        return {key: self._value(key) for key in self.widgets}

    def set_value(self, key: str, value: Any) -> None:
        """Without a signal."""
        control, choices = self.widgets[key], self._fields[key].choices
        control.blockSignals(True)
        if choices is not None:
            control.setCurrentIndex(list(choices.values()).index(value))
        elif key in self._amounts:
            self._show_amount(self._fields[key], value)
        elif isinstance(control, QSpinBox | QDoubleSpinBox):
            control.setValue(value)
        elif isinstance(control, QCheckBox):
            control.setChecked(value)
        else:
            control.set_day(value)
        control.blockSignals(False)

    def set_values(self, values: Mapping[str, Any]) -> None:
        for key in self.widgets.keys() & values.keys():
            choices = self._fields[key].choices
            if choices is None or values[key] in choices.values():
                self.set_value(key, values[key])

    def described(self) -> list[list[str]]:
        """The label of each field on show, and its value as it reads."""
        return [
            [control.accessibleName(), _text(control)]
            for control in self.widgets.values()
            if not control.parentWidget().isHidden()
        ]

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Resize):
            self._arrange()
        return super().event(event)

    def _show_amount(self, field: Field, amount: float) -> None:
        assert field.measure and field.span
        spin, units, measure = self.widgets[field.key], self._units, field.measure
        blocked = spin.blockSignals(True)
        finer = units.decimals(measure) - Units.METRIC.decimals(measure)
        spin.setDecimals(max(field.decimals + finer, 0))
        spin.setRange(*(units.from_si(measure, float(end)) for end in field.span))
        spin.setSingleStep((field.step or 1) / 10.0**finer)
        spin.setSuffix(f" {units.symbol(measure)}{field.unit}")
        spin.setValue(units.from_si(measure, float(amount)))
        spin.blockSignals(blocked)
        self._amounts[field.key] = spin.value(), amount

    def _arrange(self) -> None:
        x = y = 0
        for part in (each for each in self._parts if not each.isHidden()):
            size: QSize = part.sizeHint()
            if x and x + size.width() > self.width():
                x, y = 0, y + _LINE + 4
            part.setGeometry(QRect(x, y, size.width(), _LINE))
            x += size.width() + _GAP
        self.setFixedHeight(y + _LINE)

    def _value(self, key: str) -> Any:
        control, choices = self.widgets[key], self._fields[key].choices
        if choices is not None:
            return choices.get(control.currentText())
        if measure := self._fields[key].measure:
            shown, amount = self._amounts[key]
            return (
                amount if control.value() == shown else self._units.to_si(measure, control.value())
            )
        if isinstance(control, QSpinBox | QDoubleSpinBox):
            return control.value()
        return control.isChecked() if isinstance(control, QCheckBox) else control.day

    def _control(self, field: Field) -> QWidget:
        if field.choices is not None:
            combo = QComboBox(maxVisibleItems=12)
            combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            combo.addItems(list(field.choices))
            if field.default in (offered := list(field.choices.values())):
                combo.setCurrentIndex(offered.index(field.default))
            combo.currentIndexChanged.connect(self.changed)
            return combo
        if field.span:
            whole = not (field.decimals or field.measure)
            spin: Any = QSpinBox() if whole else QDoubleSpinBox(decimals=field.decimals)
            spin.setSingleStep(field.step or 1)
            spin.setSuffix(f" {field.unit}".rstrip())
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


def _text(control: Any) -> str:
    if isinstance(control, QCheckBox):
        return "yes" if control.isChecked() else "no"
    return control.currentText() if isinstance(control, QComboBox) else control.text()
