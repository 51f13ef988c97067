"""A plant's units as arrays: their power, and the best way to share a flow among them."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Floats, Ints, bracket, falling_fit
from hqdesk.core.timeline import DAY
from hqdesk.network.plant import Plant
from hqdesk.network.unit import EfficiencyTable, Unit
from hqdesk.simulation.model import PowerModel, UnitFit

MW_PER_M3S_M = 9.81e-3
"""Density times gravity: the power of 1 m³/s falling 1 m."""
NOMINAL_EFFICIENCY = 0.9
YEAR_S = 365.2425 * DAY
_START_COST_MWH_PER_MW = 0.06
_USUAL_MIN_LOAD = 0.3
_LEAST_LOAD = 0.01
_LADDER_KNOTS = 15


class Turbines:
    """Arrays with a row for each unit. Flow arrays have the shape (units, ..., steps)."""

    def __init__(self, plant: Plant, model: PowerModel) -> None:
        self.model = model
        units = plant.units
        fits = [model.units.get(unit.id, UnitFit()) for unit in units]
        self.max_flow_m3s = np.array([unit.max_flow_m3s for unit in units])
        self.max_power_mw = np.array([unit.max_power_mw for unit in units])
        self.min_power_mw = np.array([unit.min_power_mw for unit in units])
        self.reserve_mw = _given([unit.reserve_mw for unit in units], self.max_power_mw)
        self.start_cost_mwh = _given(
            [unit.start_cost_mwh for unit in units], self.max_power_mw * _START_COST_MWH_PER_MW
        )
        self.min_flow_m3s = np.array([_min_flow(*pair) for pair in zip(units, fits, strict=True)])
        self.min_flow_inferred = np.array([unit.min_flow_m3s is None for unit in units])
        self.bands_m3s = _bands(units, self.min_flow_m3s)
        """The flow ranges between rough zones, as (2 for low and high, units, bands)."""
        self._loss = np.array([unit.waterway_loss_m for unit in units]) / self.max_flow_m3s**2
        self._heads, self._flows, self._efficiency = _efficiency_grid(units, fits)
        alike = [
            (replace(unit, id="-", outages=(), must_run=()), fit)
            for unit, fit in zip(units, fits, strict=True)
        ]
        self.kind: Ints = np.array([alike.index(each) for each in alike])
        """Equal for units that are interchangeable."""

    def __len__(self) -> int:
        return len(self.max_flow_m3s)

    def season_factor(self, times: Ints) -> Floats:
        factors = self.model.season_factor
        knots = np.arange(len(factors)) / len(factors)
        return np.interp(times / YEAR_S, knots, factors, period=1)

    def flow_factor(self, turbine_flow_m3s: Floats) -> Floats:
        return np.interp(turbine_flow_m3s, self.model.flow_factor.x, self.model.flow_factor.y)

    def power_mw(self, flow_m3s: Floats, head_m: Floats | float) -> Floats:
        """Each unit's power at a gross head, before the plant's flow and season factors."""
        column = (-1,) + (1,) * (flow_m3s.ndim - 1)
        net_m = np.maximum(head_m - self._loss.reshape(column) * flow_m3s**2, 0)
        _, heads, flows = self._efficiency.shape
        table = self._efficiency.ravel()
        index, right = bracket(self._flows, flow_m3s)
        index = index + np.arange(len(self)).reshape(column) * heads * flows
        if heads == 1:
            efficiency = table[index] * (1 - right) + table[index + 1] * right
        else:
            row, up = bracket(self._heads, net_m)
            index = index + row * flows
            lower = table[index] * (1 - right) + table[index + 1] * right
            upper = table[index + flows] * (1 - right) + table[index + flows + 1] * right
            efficiency = lower + up * (upper - lower)
        return MW_PER_M3S_M * flow_m3s * net_m * efficiency

    def flow_within_m3s(
        self, flow_m3s: Floats, head_m: Floats, power_mw: Floats, *, at_most: bool
    ) -> Floats:
        """Each flow, moved just enough that its power is at most (or least) `power_mw`."""
        nearer = np.minimum if at_most else np.maximum
        flow = flow_m3s
        for _ in range(12):  # power is so nearly proportional to flow that this settles fast
            ratio = power_mw / np.maximum(self.power_mw(flow, head_m), 1e-9)
            moved = nearer(flow * np.minimum(ratio, 10), flow_m3s)
            if np.abs(moved - flow).max() < 2e-6 * self.max_flow_m3s[0]:
                return moved
            flow = moved
        return flow

    def share(self, total_m3s: Floats, low_m3s: Floats, high_m3s: Floats) -> Floats:
        """Share out flows (n, steps) so that each running unit gains alike from one more m³/s.

        `low_m3s` and `high_m3s` (units, steps) bound each unit, and are 0 for a stopped one. A
        flow that does not fit is shared in proportion. The result is (units, n, steps).
        """
        ladder = np.clip(self._ladder[:, :, None], low_m3s[:, None], high_m3s[:, None])
        totals = ladder.sum(0)
        rung = (totals[1:-1, None] < total_m3s).sum(0)
        step = np.arange(totals.shape[1])
        below, above = totals[rung, step], totals[rung + 1, step]
        part = np.clip((total_m3s - below) / np.maximum(above - below, 1e-12), 0, 1)
        flows = ladder[:, rung, step] * (1 - part) + ladder[:, rung + 1, step] * part
        return flows * (total_m3s / np.maximum(flows.sum(0), 1e-12))

    def spinning_reserve_mw(self, power_mw: Floats, most_mw: Floats) -> Floats:
        """What each running unit can add at once, given the most that it can give."""
        column = (-1,) + (1,) * (power_mw.ndim - 1)
        return np.clip(most_mw - power_mw, 0, self.reserve_mw.reshape(column)) * (power_mw > 0)

    @cached_property
    def _ladder(self) -> Floats:
        """Each unit's flow (units, rungs) at falling marginal gains, from none to unbounded."""
        if not self.kind.any():
            return np.tile([0.0, 1e3 * self.max_flow_m3s[0]], (len(self), 1))
        knots = np.linspace(self.min_flow_m3s, self.max_flow_m3s, _LADDER_KNOTS, axis=1)
        power = self.power_mw(knots, self.model.head_m)
        gain = falling_fit(np.diff(power) / np.maximum(np.diff(knots), 1e-9))
        # The tilt makes the gain fall strictly, even where the efficiency is constant.
        knots = np.repeat(knots, 2, 1)[:, 1:-1]
        cost = -np.repeat(gain, 2, 1) * (1 - 1e-6 * np.arange(knots.shape[1]))
        rungs = np.unique(cost)
        flows = np.array([np.interp(rungs, *pair) for pair in zip(cost, knots, strict=True)])
        return np.column_stack([np.zeros(len(self)), flows, 1e3 * self.max_flow_m3s])


