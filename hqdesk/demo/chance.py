"""Seeded random series whose beginning does not depend on their length."""

import zlib
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from hqdesk.core.arrays import Floats


@dataclass(frozen=True)
class Chance:
    seed: int

    def stream(self, name: str) -> np.random.Generator:
        return np.random.default_rng([self.seed, zlib.crc32(name.encode())])

    def normal(self, name: str, count: int) -> Floats:
        return self.stream(name).standard_normal(count)

    def uniform(self, name: str, count: int) -> Floats:
        return self.stream(name).random(count)

    def drift(self, name: str, count: int, memory: float) -> Floats:
        """Standard normal values that remember about `memory` of those before."""
        keep = np.exp(-1 / memory)
        shocks = self.normal(name, count) * np.sqrt(1 - keep**2)
        return np.fromiter(accumulate(shocks.tolist(), lambda x, shock: keep * x + shock), float)
