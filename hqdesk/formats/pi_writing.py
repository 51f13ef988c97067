"""Samples to Delft-FEWS PI-XML that reads back to the very same samples."""

from collections.abc import Mapping
from typing import TextIO
from xml.sax.saxutils import escape

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import DAY
from hqdesk.formats.pi_reading import OWN_SYSTEM, RIVER_LOCATION

_CHUNK_EVENTS = 20_000
_MOST_EVENTS_A_VALUE = 10
"""A series with more gap than this is written as irregular, and not filled with missing values."""
_OPENING = """<?xml version="1.0" encoding="UTF-8"?>
<TimeSeries xmlns="http://www.wldelft.nl/fews/PI" version="1.10">
  <timeZone>0.0</timeZone>
"""


def write_pi(
    stream: TextIO,
    series: Mapping[str, Samples],
    units: Mapping[str, str],
    progress: Progress = SILENT,
) -> int:
    """Write series that each hold something, in UTC, and return the number of events."""
    stream.write(_OPENING)
    events = 0
    for done, (name, samples) in enumerate(series.items()):
        times, values, step = _events(samples)
        stream.write(_header(name, units[name], bool(samples.spans_s.any()), times, step))
        for at in range(0, len(times), _CHUNK_EVENTS):
            progress.report((done + at / len(times)) / len(series), "Writing measurements")
            part = slice(at, at + _CHUNK_EVENTS)
            for when, value in zip(_when(times[part]), values[part].tolist(), strict=True):
                rest = f'"{value!r}" flag="0"' if value == value else '"NaN" flag="9"'
                stream.write(f"    <event {when} value={rest}/>\n")
        stream.write("  </series>\n")
        events += len(times)
    stream.write("</TimeSeries>\n")
    return events


def _events(samples: Samples) -> tuple[Ints, Floats, int | None]:
    """Stamps and values with every gap marked by NaN, and the step if they keep to one."""
    times, spans = samples.times, samples.spans_s
    step = int(spans[0] or np.gcd.reduce(np.diff(times, prepend=times[0])))
    is_even = step > 0 and (spans == spans[0]).all() and not (np.diff(times) % step).any()
    if is_even and step <= 7 * DAY and np.ptp(times) < _MOST_EVENTS_A_VALUE * step * len(times):
        stamps, kept_step = np.arange(times[0], times[-1] + 1, step), step
    else:  # an irregular mean reaches back to the event before it
        stamps, kept_step = np.union1d(times - spans, times), None
    values = np.full(len(stamps), np.nan)
    values[np.searchsorted(stamps, times)] = samples.values
    return stamps, values, kept_step


def _when(times: Ints) -> list[str]:
    texts = np.datetime_as_string(times.astype("M8[s]")).tolist()
    return [f'date="{text[:10]}" time="{text[11:]}"' for text in texts]


def _header(name: str, unit: str, is_mean: bool, times: Ints, step: int | None) -> str:
    place, _, quantity = name.rpartition(".")
    first, last = _when(times[[0, -1]])
    lines = [
        f"<type>{'mean' if is_mean else 'instantaneous'}</type>",
        f"<locationId>{escape(place or RIVER_LOCATION)}</locationId>",
        f"<parameterId>{escape(quantity)}</parameterId>",
        f'<timeStep unit="second" multiplier="{step}"/>'
        if step
        else '<timeStep unit="nonequidistant"/>',
        f"<startDate {first}/>",
        f"<endDate {last}/>",
        "<missVal>NaN</missVal>",
        f"<units>{escape(unit or '-')}</units>",
        f"<sourceSystem>{OWN_SYSTEM}</sourceSystem>",
    ]
    inner = "".join(f"      {line}\n" for line in lines)
    return f"  <series>\n    <header>\n{inner}    </header>\n"
