"""Measurements of a whole river on even steps."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import Timeline
from hqdesk.network.cascade import Cascade


@dataclass(frozen=True)
class Records:
    """NaN where nothing is known.

    Levels are (plants, steps + 1), read at the timeline's edges. The rest are means over each
    step: (plants, steps), (units, steps) for `unit_` fields, and (steps,) for the last two.
    """

    timeline: Timeline
    outflow_m3s: Floats
    turbine_flow_m3s: Floats
    spill_m3s: Floats
    power_mw: Floats
    forebay_m: Floats
    tailwater_m: Floats
    unit_flow_m3s: Floats
    unit_power_mw: Floats
    unit_available: Floats
    unit_must_run: Floats
    reserve_mw: Floats
    price: Floats

    @classmethod
    def of(cls, cascade: Cascade, series: Mapping[str, Samples], timeline: Timeline) -> "Records":
        """Resample series, which are named as in the store."""
        nothing = Samples.joined([])
        units = [f"{cascade.ids[row]}.{unit.id}" for row, unit in cascade.units]

        def means(owners: list[str] | tuple[str, ...], quantity: str) -> Floats:
            found = (series.get(f"{owner}.{quantity}", nothing) for owner in owners)
            return np.array([samples.step_means(timeline) for samples in found])

        def readings(quantity: str) -> Floats:
            found = (series.get(f"{owner}.{quantity}", nothing) for owner in cascade.ids)
            return np.array([samples.at(timeline.edges) for samples in found])

        return cls(
            timeline,
            outflow_m3s=means(cascade.ids, "outflow"),
            turbine_flow_m3s=means(cascade.ids, "turbine_flow"),
            spill_m3s=means(cascade.ids, "spill"),
            power_mw=means(cascade.ids, "power"),
            forebay_m=readings("forebay"),
            tailwater_m=readings("tailwater"),
            unit_flow_m3s=means(units, "turbine_flow"),
            unit_power_mw=means(units, "power"),
            unit_available=means(units, "available"),
            unit_must_run=means(units, "must_run"),
            reserve_mw=series.get("reserve", nothing).step_means(timeline),
            price=series.get("price", nothing).step_means(timeline),
        )

    def part(self, first: int, stop: int) -> "Records":
        """Steps `first` to `stop` (exclusive), which lie inside these records."""
        arrays = (getattr(self, field.name) for field in fields(self)[1:])
        cut = (a[..., first : stop + a.shape[-1] - self.timeline.steps] for a in arrays)
        return Records(self.timeline.part(first, stop), *cut)

    @property
    def head_m(self) -> Floats:
        return gross_head_m(self.forebay_m, self.tailwater_m[:, 1:])


def gross_head_m(forebay_m: Floats, tailwater_m: Floats) -> Floats:
    """The head over each step, from the forebay at its edges and the tailwater at its end.

    The forebay drifts through a step, whereas the tailwater follows a change of flow at once.
    """
    return (forebay_m[..., :-1] + forebay_m[..., 1:]) / 2 - tailwater_m
