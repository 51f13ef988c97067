"""What is worth listing: an episode as one entry, and each other unusual day."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from hqdesk.typicality.episodes import Episode
from hqdesk.typicality.flags import Verdicts
from hqdesk.typicality.reasons import SeriesUnit, episode_text
from hqdesk.typicality.survey import NOUNS, SUMMARIZED, Key, Survey


@dataclass(frozen=True)
class Event:
    keys: list[Key]
    """The series behind it, the oddest first."""
    first: date
    last: date
    row: int
    """Its oddest day."""
    is_episode: bool = False

    @property
    def plants(self) -> list[str]:
        return [key[0] for key in self.keys]

    @property
    def days(self) -> list[date]:
        return [self.first + timedelta(n) for n in range((self.last - self.first).days + 1)]


def events(survey: Survey, key: Key | None) -> list[Event]:
    """Of a series or of the whole river: episodes, the longest first, then days, the oddest first.

    An episode of the river hides no day that another series makes unusual.
    """
    verdicts = survey.series[key] if key else survey.river
    longest = sorted(verdicts.episodes, key=lambda each: -each.days)
    found = [_episode(survey, verdicts, each, key) for each in longest]
    for row in verdicts.ranked().tolist():
        keys, day = [key] if key else survey.oddest(row), survey.day(row)
        if verdicts.episode(row):
            oddest = min(keys, key=lambda each: survey.series[each].novelty_p[row])
            if survey.series[oddest].far[row] or verdicts.rank_p[row] * verdicts.one_in > 1:
                continue
            keys = [each for each in keys if not survey.series[each].far[row]]
        found.append(Event(keys, day, day, row))
    return found


def series_episodes(survey: Survey, key: Key | None = None) -> list[Event]:
    """Of one series, or of each outflow and level; the latest first."""
    keys = [key] if key else [each for each in survey.series if each[1] in SUMMARIZED]
    found = [
        _episode(survey, survey.series[each], episode, each)
        for each in keys
        for episode in survey.series[each].episodes
    ]
    return sorted(found, key=lambda event: event.last, reverse=True)


def headed_reason(survey: Survey, event: Event, unit: Callable[[str], SeriesUnit]) -> str:
    """The plant, and what its series did over the whole of an episode or on the day."""
    key = event.keys[0]
    if not event.is_episode:
        return survey.headed_reason(key, event.row, unit)
    text = episode_text(survey.series[key], event.row, NOUNS[key[1]], unit(key[1]))
    return f"{survey.plant_label(key)}: {text}"


def _episode(survey: Survey, verdicts: Verdicts, episode: Episode, key: Key | None) -> Event:
    row = episode.first + int(np.abs(verdicts.far[episode.rows]).argmax())
    keys = [key] if key else survey.departed(row)
    return Event(keys, survey.day(episode.first), survey.day(episode.last), row, True)
