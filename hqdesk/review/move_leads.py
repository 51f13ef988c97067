"""One plant's best settings and hours for a move, before a partner is found for it."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.core.timeline import Timeline
from hqdesk.review.move_tables import NEVER, PlantSettings, PlantTable
from hqdesk.review.moves import Leg, Move, Spill

_LONGEST_H = 24
_MOST_STARTS = 24
_LENGTH_CLASSES_H = (3, 6, 12)
_START_CLASSES = 4
_ROOM_SHARES = (0.97, 0.5)  # a partner may have no room for the largest move that the plant has
_PAIRINGS = ((8, 1), (24, 1), (16, 4))
"""Classes of volume on either side of none, and the shortest leg in hours. A partner may have no
room for the largest volumes, nor the power for the briefest legs."""


@dataclass(frozen=True)
class Windows:
    """The spans of steps that a leg may cover, as (starts, lengths)."""

    first: Ints
    stop: Ints
    exists: Bools
    hours: Floats
    classes: Bools
    """(classes, starts × lengths), by time of start and by length."""

    @classmethod
    def of(cls, period: Timeline) -> "Windows":
        """They begin and end on the hour, and in a long period on every few."""
        per_hour, steps = period.steps_in(1), period.steps
        pace = per_hour * int(np.clip(round(steps / per_hour / _MOST_STARTS), 1, 4))
        edges = np.append(np.arange(0, steps, pace), steps)
        later = np.arange(len(edges) - 1)[:, None] + np.arange(1, _LONGEST_H * per_hour // pace + 1)
        stop = edges[np.minimum(later, len(edges) - 1)]
        first = edges[:-1, None] + 0 * stop
        hours = (stop - first) / per_hour
        kind = (
            np.searchsorted(_LENGTH_CLASSES_H, hours) * _START_CLASSES
            + first * _START_CLASSES // steps
        )
        return cls(first, stop, later < len(edges), hours, kind.ravel() == np.unique(kind)[:, None])

    def sums(self, values: Floats, more: int = 0) -> Floats:
        """Of each row over each window and `more` steps after it: (rows, starts, lengths)."""
        sums = np.pad(np.cumsum(values, 1), ((0, 0), (1, 0)))
        return sums[:, self.stop + more] - sums[:, self.first[:, :1]]


@dataclass(frozen=True)
class Leads:
    """Moves that have no partner yet, a row each. A second leg may be empty."""

    plant: Ints
    spill: Ints
    gain_mwh: Floats
    first: Ints
    """(n, 2), as are the next three."""
    stop: Ints
    units: Ints
    flow_m3s: Floats
    """NaN for the present flows."""
    during: Bools
    """(n, steps of the period), as are the rest."""
    more_mw: Floats
    more_outflow_m3s: Floats
    more_reserve_mw: Floats

    @classmethod
    def joined(cls, parts: list["Leads"]) -> "Leads":
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def take(self, which: Ints) -> "Leads":
        return Leads(*(getattr(self, each.name)[which] for each in fields(self)))

    def move(self, n: int, partner: int) -> Move:
        columns = (each[n].tolist() for each in (self.first, self.stop, self.units, self.flow_m3s))
        legs = (
            Leg(first, stop, units, None if np.isnan(flow) else flow)
            for first, stop, units, flow in zip(*columns, strict=True)
            if first < stop
        )
        return Move(int(self.plant[n]), tuple(legs), Spill(self.spill[n]), partner)


@dataclass(frozen=True, eq=False)
class PlantLeads:
    """Legs are (settings, starts, lengths), and are picked by their places in that, flattened."""

    table: PlantTable
    windows: Windows
    spill: Spill | None
    """None for legs that keep the flow, and only change the units."""
    touched: Bools
    """The steps that earlier moves have changed."""
    room: Floats
    """How much less and more the plant may have released by each edge, (2, all steps + 1)."""

    def found(self, keeps_release: bool) -> Iterator[Leads]:
        """A plant that `keeps_release` must give back what it holds."""
        if self.spill is None:
            yield self._leads(self._single((1.0,), (True,)))
            yield self._leads(*self._paired(0 * self._released, 0, 1))
            return
        if not keeps_release:
            yield self._leads(self._single(_ROOM_SHARES, (self._released >= 0, self._released < 0)))
        if self.spill is Spill.AS_RUN:
            size = np.abs(self._released[(self._used <= 1) & (self._gain > NEVER / 2)]).max(
                initial=1e-9
            )
            share = self._released / size
            for count, hours in _PAIRINGS:
                yield self._leads(*self._paired(share, count, hours), even=keeps_release)
            if keeps_release:
                yield self._leads(self._single((1.0,), (np.abs(share) < 0.05,)), even=True)

    @cached_property
    def _settings(self) -> PlantSettings:
        return self.table.same_flow() if self.spill is None else self.table.steady(self.spill)

    @cached_property
    def _released(self) -> Floats:
        return self.windows.sums(self._settings.more_outflow_m3s)

    @cached_property
    def _used(self) -> Floats:
        """The greatest share of the room that each leg takes while it lasts."""
        low, high = self.room[:, self.windows.stop]
        return np.maximum.accumulate(np.maximum(self._released / low, self._released / high), 2)

    @cached_property
    def _gain(self) -> Floats:
        """Less the cost of any starts that a leg adds, going in and coming out."""
        plant, windows, settings = self.table.plant, self.windows, self._settings
        now, row, first, stop = plant.now, plant.row, windows.first[:, :1], windows.stop
        gain = windows.sums(np.where(self.touched, NEVER, settings.gain_mwh))
        before = now.conditions.initial.unit_running[plant.units].sum()
        count = np.concatenate([[before], now.units_running[row], now.units_running[row, -1:]])
        units = settings.units[:, None, None]
        starts = np.maximum(units - count[first], 0) + np.maximum(count[stop + 1] - units, 0)
        starts -= windows.sums(np.maximum(np.diff(count), 0)[None], 1)
        change, most = (
            np.append(each[row], each[row, -1])
            for each in (now.flow_change_m3s, now.conditions.limits.max_flow_change_m3s + 1e-6)
        )
        more = settings.more_outflow_m3s
        steep = np.abs(change[stop] - more[:, stop - 1]) > most[stop]
        steep |= np.abs(change[first] + more[:, first]) > most[first]
        gain -= self.table.start_cost_mwh * np.maximum(starts, 0)
        return np.where(steep | ~windows.exists, NEVER, gain)

    def _single(self, shares: tuple[float, ...], ways: tuple[Bools | bool, ...]) -> Ints:
        """For each class of start and length, each share of the room and each way, the best leg."""
        windows, released = self.windows, self._released
        low, high = (
            np.maximum.accumulate(self.room[0, ::-1]),
            np.minimum.accumulate(self.room[1, ::-1]),
        )
        used = np.maximum(released / low[::-1][windows.stop], released / high[::-1][windows.stop])
        used, gain = np.maximum(used, self._used), self._gain - self.table.curvature * released**2
        picks = []
        for share in shares:
            for way in ways:
                gains = np.where((used <= share) & way, gain, NEVER).reshape(len(gain), -1)
                setting, best = gains.argmax(0), gains.max(0)
                window = np.where(windows.classes, best, NEVER).argmax(1)
                picks.append((setting[window] * len(best) + window)[best[window] > 0])
        return np.unique(np.concatenate(picks))

    def _paired(self, share: Floats, count: int, least_h: float) -> tuple[Ints, Ints]:
        """For each class of volume, the best leg that moves it and the best to move it back."""
        windows, width, classes = self.windows, 2 * count + 1, np.round(share * count)
        usable = (self._gain > NEVER / 2) & (np.abs(classes) <= count) & (windows.hours >= least_h)
        edges = int(windows.stop.max()) + 1
        ends = []
        for which, edge, sign in (
            (usable & (self._used <= _ROOM_SHARES[0]), windows.stop, 1),
            (usable, windows.first, -1),
        ):
            legs = np.flatnonzero(which)
            cell = (
                edge.ravel()[legs % edge.size] * width
                + (sign * classes.ravel()[legs]).astype(int)
                + count
            )
            gain, best, leg = (
                self._gain.ravel()[legs],
                np.full(edges * width, NEVER),
                np.zeros(edges * width, int),
            )
            np.maximum.at(best, cell, gain)
            leg[cell[gain == best[cell]]] = legs[gain == best[cell]]
            ends.append((best.reshape(edges, width), leg.reshape(edges, width)))
        (gain_out, leg_out), (gain_back, leg_back) = ends
        # The volume must fit from the first leg's end until about the middle of the second.
        held = self._released.ravel()[leg_out]
        outside = (held[:, None] < self.room[0, :edges, None]) | (
            held[:, None] > self.room[1, :edges, None]
        )
        later = (np.arange(edges) >= np.arange(edges)[:, None])[..., None]
        fits = later & ~np.logical_or.accumulate(outside & later, 1)
        total = np.where(fits, gain_out[:, None] + gain_back, NEVER).reshape(-1, width)
        volume = np.flatnonzero(total.max(0) > 0)
        end, start = np.divmod(total.argmax(0)[volume], edges)
        return leg_out[end, volume], leg_back[start, volume]

    def _leads(self, *picks: Ints, even: bool = False) -> Leads:
        """With `even`, the last leg's flow is what leaves the release as it was."""
        settings, windows, count = self._settings, self.windows, len(picks[0])
        steps = np.arange(settings.gain_mwh.shape[1])
        first, stop, units = np.zeros((3, count, 2), int)
        flow, (more_mw, more_m3s, reserve) = np.zeros((count, 2)), np.zeros((3, count, len(steps)))
        during, gain = np.zeros(more_mw.shape, bool), np.zeros(count)
        for leg, places in enumerate(picks):
            setting, window = np.divmod(places, windows.first.size)
            if even and leg == len(picks) - 1:
                released = self._released.reshape(len(settings.units), -1)[:, window]
                setting = np.abs(released + more_m3s.sum(1)).argmin(0)
            first[:, leg], stop[:, leg] = (
                windows.first.ravel()[window],
                windows.stop.ravel()[window],
            )
            units[:, leg], flow[:, leg] = settings.units[setting], settings.flow_m3s[setting]
            inside = (steps >= first[:, leg, None]) & (steps < stop[:, leg, None])
            more_mw += settings.more_mw[setting] * inside
            more_m3s += settings.more_outflow_m3s[setting] * inside
            reserve += settings.more_reserve_mw[setting] * inside
            during, gain = (
                during | inside,
                gain + self._gain.ravel()[setting * windows.first.size + window],
            )
        if even:
            less = more_m3s.sum(1) / np.maximum(inside.sum(1), 1)
            flow[:, len(picks) - 1] -= less
            gain[np.abs(less) > np.diff(settings.flow_m3s).max(initial=0)] = NEVER
            more_m3s -= less[:, None] * inside
            more_mw -= less[:, None] * inside * self.table.mw_per_m3s
        gain -= self.table.curvature * more_m3s.sum(1) ** 2
        plant, spill = (
            np.full(count, self.table.plant.row),
            np.full(count, (self.spill or Spill.AS_RUN).value),
        )
        return Leads(
            plant, spill, gain, first, stop, units, flow, during, more_mw, more_m3s, reserve
        )
