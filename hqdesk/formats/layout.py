"""Where a table keeps each series: in a column of its own, or in rows that name it."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from unicodedata import normalize

import numpy as np

from hqdesk.core.arrays import Ints
from hqdesk.core.errors import InputError
from hqdesk.formats import limits
from hqdesk.formats.headers import Header, Heading, key, split_unit
from hqdesk.formats.numbers import is_number
from hqdesk.formats.table import Table
from hqdesk.formats.time_columns import TimeColumns
from hqdesk.formats.units import find_unit

# Columns whose cells name a series, in the order in which their parts make up the name.
_NAMING = (
    ("plant", "plantid", "station", "site", "dam", "location", "id"),
    ("unit", "unitid", "turbine", "generator"),
    ("series", "tag", "tagname", "name", "point", "signal", "sensor", "channel"),
    ("quantity", "variable", "parameter", "measure", "measurement", "metric"),
)
# Columns of a market's file, which name a series only if the file has several.
_MARKET = ("area", "pricearea", "deliveryarea", "biddingzone", "mapcode", "sequence")
_AREA_PRICE = re.compile(r"(?i)(.+ price) \(([a-z]{3})\)")  # Nord Pool's, per MWh
_VALUE = ("value", "values", "val", "reading")
_UNIT = ("unit", "units", "uom", "engunits")
_QUALITY = ("quality", "status", "flag")


@dataclass(frozen=True)
class Source:
    """One series of a file, under the file's own name for it."""

    name: str
    unit: str
    heading: Heading
    which: Ints
    """Its rows, as positions among the rows that hold data."""
    alias: str = ""
    """The series that it is, if the kind of file tells and its name does not."""


@dataclass(frozen=True)
class Layout:
    sources: list[Source]
    quality: Heading | None
    """A column that tells whether each row's one value is good."""


def is_naming(text: str) -> bool:
    """Whether a column of that name tells which series a row is of."""
    return any(key(text) in names for names in _NAMING)


def find_layout(table: Table, header: Header, time: TimeColumns) -> Layout:
    rest = [heading for heading in header.headings if heading not in time.headings]

    def cells(heading: Heading) -> list[str]:
        column = table.cells(heading.column)
        return [column[row] for row in time.rows.tolist()]

    def is_unit_column(heading: Heading) -> bool:
        texts = set(cells(heading)) - {""}
        return not texts or any(map(find_unit, texts))

    units = [h for h in rest if key(h.text) in _UNIT and is_unit_column(h)][:1]
    is_long = any(key(heading.name) in _VALUE for heading in rest)
    naming = [
        heading
        for names in _NAMING
        for heading in rest
        if key(heading.text) in names
        and heading not in units
        and (key(heading.text) != "id" or not all(map(is_number, cells(heading)[:20])))
    ]
    naming += [
        heading
        for heading in rest
        if key(heading.text) in _MARKET
        and len(texts := set(cells(heading)) - {""}) > 1
        and not any(map(is_number, texts))
    ]
    quality = next((heading for heading in rest if key(heading.name) in _QUALITY), None)
    valued = [heading for heading in rest if heading not in (*units, *naming, quality)]
    if quality is not None and not is_long and len(valued) != 1:
        valued, quality = [*valued, quality], None

    groups: dict[tuple[str, ...], Ints] = {(): np.arange(len(time.rows))}
    if naming or units:
        groups = _grouped(zip(*map(cells, naming + units), strict=True))
    if len(groups) * len(valued) > limits.MOST_SERIES:
        raise InputError(f"{table.source}: more than {limits.MOST_SERIES:,} series; split it")

    titled = re.search(r"\b[A-Z]{3}/[Mk]Wh\b", header.titles)
    sources = []
    for heading in valued:
        is_value = bool(naming) and key(heading.name) in _VALUE
        if is_long and naming and not is_value:  # a remark beside the value, for all series alike
            sources.append(Source(heading.name, heading.unit, heading, np.arange(len(time.rows))))
            continue
        for label, which in groups.items():
            named, named_unit = split_unit(".".join(filter(None, label[: len(naming)])))
            name = named if is_value and named else ".".join(filter(None, [named, heading.name]))
            unit = (label[-1] if units else "") or named_unit
            unit = (unit or heading.unit) if is_value else (heading.unit or unit)
            sources.append(Source(name, unit or (titled[0] if titled else ""), heading, which))
    if any(key(heading.text).startswith("deliverystart") for heading in time.headings):
        sources = _as_area_prices(sources)
    return Layout(sources, quality)


def _as_area_prices(sources: list[Source]) -> list[Source]:
    """With "FI Price (EUR)" in EUR/MWh, and as the price if there is no other area."""
    found = [_AREA_PRICE.fullmatch(normalize("NFKC", source.name)) for source in sources]
    alias = "price" if sum(map(bool, found)) == 1 else ""
    return [
        replace(source, name=price[1], unit=f"{price[2].upper()}/MWh", alias=alias)
        if price
        else source
        for source, price in zip(sources, found, strict=True)
    ]


def _grouped(labels: Iterable[tuple[str, ...]]) -> dict[tuple[str, ...], Ints]:
    """The positions of each label, whatever its case, under its first spelling."""
    members: dict[tuple[str, ...], array[int]] = defaultdict(lambda: array("q"))
    for position, label in enumerate(labels):
        members[label].append(position)
    spellings: dict[tuple[str, ...], list[tuple[str, ...]]] = {}
    for label in members:
        spellings.setdefault(tuple(map(str.casefold, label)), []).append(label)
    return {
        alike[0]: np.sort(np.concatenate([members[label] for label in alike]))
        for alike in spellings.values()
    }
