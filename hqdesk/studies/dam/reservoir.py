"""The lake's daily water balance, for a whole population of policies at once.

A day's release is that of the level at the day's end (level-pool routing). Unlike a step from
the morning's level, this cannot overshoot, however small the lake or steep the policy. The level
that the day's water would give without any release maps to the true one through a rising
function. That is tabulated for each policy, and the tables are laid end to end, so that a day
costs one addition and one interpolation whatever the population.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import DAY
from hqdesk.studies.dam.design import Dam
from hqdesk.studies.dam.policy import corners
from hqdesk.studies.dam.site import Site

WARM_UP_DAYS = 365
_ALONG = np.linspace(0, 1, 41)[1:] ** 2  # closer at the foot, where the root bends most
_DEPTH_RATIO, _LEAST_DEPTH_M = 1.08, 0.01


@dataclass(frozen=True, eq=False)
class DamOperation:
    """Arrays are (policies, days): levels at each day's end, and all that goes downstream."""

    site: Site
    dam: Dam | None
    level_m: Floats
    release_m3s: Floats

    @cached_property
    def power_mw(self) -> Floats:
        if self.dam is None:
            return np.zeros_like(self.release_m3s)
        return self.dam.power_mw(self.level_m, self.release_m3s)

    def part(self, days: slice) -> "DamOperation":
        site = self.site.part(days)
        return DamOperation(site, self.dam, self.level_m[:, days], self.release_m3s[:, days])


def undammed(site: Site) -> DamOperation:
    return DamOperation(site, None, np.zeros((1, len(site.inflow_m3s))), site.inflow_m3s[None])


def operate(
    dam: Dam,
    site: Site,
    policies: Floats,
    warm_up_days: int = WARM_UP_DAYS,
    progress: Progress = SILENT,
) -> DamOperation:
    """The lake starts at its nominal level and runs through the first days once unrecorded.

    Otherwise a policy that drains it would be credited with water that the river never brought.
    """
    metres_per_m3s = DAY / dam.surface_m2
    rise = site.inflow_m3s * metres_per_m3s + site.lake_gain_m
    rises = np.concatenate([rise[:warm_up_days], rise])
    levels, flows = _rating(dam, policies, max(rise.max(), 0) / metres_per_m3s)
    unreleased = levels + flows * metres_per_m3s
    # Evaporation cannot take more than the lake holds.
    unreleased[:, 0] = min(rise.min(), 0) - 1
    offsets = np.arange(len(policies))[:, None] * np.ceil(np.ptp(unreleased) + 1)
    before = np.maximum.accumulate((unreleased + offsets).ravel())
    after = (levels + offsets).ravel()
    history = np.empty((len(rises) + 1, len(policies)))
    history[0] = level = dam.layout.active_m + offsets[:, 0]
    for day, gain in enumerate(rises.tolist(), 1):
        if not day % 2048:
            progress.check()
        history[day] = level = np.interp(level + gain, before, after)
    kept = np.subtract(history[-len(rise) - 1 :].T, offsets, order="C")
    release = np.maximum(rise - np.diff(kept), 0) / metres_per_m3s
    return DamOperation(site, dam, kept[:, 1:], release)


def _rating(dam: Dam, policies: Floats, most_m3s: float) -> tuple[Floats, Floats]:
    """Levels and their releases, (policies, points), from the bed to above the worst flood."""
    count = len(policies)
    levels, openings = (
        np.hstack([np.zeros((count, 2)), ends[:, :1], _between(ends)])
        for ends in corners(dam.layout, policies)
    )
    deepest = max(np.sqrt(most_m3s / dam.overtopping_m_s), _LEAST_DEPTH_M)
    steps = np.arange(np.log(deepest / _LEAST_DEPTH_M) / np.log(_DEPTH_RATIO) + 2)
    above = np.tile(dam.layout.crest_m + _LEAST_DEPTH_M * _DEPTH_RATIO**steps, (count, 1))
    levels, openings = np.hstack([levels, above]), np.hstack([openings, np.ones_like(above)])
    return levels, openings * dam.capacity_m3s(levels) + dam.overtopping_m3s(levels)


def _between(ends: Floats) -> Floats:
    return (ends[:, :-1, None] + np.diff(ends)[..., None] * _ALONG).reshape(len(ends), -1)
