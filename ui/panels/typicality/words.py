"""The page's words and units."""

from functools import partial

from hqdesk.typicality.comparable import WHOLE_YEAR
from hqdesk.typicality.flags import Judgement, Status, Verdicts
from hqdesk.typicality.notes import WHOLE_RIVER, Note
from hqdesk.typicality.reasons import SeriesUnit, clock_text, rarity
from hqdesk.typicality.survey import Key, Survey
from hqdesk.typicality.text import Amounts, span_text

from ...units import Measure, Units

VERDICTS = {
    Status.ORDINARY: "Ordinary",
    Status.FLAGGED: "Unusual",
    Status.DATA_PROBLEM: "Data problem",
    Status.LITTLE_HISTORY: "Not judged",
}
_MEASURES = {"forebay": Measure.LEVEL, "tailwater": Measure.LEVEL, "power": Measure.POWER}


def measure_of(quantity: str) -> Measure:
    return _MEASURES.get(quantity, Measure.FLOW)


def unit_of(units: Units, quantity: str) -> SeriesUnit:
    return SeriesUnit(*units.unit(measure_of(quantity)))


def amounts(units: Units) -> Amounts:
    return Amounts(*(SeriesUnit(*units.unit(each)) for each in (Measure.LEVEL, Measure.VOLUME)))


def reasons(survey: Survey, key: Key, row: int, units: Units) -> list[str]:
    return survey.reasons(key, row, partial(unit_of, units))


def how_rare(verdicts: Verdicts, row: int) -> str:
    """For instance "1 day in 250 is this unusual". Empty for a day that is not judged by rank."""
    if verdicts.status(row) not in (Status.ORDINARY, Status.FLAGGED) or verdicts.far[row]:
        return ""
    if verdicts.p_value[row] > 0.5:
        return "most days are more unusual"
    return f"{rarity(verdicts.p_value[row])} is this unusual"


def basis(survey: Survey, key: Key, row: int) -> str:
    """How rare a judged day is and among which, or its place in its episode."""
    judgement = survey.series[key]
    if episode := judgement.episode(row):
        span = span_text(survey.day(episode.first), survey.day(episode.last))
        end = ", which continues" * (survey.day(episode.last) >= survey.latest)
        return f"Day {row - episode.first + 1} of one episode of {episode.days} days, {span}{end}."
    rare = how_rare(judgement, row)
    return rare and f"{rare.capitalize()}. {_compared_with(judgement, row, survey.settings.kinds)}"


def _compared_with(whole: Judgement, row: int, kinds: str) -> str:
    judgement = whole.on(row)
    comparable, day = judgement.comparable, judgement.days.day(row)
    if comparable.any_kind[row] or kinds == "none":
        days = "days"
    elif kinds == "weekday":
        days = f"{day:%A}s"
    else:
        days = "weekend days" if day.weekday() > 4 else "working days"
    reach = comparable.reach[row]
    season = "of any season" if reach >= WHOLE_YEAR else f"within {reach} days of this date"
    hours = f"00:00 to {clock_text(judgement.days.until_h)} on " * (judgement is not whole)
    return f"Compared with {hours}{comparable.count[row]} {days} {season}."


def note_text(note: Note) -> str:
    whose = "Note for the whole river" if note.plant == WHOLE_RIVER else "Note"
    parts = [note.cause, "left out of comparisons" if note.excluded else ""]
    return f"{whose}: {' · '.join(filter(None, parts))}"
