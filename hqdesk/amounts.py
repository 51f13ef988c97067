"""How amounts are written in the engine's sentences."""

from collections.abc import Callable
from typing import NamedTuple


class Wording(NamedTuple):
    """How a flow in m³/s and a difference of level in m are written."""

    flow: Callable[[float], str]
    height: Callable[[float], str]


METRIC = Wording(
    lambda flow: f"{flow:.{0 if abs(flow) >= 10 else 1}f} m³/s",
    lambda height: f"{100 * height:.{0 if abs(height) >= 0.01 else 1}f} cm",
)
