"""What spill costs beyond the water's value, so that only a need makes a plant spill."""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats

_TIERS = np.array([0.0, 1.0, 1.5, 2.5, np.inf])[:, None, None]
_SURCHARGES = np.array([0.0, 1.2, 1.6, 2.0])[:, None, None]
"""Above 1, or a last wave would pay by arriving below only after the end."""


@dataclass(frozen=True)
class SpillCost:
    """Arrays of (plants, steps), for the spill above the least that the problem allows."""

    usual_mwh_per_m3: Floats
    usual_m3s: Floats
    surge_mwh_per_m3: Floats
    """Above the usual flow the cost rises from this, so that spill is spread and makes no wave."""

    def pieces(self) -> tuple[Floats, Floats]:
        """The flows between the pieces (5, plants, steps), and the cost in each piece."""
        rates = self.surge_mwh_per_m3 * (1 + _SURCHARGES)
        rates[0] = self.usual_mwh_per_m3
        return _TIERS * self.usual_m3s, rates

    def mwh_per_s(self, extra_m3s: Floats) -> float:
        """Summed over the plants and steps."""
        edges, rates = self.pieces()
        return float(
            (rates * np.diff(np.clip(edges, None, np.maximum(extra_m3s, 0)), axis=0)).sum()
        )
