"""A row of controls that wraps, made from a list of fields."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QSpinBox,
    QWidget,
)

from ..units import Measure, Units
from .date_edit import DateEdit
from .flow import Flow
from .label import Label, tooltip_text


@dataclass(frozen=True)
class Control:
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
    least: str = ""
    """The lowest number reads so instead, and its value is None."""
    joins: str = ""
    """The word, such as "to", with which it follows the field before it on one line."""


class Controls(Flow):
    changed = Signal()

    def __init__(self, fields: Sequence[Control], parent: QWidget, *, column: bool = False) -> None:
        """In a `column`, each has a line of its own."""
        super().__init__(parent, column)
        self.widgets: dict[str, Any] = {}
        self._fields: dict[str, Control] = {}
        self._labels: dict[str, Label] = {}
        self._shared_labels: dict[str, Label] = {}
        self._units = Units.METRIC
        self._amounts: dict[str, tuple[float, float]] = {}
        """As shown and in SI, so that a change of units rounds no value."""
        for field in fields:
            self.add_field(field)

    def add_field(self, field: Control) -> None:
        before = next(reversed(self._fields.values()), field)
        self._fields[field.key] = field
        self.widgets[field.key] = control = self._control(field)
        if field.joins and (label := self._labels.get(before.key)):
            self._shared_labels |= dict.fromkeys((before.key, field.key), label)
            self._show_unit(before)
        self._show_unit(field)
        control.setAccessibleName(field.label or field.key)
        control.setToolTip(tooltip_text(field.tip))
        if field.joins:
            self.join(Label(field.joins, "muted"), control)
        elif field.label and not isinstance(control, QCheckBox):
            self._labels[field.key] = label = Label(field.label, "muted")
            label.setToolTip(field.tip)
            self.add(label, control)
        else:
            self.add(control)

    def set_shown(self, key: str, shown: bool) -> None:
        self.show_part(self.widgets[key], shown)

    def set_choices(self, key: str, choices: Mapping[str, Any]) -> None:
        """Without a signal. What was chosen stays so if it is still offered."""
        combo = self.widgets[key]
        self._fields[key], chosen = replace(self._fields[key], choices=choices), combo.currentText()
        with QSignalBlocker(combo):
            combo.clear()
            combo.addItems(list(choices))
            combo.setCurrentText(chosen)

    def set_units(self, units: Units) -> None:
        amounts, self._units = {key: self._amount(key) for key in self._amounts}, units
        for key, amount in amounts.items():
            self._show_amount(self._fields[key], amount)

    def values(self) -> dict[str, Any]:
        return {key: self._value(key) for key in self.widgets}

    def set_value(self, key: str, value: Any) -> None:
        """Without a signal."""
        control, choices = self.widgets[key], self._fields[key].choices
        if value is None and self._fields[key].least:
            value = (self._fields[key].span or (0, 0))[0]
        with QSignalBlocker(control):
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

    def set_values(self, values: Mapping[str, Any]) -> None:
        for key in self.widgets.keys() & values.keys():
            choices = self._fields[key].choices
            if choices is None or values[key] in choices.values():
                self.set_value(key, values[key])

    def described(self) -> list[list[str]]:
        """The label of each field on show, and its value as it reads."""
        return [
            [
                self._labels[key].text() if key in self._labels else control.accessibleName(),
                _text(control),
            ]
            for key, control in self.widgets.items()
            if control.isVisibleTo(self)
        ]

    def _show_unit(self, field: Control) -> None:
        if field.measure:
            self._show_amount(field, field.default)
        elif field.span and field.choices is None:
            self._write_unit(field, field.unit)

    def _show_amount(self, field: Control, amount: float) -> None:
        assert field.measure and field.span
        spin, units, measure = self.widgets[field.key], self._units, field.measure
        blocked = spin.blockSignals(True)
        finer = units.decimals(measure) - Units.METRIC.decimals(measure)
        spin.setDecimals(max(field.decimals + finer, 0))
        spin.setRange(*(units.from_si(measure, float(end)) for end in field.span))
        spin.setSingleStep((field.step or 1) / 10.0**finer)
        self._write_unit(field, f"{units.symbol(measure)}{field.unit}")
        spin.setValue(units.from_si(measure, float(amount)))
        spin.blockSignals(blocked)
        self._amounts[field.key] = spin.value(), amount

    def _write_unit(self, field: Control, unit: str) -> None:
        """Two numbers on one line have room for it only in their label."""
        if (label := self._shared_labels.get(field.key)) is None:
            self.widgets[field.key].setSuffix(f" {unit}".rstrip())
            return
        self.widgets[field.key].setSuffix("")
        if not field.joins:
            label.setText(", ".join(filter(None, (field.label, unit))))

    def _amount(self, key: str) -> float:
        typed, measure = self.widgets[key].value(), self._fields[key].measure
        shown, amount = self._amounts[key]
        return self._units.to_si(measure, typed) if measure and typed != shown else amount

    def _value(self, key: str) -> Any:
        control, choices = self.widgets[key], self._fields[key].choices
        if choices is not None:
            return choices.get(control.currentText())
        if self._fields[key].least and control.value() == control.minimum():
            return None
        if key in self._amounts:
            return self._amount(key)
        if isinstance(control, QSpinBox | QDoubleSpinBox):
            return control.value()
        return control.isChecked() if isinstance(control, QCheckBox) else control.day

    def _control(self, field: Control) -> QWidget:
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
            spin.setSpecialValueText(field.least)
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
