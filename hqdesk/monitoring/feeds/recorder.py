"""Live values, which come at any interval, to 5-minute samples in the history."""

import math
from collections import deque
from collections.abc import Iterator, Mapping

import numpy as np

from hqdesk.core.samples import Samples
from hqdesk.network.series import Quantity
from hqdesk.storage.history import History

INTERVAL_S = 300
LATE_S = 20
"""An interval stays open so long after its end, for changes that are still on their way."""

_Row = tuple[int, int, float]
"""A sample's stamp, span and value."""


class Recorder:
    """Holds each value until the next. Only `store` touches the database, from any one thread."""

    def __init__(self, history: History | None, quantities: Mapping[str, Quantity]) -> None:
        """Without a history, what is recorded is dropped."""
        self._history, self._quantities = history, quantities
        self._changes: dict[str, list[tuple[float, float]]] = {}
        self._closed_until = self._known_until = 0.0
        self._unstored: deque[dict[str, Samples]] = deque()

    @property
    def has_unstored(self) -> bool:
        return bool(self._unstored)

    def change(self, series: str, value: float, since: float, now: float) -> None:
        """The series has had `value` from `since`. NaN begins a gap."""
        if not self._changes:
            self._closed_until = self._known_until = now
        changes = self._changes.setdefault(series, [])
        # A first value, or one that returns after a bad spell, keeps the stamp of its last change.
        # That says nothing of the time between.
        if not changes or since <= changes[-1][0]:
            since = max(now, changes[-1][0]) if changes else now
        changes.append((max(since, self._closed_until), value))

    def confirm(self, now: float) -> None:
        """Every value is known to have held until `now`."""
        self._known_until = max(self._known_until, now)
        self._close((now - LATE_S) // INTERVAL_S * INTERVAL_S)

    def interrupt(self) -> None:
        """Nothing is known after the last `confirm`, until each series gets a value again."""
        self._close(self._known_until)
        self._changes.clear()

    def store(self) -> None:
        """Write what is closed in one transaction. If that fails, it is kept for the next call."""
        batches = [self._unstored[at] for at in range(len(self._unstored))]
        series: dict[str, Samples] = {}
        for name in {name for batch in batches for name in batch}:
            parts = [batch[name] for batch in batches if name in batch]
            series[name] = Samples.joined(parts)
            if (np.diff(series[name].times) <= 0).any():  # the clock was set back
                series[name] = parts[0]
                for part in parts[1:]:
                    series[name] = series[name].overlaid(part)
        if self._history is not None:
            self._history.write(series, {name: self._quantities[name].unit for name in series})
        for _ in batches:
            self._unstored.popleft()

    def _close(self, end: float) -> None:
        start = self._closed_until
        if end <= start or not self._changes:
            return
        batch = {}
        for name, changes in self._changes.items():
            sample = _means if self._quantities[name].is_mean else _levels
            if rows := list(sample(changes, start, end)):
                times, spans, values = zip(*rows, strict=True)
                batch[name] = Samples(
                    np.array(times, np.int64), np.array(spans, np.int64), np.array(values, float)
                )
            del changes[: max(sum(time <= end for time, _ in changes) - 1, 0)]
        self._closed_until = end
        if batch and self._history is not None:
            self._unstored.append(batch)


def _means(changes: list[tuple[float, float]], start: float, end: float) -> Iterator[_Row]:
    """One for each unbroken stretch of each interval."""
    stops = [*(time for time, _ in changes[1:]), end]
    stretches: list[list[float]] = []  # where each begins and ends, and its integral
    for (since, value), stop in zip(changes, stops, strict=True):
        since, stop = max(since, start), min(stop, end)
        while since < stop and not math.isnan(value):
            until = min(stop, (since // INTERVAL_S + 1) * INTERVAL_S)
            if not stretches or stretches[-1][1] != since or since % INTERVAL_S == 0:
                stretches.append([since, since, 0.0])
            stretches[-1][1] = until
            stretches[-1][2] += value * (until - since)
            since = until
    for begins, ends, integral in stretches:
        if (span := math.floor(ends) - math.ceil(begins)) > 0:
            yield math.floor(ends), span, integral / (ends - begins)


def _levels(changes: list[tuple[float, float]], start: float, end: float) -> Iterator[_Row]:
    """The value that held at each mark from `start` to `end`."""
    for mark in range(math.ceil(start / INTERVAL_S) * INTERVAL_S, int(end) + 1, INTERVAL_S):
        since, value = next(((t, v) for t, v in reversed(changes) if t <= mark), (0, math.nan))
        # The mark at the start belongs to the interval before, unless the value began there.
        if not math.isnan(value) and (mark > start or since == mark):
            yield mark, 0, value
