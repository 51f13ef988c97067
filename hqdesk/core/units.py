"""How amounts are written in the engine's sentences."""

import re
from collections.abc import Callable
from typing import NamedTuple


def _metric_volume(volume: float) -> str:
    if volume < 1e5:
        return f"{float(f'{volume:.2g}'):,.0f} m³"
    return f"{volume / 1e6:,.{1 if volume < 1e8 else 0}f} million m³"


def _number(value: float, decimals: int, signed: bool) -> str:
    return f"{value:{'+' * signed}z,.{decimals}f}"


class Wording(NamedTuple):
    """How a flow in m³/s, a difference of level in m and a volume in m³ are written."""

    flow: Callable[[float], str]
    height: Callable[[float], str]
    volume: Callable[[float], str] = _metric_volume
    number: Callable[[float, int, bool], str] = _number
    """With so many decimals, and perhaps its sign."""


METRIC = Wording(
    lambda flow: f"{flow:.{0 if abs(flow) >= 10 else 1}f} m³/s",
    lambda height: f"{100 * height:.{0 if abs(height) >= 0.01 else 1}f} cm",
)


def never_zero(amount: str) -> str:
    """For an amount that is above zero, but was written as none or next to none."""
    return re.sub(
        r"^0(?:\.0\d*|(?![.,\d]))", lambda m: f"less than {'0.' * ('.' in m[0])}1", amount
    )
