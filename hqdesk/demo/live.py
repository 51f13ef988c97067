"""The demo river's meters at any instant."""

import numpy as np

from hqdesk.core.readings import Reading
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import DAY, HOUR, Timeline
from hqdesk.demo.meters import measure
from hqdesk.demo.truth import generate_truth

_AHEAD_S = 7 * DAY


class LiveDemo:
    """Agrees with the generated history: flows hold for their hour, and levels move evenly."""

    def __init__(self, seed: int, start: int) -> None:
        self._seed, self._start = seed, start
        self._series: dict[str, Samples] = {}
        self._covered = (0, 0)

    def readings(self, now: float) -> dict[str, Reading]:
        """Of every series of the plants and their units. Takes a second or two once a week."""
        if not self._covered[0] <= now < self._covered[1]:
            self._generate(int(now))
        found = {}
        for name, samples in self._series.items():
            if samples.spans_s[0]:
                step = int(np.searchsorted(samples.times, now))
                value = samples.values[min(step, len(samples) - 1)]
            else:
                value = np.interp(now, samples.times, samples.values)
            found[name] = Reading(now, float(value))
        return found

    def _generate(self, now: int) -> None:
        end = now + _AHEAD_S + DAY
        truth = generate_truth(self._seed, Timeline(self._start, HOUR, (end - self._start) // HOUR))
        self._series = {n: s for n, s in measure(truth, now - DAY).items() if "." in n}
        self._covered = now - HOUR, now + _AHEAD_S
