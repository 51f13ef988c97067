"""What a change of flow at one plant gains, to second order, and how much room there is for it.

These only rank moves. Volumes are in m³/s held for one step.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.optimize.plant_view import PlantView
from hqdesk.review.moves import Replayer, Spill, present_commitments
from hqdesk.simulation.simulator import Simulation

_FLOWS = 28
_POWERS = 28
_REACH, _REACH_UNITS = 0.25, 1.5
"""Beyond the flows that it had, a plant may go by the lesser of this share and so many units."""
_CLEAR = 0.995  # of the most that units can take: a higher head lowers that
_PARTNER_RUN_H = 4  # a partner's change of units is taken to last so long
_Output = tuple[Floats, Floats, Bools]
NEVER = -1e9
"""The gain of what cannot be done."""


def head_value_mwh(now: Simulation, counted: Floats) -> Floats:
    """What 1 m³/s more outflow in each step does to all heads, (plants, steps).

    `counted` weighs the energy of each step.

    This is the adjoint of the water balance and the tailwaters.
    """
    river, cascade = now.river, now.river.cascade
    per_m = now.power_mw / np.maximum(now.head_m, 0.1) * now.conditions.timeline.step_h * counted
    level = (per_m + np.pad(per_m[:, 1:], ((0, 0), (0, 1)))) / 2
    value = np.empty(per_m.shape)
    for row, (model, below) in enumerate(
        zip(river.tailwaters, cascade.topology.target, strict=True)
    ):
        slope = model.rating_slope(now.outflow_m3s[row])
        value[row] = -slope * _ahead(per_m[row], model.flow_response)
        if below is not None:
            level[below] -= _ahead(per_m[row], model.backwater_response)
    kept = np.cumsum((level * _rise_m(now))[:, ::-1], 1)[:, ::-1]
    for row, below in river.topology.links:
        value[row] += _ahead(kept[below], arrival_shares(now, row))
    return value - kept


def _ahead(values: Floats, weights: Floats) -> Floats:
    """At each step, the weighted sum of its own value and the following ones."""
    return np.convolve(values[::-1], weights[: len(values)])[: len(values)][::-1]


def _rise_m(now: Simulation) -> Floats:
    """For one unit of volume, at each step's end."""
    return now.river.step_s / now.river.cascade.areas_m2(now.forebay_m[:, 1:])


def arrival_shares(now: Simulation, row: int) -> Floats:
    reach = now.river.reaches[row]
    return reach.empty + reach.fullness(now.outflow_m3s[row]).mean() * (reach.full - reach.empty)


def volume_room(replayer: Replayer, now: Simulation) -> Floats:
    """The least and the greatest change of volume, and the greatest for the buffer's sake.

    (3, plants, steps). A move must fit both into `now` and into the real operation.
    """
    rule, cascade = replayer.review.problem.least_buffer, now.river.cascade
    limits = np.array([*map(cascade.volumes_m3, replayer.level_range_m)])
    rooms = []
    for each in (now, replayer.start):
        low, high = limits - cascade.volumes_m3(each.forebay_m[:, 1:])
        spare = high if rule is None else np.where(rule.steps > 0, -rule.excess_m3(each), np.inf)
        rooms.append([-low, high, spare])
    return (np.maximum(np.min(rooms, 0), 0) / now.river.step_s + 1e-6) * [[[-1]], [[1]], [[1]]]


@dataclass(frozen=True)
class PlantSettings:
    """Ways to run a plant, a row each, with a column for each step of the period."""

    units: Ints
    flow_m3s: Floats
    """NaN for the present flows. It and `units` have one value a row."""
    more_mw: Floats
    more_outflow_m3s: Floats
    more_reserve_mw: Floats
    gain_mwh: Floats
    """If the power were made up at no gain or loss. `NEVER` where it breaks a limit."""


