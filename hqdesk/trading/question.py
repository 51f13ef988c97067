"""What sell or hold is asked, and what it is given to answer with."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, timedelta, tzinfo
from pathlib import Path

import numpy as np

from hqdesk.core.arrays import Floats, finite_mean
from hqdesk.core.errors import InputError
from hqdesk.formats.options import NO_OPTIONS, ReadOptions
from hqdesk.trading.decision import RiskPreferences
from hqdesk.trading.system import System

MOST_DAYS = 14
CASES = 2000
"""To plan on. As many others are sampled to try the plans on."""
USUAL_SPREAD = 0.25
USUAL_PERSISTENCE = 0.9
USUAL_CORRELATION = 0.7
_FEWEST_DISTINCT = 20
_LATEST_DAYS = 5


@dataclass(frozen=True)
class SellRequest:
    risk_preferences: RiskPreferences = field(default_factory=RiskPreferences)
    days: int = MOST_DAYS
    """A file that covers fewer is taken as far as it goes."""
    demand_mw: float | None = None
    """The same on every day, in place of any other."""
    end_level_m: Mapping[str, float] = field(default_factory=dict)
    """The lowest level to end at, by plant id."""
    market: Path | None = None
    """A table of prices or demand, in place of the source's own."""
    market_options: ReadOptions = NO_OPTIONS
    seed: int = 0
    cases: int = CASES

    def __post_init__(self) -> None:
        if not 2 <= self.days <= MOST_DAYS:
            raise InputError(f"Sell or hold looks 2 to {MOST_DAYS} days ahead, not {self.days}.")
        if self.demand_mw is not None and not 0 <= self.demand_mw <= 1e6:
            raise InputError(f"The demand must be from 0 to 1,000,000 MW, not {self.demand_mw:g}.")
        if self.seed < 0:
            raise InputError(f"The seed must not be negative, but it is {self.seed}.")


@dataclass(frozen=True, eq=False)
class Question:
    title: str
    """It says so if the data is simulated or assumed."""
    first_day: date
    system: System
    cases_m3s: Floats
    """Equally likely local inflows, (cases, plants, days)."""
    price: Floats | None
    demand_mw: Floats | None
    currency: str
    notes: tuple[str, ...]
    """Where the inputs come from."""
    assumed: tuple[str, ...] = ()
    """The inputs that are neither measured nor given: "prices", "demand" and the like."""
    simulated: bool = False
    zone: tzinfo = UTC
    market_notes: Mapping[str, str] = field(default_factory=dict)
    """Where the "price" and the "demand" come from, until others replace them."""

    @property
    def dates(self) -> list[date]:
        return [self.first_day + timedelta(days=day) for day in range(self.system.days)]


def distinct(cases_m3s: Floats) -> Floats:
    """Without repeats, so that no case is used both to make a plan and to test it."""
    _, first = np.unique(cases_m3s.reshape(len(cases_m3s), -1), axis=0, return_index=True)
    return cases_m3s[np.sort(first)] if len(first) >= _FEWEST_DISTINCT else cases_m3s


def persistence_cases(
    record_m3s: Floats, request: SellRequest, failure: InputError
) -> tuple[Floats, str]:
    """For a record (plants, days) that is too short to forecast from, with a note that says so."""
    latest = finite_mean(record_m3s[:, -_LATEST_DAYS:], 1)
    if np.isnan(latest).any():
        raise failure
    expected = np.repeat(latest[:, None], request.days, 1)
    note = (
        f"Inflows are assumed to stay at their last {_LATEST_DAYS} days' mean, with a spread of "
        f"{100 * USUAL_SPREAD:g} %, because there is no forecast. {failure}"
    )
    return assumed_cases_m3s(expected, 2 * request.cases, request.seed), note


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
