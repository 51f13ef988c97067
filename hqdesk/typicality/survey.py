"""The verdicts on every day of a workspace, and their reasons."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from hqdesk.core.errors import InputError
from hqdesk.core.timeline import day_text, local_time, short_day_text
from hqdesk.network.cascade import Cascade
from hqdesk.network.series import PLANT_QUANTITIES
from hqdesk.storage.workspace import Workspace
from hqdesk.typicality.comparable import TypicalitySettings
from hqdesk.typicality.flags import Judgement, Status, Verdicts, days_needed
from hqdesk.typicality.measured_days import LEAST_HOURS
from hqdesk.typicality.notes import Notes, last_change
from hqdesk.typicality.reasons import SeriesUnit, odd_traits, reasons, side_text

SUMMARIZED = ("outflow", "forebay")
"""The quantities of each plant that the whole river's verdict rests on."""
NOUNS = {
    "outflow": "Outflow",
    "forebay": "Level",
    "turbine_flow": "Turbine flow",
    "spill": "Spill",
    "tailwater": "Tailwater",
    "power": "Power",
}
Key = tuple[str, str]
"""A plant's id and a quantity."""
_METRIC = {
    "m3/s": SeriesUnit("m³/s", 1, 0),
    "m": SeriesUnit("m", 1, 2),
    "MW": SeriesUnit("MW", 1, 1),
}
_TOO_EARLY = f"The day has only begun. It is judged from {LEAST_HOURS:02d}:00 on."


def metric_unit(quantity: str) -> SeriesUnit:
    return _METRIC[PLANT_QUANTITIES[quantity].unit]


