"""Routing: water on its way from one reservoir to the next."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hqdesk.core.arrays import Floats, Ints, trailing_mean
from hqdesk.core.timeline import HOUR
from hqdesk.network.plant import Delay


@dataclass(frozen=True)
class Reach:
    """A delay distribution on the simulation's step.

    Each step's release is spread by the blend that held when it left, so no water is lost
    or made when the river fills or empties.
    """

    delay: Delay
    step_s: int
    empty: Floats
    """Share of a release that arrives 0, 1, 2... steps later."""
    full: Floats

    @classmethod
    def of(cls, delay: Delay, step_s: int) -> "Reach":
        lags = np.array(delay.lags_h) * HOUR / step_s
        whole = np.floor(lags).astype(int)
        length = int(np.ceil(lags[-1])) + 1

        def on_steps(weights: tuple[float, ...]) -> Floats:
            shares = np.array(weights) / sum(weights)
            late = shares * (lags - whole)
            spread = np.bincount(whole, shares - late, length + 1)
            return (spread + np.bincount(whole + 1, late, length + 1))[:length].astype(float)

        empty = on_steps(delay.weights)
        full = on_steps(delay.full_weights) if delay.full_weights else empty
        return cls(delay, step_s, empty, full)

    @property
    def is_blended(self) -> bool:
        return bool(self.delay.full_weights)

    @property
    def window(self) -> int:
        """Steps of outflow that decide how full the river is."""
        return (int(np.ceil(self.delay.lags_h[-1])) + 1) * HOUR // self.step_s

    @property
    def memory(self) -> int:
        """Steps of earlier outflow on which an arrival can depend."""
        return len(self.empty) + (self.window if self.is_blended else 0)

    def fullness(self, outflow_m3s: Floats) -> Floats:
        """From 0 for an empty river to 1 for a full one, at each step."""
        if not self.is_blended:
            return np.zeros(outflow_m3s.shape)
        low, high = self.delay.empty_flow_m3s, self.delay.full_flow_m3s
        return np.clip((trailing_mean(outflow_m3s, self.window) - low) / (high - low), 0, 1)

    def travel_h(self, outflow_m3s: float) -> float:
        """The mean time on the way at a steady outflow."""
        fullness = self.fullness(np.array([outflow_m3s]))[0]
        weights = self.empty + fullness * (self.full - self.empty)
        return float(weights @ np.arange(len(weights))) * self.step_s / HOUR

    def arrivals(self, outflow_m3s: Floats) -> Floats:
        """The flow that arrives in each step. The first outflow is taken to have held before."""
        return self._spread(outflow_m3s, self.empty, self.full)

    def arrivals_ahead(self, outflow_m3s: Floats, at: Ints, held_m3s: Floats, steps: int) -> Floats:
        """(edges, steps): the arrivals after each edge in `at`, if a flow is held from then on.

        An earlier outflow that was not measured is taken to have been the held one.
        """
        held, near = held_m3s[:, None], min(self.memory, steps)
        earlier = np.pad(outflow_m3s, (self.memory, 0), constant_values=np.nan)
        past = sliding_window_view(earlier, self.memory)[at]
        flows = np.hstack([np.where(np.isnan(past), held, past), held.repeat(near, 1)])
        return np.hstack([self.arrivals(flows)[:, -near:], held.repeat(steps - near, 1)])

    def on_the_way_m3(self, outflow_m3s: Floats) -> Floats:
        """The water released and not yet arrived at the end of each step."""
        still = (1 - np.cumsum(self.empty), 1 - np.cumsum(self.full))
        return self._spread(outflow_m3s, *still) * self.step_s

    def sensitivity(self, outflow_m3s: Floats) -> Floats:
        """How the arrival `k` steps after step `t` changes with the outflow at `t`, as [k, t]."""
        fullness = self.fullness(outflow_m3s)
        shift = self.full - self.empty
        result = np.zeros((self.memory, len(outflow_m3s)))
        result[: len(shift)] = self.empty[:, None] + shift[:, None] * fullness
        if self.is_blended:
            span = (self.delay.full_flow_m3s - self.delay.empty_flow_m3s) * self.window
            hastened = outflow_m3s * ((fullness > 0) & (fullness < 1)) / span
            for ahead in range(min(self.window, len(outflow_m3s))):
                result[ahead : ahead + len(shift), : len(outflow_m3s) - ahead] += np.outer(
                    shift, hastened[ahead:]
                )
        return result

    def _spread(self, outflow_m3s: Floats, empty: Floats, full: Floats) -> Floats:
        """Along the last axis."""
        before = np.repeat(outflow_m3s[..., :1], len(empty) - 1, -1)
        padded = np.concatenate([before, outflow_m3s], -1)
        result = _convolved(padded, empty)
        if self.is_blended:
            result += _convolved(padded * self.fullness(padded), full - empty)
        return result


def _convolved(values: Floats, weights: Floats) -> Floats:
    if values.ndim == 1:
        return np.convolve(values, weights, "valid")
    return sliding_window_view(values, len(weights), -1) @ weights[::-1]
