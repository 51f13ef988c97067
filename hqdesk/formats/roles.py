"""Reading the few series that a study needs from a file, each by its role, such as the flow.

No river is at hand to name the columns, and no data check runs on the values.
"""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from datetime import tzinfo
from pathlib import Path
from typing import TypeVar

import numpy as np

from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import DAY
from hqdesk.formats.conversion import is_unit_of, to_samples
from hqdesk.formats.headers import given_for, key, require_known
from hqdesk.formats.layout import Source
from hqdesk.formats.options import Ambiguous, ReadOptions
from hqdesk.formats.series_file import SeriesFile, column_names, read_series_file
from hqdesk.formats.units import find_unit
from hqdesk.network.series import Quantity

_T = TypeVar("_T")
_RANGES = {"m3/s": (-1e6, 1e6), "MW": (-1e7, 1e7), "mm/d": (0, 1e5), "degC": (-90, 70)}
_PRICES = -1e9, 1e9
_NEGATIVE_TIMES = 10
"""A net inflow or demand may be negative, but not by so many times its high values."""


def read_roles(
    path: str | Path,
    zone: tzinfo,
    options: ReadOptions,
    take: Callable[[SeriesFile], _T],
    progress: Progress = SILENT,
) -> _T:
    """What `take` finds in the file. A stamp starts its period, unless something says otherwise.

    The other choice would move the series by one step only, so the user is not asked.
    """
    try:
        return take(read_series_file(path, zone, options, progress))
    except Ambiguous as question:
        if question.option != "stamps":
            raise
    file = read_series_file(path, zone, replace(options, stamps="start"), progress)
    file.table.note("a stamp was taken to start its period (--stamps)")
    return take(file)


def column_roles(file: SeriesFile, roles: Collection[str]) -> Iterator[tuple[Source, str | None]]:
    """Each column that --map does not leave out, with the role that it gives it, if any."""
    require_known("--map", file.options.map, column_names(file))
    require_known("--unit", file.options.unit, {*column_names(file), *roles})
    for source in file.layout.sources:
        role = given_for(file.options.map, source.name, source.heading.text)
        if role and role not in roles:
            cause = f"{file.table.source}: a column cannot be {role!r}"
            raise Ambiguous(cause, "map", [*roles], source.name)
        if role != "":
            yield source, role


def without_unit(file: SeriesFile, sources: Sequence[Source]) -> list[Source]:
    return [source for source in sources if find_unit(file.unit_of(source)) is None]


def in_unit_of(file: SeriesFile, sources: Sequence[Source], quantity: Quantity) -> list[Source]:
    units = ((source, find_unit(file.unit_of(source))) for source in sources)
    return [source for source, unit in units if unit and is_unit_of(unit, quantity)]


def named(sources: Sequence[Source], patterns: Sequence[str]) -> list[Source]:
    """Those whose names match the first pattern that any name matches."""
    matches = ([s for s in sources if re.search(pattern, key(s.name))] for pattern in patterns)
    return next(filter(None, matches), [])


def only_one(file: SeriesFile, sources: Sequence[Source], role: str, *others: str) -> Source:
    """Of one or more. If there are several, the user is asked, with `others` as further choices."""
    if len(sources) > 1:
        names = ", ".join(repr(source.name) for source in sources[:6])
        cause = f"{file.table.source}: {names} could each be the {role}"
        raise Ambiguous(cause, "map", [role, *others], sources[0].name)
    return sources[0]


def no_flow_column(file: SeriesFile, role: str) -> InputError:
    return InputError(
        f"{file.table.source}: found no column of flow. Give its unit in the header, as in "
        f'"{role} [m3/s]", or name it with --map COLUMN={role}'
    )


def require_values(file: SeriesFile, source: Source, samples: Samples) -> None:
    if not len(samples):
        raise InputError(f"{file.table.source}: the column {source.name!r} has no values")


def reading_notes(file: SeriesFile, samples: Samples) -> tuple[str, ...]:
    """The file's notes. Those on the clock are left out where the samples are whole days."""
    clock = ("the stamps name no zone", "a date was taken") if samples.spans_s.min() >= DAY else ()
    return tuple(note for note in file.table.notes if not note.startswith(clock))


def possible_samples(
    file: SeriesFile, source: Source, series: str, quantity: Quantity, step_s: int
) -> tuple[Samples, str]:
    """As `to_samples`, with a gap and a note for impossible values, such as a logger's -32768."""
    samples, unit = to_samples(file, source, series, quantity, step_s)
    values, (low, high) = samples.values, _RANGES.get(unit, _PRICES)
    if unit in ("m3/s", "MW") and len(positive := values[(values > 0) & (values <= high)]):
        low = max(low, -_NEGATIVE_TIMES * float(np.quantile(positive, 0.99)))
    wrong = (values < low) | (values > high)
    if wrong.any():
        first = f"the first being {values[wrong][0]:g} {unit}"
        file.table.note(f"{source.name}: impossible values left out: {wrong.sum():,}, {first}")
    return samples.take(~wrong), unit
