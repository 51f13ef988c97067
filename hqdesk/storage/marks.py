"""Stretches of a series that a user has marked as wrong. The samples themselves stay."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from hqdesk.core.samples import Samples
from hqdesk.core.schema import stored
from hqdesk.storage.documents import Documents, DocumentType


@stored("series start end reason")
@dataclass(frozen=True)
class Mark:
    """The samples stamped after `start`, up to and including `end`."""

    series: str
    start: int
    end: int
    reason: str


_MARKS = DocumentType[list[Mark]]("marks", list[Mark])


def stored_marks(documents: Documents) -> list[Mark]:
    return _MARKS.latest(documents) or []


def store_marks(documents: Documents, marks: Iterable[Mark]) -> None:
    _MARKS.add(documents, list(dict.fromkeys(marks)))


def unmarked(series: Mapping[str, Samples], marks: Iterable[Mark]) -> dict[str, Samples]:
    kept: dict[str, np.ndarray] = {}
    for mark in marks:
        if (samples := series.get(mark.series)) is not None:
            first, stop = np.searchsorted(samples.times, [mark.start, mark.end], "right")
            kept.setdefault(mark.series, np.ones(len(samples), bool))[first:stop] = False
    return {name: each.take(kept[name]) if name in kept else each for name, each in series.items()}
