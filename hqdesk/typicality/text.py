"""Consequences and episodes in an operator's words."""

import math
from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

from hqdesk.core.timeline import short_day_text
from hqdesk.network.cascade import Cascade
from hqdesk.simulation.buffer import CAP_H, buffer_text
from hqdesk.typicality.consequences import Consequence, Loss, Worst
from hqdesk.typicality.reasons import SeriesUnit, clock_text

_UNKNOWN = "unknown"
_AT_LIMIT_M = 0.005
_LEAST_SPILL_SHARE = 0.005
_ENERGY = SeriesUnit("MWh", 1, 0)
_NO_LOSS = {
    "not reviewed": "not reviewed yet",
    "out of date": "its review is out of date",
    "cannot be reviewed": "the day cannot be reviewed",
}


class Amounts(NamedTuple):
    level: SeriesUnit = SeriesUnit("m", 1, 2)
    volume: SeriesUnit = SeriesUnit("million m³", 1e6, 2)


METRIC = Amounts()


class ConsequenceRow(NamedTuple):
    title: str
    text: str
    matters: bool = False
    """A limit was reached, or the buffer was below its range."""


def span_text(first: date, last: date) -> str:
    """For instance "1 Mar to 30 Nov 2014"."""
    begin = f"{first.day} {first:%b}" if first.year == last.year else short_day_text(first)
    return f"{begin} to {short_day_text(last)}"


def consequence_lines(
    found: Consequence,
    losses: Sequence[Loss],
    amounts: Amounts,
    cascade: Cascade | None = None,
) -> list[ConsequenceRow]:
    """Level, buffer, spill and loss. `losses` has one for each day; a `cascade` names plants."""

    def where(worst: Worst) -> str:
        plant = f" at {cascade.plants[worst.plant].label}" if cascade else ""
        if len(losses) > 1:
            return f"{plant} on {short_day_text(worst.day)}"
        return f"{plant}{',' * bool(plant)} at {clock_text(worst.clock_h)}"

    return [
        _level(found, amounts.level, where),
        _buffer(found, where),
        _spill(found, amounts.volume),
        _loss(losses),
    ]


def verdict(lines: Sequence[ConsequenceRow]) -> str:
    """Whether it mattered, in a few words. What is unknown never counts as safe."""
    level, buffer = lines[:2]
    if level.matters or buffer.matters:
        how = "a level limit was reached" if level.matters else "a buffer was short"
        return f"It mattered: {how}."
    if _UNKNOWN in (level.text, buffer.text):
        return "Too much data is missing to say whether it mattered."
    return "No limit was reached, and no buffer was short."


def summary(lines: Sequence[ConsequenceRow]) -> str:
    """All in one line, with what mattered first."""
    ordered = sorted(lines, key=lambda line: not line.matters)
    return " ".join(f"{line.title}: {line.text}." for line in ordered)


def _amount(unit: SeriesUnit, value: float) -> str:
    """With one more decimal, or two, where it would read as zero."""
    more = next((n for n in (0, 1) if round(value / unit.size, unit.decimals + n)), 2)
    return f"{unit.number(value, more if value else 0)}\N{NO-BREAK SPACE}{unit.symbol}"


def _level(found: Consequence, unit: SeriesUnit, where: Callable[[Worst], str]) -> ConsequenceRow:
    if (margin := found.margin_m) is None:
        return ConsequenceRow("Level", _UNKNOWN)
    how = "at"
    if abs(margin.value) >= _AT_LIMIT_M:
        beyond = "over" if found.limit == "upper" else "under"
        how = f"{_amount(unit, abs(margin.value))} {beyond if margin.value < 0 else 'from'}"
    text = f"{how} its {found.limit} limit{where(margin)}"
    return ConsequenceRow("Level", text, margin.value < _AT_LIMIT_M)


def _buffer(found: Consequence, where: Callable[[Worst], str]) -> ConsequenceRow:
    if (buffer := found.buffer_h) is None:
        return ConsequenceRow("Shortest buffer", _UNKNOWN)
    text = buffer_text(buffer.value) + where(buffer) * (buffer.value < CAP_H)
    is_short = buffer.value < found.least_buffer_h
    text += f" (should be {buffer_text(found.least_buffer_h)})" * is_short
    return ConsequenceRow("Shortest buffer", text, is_short)


def _spill(found: Consequence, unit: SeriesUnit) -> ConsequenceRow:
    if math.isnan(found.spill_m3):
        return ConsequenceRow("Spill", _UNKNOWN)
    if found.spill_m3 < 1:
        return ConsequenceRow("Spill", "none")
    share = min(found.spill_m3 / max(found.outflow_m3, 1), 1)
    of_outflow = f", {100 * share:.0f} % of the outflow" * (share >= _LEAST_SPILL_SHARE)
    return ConsequenceRow("Spill", _amount(unit, found.spill_m3) + of_outflow)


def _loss(losses: Sequence[Loss]) -> ConsequenceRow:
    title, reviewed = "Review's loss", [each for each in losses if each.state == "reviewed"]
    if not reviewed:
        return ConsequenceRow(
            title, _NO_LOSS[losses[0].state if len(losses) == 1 else "not reviewed"]
        )
    total = f"{_amount(_ENERGY, sum(each.mwh for each in reviewed))} on the whole river"
    if len(losses) == 1:
        return ConsequenceRow(title, f"{total}, {reviewed[0].verdict}")
    return ConsequenceRow(title, f"{total}, with {len(reviewed)} of {len(losses)} days reviewed")
