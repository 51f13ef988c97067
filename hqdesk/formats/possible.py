"""Leaving out a logger's codes, such as -32768, where a file is used without the data checks."""

import numpy as np

from hqdesk.core.samples import Samples
from hqdesk.formats.conversion import to_samples
from hqdesk.formats.layout import Source
from hqdesk.formats.series_file import SeriesFile
from hqdesk.network.series import Quantity

_RANGES = {"m3/s": (-1e6, 1e6), "MW": (-1e7, 1e7), "mm/d": (0, 1e5), "degC": (-90, 70)}
_PRICES = -1e9, 1e9
_NEGATIVE_TIMES = 10
"""A net inflow or demand may be negative, but not by so many times its high values."""


def possible_samples(
    file: SeriesFile, source: Source, series: str, quantity: Quantity, step_s: int
) -> tuple[Samples, str]:
    """As `to_samples`, with a gap and a note for what cannot have been measured."""
    samples, unit = to_samples(file, source, series, quantity, step_s)
    values, (low, high) = samples.values, _RANGES.get(unit, _PRICES)
    if unit in ("m3/s", "MW") and len(positive := values[(values > 0) & (values <= high)]):
        low = max(low, -_NEGATIVE_TIMES * float(np.quantile(positive, 0.99)))
    wrong = (values < low) | (values > high)
    if wrong.any():
        first = f"the first being {values[wrong][0]:g} {unit}"
        file.table.note(f"{source.name}: impossible values left out: {wrong.sum():,}, {first}")
    return samples.take(~wrong), unit
