"""Judge the days of a workspace: one series, or the whole river."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from hqdesk.core.arrays import Bools
from hqdesk.core.progress import SILENT, Progress
from hqdesk.storage.workspace import Workspace
from hqdesk.typicality.comparable import TypicalitySettings
from hqdesk.typicality.days import DayClock
from hqdesk.typicality.flags import judge, summarize, with_last_day
from hqdesk.typicality.measured_days import history_clock, load_days, measured_until_h
from hqdesk.typicality.notes import WHOLE_RIVER, Notes, load_notes, load_settings
from hqdesk.typicality.survey import SUMMARIZED, Key, Survey, latest_day, survey_state


def survey(
    workspace: Workspace,
    settings: TypicalitySettings | None = None,
    quantities: Sequence[str] = (),
    progress: Progress = SILENT,
    *,
    only: Key | None = None,
    last: date = date.max,
) -> Survey:
    """Each plant's `SUMMARIZED` and further `quantities`, by default with the stored settings.

    An unfinished day takes as long as all the others, so it is not judged if it follows `last`.
    """
    state, latest = survey_state(workspace), latest_day(workspace)
    cascade, clock = workspace.cascade, history_clock(workspace)
    settings, notes = settings or load_settings(workspace), load_notes(workspace)
    plants = [plant for plant in cascade.plants if only is None or plant.id == only[0]]
    wanted = (only[1],) if only else tuple(dict.fromkeys([*SUMMARIZED, *quantities]))
    series = {}
    for done, plant in enumerate(plants):
        progress.report(done / len(plants), f"Judging the days of {plant.label}")
        excluded = _excluded(notes, clock, plant.id)
        for quantity, (days, first_hours) in load_days(workspace, clock, plant, wanted).items():
            cancel_only = Progress(cancel=progress.cancel)
            whole = judge(days, settings, excluded, cancel_only)
            if first_hours is not None and last > latest:
                so_far = judge(first_hours, settings, excluded, cancel_only)
                whole = replace(with_last_day(whole, so_far), so_far=so_far)
            series[plant.id, quantity] = whole
    parts = [each for key, each in series.items() if only or key[1] in SUMMARIZED]
    excluded, until_h = _excluded(notes, clock, WHOLE_RIVER), measured_until_h(workspace, clock)
    # The unfinished day is ranked apart, so that it affects no whole day's verdict.
    river = summarize(
        parts, settings.one_in, excluded | (np.arange(clock.count) > (latest - clock.first).days)
    )
    if begun := [each.so_far for each in parts if each.so_far]:
        river = with_last_day(river, summarize(begun, settings.one_in, excluded))
    return Survey(cascade, clock.first, latest, until_h, state, settings, notes, series, river)


def _excluded(notes: Notes, clock: DayClock, plant: str) -> Bools:
    excluded = np.zeros(clock.count, bool)
    for note in notes.values():
        row = (note.day - clock.first).days
        if note.excluded and note.plant in (plant, WHOLE_RIVER) and 0 <= row < clock.count:
            excluded[row] = True
    return excluded