@dataclass(frozen=True, eq=False)
class PlantTable:
    plant: PlantView
    flow_value_mwh: Floats
    """Of 1 m³/s more outflow in each of the period's steps, apart from the power that it makes."""

    @property
    def _own(self) -> slice:
        return slice(len(self.flow_value_mwh))

    @cached_property
    def counts(self) -> Ints:
        return self.plant.choices.running.sum(1)

    @cached_property
    def start_cost_mwh(self) -> float:
        return float(self.plant.choices.turbines.start_cost_mwh.mean())

    @cached_property
    def mw_per_m3s(self) -> Floats:
        """At its best, in each step."""
        best = self.plant.table_scale[self._own] * self.plant.choices.table_mw_per_m3s.max()
        return np.maximum(best, 1e-9)

    @cached_property
    def curvature(self) -> float:
        """MWh for each squared volume released: what has left gives no head to the rest."""
        now, row = self.plant.now, self.plant.row
        area_m2 = now.river.cascade.plants[row].reservoir.area_m2(now.forebay_m[row]).mean()
        per_m = self.mw_per_m3s.mean() / max(now.head_m[row].mean(), 0.1)
        return float(per_m * now.conditions.timeline.step_h * now.river.step_s / area_m2 / 2)

    @cached_property
    def _present(self) -> Ints:
        return present_commitments(self.plant)

    @cached_property
    def flows_m3s(self) -> Floats:
        """Round figures over the range that is worth trying."""
        flow, turbines = self.plant.flow_m3s[self._own], self.plant.choices.turbines
        most = turbines.max_flow_m3s.sum()
        reach = most * min(_REACH, _REACH_UNITS / len(turbines))
        low, high = max(flow.min() - reach, 0), min(flow.max() + reach, most)
        unit = 10.0 ** np.floor(np.log10((high - low) / _FLOWS))
        return np.unique(np.floor(np.linspace(low, high, _FLOWS) / unit) * unit)

    def steady(self, spill: Spill) -> PlantSettings:
        """Each of `flows_m3s`, on one number of units."""
        flow = self.flows_m3s[:, None] + 0 * self.flow_value_mwh
        power, _, fits = found = self._output(flow, _CLEAR)
        # A little for each unit that differs from as run settles it where the curves are flat.
        changes = np.abs(self.counts[:, None] - self.counts[self._present[self._own]]).mean(1)
        merit = (power * fits).mean(2) - self.start_cost_mwh / 12 * changes[:, None]
        units = self.counts[np.where(fits.any(2), merit, -np.inf).argmax(0)]
        return self._settings(units, flow, found, spill)

    def same_flow(self) -> PlantSettings:
        """The present flows on each number of units."""
        counts = np.unique(self.counts)
        flow = np.repeat(self.plant.flow_m3s[None, self._own], len(counts), 0)
        settings = self._settings(counts, flow, self._output(flow), Spill.AS_RUN)
        return replace(settings, flow_m3s=np.full(len(counts), np.nan))

    def making_up(self, more_mw: Floats, steps: Ints) -> Floats:
        """If the plant gives so much more in these steps: its gain, its changes in flow and in
        reserve, and its number of units, (4, n)."""
        spacing, table = self._by_power
        place = more_mw / spacing[steps] + _POWERS // 2
        piece = np.clip(place, 0, _POWERS - 1).astype(int)
        at, part = steps * (_POWERS + 1) + piece, place - piece
        low, high = table.take(at, 1), table.take(at + 1, 1)
        found = low + part * (high - low)
        found[0, (part < -1e-9) | (part > 1 + 1e-9)] = NEVER
        found[3] = np.round(found[3])
        return found

    @cached_property
    def _by_power(self) -> tuple[Floats, Floats]:
        """For each step, the figures of `making_up` at even changes in power around none."""
        now, row, own = self.plant.now, self.plant.row, self._own
        flow = self.plant.flow_m3s[own]
        spacing = self.mw_per_m3s * np.ptp(self.flows_m3s) / _POWERS + 1e-9
        more_mw = spacing * np.arange(-_POWERS // 2, _POWERS // 2 + 1)[:, None]
        tried = np.maximum(flow + more_mw / self.mw_per_m3s, 0)
        changes = np.abs(self.counts[:, None] - self.counts[self._present[own]])[:, None]
        toll_mw = self.start_cost_mwh * changes / _PARTNER_RUN_H
        for _ in range(2):
            power, reserve, fits = self._output(tried)
            best = np.where(fits, power - toll_mw, -np.inf).argmax(0)[None]
            ratio = (now.power_mw[row, own] + more_mw) / np.maximum(_picked(power, best), 1e-9)
            given, tried = tried, np.clip(tried * ratio, 0, 2 * self.flows_m3s[-1])
        gain = more_mw * now.conditions.timeline.step_h + self.flow_value_mwh * (tried - flow)
        good = fits.any(0) & (np.abs(tried - given) <= 0.03 * given) & self._allowed(tried - flow)
        figures = [
            np.where(good & (ratio >= 0), gain, NEVER),
            tried - flow,
            _picked(reserve, best) - now.spinning_reserve_mw[row, own],
            self.counts[best[0]],
        ]
        return spacing, np.swapaxes(figures, 1, 2).reshape(len(figures), -1)

    @cached_property
    def _scale(self) -> Floats:
        """From the commitments' tables to the power at each step."""
        plant, steps = self.plant, np.arange(len(self._present))
        flow = np.broadcast_to(plant.flow_m3s, (len(plant.choices), len(steps)))
        tabled = plant.choices.power_mw(flow)[self._present, steps]
        exact = plant.output(self._present, plant.flow_m3s[None])[0][0]
        return np.where(tabled > 0, exact / np.maximum(tabled, 1e-9), plant.table_scale)[self._own]

    def _output(self, flow_m3s: Floats, share: float = 1.0) -> _Output:
        """Each commitment's power and reserve at flows (n, steps), and whether it may run so."""
        plant, own, now = self.plant, self._own, self.plant.now
        flows = np.broadcast_to(flow_m3s, (len(plant.choices), *flow_m3s.shape))
        power = plant.choices.power_mw(flows) * self._scale
        tailwater = now.river.tailwaters[plant.row]
        slope = tailwater.flow_response[:3].sum() * tailwater.rating_slope(
            now.outflow_m3s[plant.row, own]
        )
        fall = (
            slope * (flow_m3s - plant.flow_m3s[own]) / np.maximum(now.head_m[plant.row, own], 0.1)
        )
        power -= fall * (power - now.power_mw[plant.row, own])
        low, high = plant.ranges_m3s[:, :, None, own]
        fits = (
            (flows >= low - 1e-6)
            & (flows <= share * high + 1e-6)
            & plant.choices.allowed[:, None, own]
        )
        reserve = np.zeros(power.shape)
        if (sold := now.conditions.limits.reserve_mw[own]).any():
            others = now.spinning_reserve_mw.sum(0) - now.spinning_reserve_mw[plant.row]
            reserve = plant.choices.reserve_mw(flows)
            fits &= others[own] + reserve >= sold - 1e-6
        return power, reserve, fits

    def _allowed(self, more_m3s: Floats) -> Bools:
        now, at = self.plant.now, (self.plant.row, self._own)
        outflow, limits = now.outflow_m3s[at] + more_m3s, now.conditions.limits
        return (outflow >= limits.min_outflow_m3s[at] - 1e-6) & (
            outflow <= limits.max_outflow_m3s[at] + 1e-6
        )

    def _settings(
        self, units: Ints, flow_m3s: Floats, output: _Output, spill: Spill
    ) -> PlantSettings:
        now, at = self.plant.now, (self.plant.row, self._own)
        power, reserve, fits = output
        fits = fits & (self.counts[:, None] == units)[..., None]
        best = np.where(fits, power, -np.inf).argmax(0)[None]
        more_flow, spilt = flow_m3s - now.turbine_flow_m3s[at], now.schedule.spill_m3s[at]
        more_m3s = more_flow + spill.left_m3s(spilt, more_flow) - spilt
        more_mw = _picked(power, best) - now.power_mw[at]
        more_reserve = _picked(reserve, best) - now.spinning_reserve_mw[at]
        gain = more_mw * now.conditions.timeline.step_h + self.flow_value_mwh * more_m3s
        gain = np.where(fits.any(0) & self._allowed(more_m3s), gain, NEVER)
        return PlantSettings(units, flow_m3s[:, 0], more_mw, more_m3s, more_reserve, gain)


def _picked(values: Floats, commitment: Ints) -> Floats:
    return np.take_along_axis(values, commitment, 0)[0]
