"""Stretches of days whose mean is far from its season, however normal their shape.

Such days would pass a comparison with their neighbours, and there may be more of them than the
flag rate allows. So they are compared with other years, by a threshold and not by rank.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hqdesk.core.arrays import Bools, Floats, Ints, finite_mean, runs
from hqdesk.typicality.comparable import TypicalitySettings
from hqdesk.typicality.days import Days, SeriesScale

LEAST_EPISODE_DAYS = 3
"""Fewer far days are left to the ranking, unless a level is well outside its limits."""
SEVERE = 3.0
"""At this distance, one series makes the whole river's day unusual."""
_FAR = 0.9
"""At 1 day in 20: how many widths of a season's usual range lie between it and a far day."""
_GOES_ON = 0.3
"""The distance at which an episode ends."""
_ONE_OTHER_YEAR, _NO_OTHER_YEAR = 1.5, 3.3
"""With less evidence of the season, a day must be so many times as far."""
_LEVEL_SHARE = 0.25
"""Of the range between a level's limits: the least width, and what is well outside a limit."""
_LEAST_LOG_WIDTH, _SMALL_FLOW_SHARE = 0.3, 0.05
_IN_GAP = 2
"""So many days may lie in the gap between an episode and the rest."""
_YEAR, _MOST_YEARS = 365.25, 10
_LONGEST_PAUSE, _LASTING_DAYS = 7, 14
_LONG_DAYS, _MOST_LONG = 30, 12


@dataclass(frozen=True, eq=False)
class Departures:
    """One value for each day."""

    distance: Floats
    """Below or above the season, where 1 is far. It is 0 on days that are not flagged for it."""
    usual: Floats
    """(2, days): the range of daily means that the day was measured against."""
    seasonal: Bools
    """That range is of the season in other years, and not of the rest of the history."""


@dataclass(frozen=True)
class Episode:
    first: int
    last: int
    is_above: bool

    @property
    def days(self) -> int:
        return self.last - self.first + 1

    @property
    def rows(self) -> slice:
        return slice(self.first, self.last + 1)


def departures(days: Days, reference: Bools, settings: TypicalitySettings) -> Departures:
    """Only `reference` days tell what is usual.

    The strongest long episode is taken out of the reference first, so that it neither hides the
    next one nor makes the same season of a normal year look odd.
    """
    means, is_level, scale = days.means, days.is_level, days.scale
    # Flows and powers vary in proportion to their size.
    offset = _SMALL_FLOW_SHARE * scale.size
    values = means if is_level else np.log(np.maximum(means, 0) + offset)
    least = _LEVEL_SHARE * scale.size if is_level else _LEAST_LOG_WIDTH
    normal = NormalDist()
    far = _FAR * normal.inv_cdf(1 - 0.5 / settings.one_in) / normal.inv_cdf(0.975)
    past = _past_limits(means, scale) if is_level else np.zeros(len(means))
    found = np.zeros(len(means))
    for turn in range(_MOST_LONG + 1):
        known = np.where(reference & (found == 0) & (past == 0), values, np.nan)
        nearest, average, usual, seasonal = _distances(values, known, least, settings.season_days)
        if not is_level:  # a first spring flood is far from all other days, and so is any spill
            apart = _apart(values, known, least) * (not days.may_rest)
            nearest = np.where(seasonal, nearest, apart)
        nearest, average = (np.where(past != 0, past, each / far) for each in (nearest, average))
        grown = _grown(np.where(found == 0, nearest, 0), average, days.sound)
        new = np.where(found == 0, np.where(past != 0, past, grown), 0)
        long = [each for each in episodes(new, days.sound) if each.days >= _LONG_DAYS]
        if not long or turn == _MOST_LONG:
            break
        strongest = long[int(np.argmax([np.abs(nearest[each.rows]).sum() for each in long]))].rows
        found[strongest] += new[strongest]
    return Departures(found + new, usual if is_level else np.exp(usual) - offset, seasonal)


def episodes(distance: Floats, judged: Bools) -> list[Episode]:
    """Far days on one side are one episode across bad data, and across a pause of a week."""
    rows, found = np.flatnonzero(distance), list[Episode]()
    ordinary_before = np.cumsum(judged & (distance == 0))
    for row in rows.tolist():
        is_above, last = bool(distance[row] > 0), found[-1] if found else None
        if (
            last is not None
            and last.is_above == is_above
            and ordinary_before[row] - ordinary_before[last.last] <= min(_LONGEST_PAUSE, last.days)
            and row - last.last <= _LONG_DAYS
        ):
            found[-1] = Episode(last.first, row, is_above)
        else:
            found.append(Episode(row, row, is_above))
    return found


