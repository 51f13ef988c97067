"""What the daily storage model takes, in the order and ranges of Oberrauch and Terrier."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from hqdesk.core.errors import InputError

FlowText = Callable[[float], str]
MOST_FLOW_M3S = 1e6


def metric_flow(flow_m3s: float) -> str:
    return f"{float(f'{flow_m3s:.4g}'):g} m³/s"


@dataclass(frozen=True)
class Factor:
    key: str
    title: str
    kind: Literal["flow", "gradient", "hours"]
    """In m³/s, in m³/s a minute, or in hours a day."""
    low: float
    high: float
    meaning: str

    @property
    def middle(self) -> float:
        return round((self.low + self.high) / 2, 10)

    @property
    def key_with_unit(self) -> str:
        return self.key + {"flow": "_m3s", "gradient": "_m3s_per_min", "hours": ""}[self.kind]

    def text(self, value: float, flow: FlowText = metric_flow) -> str:
        if self.kind == "hours":
            return f"{value:.4g} h"
        return flow(value) + " a minute" * (self.kind == "gradient")

    def check(self, value: float) -> None:
        most = 24 if self.kind == "hours" else MOST_FLOW_M3S
        least = "above 0" if self.kind == "gradient" else "0 or more"
        if not (math.isfinite(value) and 0 <= value <= most) or (least == "above 0" and not value):
            name = self.title.lower()
            raise InputError(f"The {name} must be {least} and at most {most:,.0f}, not {value:g}.")


FACTORS = (
    Factor("min_flow", "Minimum flow", "flow", 5.8, 7.7, "The least that the basin releases"),
    Factor("natural_flow", "Natural flow", "flow", 2.24, 2.688, "What reaches the basin all day"),
    Factor("gradient", "Gradient", "gradient", 0.08, 0.242, "How fast the release may change"),
    Factor("peak_hours", "Peaking time", "hours", 8, 12, "How long the plant runs each day"),
    Factor("peak_flow", "Peaking discharge", "flow", 21, 24.5, "What the plant adds as it runs"),
)