@dataclass(frozen=True, eq=False)
class Survey:
    """Every day of the history, judged."""

    cascade: Cascade
    first: date
    latest: date
    """The last day that is measured to its end."""
    until_h: int
    """The hour up to which the day after it is measured; 24 if there is no such day."""
    state: object
    """What `survey_state` was when the survey began."""
    settings: TypicalitySettings
    notes: Notes
    series: dict[Key, Judgement]
    river: Verdicts
    """Of the `SUMMARIZED` series, or of the only one that was asked for."""

    def row(self, day: date) -> int | None:
        row = (day - self.first).days
        return row if 0 <= row < len(self.river.sound) else None

    def day(self, row: int) -> date:
        return self.first + timedelta(int(row))

    def so_far(self, row: int) -> str:
        """For instance "22:00" on the unfinished day, and empty on any other."""
        return f"{self.until_h:02d}:00" * (self.day(row) > self.latest)

    def too_early(self, row: int) -> bool:
        return self.day(row) > self.latest and self.until_h < LEAST_HOURS

    def plant_label(self, key: Key) -> str:
        return self.cascade.plants[self.cascade.ids.index(key[0])].label

    def name(self, key: Key) -> str:
        """For instance "McNary level"."""
        return f"{self.plant_label(key)} {NOUNS[key[1]].lower()}"

    def reasons(
        self, key: Key, row: int, unit: Callable[[str], SeriesUnit] = metric_unit
    ) -> list[str]:
        if self.too_early(row):
            return [_TOO_EARLY]
        return reasons(self.series[key], row, NOUNS[key[1]], unit(key[1]))

    def headed_reason(
        self, key: Key, row: int, unit: Callable[[str], SeriesUnit] = metric_unit
    ) -> str:
        """The plant, and its oddest trait even if that is not enough for a flag of its own."""
        traits = odd_traits(self.series[key], row, NOUNS[key[1]], unit(key[1]))
        return f"{self.plant_label(key)}: {traits[0]}"

    def having(self, status: Status, row: int) -> list[Key]:
        """The summarized series with that status, the oddest first. Not those never measured."""
        keys = [
            key
            for key, each in self.series.items()
            if key[1] in SUMMARIZED and each.status(row) is status and each.days.measured
        ]

        def place(key: Key) -> list[float]:
            each = self.series[key]
            severe, distance = each.severe[row], abs(each.far[row])
            return np.nan_to_num(
                [-severe, each.novelty_p[row], -distance, -each.score[row]]
            ).tolist()

        return sorted(keys, key=place)

    def departed(self, row: int) -> list[Key]:
        """The summarized series that are far from their season, the furthest first."""
        keys = [key for key in self.having(Status.FLAGGED, row) if self.series[key].far[row]]
        return sorted(keys, key=lambda key: -abs(self.series[key].far[row]))

    def oddest(self, row: int) -> list[Key]:
        """The flagged series. If there is none, the one that came nearest to it."""
        return self.having(Status.FLAGGED, row) or self.having(Status.ORDINARY, row)[:1]

    def answer(self, day: date) -> str:
        """The whole river's verdict in one sentence."""
        row, text = self.row(day), day_text(day)
        if row is None:
            return f"There are no measurements for {text}."
        status = self.river.status(row)
        if status is Status.DATA_PROBLEM:
            if self.too_early(row):
                return f"{text} is measured only until {self.so_far(row)}, too early to judge."
            return f"{text} cannot be judged: too much data is missing or bad."
        if status is Status.LITTLE_HISTORY:
            need = days_needed(self.settings.one_in)
            return f"There is too little history to judge {text}: flags need {need} good days."
        until, departed = self.so_far(row), self.departed(row)
        was, when = ("is", f" so far (until {until})") if until else ("was", "")
        if status is Status.FLAGGED:
            key = self.oddest(row)[0]
            if not self.series[key].far[row]:
                return f"{text} {was} unusual on the river{when}, above all {self.name(key)}."
            return f"{text} {was} unusual on the river{when}: {self._departure(key, row)}."
        if departed:
            others = f", and {len(departed) - 1} more series too" * (len(departed) > 1)
            return f"{text}{when}: {self._departure(departed[0], row)}{others}."
        return f"{text} {was} an ordinary day on the river{when}."

    def _departure(self, key: Key, row: int) -> str:
        each = self.series[key]
        if (episode := each.episode(row)) is None or episode.first == row:
            return f"{self.name(key)} {'is' if self.so_far(row) else 'was'} {side_text(each, row)}"
        since = short_day_text(self.day(episode.first))
        return f"{self.name(key)} has been {side_text(each, row)} since {since}"

    def brief(self, day: date, plant: str) -> str:
        """The answer, then which of one plant's series were flagged, and the causes noted."""
        row, parts = self.row(day), [self.answer(day)]
        flagged = [] if row is None else self.having(Status.FLAGGED, row)
        if own := [self.name(key) for key in flagged if key[0] == plant]:
            parts.append(f"Flagged at this plant: {', '.join(own)}.")
        causes = [note.cause for note in self.notes.values() if note.day == day and note.cause]
        return " ".join([*parts, f"Noted: {'; '.join(causes)}"] if causes else parts)


def survey_state(workspace: Workspace) -> object:
    """Quick to read. It changes when another hour is measured, or a note or setting is saved."""
    span = workspace.measured_span()
    hour = span and local_time(span[1], workspace.cascade.zone).hour
    return latest_day(workspace), hour, last_change(workspace)


def latest_day(workspace: Workspace) -> date:
    span = workspace.measured_span()
    return local_time(span[1], workspace.cascade.zone).date() - timedelta(1) if span else date.min


def series_key(cascade: Cascade, name: str) -> Key:
    """From `PLANT.quantity`."""
    plant, _, quantity = name.rpartition(".")
    if quantity not in NOUNS or not plant:
        raise InputError(
            f"{name!r} is not a series such as {cascade.ids[0]}.outflow. "
            f"The quantities are {', '.join(NOUNS)}."
        )
    if plant not in cascade.ids:
        raise InputError(f"There is no plant {plant!r}. The plants are {', '.join(cascade.ids)}.")
    return plant, quantity
