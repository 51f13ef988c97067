"""Stretches of a series that a user has marked as wrong. The samples themselves stay."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass

import numpy as np

from hqdesk.history.documents import Documents
from hqdesk.history.samples import Samples

_KIND = "marks"


@dataclass(frozen=True)
class Mark:
    """The samples stamped after `start`, up to and including `end`."""

    series: str
    start: int
    end: int
    reason: str


def stored_marks(documents: Documents) -> list[Mark]:
    document = documents.latest(_KIND)
    return [Mark(**fields) for fields in json.loads(document.body)] if document else []


def store_marks(documents: Documents, marks: Iterable[Mark]) -> None:
    documents.add(_KIND, "", json.dumps([asdict(mark) for mark in dict.fromkeys(marks)]))


def unmarked(series: Mapping[str, Samples], marks: Iterable[Mark]) -> dict[str, Samples]:
    kept: dict[str, np.ndarray] = {}
    for mark in marks:
        if (samples := series.get(mark.series)) is not None:
            first, stop = np.searchsorted(samples.times, [mark.start, mark.end], "right")
            kept.setdefault(mark.series, np.ones(len(samples), bool))[first:stop] = False
    return {name: each.take(kept[name]) if name in kept else each for name, each in series.items()}
