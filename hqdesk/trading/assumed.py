"""Inflow cases from an assumed spread, for when there is no forecast."""

import numpy as np

from hqdesk.core.arrays import Floats

USUAL_SPREAD = 0.25
USUAL_PERSISTENCE = 0.9
USUAL_CORRELATION = 0.7


def assumed_cases_m3s(
    expected_m3s: Floats,
    cases: int,
    seed: int,
    spread: float = USUAL_SPREAD,
    persistence: float = USUAL_PERSISTENCE,
    correlation: float = USUAL_CORRELATION,
) -> Floats:
    """Lognormal inflows (cases, plants, days) whose mean is the expected one.

    The error of the logarithm starts from none, keeps `persistence` of itself from day to day, and
    tends to the standard deviation `spread`. `correlation` is between any two plants.
    """
    plants, days = expected_m3s.shape
    draws = np.random.default_rng(seed).standard_normal((cases, plants + 1, days))
    shocks = np.sqrt(correlation) * draws[:, :1] + np.sqrt(1 - correlation) * draws[:, 1:]
    apart = np.arange(days) - np.arange(days)[:, None]
    carried = spread * np.sqrt(1 - persistence**2) * np.triu(persistence ** np.abs(apart))
    return expected_m3s * np.exp(shocks @ carried - (carried**2).sum(0) / 2)
