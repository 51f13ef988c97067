"""Periods, counts and outcomes in the page's words."""

from datetime import datetime
from zoneinfo import ZoneInfo

from hqdesk.cascade.cascade import Cascade
from hqdesk.review.hydropeaking_words import plant_names
from hqdesk.schedule.outcome import Outcome
from hqdesk.schedule.terms import Terms
from hqdesk.timeline import HOUR, Timeline, local_time

from ...units import number_text
from ...widgets.table import Cell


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
        targets = " and hydropeaking target" * outcome.plan.terms.keeps_peaking
        return f"This schedule keeps every limit{targets}{_against_the_first(outcome)}."
    rows = [*dict.fromkeys(each.plant for each in outcome.breaches if each.plant is not None)]
    places = [f"at {plant_names(cascade, rows)}"] if rows else []
    kinds = dict.fromkeys(each.kind for each in outcome.breaches if each.plant is None)
    duties = dict.fromkeys("the reserve" if kind == "reserve" else "the load" for kind in kinds)
    places += [f"in meeting {' and '.join(duties)}"] if duties else []
    count = counted(len(outcome.breaches), "violation")
    return f"This schedule has {count}: {', and '.join(places)}."


def terms_notes(terms: Terms, cascade: Cascade) -> list[str]:
    """What outlooks have handed over."""
    notes = []
    if rows := [cascade.ids.index(name) for name in terms.inflow_surprises_m3s]:
        notes.append(
            f"The stress test has a forecast's scenarios for {plant_names(cascade, rows)}."
        )
    if terms.water_value is not None:
        notes.append(f"For revenue, water left is worth {terms.water_value:.2f} per MWh.")
    if terms.keeps_release:
        notes.append("Flows were fitted to an outlook's daily targets.")
    return notes


def _against_the_first(outcome: Outcome) -> str:
    """While the load is only assumed, a miss is no violation, but it is worth knowing."""
    plan = outcome.plan
    more = (outcome.simulation.power_mw.sum(0) - plan.load_mw).sum() * plan.timeline.step_h
    if not (plan.terms.load_assumed and abs(more) >= 1):
        return ""
    side = "more" if more > 0 else "less"
    return f", and produces {number_text(abs(more))} MWh {side} than at first"
