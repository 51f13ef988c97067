"""The most promising moves, by the tables: each plant's best legs, tried with each partner."""

from collections.abc import Iterator

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.review.move_leads import Leads, PlantLeads, Windows
from hqdesk.review.move_tables import NEVER, PlantTable, arrival_shares, head_value_mwh, volume_room
from hqdesk.review.moves import MOST_LOST_AFTER, Move, Replayer, Spill
from hqdesk.simulation.simulator import Simulation

_MOST_LEADS = 400
_LATER_WEIGHT = 0.5  # the following hours earn nothing, but must not lose


class MoveSearch:
    def __init__(self, replayer: Replayer) -> None:
        self._replayer, self._problem, self._now = replayer, replayer.review.problem, replayer.start
        review = replayer.review
        self._steps, self._windows = review.timeline.steps, Windows.of(review.timeline)
        inside = self._problem.energy_value
        own, self._later = (
            head_value_mwh(self._now, w)[:, : self._steps] for w in (inside, 1 - inside)
        )
        worth = review.plant_yield_mwh_per_m3[:, None] * review.timeline.step_s
        self._value = own + _LATER_WEIGHT * self._later - worth
        self._tables = [self._table(row) for row in range(len(self._value))]
        self._spreads = [self._spread(row) for row in range(len(self._value))]
        self._strategic = np.isfinite(self._problem.release_m3)
        self._touched, self._set = np.zeros((2, *self._value.shape), bool)
        self._room = volume_room(replayer, self._now)
        self._leads: dict[int, Leads] = {}

    def take(self, move: Move, now: Simulation) -> None:
        """Go on from `now`, which has this move."""
        cascade = now.river.cascade
        self._now, self._room = now, volume_room(self._replayer, now)
        self._set[move.plant] |= move.during(self._steps)
        changed = now.schedule.unit_flow_m3s != self._replayer.start.schedule.unit_flow_m3s
        self._touched = self._set | (cascade.plant_totals(changed)[:, : self._steps] > 0)
        for row in (move.plant, move.partner):
            self._tables[row] = self._table(row)
            for neighbour in (row, *cascade.topology.entering[row], cascade.topology.target[row]):
                self._leads.pop(-1 if neighbour is None else neighbour, None)

    def ranked(self) -> Iterator[tuple[float, Move]]:
        """With the gain that each promises, net of starts. The best first."""
        for row in range(len(self._tables)):
            if row not in self._leads:
                self._leads[row] = Leads.joined([*self._leads_at(row)])
        leads = Leads.joined([self._leads[row] for row in sorted(self._leads)])
        # Legs that were found twice have the same gain.
        leads = leads.take(np.unique(-leads.gain_mwh, return_index=True)[1][:_MOST_LEADS])
        gains = self._with_partners(leads)
        for place in np.argsort(-gains, axis=None, kind="stable")[: (gains > 0).sum()].tolist():
            partner, n = divmod(place, gains.shape[1])
            yield float(gains[partner, n]), leads.move(n, partner)

    def _table(self, row: int) -> PlantTable:
        return PlantTable(self._replayer.view(self._now, row), self._value[row])

    def _leads_at(self, row: int) -> Iterator[Leads]:
        may_spill_less = (np.diff(self._problem.spill_m3s[:, row], axis=0) > 0.1).any()
        room = self._release_room(row)
        for spill in (None, *(Spill if may_spill_less else [Spill.AS_RUN])):
            leads = PlantLeads(self._tables[row], self._windows, spill, self._touched[row], room)
            yield from leads.found(self._strategic[row])

    def _release_room(self, row: int) -> Floats:
        """As in `PlantLeads`. Here the water reaches the next reservoir all at once."""
        low, high, spare = self._room
        least, most = -np.minimum(high[row], spare[row]), -low[row]
        if (below := self._now.river.topology.target[row]) is not None:
            shares = arrival_shares(self._now, row)
            delay = round(float(shares @ np.arange(len(shares))))
            then = np.minimum(np.arange(len(most)) + delay, len(most) - 1)
            least = np.maximum(least, low[below, then])
            most = np.minimum(most, np.minimum(high, spare)[below, then])
        return np.pad([least, most], ((0, 0), (1, 0)), "edge")

    def _with_partners(self, leads: Leads) -> Floats:
        """The gain of each lead with each plant as its partner, (plants, n)."""
        below = np.array([-1 if row is None else row for row in self._now.river.topology.target])
        count, pools = len(leads.plant), np.array([leads.plant, below[leads.plant]])
        effects = np.zeros((2, count, 2, self._room.shape[2]))
        for row in np.unique(leads.plant).tolist():
            own = leads.plant == row
            effects[:, own] = self._effects(row, leads.more_outflow_m3s[own])
        fits = self._fits(effects[0], pools[0]) & self._fits(effects[1], pools[1])
        during = leads.during & fits[:, None]
        (lead, step), less_mw = np.nonzero(during), -leads.more_mw[during]
        lead_later = (leads.more_outflow_m3s * self._later[leads.plant]).sum(1)
        sold = self._now.conditions.limits.reserve_mw
        spare = np.where(sold > 0, self._now.spinning_reserve_mw.sum(0) - sold, np.inf)
        spare = spare[step] + leads.more_reserve_mw[during]
        gains = np.full((len(below), count), NEVER)
        for row in np.flatnonzero(~self._strategic).tolist():
            table, itself = self._tables[row], leads.plant == row
            gain, flow, reserve, units = table.making_up(less_mw, step)
            gain += NEVER * (self._set[row, step] | (spare + reserve < -1e-6))
            total = leads.gain_mwh + np.bincount(lead, gain, count)
            total -= table.start_cost_mwh * self._more_starts(row, during, units)
            # A plant that only changes its units can keep its own power.
            total[itself] = np.where(np.isnan(leads.flow_m3s[:, 0]), leads.gain_mwh, NEVER)[itself]
            more = np.zeros(during.shape)
            more[during] = np.where(itself[lead], less_mw / table.mw_per_m3s[step], flow)
            later = lead_later + more @ self._later[row]
            total -= table.curvature * more.sum(1) ** 2 + _LATER_WEIGHT * later
            keep = np.flatnonzero(fits & (total > 0) & (-later <= MOST_LOST_AFTER * total))
            good = self._ramps_fit(row, more[keep])
            for pool, effect in zip((row, below[row]), self._effects(row, more[keep]), strict=True):
                for side in range(2):
                    shared = pools[side, keep] == pool
                    effect[shared] += effects[side, keep[shared]]
                good &= self._fits(effect, np.array([pool]))
            gains[row, keep[good]] = total[keep[good]]
        return gains

    def _more_starts(self, row: int, during: Bools, units: Floats) -> Floats:
        """If the plant runs so many units in those steps of each move."""
        now = self._now
        before = now.conditions.initial.unit_running[now.river.cascade.unit_rows[row]].sum()
        present = np.append(before, now.units_running[row, : self._steps + 1])
        counts = np.repeat(present[None], len(during), 0)
        counts[:, 1 : self._steps + 1][during] = units
        was, starts = (np.maximum(np.diff(each), 0).sum(-1) for each in (present, counts))
        return np.maximum(starts - was, 0)

    def _ramps_fit(self, row: int, more_m3s: Floats) -> Bools:
        at = row, slice(self._steps + 1)
        change = self._now.flow_change_m3s[at] + np.diff(more_m3s, prepend=0, append=0)
        return (np.abs(change) - self._now.conditions.limits.max_flow_change_m3s[at]).max(1) <= 1e-6

    def _spread(self, row: int) -> Floats:
        """What 1 m³/s more in each step adds to the next reservoir, at each step's end and at the
        end of the buffer that begins then: (steps of the period, 2 × all steps)."""
        below, rule = self._now.river.topology.target[row], self._problem.least_buffer
        ends = np.arange(self._now.outflow_m3s.shape[1], dtype=float)
        ends = np.append(ends, ends + (0 if rule is None or below is None else rule.steps[below]))
        arrived = np.append(0, np.cumsum(arrival_shares(self._now, row)))
        lags = ends - np.arange(self._steps)[:, None]
        return np.interp(lags, np.arange(-1, len(arrived) - 1), arrived)

    def _effects(self, row: int, more_m3s: Floats) -> Floats:
        """On the plant's own reservoir and the next, as in `_spread`: (2, n, 2, all steps)."""
        steps = self._room.shape[2]
        own = -np.cumsum(more_m3s, 1)[:, np.minimum(np.arange(steps), self._steps - 1)]
        lower = (more_m3s @ self._spreads[row]).reshape(-1, 2, steps)
        return np.array([own[:, None].repeat(2, 1), lower])

    def _fits(self, effect: Floats, pool: Ints) -> Bools:
        """A pool of -1 is the sea."""
        low, high, spare = self._room[:, pool]
        inside = (effect[:, 0] >= low) & (effect[:, 0] <= high) & (effect[:, 1] <= spare)
        return inside.all(1) | (pool < 0)
