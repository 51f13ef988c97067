"""Daily prices and demand, from a table or from stored series."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta, tzinfo
from itertools import pairwise
from pathlib import Path

import numpy as np

from hqdesk.core.arrays import Floats, finite_mean
from hqdesk.core.errors import InputError
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import DAY, Timeline
from hqdesk.data.daily_record import day_edges
from hqdesk.formats.headers import given_for
from hqdesk.formats.layout import Source
from hqdesk.formats.options import ReadOptions
from hqdesk.formats.roles import in_unit_of, named, only_one, possible_samples, read_roles
from hqdesk.formats.series_file import SeriesFile
from hqdesk.network.series import PLANT_QUANTITIES, RIVER_QUANTITIES

WEEKS_BACK = 5
"""How far back a day without a value looks for the same day of the week."""
ROLES = {"price": RIVER_QUANTITIES["price"], "demand": PLANT_QUANTITIES["power"]}
_NAMES = {"price": "price|preis|prix|pris|hinta|lmp", "demand": "demand|load|contract|obligation"}


@dataclass(frozen=True, eq=False)
class Market:
    """None for what is not known."""

    price: Floats | None = None
    demand_mw: Floats | None = None
    currency: str = ""
    notes: Mapping[str, str] = field(default_factory=dict)
    """By role."""
    assumed: tuple[str, ...] = ()
    """What had to be repeated from earlier weeks: "prices" or "demand"."""


def market_of_file(
    path: Path, options: ReadOptions, first_day: date, days: int, zone: tzinfo
) -> Market:
    """Columns are told by name and unit, or by `options.map`: price or demand."""
    return read_roles(path, zone, options, lambda file: _market_in(file, first_day, days, zone))


def daily_values(
    samples: Samples, first_day: date, days: int, zone: tzinfo
) -> tuple[Floats | None, int]:
    """Each day's mean, and the number of days that took it from an earlier week."""
    back = 7 * WEEKS_BACK
    edges = day_edges(first_day - timedelta(back), first_day + timedelta(days - 1), zone).tolist()
    near = samples.between(edges[0], edges[-1] + 32 * DAY)
    means = np.array([near.step_means(Timeline(a, b - a, 1))[0] for a, b in pairwise(edges)])
    if np.isnan(means).all():
        return None, days
    missing, usual = int(np.isnan(means[back:]).sum()), finite_mean(means)
    for day in range(7, len(means)):
        means[day] = means[day - 7] if np.isnan(means[day]) else means[day]
    return np.where(np.isnan(means[back:]), usual, means[back:]), missing


def filled_note(what: str, origin: str, missing: int, days: int) -> str:
    if not missing:
        return f"The {what} is that of {origin}."
    which = "any" if missing == days else missing
    return (
        f"There is no {what} in {origin} for {which} of the {days} days: "
        "those repeat the latest same day of the week, or else take the mean."
    )


def _market_in(file: SeriesFile, first_day: date, days: int, zone: tzinfo) -> Market:
    name, found, notes, currency = Path(file.table.source).name, {}, {}, ""
    assumed: list[str] = []
    for role, quantity in ROLES.items():
        if (source := _column(file, role)) is None:
            continue
        samples, unit = possible_samples(file, source, role, quantity, DAY)
        values, missing = daily_values(samples, first_day, days, zone)
        if values is None:
            raise InputError(
                f"{file.table.source}: {source.name!r} has no number for the {days} days from "
                f"{first_day}, nor for the {WEEKS_BACK} weeks before them"
            )
        if role == "demand" and values.min() < 0:
            day = first_day + timedelta(days=int(values.argmin()))
            raise InputError(f"{file.table.source}: {source.name!r} is negative on {day}")
        found[role] = values
        assumed += ["prices" if role == "price" else role] * (missing > 0)
        notes[role] = filled_note(role, name, missing, days)
        currency = unit.partition("/")[0] if role == "price" else currency
    return Market(found.get("price"), found.get("demand"), currency, notes, tuple(assumed))


def _column(file: SeriesFile, role: str) -> Source | None:
    mapped = [(s, given_for(file.options.map, s.name, s.heading.text)) for s in file.layout.sources]
    if chosen := [source for source, given in mapped if given == role]:
        return chosen[0]
    free = [source for source, given in mapped if given is None]
    fitting = named(free, [_NAMES[role]])
    if role == "price":  # a power may be anything, but a price shows by its unit
        priced = in_unit_of(file, free, ROLES[role])
        fitting = named(priced, [_NAMES[role]]) or priced or fitting
    # A lone column of text is read all the same, so that it is refused and not skipped.
    fitting = [source for source in fitting if not file.holds_text(source)] or fitting[:1]
    return only_one(file, fitting, role) if fitting else None
