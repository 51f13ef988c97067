"""Samples to a CSV table that reads back to the very same samples."""

import csv
from collections.abc import Mapping
from typing import TextIO
from zoneinfo import ZoneInfo

import numpy as np

from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import iso_time
from hqdesk.formats.numbers import NO_VALUE_CODE

_CHUNK_ROWS = 2000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_measurements(
    stream: TextIO,
    series: Mapping[str, Samples],
    units: Mapping[str, str],
    zone: ZoneInfo,
    progress: Progress = SILENT,
) -> int:
    """Write a row for each period and a column for each series, and return the number of rows.

    A reading stands in the shortest period that ends at its time, or else in one of no length.
    """
    periods = _periods(series)
    rows_of = {name: np.searchsorted(periods, _keys(samples)) for name, samples in series.items()}
    writer = csv.writer(stream, lineterminator="\n")
    names = (f"{name} [{units[name]}]" if units[name] else name for name in series)
    writer.writerow(["period_start", "period_end", *map(never_a_formula, names)])
    for first in range(0, len(periods), _CHUNK_ROWS):
        progress.report(first / len(periods), "Writing measurements")
        chunk = periods[first : first + _CHUNK_ROWS]
        columns = [
            [_stamp(time, zone) for time in times.tolist()]
            for times in (chunk.real - chunk.imag, chunk.real)
        ]
        for name, samples in series.items():
            part = slice(*np.searchsorted(rows_of[name], [first, first + len(chunk)]))
            cells = np.full(len(chunk), "", object)
            cells[rows_of[name][part] - first] = list(
                map(exact_text, samples.values[part].tolist())
            )
            columns.append(cells.tolist())
        writer.writerows(zip(*columns, strict=True))
    return len(periods)


def _keys(samples: Samples) -> np.ndarray:
    """Complex numbers, because numpy sorts and searches them as pairs: by end, then by length."""
    return samples.times + 1j * samples.spans_s


def _periods(series: Mapping[str, Samples]) -> np.ndarray:
    periods = np.empty(0, complex)
    for samples in series.values():
        if not np.array_equal(periods, keys := _keys(samples)):
            both = np.sort(np.concatenate([periods, keys]), kind="stable")
            periods = both[np.diff(both, prepend=np.inf) != 0]
    shares_end = np.diff(periods.real, append=np.inf) == 0
    return periods[(periods.imag > 0) | ~shares_end]


def _stamp(time: float, zone: ZoneInfo) -> str:
    text = iso_time(time, zone)
    # Before time zones, offsets had seconds, for which ISO 8601 has no place.
    return (
        text if len(text) == len("2015-05-31T14:00:00+03:00") else iso_time(time, ZoneInfo("UTC"))
    )


def exact_text(value: float) -> str:
    text = repr(value)
    if value < -998 and NO_VALUE_CODE.fullmatch(text):  # a true -999 must not read as "no value"
        return f"{value:.16e}"
    return text


def never_a_formula(text: str) -> str:
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text
