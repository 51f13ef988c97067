"""Release policies: how far the outlets are open at each level of the lake.

A policy is three numbers from 0 to 1. The opening rises from shut at the lowest permitted
level to a plateau, and from there to wide open at the highest. The first two numbers say where
in that range the plateau begins and ends, and the third is its opening.
"""

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.studies.dam.design import DamLayout

EXTREMES = np.array([[0, 1, 1], [0, 1, 0], [0, 0, 0], [0, 1, 0.5], [1, 1, 0.5], [0.5, 0.5, 0]])
"""Always open; shut until the lake is full; and the straight lines and steps between them."""


def tidy(policies: Floats) -> Floats:
    """Within bounds, and each plateau beginning before it ends."""
    within = np.clip(policies, 0, 1)
    within[:, :2].sort(axis=1)
    return within


def standard_policies() -> Floats:
    """With a wide plateau. The openings lie closer where they are small."""
    openings = np.linspace(0, 1, 61)[1:] ** 2
    return np.array([(0.1, end, opening) for end in (0.8, 0.9, 0.97) for opening in openings])


def corners(layout: DamLayout, policies: Floats) -> tuple[Floats, Floats]:
    """Levels and openings, each (policies, 5). The last corner is at the crest."""
    begin, end, opening = policies.T
    zero, one = np.zeros(len(policies)), np.ones(len(policies))
    shares = np.column_stack([zero, begin, end, one])
    levels = layout.min_level_m + shares * (layout.max_level_m - layout.min_level_m)
    return (
        np.column_stack([levels, one * layout.crest_m]),
        np.column_stack([zero, opening, opening, one, one]),
    )
