"""The lists of days beside the plots."""

from dataclasses import dataclass
from datetime import date
from enum import Enum
from functools import partial

import numpy as np

from hqdesk.progress import Progress
from hqdesk.tasks.typicality.judging import Key
from hqdesk.tasks.typicality.notes import notes_on
from hqdesk.timeline import short_day_text
from hqdesk.typicality.flags import Status

from .. import telling
from ..desk import Subject


class Listing(Enum):
    RIVER = "Unusual days on the river"
    SERIES = "Unusual days of this series"
    DAY = "What stood out on this day"
    PROBLEMS = "Data problems of this series"
    NOTES = "Days with a note"


@dataclass(frozen=True)
class Entry:
    day: date
    key: Key | None
    heading: str
    aside: str
    lines: list[str]
    p_value: float | None = None


def entries(subject: Subject, listing: Listing, progress: Progress) -> list[Entry]:
    """Unusual days come oddest first, and the others latest first."""
    survey, key, found = subject.survey, subject.key, []
    if listing is Listing.NOTES:
        for (plant, day), note in sorted(survey.notes.items(), key=lambda e: e[0][1], reverse=True):
            own = (plant, key[1]) if plant in survey.cascade.ids else None
            label = survey.cascade.plants[survey.cascade.ids.index(plant)].label if own else plant
            found.append(Entry(day, own, _day(day), label, [telling.note_text(note)]))
    elif listing is Listing.RIVER:
        for row in survey.river.ranked().tolist():
            progress.check()
            day, oddest = survey.day(row), survey.oddest(row)
            lines = [survey.headed_reason(oddest[0], row, partial(telling.unit_of, subject.units))]
            lines += map(telling.note_text, notes_on(survey.notes, oddest[0][0], day))
            aside = f"{len(oddest)} series"
            found.append(Entry(day, oddest[0], _day(day), aside, lines, survey.river.p_value[row]))
    elif listing is Listing.DAY:
        if (row := subject.row) is not None:
            keys = survey.having(Status.FLAGGED, row) + survey.having(Status.DATA_PROBLEM, row)
            found = [_entry(subject, each, row, survey.name(each)) for each in keys]
    else:
        judgement = subject.judgement
        bad = np.flatnonzero(~judgement.sound & judgement.days.measured)[::-1]
        bad = bad[bad <= (survey.latest - survey.first).days]
        for row in (judgement.ranked() if listing is Listing.SERIES else bad).tolist():
            progress.check()
            found.append(_entry(subject, key, row, _day(survey.day(row))))
    return found


def _entry(subject: Subject, key: Key, row: int, heading: str) -> Entry:
    survey, each = subject.survey, subject.survey.series[key]
    lines = telling.reasons(survey, key, row, subject.units)[:1]
    notes = notes_on(survey.notes, key[0], survey.day(row))
    aside = telling.how_rare(each, row).removesuffix(" is this odd")
    lines += map(telling.note_text, notes)
    return Entry(survey.day(row), key, heading, aside, lines, each.p_value[row])


def _day(day: date) -> str:
    return f"{day:%a} {short_day_text(day)}"
