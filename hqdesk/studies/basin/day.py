"""The daily storage model, solved exactly.

The inflow is the natural flow, plus the peaking discharge during the peak. The release stands at
its maximum for the whole peak, ramps at the gradient before and after it, and is otherwise at its
minimum. The maximum is whatever closes the day's water balance.
"""

import math
from dataclasses import astuple, dataclass

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.schema import stored
from hqdesk.core.timeline import HOUR
from hqdesk.studies.basin.factors import FACTORS, FlowText, metric_flow

_DAY_H = 24.0
_ROUNDING = 1e-9


class ImpossibleDay(InputError):
    """No release of the model's shape exists. The message says why, and what would do."""


@stored("min_flow_m3s natural_flow_m3s gradient_m3s_per_min peak_hours peak_flow_m3s")
@dataclass(frozen=True)
class DayInputs:
    """As `FACTORS`."""

    min_flow_m3s: float
    natural_flow_m3s: float
    gradient_m3s_per_min: float
    peak_hours: float
    peak_flow_m3s: float

    @property
    def mean_flow_m3s(self) -> float:
        return self.natural_flow_m3s + self.peak_flow_m3s * self.peak_hours / _DAY_H

    @property
    def peak_inflow_m3s(self) -> float:
        return self.natural_flow_m3s + self.peak_flow_m3s * (self.peak_hours > 0)

    @property
    def surge_ratio(self) -> float:
        """Without a basin."""
        lowest = self.natural_flow_m3s if self.peak_hours < _DAY_H else self.peak_inflow_m3s
        return _ratio(self.peak_inflow_m3s, lowest)


@stored("inputs max_release_m3s")
@dataclass(frozen=True)
class BasinDay:
    inputs: DayInputs
    max_release_m3s: float

    @property
    def surge_ratio(self) -> float:
        """Infinite if the release stops."""
        return _ratio(self.max_release_m3s, self.inputs.min_flow_m3s)

    @property
    def ramp_hours(self) -> float:
        given = self.inputs
        return (self.max_release_m3s - given.min_flow_m3s) / (60 * given.gradient_m3s_per_min)

    @property
    def storage_m3(self) -> float:
        """The active storage: between the day's emptiest and fullest."""
        return float(np.ptp(self._gained_m3(self._turning_hours())))

    @property
    def warning(self) -> str:
        if self.inputs.min_flow_m3s < self.inputs.natural_flow_m3s:
            return (
                "The minimum flow is below the natural flow, so the basin holds back natural flow "
                "between the peaks and has to release more during them."
            )
        return ""

    def inflow_m3s(self, hours: Floats) -> Floats:
        """The peak is centred on noon. At its two edges this is the flow inside it."""
        given, running = self.inputs, np.abs(hours - 12) <= self.inputs.peak_hours / 2 + _ROUNDING
        return np.where(running, given.peak_inflow_m3s, given.natural_flow_m3s)

    def release_m3s(self, hours: Floats) -> Floats:
        given = self.inputs
        away_h = np.maximum(np.abs(hours - 12) - given.peak_hours / 2, 0)
        ramp = self.max_release_m3s - 60 * given.gradient_m3s_per_min * away_h
        return np.maximum(ramp, given.min_flow_m3s)

    def stored_m3(self, hours: Floats) -> Floats:
        """Above the day's emptiest."""
        return self._gained_m3(hours) - self._gained_m3(self._turning_hours()).min()

    def drawn_hours(self) -> Floats:
        """Every ten minutes, each corner, and an instant outside each edge of the peak."""
        outside = 12 + np.array([-1, 1]) * (self.inputs.peak_hours / 2 + 1e-6)
        hours = np.concatenate([np.linspace(0, _DAY_H, 145), self._turning_hours(), outside])
        return np.unique(np.clip(hours, 0, _DAY_H).round(9))

    def _turning_hours(self) -> Floats:
        """The corners of both flows, and where a ramp crosses the natural flow."""
        given = self.inputs
        above = self.max_release_m3s - given.natural_flow_m3s
        crossing_h = min(max(above / (60 * given.gradient_m3s_per_min), 0), self.ramp_hours)
        after_noon = given.peak_hours / 2 + np.array([0, crossing_h, self.ramp_hours])
        return np.concatenate([12 - after_noon, 12 + after_noon])

    def _gained_m3(self, hours: Floats) -> Floats:
        """Since noon, about which the day is symmetric."""
        given, away_h = self.inputs, np.abs(hours - 12)
        peak_h = np.minimum(away_h, given.peak_hours / 2)
        ramp_h = np.minimum(away_h - peak_h, self.ramp_hours)
        rise = self.max_release_m3s - given.min_flow_m3s
        gained = (
            (given.natural_flow_m3s - given.min_flow_m3s) * away_h
            + given.peak_flow_m3s * peak_h
            - rise * (peak_h + ramp_h)
            + 30 * given.gradient_m3s_per_min * ramp_h**2
        )
        return np.sign(hours - 12) * gained * HOUR


def basin_day(given: DayInputs, flow: FlowText = metric_flow) -> BasinDay:
    """`flow` writes the flows in the message of an `ImpossibleDay`."""
    for factor, value in zip(FACTORS, astuple(given), strict=True):
        factor.check(value)
    mean, peak_h = given.mean_flow_m3s, given.peak_hours
    if given.min_flow_m3s > mean * (1 + _ROUNDING):
        raise ImpossibleDay(
            f"There is not enough water: the minimum flow of {flow(given.min_flow_m3s)} is more "
            f"than the day's mean inflow of {flow(mean)}. Set the minimum flow below that, or let "
            "the plant run longer or harder."
        )
    # The water above the minimum leaves as a trapezium: rise · peak + rise² / gradient.
    spare = max(mean - given.min_flow_m3s, 0) * _DAY_H
    per_h = 60 * given.gradient_m3s_per_min
    rise = spare and 2 * spare / (peak_h + math.sqrt(peak_h**2 + 4 * spare / per_h))
    if peak_h + 2 * rise / per_h > _DAY_H * (1 + _ROUNDING):
        raise ImpossibleDay(_no_room(given, rise / per_h, spare, flow))
    return BasinDay(given, given.min_flow_m3s + rise)


def _no_room(given: DayInputs, ramp_h: float, spare: float, flow: FlowText) -> str:
    rest_h = _DAY_H - given.peak_hours
    if not rest_h:
        return (
            "The plant runs all day, so the flow is steady and no basin is needed: the release "
            "would never fall to the minimum flow. Shorten the peaking time."
        )
    # With ramps that just fill the rest of the day.
    mean_width_h = given.peak_hours + rest_h / 2
    least_gradient = spare / mean_width_h / (rest_h / 2) / 60
    most_rise = 60 * given.gradient_m3s_per_min * rest_h / 2
    least_minimum = given.mean_flow_m3s - most_rise * mean_width_h / _DAY_H
    return (
        f"The ramps do not fit in the day: they take {ramp_h:.3g} h each, and the peak leaves "
        f"{rest_h:.3g} h for both. Raise the gradient to {flow(least_gradient * 1.001)} a minute, "
        f"or the minimum flow to {flow(least_minimum * 1.001)}."
    )


def _ratio(high: float, low: float) -> float:
    return high / low if low else math.inf if high else 1.0
