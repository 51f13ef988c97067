"""The hydropeaking indicators and missed targets in an operator's words."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from hqdesk.core.units import METRIC, Wording
from hqdesk.network.cascade import Cascade
from hqdesk.simulation.hydropeaking import Missed, Peaking

Scale = Literal["flow", "level", "height", "ratio", "count", "hours"]
STOPS = "flow stops"
"""In place of a surge ratio that has no finite value."""
_MOST_NAMES = 3


class Indicator(NamedTuple):
    title: str
    scale: Scale
    meaning: str
    target: str = ""
    """The field of `PeakingTargets` that bounds it."""

    @property
    def is_rate(self) -> bool:
        return self.target.endswith("_per_h")


_FLOW_RATE, _LEVEL_RATE = "max_flow_change_m3s_per_h", "max_level_change_m_per_h"
_STEEP_FLOW = "at least a tenth of the day's mean flow an hour"
_FASTEST = "The day's fastest, from one step to the next."
_STRANDS = "A fast fall can strand fish."
INDICATORS = {
    "surge_ratio": Indicator(
        "Surge ratio",
        "ratio",
        "The day's highest outflow divided by its lowest. A steady river has 1. "
        "If the flow stops, there is no ratio, and any target is missed.",
        "max_surge_ratio",
    ),
    "max_flow_m3s": Indicator("Highest flow", "flow", "Of the whole outflow", "max_flow_m3s"),
    "mean_flow_m3s": Indicator("Mean flow", "flow", "Of the whole outflow"),
    "min_flow_m3s": Indicator("Lowest flow", "flow", "Of the whole outflow", "min_flow_m3s"),
    "flow_range_m3s": Indicator(
        "Flow range", "flow", "The highest outflow less the lowest", "max_flow_range_m3s"
    ),
    "relative_range": Indicator(
        "Relative range", "ratio", "The range of flow divided by the mean", "max_relative_range"
    ),
    "flow_rise_m3s_per_h": Indicator("Flow rise", "flow", _FASTEST, _FLOW_RATE),
    "flow_fall_m3s_per_h": Indicator("Flow fall", "flow", f"{_FASTEST} {_STRANDS}", _FLOW_RATE),
    "flow_rises": Indicator("Steep flow rises", "count", f"How often it rose by {_STEEP_FLOW}"),
    "flow_falls": Indicator("Steep flow falls", "count", f"How often it fell by {_STEEP_FLOW}"),
    "flow_too_fast_h": Indicator(
        "Flow too fast", "hours", "For how long it changed faster than its target"
    ),
    "max_level_m": Indicator("Highest tailwater", "level", "The level just below the plant"),
    "min_level_m": Indicator("Lowest tailwater", "level", "The level just below the plant"),
    "level_range_m": Indicator(
        "Tailwater range", "height", "Its highest level less its lowest", "max_level_range_m"
    ),
    "level_rise_m_per_h": Indicator("Tailwater rise", "height", _FASTEST, _LEVEL_RATE),
    "level_fall_m_per_h": Indicator(
        "Tailwater fall", "height", f"{_FASTEST} {_STRANDS}", _LEVEL_RATE
    ),
    "level_rises": Indicator(
        "Steep tailwater rises", "count", "How often it rose by at least 10 cm (4 in) an hour"
    ),
    "level_falls": Indicator(
        "Steep tailwater falls", "count", "How often it fell by at least 10 cm (4 in) an hour"
    ),
    "level_too_fast_h": Indicator(
        "Tailwater too fast", "hours", "For how long it changed faster than its target"
    ),
}
"""By field of `Peaking`, in the order in which they are shown."""
TARGETS = {each.target: each for each in INDICATORS.values() if each.target} | {
    _FLOW_RATE: Indicator("Fastest change of flow", "flow", "Up or down", _FLOW_RATE),
    _LEVEL_RATE: Indicator("Fastest change of tailwater", "height", "Up or down", _LEVEL_RATE),
}
"""By field of `PeakingTargets`."""


def value_text(indicator: Indicator, value: float, wording: Wording = METRIC) -> str:
    """With its unit."""
    if not math.isfinite(value):
        return STOPS if value > 0 else "-"
    if indicator.scale in ("flow", "height"):
        write = wording.flow if indicator.scale == "flow" else wording.height
        return write(value) + " an hour" * indicator.is_rate
    return {"ratio": f"{value:.2f}", "level": f"{value:.2f} m", "hours": f"{value:g} h"}.get(
        indicator.scale, f"{value:.0f}"
    )


def missed_text(cascade: Cascade, found: Peaking, missed: Missed, wording: Wording = METRIC) -> str:
    """For instance "Usva, 3 May: surge ratio 2.41, against a target of at most 2.00"."""
    indicator, day = TARGETS[missed.target], found.days[missed.day]
    value, limit = (value_text(indicator, each, wording) for each in (missed.value, missed.limit))
    what = f"{indicator.title.lower()} {value}, against a target"
    if math.isinf(missed.value):
        what = "the flow stops, against a surge ratio"
    side = "least" if missed.target.startswith("min_") else "most"
    return f"{cascade.plants[missed.plant].label}, {day.day} {day:%b}: {what} of at {side} {limit}"


def targets_text(cascade: Cascade, found: Peaking) -> str:
    """What became of the targets, to follow a subject: "misses targets at Usva and Tyven"."""
    if rows := list(dict.fromkeys(each.plant for each in found.missed())):
        return f"misses hydropeaking targets at {plant_names(cascade, rows)}"
    judged = found.judged()
    unjudged = [
        row for row, each in enumerate(found.targets) if each.given and not judged[row].all()
    ]
    if not judged.any():
        return "cannot be checked against its hydropeaking targets, because data is missing" * bool(
            unjudged
        )
    if unjudged:
        return f"misses no hydropeaking target, but lacks data at {plant_names(cascade, unjudged)}"
    return "meets every hydropeaking target"


def plant_names(cascade: Cascade, rows: Sequence[int]) -> str:
    """For instance "Usva, Ruska and 3 more plants"."""
    names = [cascade.plants[row].label for row in rows]
    if len(names) > _MOST_NAMES:
        names[_MOST_NAMES - 1 :] = [f"{len(names) - _MOST_NAMES + 1} more plants"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