def lasting_days(distance: Floats, judged: Bools) -> Bools:
    """Those of episodes so long that they would be much of their neighbours' comparable days."""
    lasting = np.zeros(len(distance), bool)
    for episode in episodes(distance, judged):
        lasting[episode.rows] = episode.days > _LASTING_DAYS
    return lasting & (distance != 0)


def _past_limits(means: Floats, scale: SeriesScale) -> Floats:
    """A level well outside its limits is severe in any season, unless it is hardly ever inside."""
    low, high = scale.limits
    past = np.nan_to_num(means - np.clip(means, low, high)) / (_LEVEL_SHARE * scale.size)
    is_far = np.abs(past) > 1
    return SEVERE * past * is_far * (is_far.sum() < 0.9 * np.isfinite(means).sum())


def _distances(
    values: Floats, known: Floats, least: float, reach: int
) -> tuple[Floats, Floats, Floats, Bools]:
    """From the nearest other year's season and from the average one, in widths, with signs."""
    count = len(values)
    bands = _rolling_range(known, reach)
    shifts = [
        round(n * _YEAR) for n in range(1, min(int((count + reach) / _YEAR), _MOST_YEARS) + 1)
    ]
    at = np.arange(count) + np.array([*shifts, *(-n for n in shifts)], int)[:, None] + reach
    inside = (at >= 0) & (at < bands.shape[1])
    low, high = np.where(inside, bands[:, np.clip(at, 0, bands.shape[1] - 1)], np.nan)
    years = np.isfinite(low).sum(0)
    middle, centre, spread = _whole_range(known)
    usual = np.where(years > 0, [finite_mean(low, 0), finite_mean(high, 0)], middle[:, None])

    alone = (values - np.clip(values, *middle)) / (_NO_OTHER_YEAR * np.hypot(spread, least))
    if not shifts:
        return np.nan_to_num(alone), np.nan_to_num(alone), usual, years > 0
    gaps = (values - np.clip(values, low, high)) / np.hypot(usual[1] - usual[0], least)
    # In a long history, one year in five may be as far out without making that usual.
    order = np.argsort(np.abs(gaps), 0)[years // 5, np.arange(count)]
    nearest, average = gaps[order, np.arange(count)], finite_mean(gaps, 0)
    # Of two years that differ, the odd one is that which lies further from all the rest.
    is_outer = np.abs(values - centre) > np.abs(usual.mean(0) - centre)
    nearest = np.where(years == 1, nearest * is_outer / _ONE_OTHER_YEAR, nearest)
    nearest, average = (np.nan_to_num(np.where(years, each, alone)) for each in (nearest, average))
    return nearest, average, usual, years > 0


def _apart(values: Floats, known: Floats, least: float) -> Floats:
    """The distance, in widths, of values that a nearly empty gap sets apart from the majority.

    A season comes and goes gradually, so it leaves no such gap.
    """
    ordered, found = np.sort(known[np.isfinite(known)]), np.zeros(len(values))
    for side in (-1, 1):
        outer = np.sort(side * ordered)[len(ordered) // 2 :]
        gaps = np.flatnonzero(outer[_IN_GAP + 1 :] - outer[: -_IN_GAP - 1] > least)
        if len(gaps):
            beyond = np.nan_to_num(side * values - outer[gaps[0]]) / least
            found += side * beyond * (beyond > 1)
    return found


def _rolling_range(known: Floats, reach: int) -> Floats:
    """The 10th and 90th percentile about each day, and `reach` days more at either end."""
    windows = np.sort(
        sliding_window_view(np.pad(known, 2 * reach, constant_values=np.nan), 2 * reach + 1)
    )
    counts = np.isfinite(windows).sum(1)
    places: Ints = np.rint(np.outer([0.1, 0.9], np.maximum(counts - 1, 0))).astype(np.int64)
    return np.where(counts > min(reach, 30), windows[np.arange(len(windows)), places], np.nan)


def _whole_range(known: Floats) -> tuple[Floats, float, float]:
    """The range about the median that holds half of the days, the median, and the width."""
    values = known[np.isfinite(known)]
    if not len(values):
        return np.full(2, np.nan), np.nan, np.nan
    centre = float(np.median(values))
    half = float(np.median(np.abs(values - centre)))
    return np.array([centre - half, centre + half]), centre, 2 * half


def _grown(nearest: Floats, average: Floats, judged: Bools) -> Floats:
    """A few far days make an episode, which lasts while the days stay clearly on that side."""
    found = np.zeros(len(nearest))
    for side in (-1, 1):
        distance = np.maximum(side * nearest, side * average)
        is_far, is_out = side * nearest >= 1, distance >= _GOES_ON
        for start, stop in runs(is_out | ~judged):
            if is_far[start:stop].sum() >= LEAST_EPISODE_DAYS:
                found[start:stop] = side * (distance * is_out)[start:stop]
    return found
