"""How the values of a river's description are written in a field, and read from it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

import numpy as np

from hqdesk.formats.numbers import YES_NO

from ...numerals import read_number
from ...units import Measure, Units


@dataclass(frozen=True)
class Unreadable:
    """Stands in the description for what was typed, so that it can be fixed or undone."""

    text: str
    reason: str


@dataclass(frozen=True)
class Notation:
    kind: Literal["text", "number", "share", "time", "flag"] = "number"
    measure: Measure | None = None
    suffix: str = ""
    """Follows the measure's symbol, or is the whole unit."""
    digits: int = 7
    """Shown at most. A value that is not typed over keeps all of its own."""

    def unit(self, units: Units) -> str:
        return (units.symbol(self.measure) if self.measure else "") + self.suffix

    def shown(self, value: float, units: Units) -> float:
        return units.from_si(self.measure, value) if self.measure else value

    def write(self, value: Any, units: Units) -> str:
        if isinstance(value, Unreadable):
            return value.text
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, datetime):
            return value.isoformat(" ", "seconds" if value.second else "minutes")
        if isinstance(value, int | float):
            shown = self.shown(value, units)
            digits = max(self.digits, len(f"{abs(shown):.0f}"))
            return np.format_float_positional(shown, digits, True, False, "-")
        return value or ""

    def read(self, text: str, units: Units, mark: str = "", size: float | None = None) -> Any:
        """None if empty. `size` is that of a unit other than the one on display."""
        text = text.strip()
        if not text or self.kind == "text":
            return text or None
        if self.kind == "flag":
            answer = (YES_NO | {"1": 1.0, "0": 0.0}).get(text.lower())
            return Unreadable(text, "Type yes or no.") if answer is None else bool(answer)
        if self.kind == "time":
            try:
                return datetime.fromisoformat(text)
            except ValueError:
                return Unreadable(text, "Type a time such as 2025-08-04 06:00.")
        readings = _readings(text.removesuffix("%") if self.kind == "share" else text)
        if not readings:
            return Unreadable(text, f"“{text:.30}” is not a number.")
        if not mark and "," in text and len(readings) > 1:
            ways = " or ".join(f"{reading:.10g}" for reading in readings.values())
            return Unreadable(text, f"“{text}” can be {ways}. Type one of those.")
        number = readings.get(mark, next(iter(readings.values())))
        if self.kind == "share" and (number > 1 or text.endswith("%")):
            number /= 100
        elif size is not None:
            number *= size
        elif self.measure:
            number = units.to_si(self.measure, number)
        return float(f"{number:.10g}")


def is_number(text: str) -> bool:
    return bool(_readings(text.removesuffix("%")))


def decimal_mark(cells: Iterable[str]) -> str:
    """The mark that the cells of a pasted block prove, if they agree on one."""
    proven = {next(iter(found)) for found in map(_readings, cells) if len(found) == 1}
    return proven.pop() if len(proven) == 1 else ""


def _readings(text: str) -> dict[str, float]:
    """By decimal mark, the point first."""
    found = {mark: read_number(text, mark) for mark in ".,"}
    return {mark: number for mark, number in found.items() if number is not None}


TEXT, TIME, FLAG, SHARE = Notation("text"), Notation("time"), Notation("flag"), Notation("share")
NUMBER, HOURS = Notation(), Notation(suffix="h")
FLOW, LEVEL = Notation(measure=Measure.FLOW), Notation(measure=Measure.LEVEL)
POWER, ENERGY = Notation(measure=Measure.POWER), Notation(measure=Measure.ENERGY)
AREA, VOLUME = Notation(measure=Measure.AREA), Notation(measure=Measure.VOLUME)