def _given(values: list[float | None], defaults: Floats) -> Floats:
    given = np.array(values, dtype=float)
    return np.where(np.isnan(given), defaults, given)


def _min_flow(unit: Unit, fit: UnitFit) -> float:
    tabled = unit.efficiency.flow_m3s if unit.efficiency else ()
    if unit.min_flow_m3s is not None:
        flow = unit.min_flow_m3s
    elif fit.min_flow_m3s is not None:
        flow = fit.min_flow_m3s
    elif len(tabled) > 1 and tabled[0] < unit.max_flow_m3s:
        flow = tabled[0]
    else:
        flow = _USUAL_MIN_LOAD * unit.max_flow_m3s
    first_zone = unit.rough_zones_m3s[0][0] if unit.rough_zones_m3s else np.inf
    return min(max(flow, _LEAST_LOAD * unit.max_flow_m3s), first_zone)


def _bands(units: tuple[Unit, ...], min_flow_m3s: Floats) -> Floats:
    """A unit with fewer bands than the others repeats its last."""
    count = 1 + max(len(unit.rough_zones_m3s) for unit in units)
    rows = []
    for unit, least in zip(units, min_flow_m3s, strict=True):
        edges = np.array([least, *np.ravel(unit.rough_zones_m3s), unit.max_flow_m3s]).reshape(-1, 2)
        rows.append(edges[np.minimum(np.arange(count), len(edges) - 1)])
    return np.moveaxis(np.array(rows), 2, 0)


def _table(unit: Unit, units: tuple[Unit, ...]) -> EfficiencyTable:
    """A unit without a table takes a sister's, so that it is neither better nor worse."""
    sister = next((each for each in (unit, *units) if each.efficiency), None)
    if sister is None or sister.efficiency is None:
        return EfficiencyTable((1.0,), (0.0,), ((NOMINAL_EFFICIENCY,),))
    scale = unit.max_flow_m3s / sister.max_flow_m3s
    return replace(sister.efficiency, flow_m3s=tuple(scale * q for q in sister.efficiency.flow_m3s))


def _efficiency_grid(units: tuple[Unit, ...], fits: list[UnitFit]) -> tuple[Floats, Floats, Floats]:
    """All tables on the union of their heads and flows, which leaves each one as it was."""
    tables = [_table(unit, units) for unit in units]
    heads = np.unique(np.concatenate([table.head_m for table in tables]))
    flows = np.unique(
        np.concatenate(
            [
                (0.0, units[0].max_flow_m3s),
                *(t.flow_m3s for t in tables),
                *(f.factor.x for f in fits),
            ]
        )
    )
    grid = np.empty((len(units), len(heads), len(flows)))
    for row, (unit, table, fit) in enumerate(zip(units, tables, fits, strict=True)):
        by_flow = np.array([np.interp(flows, table.flow_m3s, values) for values in table.values])
        weights = [np.interp(heads, table.head_m, one) for one in np.eye(len(table.head_m))]
        grid[row] = np.transpose(weights) @ by_flow
        grid[row] *= unit.generator_efficiency * np.interp(flows, fit.factor.x, fit.factor.y)
    return heads, flows, grid
