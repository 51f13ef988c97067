"""Many long series in a third of the memory."""

from collections.abc import Iterator, Mapping

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.samples import Samples

_Runs = tuple[Ints, Ints | int]


class CompactSeries(Mapping[str, Samples]):
    """Steps and spans seldom change, so they are kept as runs and written out when asked for."""

    def __init__(self) -> None:
        self._held: dict[str, tuple[_Runs, _Runs, Floats]] = {}

    def __setitem__(self, name: str, samples: Samples) -> None:
        steps = np.diff(samples.times, prepend=0)
        self._held[name] = _runs(steps), _runs(samples.spans_s), samples.values

    def __getitem__(self, name: str) -> Samples:
        steps, spans, values = self._held[name]
        return Samples(np.cumsum(np.repeat(*steps)), np.repeat(*spans), values)

    def __contains__(self, name: object) -> bool:
        return name in self._held

    def __iter__(self) -> Iterator[str]:
        return iter(self._held)

    def __len__(self) -> int:
        return len(self._held)


def _runs(numbers: Ints) -> _Runs:
    """Each number, and how often it stands in a row."""
    starts = np.flatnonzero(np.diff(numbers, prepend=numbers[:1] - 1))
    if 2 * len(starts) > len(numbers):
        return numbers, 1
    return numbers[starts], np.diff(starts, append=len(numbers))
