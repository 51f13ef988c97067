"""Which series of the river a file's column is."""

import re
from collections.abc import Mapping
from pathlib import Path

from hqdesk.formats.headers import given_for, key
from hqdesk.formats.layout import Source
from hqdesk.formats.options import Ambiguous, ReadOptions
from hqdesk.network.cascade import Cascade
from hqdesk.network.series import Quantity, river_series

_OTHER_NAMES = {
    "outflow": "totaloutflow flowout",
    "turbine_flow": "turbinedischarge generationflow flowgen",
    "spill": "spillflow flowspill",
    "forebay": "forebaylevel forebayelevation headwater headwaterlevel elevforebay",
    "tailwater": "tailwaterlevel tailwaterelevation elevtailwater",
    "power": "generation production powertotal",
    "price": "dayaheadprice spotprice",
    "rain": "precipitation rainfall averagedailyprecipitation",
    "temperature": "airtemperature averagedailytemperature",
}
USACE_NAME = re.compile(
    r"(?P<what>[^.]+\.[^.]+)\.(?P<kind>Inst|Ave|Total)\.[^.]+\.[^.]+\.[^.]+", re.IGNORECASE
)
"""Dataquery's location.parameter.type.interval.duration.version."""


class SeriesNames:
    """The series of one river, under every name that a file may have for them."""

    def __init__(
        self,
        cascade: Cascade,
        quantities: Mapping[str, Quantity] | None = None,
        more_names: Mapping[str, str] | None = None,
    ) -> None:
        """By default the series that are measured. `more_names` has synonyms, by quantity."""
        self.quantities = quantities or river_series(cascade)
        self._ids = cascade.ids
        self._exact = {name.casefold(): name for name in self.quantities}
        self._loose: dict[str, set[str]] = {}
        labels = {plant.id: plant.label for plant in cascade.plants}
        for series in self.quantities:
            *owner, quantity = series.split(".")
            owners = {"".join(owner), "".join([labels[owner[0]], *owner[1:]]) if owner else ""}
            others = f"{_OTHER_NAMES.get(quantity, '')} {(more_names or {}).get(quantity, '')}"
            for word in (quantity, *others.split()):
                for text in owners:
                    self._loose.setdefault(key(text + word), set()).add(series)

    def find(self, text: str) -> str | None:
        """The one series that the text names, whatever its case and punctuation."""
        exact = self._exact.get(text.casefold()) or self._exact.get(text.casefold().lstrip("'"))
        usace = USACE_NAME.fullmatch(text)
        found = self._loose.get(key(usace["what"] if usace else text), set())
        return exact or (next(iter(found)) if len(found) == 1 else None)

    def match(self, source: Source, file: str, options: ReadOptions) -> str | None:
        """By the user's word, or by its name: alone, under its group, or in a plant's own file."""
        given = given_for(options.map, source.name, source.heading.text)
        if given is not None:
            if given and self.find(given) is None:
                cause = f"{file}: the river has no series {given!r}"
                raise Ambiguous(cause, "map", self.nearest(given), source.name)
            return self.find(given)
        owners = [source.heading.group, Path(file).stem, *self._ids[: len(self._ids) == 1]]
        names = [source.name, *(f"{owner}.{source.name}" for owner in owners), source.alias]
        return next(filter(None, map(self.find, names)), None)

    def nearest(self, text: str) -> list[str]:
        """All the series, those most like the text first."""
        from difflib import SequenceMatcher

        return sorted(
            self.quantities, key=lambda name: -SequenceMatcher(None, key(text), key(name)).ratio()
        )
