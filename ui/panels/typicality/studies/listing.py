"""The lists of days beside the plots."""

from dataclasses import dataclass
from datetime import date
from enum import Enum
from functools import partial

import numpy as np

from hqdesk.core.progress import Progress
from hqdesk.core.timeline import short_day_text
from hqdesk.typicality.events import Event, events, headed_reason, series_episodes
from hqdesk.typicality.flags import Status
from hqdesk.typicality.notes import notes_on
from hqdesk.typicality.survey import Key
from hqdesk.typicality.text import span_text, summary, verdict

from .. import words
from ..desk import Subject


class Listing(Enum):
    RIVER = "Unusual days on the river"
    SERIES = "Unusual days of this series"
    EPISODES = "Episodes at all plants"
    DAY = "What stood out on this day"
    PROBLEMS = "Data problems of this series"
    NOTES = "Days with a note"


@dataclass(frozen=True)
class DayEntry:
    day: date
    key: Key | None
    heading: str
    aside: str
    lines: list[str]
    p_value: float | None = None
    episode: tuple[date, date] | None = None
    """Its first and last day. `day` is then the furthest from the season."""

    @property
    def span(self) -> tuple[date, date]:
        return self.episode or (self.day, self.day)


def entries(subject: Subject, listing: Listing, progress: Progress) -> list[DayEntry]:
    """Episodes come first, then the most unusual days. The other lists have the latest first."""
    survey, key, found = subject.survey, subject.key, []
    if listing is Listing.NOTES:
        for (plant, day), note in sorted(survey.notes.items(), key=lambda e: e[0][1], reverse=True):
            own = (plant, key[1]) if plant in survey.cascade.ids else None
            label = survey.cascade.plants[survey.cascade.ids.index(plant)].label if own else plant
            found.append(DayEntry(day, own, _day(day), label, [words.note_text(note)]))
    elif listing in (Listing.RIVER, Listing.SERIES, Listing.EPISODES):
        own = key if listing is Listing.SERIES else None
        for event in (series_episodes if listing is Listing.EPISODES else events)(survey, own):
            progress.check()
            found.append(_event_entry(subject, event, listing))
    elif listing is Listing.DAY:
        if (row := subject.row) is not None:
            keys = survey.having(Status.FLAGGED, row) + survey.having(Status.DATA_PROBLEM, row)
            found = [_entry(subject, each, row, survey.name(each)) for each in keys]
    else:
        judgement = subject.judgement
        bad = np.flatnonzero(~judgement.sound & judgement.days.measured)[::-1]
        bad = bad[bad <= (survey.latest - survey.first).days]
        for row in bad.tolist():
            progress.check()
            found.append(_entry(subject, key, row, _day(survey.day(row))))
    return found


def _event_entry(subject: Subject, event: Event, listing: Listing) -> DayEntry:
    survey, key, day = subject.survey, event.keys[0], subject.survey.day(event.row)
    verdicts = survey.river if listing is Listing.RIVER else survey.series[key]
    lines = [headed_reason(survey, event, partial(words.unit_of, subject.units))]
    lines += _consequences(subject, event)
    notes = (note for each in event.days for note in notes_on(survey.notes, key[0], each))
    lines += dict.fromkeys(map(words.note_text, notes))
    if event.is_episode:
        span, aside = (event.first, event.last), f"Episode, {len(event.days)} days"
        return DayEntry(day, key, span_text(*span), aside, lines, verdicts.p_value[event.row], span)
    aside = words.how_rare(verdicts, event.row).removesuffix(" is this unusual")
    aside = f"{len(event.keys)} series" if listing is Listing.RIVER else aside
    heading = _day(day) + " so far" * bool(survey.so_far(event.row))
    return DayEntry(day, key, heading, aside, lines, verdicts.p_value[event.row])


def _consequences(subject: Subject, event: Event) -> list[str]:
    """Only a reached limit or a short buffer, so that the days which mattered stand out."""
    if subject.effects is None:
        return []
    lines = subject.effects.lines(event, words.amounts(subject.units))
    mattered = [line for line in lines if line.matters]
    return [f"It mattered. {summary(mattered)}" if mattered else verdict(lines)]


def _entry(subject: Subject, key: Key, row: int, heading: str) -> DayEntry:
    survey, each = subject.survey, subject.survey.series[key]
    lines = words.reasons(survey, key, row, subject.units)[:1]
    notes = notes_on(survey.notes, key[0], survey.day(row))
    aside = words.how_rare(each, row).removesuffix(" is this unusual")
    if each.flagged[row]:
        lines += _consequences(subject, Event([key], survey.day(row), survey.day(row), row))
    lines += map(words.note_text, notes)
    return DayEntry(survey.day(row), key, heading, aside, lines, each.p_value[row])


def _day(day: date) -> str:
    return f"{day:%a} {short_day_text(day)}"
