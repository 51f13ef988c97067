"""The small questions of editing: how much to scale, how far to shift, which decimal mark."""

import math

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from hqdesk.core.errors import InputError
from hqdesk.core.timeline import Timeline

from ...units import counted
from ...widgets.form_dialog import ChoiceDialog, FormDialog
from .numerals import TwoReadings, typed_number


class NumberField(QLineEdit):
    """Unlike a spin box, it takes either decimal mark and may be empty."""

    def __init__(self, name: str, parent: QWidget, text: str = "") -> None:
        super().__init__(text, parent)
        self.setAccessibleName(name)
        self.selectAll()

    def number(self, low: float = -math.inf, high: float = math.inf) -> float | None:
        try:
            value = typed_number(self.text())
        except InputError as error:
            raise FieldRefused(self, str(error)) from None
        if value < low or value > high:
            bounds = f"from {low:g} to {high:g}" if high < math.inf else f"{low:g} or more"
            raise FieldRefused(self, f"It must be {bounds}.")
        return None if math.isnan(value) else value


class FieldRefused(InputError):
    def __init__(self, field: NumberField, reason: str) -> None:
        super().__init__(f"{field.accessibleName()}: {reason}")
        self.field = field


class NumberDialog(FormDialog):
    """`conclude` reads the fields, and one that is wrong keeps the dialog open."""

    def submit(self) -> None:
        try:
            self.conclude()
        except FieldRefused as error:
            self.object_to(str(error), error.field)
            error.field.selectAll()

    def conclude(self) -> None:
        raise NotImplementedError


class ScaleDialog(NumberDialog):
    chosen = Signal(float, float)

    def __init__(self, cells: int, symbol: str, parent: QWidget) -> None:
        intro = "A flow or a power goes as far as the units can. Locked cells stay as they are."
        super().__init__(f"Scale {counted(cells, 'cell')}", intro, "Scale", parent, 420)
        self.percent, self.addend = NumberField("Scale", self, "100"), NumberField("Add", self, "0")
        self.form.addRow("&Scale to (%)", self.percent)
        self.form.addRow(f"Then &add ({symbol})" if symbol else "Then &add", self.addend)
        self.percent.setFocus()

    def conclude(self) -> None:
        percent, addend = self.percent.number(0, 10_000), self.addend.number()
        self.accept()
        self.chosen.emit(1.0 if percent is None else percent / 100, addend or 0.0)


class ShiftDialog(NumberDialog):
    chosen = Signal(int)

    def __init__(self, timeline: Timeline, parent: QWidget) -> None:
        intro = (
            "The cells that the selection passes take its place, so the total stays the same. "
            "A whole column wraps round. A negative number moves it earlier."
        )
        super().__init__("Shift in time", intro, "Shift", parent, 420)
        self._timeline = timeline
        self.hours = NumberField("Hours", self, "1")
        self.form.addRow("&Hours later", self.hours)
        self.hours.setFocus()

    def conclude(self) -> None:
        step_h = self._timeline.step_h
        most = (self._timeline.steps - 1) * step_h
        steps = (self.hours.number(-most, most) or 0) / step_h
        if steps != round(steps):
            raise FieldRefused(self.hours, f"It must be a whole number of steps of {step_h:g} h.")
        self.accept()
        self.chosen.emit(round(steps))


class DecimalDialog(ChoiceDialog):
    """A wrong guess would be wrong by a factor of 1,000."""

    chosen = Signal(str)

    def __init__(self, question: TwoReadings, parent: QWidget) -> None:
        intro = "Nothing in the copied cells tells a decimal mark from a thousands mark."
        super().__init__(f"What is “{question.text}”?", intro, "Paste", parent, 440)
        self._marks = list(question.readings)
        names, readings = {".": "point", ",": "comma"}, question.readings.items()
        texts = [f"{value:.10g}: the decimal mark is a {names[mark]}" for mark, value in readings]
        self.add_choices("Reading", texts)

    def conclude(self, row: int) -> None:
        self.chosen.emit(self._marks[row])
