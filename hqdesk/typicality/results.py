"""The verdicts on some days, as the data of `typicality --json`."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from hqdesk.core.progress import Progress
from hqdesk.storage.workspace import Workspace
from hqdesk.typicality.effects import Effects, effects_of
from hqdesk.typicality.events import Event, headed_reason, series_episodes
from hqdesk.typicality.flags import Status
from hqdesk.typicality.notes import WHOLE_RIVER, notes_on
from hqdesk.typicality.survey import Key, Survey, metric_unit

MOST_SERIES = 3
"""So many of a day's flagged series give their reason."""


@dataclass(frozen=True, eq=False)
class JudgedDays:
    workspace: Workspace
    survey: Survey
    key: Key | None
    """None for the whole river."""
    first: date
    last: date
    progress: Progress

    @property
    def days(self) -> list[date]:
        return [self.first + timedelta(n) for n in range((self.last - self.first).days + 1)]

    @cached_property
    def episodes(self) -> list[Event]:
        found = series_episodes(self.survey, self.key)[::-1]
        return [each for each in found if each.first <= self.last and self.first <= each.last]

    @cached_property
    def effects(self) -> Effects:
        """They take as long as the verdicts, so they wait until they are asked for."""
        found = self.survey
        flagged = map(found.day, (found.series[self.key] if self.key else found.river).ranked())
        wanted = [day for day in flagged if self.first <= day <= self.last]
        wanted += [day for event in self.episodes for day in (event.first, event.last)]
        return effects_of(self.workspace, wanted, self.progress)

    @cached_property
    def day_fields(self) -> list[dict[str, Any]]:
        return [_day(self.survey, self.key, day, self.effects) for day in self.days]

    @property
    def episode_fields(self) -> list[dict[str, Any]]:
        return [_episode(self.survey, event, self.effects) for event in self.episodes]


def _day(found: Survey, key: Key | None, day: date, effects: Effects) -> dict[str, Any]:
    row, verdicts = (day - found.first).days, found.series[key] if key else found.river
    status, keys = verdicts.status(row), [key] if key else found.oddest(row)
    if key:
        reasons = found.reasons(key, row)
    elif status is Status.FLAGGED:
        reasons = [found.headed_reason(each, row) for each in keys[:MOST_SERIES]]
    else:
        reasons = [] if status is Status.ORDINARY else [found.answer(day)]
    notes = notes_on(found.notes, key[0] if key else WHOLE_RIVER, day)
    is_flagged = status is Status.FLAGGED
    return {
        "day": day,
        "flagged": is_flagged,
        "p_value": verdicts.p_value[row],
        "reasons": reasons,
        "status": status.value,
        "cause": "; ".join(note.cause for note in notes if note.cause) or None,
        "excluded": any(note.excluded for note in notes),
        "so_far_until": found.so_far(row) or None,
        "in_episode": verdicts.episode(row) is not None,
        "consequence": effects.fields(Event(keys, day, day, row)) if is_flagged else None,
    }


def _episode(found: Survey, event: Event, effects: Effects) -> dict[str, Any]:
    return {
        "series": ".".join(event.keys[0]),
        "from": event.first,
        "to": event.last,
        "days": len(event.days),
        "side": "above" if found.series[event.keys[0]].far[event.row] > 0 else "below",
        "ongoing": event.last >= found.latest,
        "reason": headed_reason(found, event, metric_unit),
        "consequence": effects.fields(event),
    }
