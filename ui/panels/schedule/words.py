"""Periods, counts and outcomes in the page's words."""

from datetime import datetime
from zoneinfo import ZoneInfo

from hqdesk.cascade.cascade import Cascade
from hqdesk.schedule.outcome import Outcome
from hqdesk.timeline import HOUR, Timeline, local_time

from ...units import number_text
from ...widgets.table import Cell

_MOST_NAMES = 3


def counted(count: int, thing: str) -> str:
    return f"{number_text(count)} {thing}{'s' * (count != 1)}"


def shortened(text: str, most: int) -> Cell:
    line = " ".join(text.split())
    if len(line) > most:
        line = f"{line[: most - most // 3]}…{line[-(most // 3) :]}"
    return Cell(line, None, text, text)


def moment_text(instant: float, zone: ZoneInfo, year: bool = False) -> str:
    moment = local_time(instant, zone)
    return f"{moment:%a} {moment.day} {moment:%b}{f' {moment.year}' * year} {clock_text(moment)}"


def clock_text(moment: datetime) -> str:
    """An hour that comes twice is told apart by its zone."""
    twice = moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()
    return f"{moment:%H:%M %Z}" if twice else f"{moment:%H:%M}"


def period_text(timeline: Timeline, zone: ZoneInfo) -> str:
    steps = "hourly" if timeline.step_s == HOUR else f"by {timeline.step_s // 60} min"
    hours = (timeline.end - timeline.start) / HOUR
    return f"{hours:g} h from {moment_text(timeline.start, zone, year=True)}, {steps}"


def verdict(outcome: Outcome, cascade: Cascade) -> str:
    if not outcome.breaches:
        return "This schedule keeps every limit."
    rows = dict.fromkeys(breach.plant for breach in outcome.breaches)
    names = [cascade.plants[row].label for row in rows if row is not None]
    if len(names) > _MOST_NAMES:
        names[_MOST_NAMES - 1 :] = [f"{len(names) - _MOST_NAMES + 1} more plants"]
    places = [f"at {_listed(names)}"] if names else []
    kinds = dict.fromkeys(each.kind for each in outcome.breaches if each.plant is None)
    duties = dict.fromkeys("the reserve" if kind == "reserve" else "the load" for kind in kinds)
    places += [f"in meeting {_listed(list(duties))}"] if duties else []
    count = counted(len(outcome.breaches), "violation")
    return f"This schedule has {count}: {', and '.join(places)}."


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
