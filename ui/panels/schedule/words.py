"""Periods, counts and outcomes in the page's words."""

from datetime import datetime
from zoneinfo import ZoneInfo

from hqdesk.core.arrays import Floats
from hqdesk.core.timeline import HOUR, Timeline, day_text, local_time
from hqdesk.network.cascade import Cascade
from hqdesk.scheduling.outcome import Outcome
from hqdesk.scheduling.request import Objective
from hqdesk.scheduling.terms import Terms
from hqdesk.scheduling.text import headline
from hqdesk.simulation.hydropeaking_text import plant_names

from ...units import Units, number_text
from ...widgets.table import Cell

LONGEST_NAME = 120
_AIMS = {
    Objective.LEAST_WATER: "the same production with least water",
    Objective.LOAD: "to meet the load with least water",
    Objective.REVENUE: "most revenue",
}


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


def proposed_name(name: str, timeline: Timeline, zone: ZoneInfo) -> str:
    return name or day_text(local_time(timeline.start, zone).date())


def verdict(outcome: Outcome, low_ends_h: Floats, units: Units) -> str:
    return f"{headline(outcome, low_ends_h, units.wording)}{_against_the_first(outcome)}"


def terms_notes(terms: Terms, cascade: Cascade) -> list[str]:
    """What it was optimized for, what outlooks have sent, and what was assumed."""
    notes = []
    if (request := terms.request) is not None:
        notes.append(f"Its aim is {_AIMS[request.objective]}.")
        if kept := [
            f"{plant.label} {hours:g} h"
            for plant in cascade.plants
            if (hours := request.least_buffer_h.get(plant.id))
        ]:
            notes.append(f"It is held to these least buffers: {', '.join(kept)}.")
    if rows := [cascade.ids.index(name) for name in terms.forecast_errors_m3s]:
        notes.append(
            f"The stress test has a forecast's scenarios for {plant_names(cascade, rows)}."
        )
    if terms.water_value is not None:
        notes.append(f"For revenue, water left is worth {terms.water_value:.2f} per MWh.")
    if terms.keeps_release:
        notes.append("Flows were fitted to an outlook's daily targets.")
    return [*notes, *terms.notes]


def _against_the_first(outcome: Outcome) -> str:
    """While the load is only assumed, a miss is no violation, but it is worth knowing."""
    plan = outcome.plan
    more = (outcome.simulation.power_mw.sum(0) - plan.load_mw).sum() * plan.timeline.step_h
    if outcome.violations or not (plan.terms.load_assumed and abs(more) >= 1):
        return ""
    side = "more" if more > 0 else "less"
    return f" Produces {number_text(abs(more))} MWh {side} than at first."
