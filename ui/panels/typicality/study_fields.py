"""The studies: what each explains, and the choices that it offers."""

import calendar
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from hqdesk.core.progress import Progress
from hqdesk.typicality.depths import Depth
from hqdesk.typicality.pareto import CRITERIA
from hqdesk.typicality.statistics import Statistic
from hqdesk.typicality.warping import Landmark

from ...widgets.controls import Control
from .desk import Subject
from .studies.bagplot import bagplot_sheet
from .studies.day import density_sheet
from .studies.depths import depths_sheet
from .studies.pareto import pareto_sheet
from .studies.periods import periods_sheet
from .studies.sample import Options, StudyResult
from .studies.warping import warping_sheet


@dataclass(frozen=True)
class Study:
    title: str
    explanation: str
    work: Callable[[Subject, Options, Progress], StudyResult]
    fields: Sequence[Control]
    settings: Sequence[Control]
    """Behind the disclosure."""
    question: str = ""
    """That which it answers, if it is one for analysts and has no tab of its own."""


def _curves(default: str = "comparable") -> Control:
    choices = {"Comparable days": "comparable", "All days": "all", "Years": "years"}
    return Control("curves", "Curves", default, choices)


_STATISTICS = {each.value: each for each in Statistic}
_MONTH = Control(
    "first_month", "Years start in", 1, {calendar.month_name[n]: n for n in range(1, 13)}
)
_TOGETHER = Control("together", "Level and discharge together", False)
_WEEKDAYS = {"All": tuple(range(7)), "Working days": tuple(range(5)), "Weekends": (5, 6)}
_FIRST_CRITERIA = (Statistic.VOLUME, Statistic.CHANGES, Statistic.RANGE)

STUDIES = (
    Study(
        "Density",
        "The curves laid over each other: the stronger the colour, the more of them pass there.",
        density_sheet,
        [_curves("all")],
        [_MONTH],
    ),
    Study(
        "Depths",
        "A depth ranks curves from the middle outwards. The central region is what the most "
        "typical ones span; the more readings it holds, the wider it is.",
        depths_sheet,
        [_curves(), Control("depth", "Depth", Depth.L2, {d.value: d for d in Depth}), _TOGETHER],
        [
            Control("share", "Central share (%)", 10, span=(1, 100)),
            Control("level", "Halfspace weights from the region of depth (%)", 25, span=(1, 50)),
            _MONTH,
        ],
        "Which days are the most typical?",
    ),
    Study(
        "Pareto",
        "On the Pareto front, no other curve is nearer the middle in all that is ticked. Layer 2 "
        "is the front of the rest, and so on.",
        pareto_sheet,
        [_curves(), *(Control(c.name, c.value, c in _FIRST_CRITERIA) for c in CRITERIA)],
        [Control("layer", "Also draw layer", 2, span=(2, 999)), _TOGETHER, _MONTH],
        "Which days are typical in several ways at once?",
    ),
    Study(
        "Periods",
        "One figure for each day, in two periods. A box holds the middle half of the days, and "
        "diamonds are days far outside it.",
        periods_sheet,
        [
            Control("statistic", "", Statistic.RANGE, _STATISTICS),
            Control("A_from", "Period A"),
            Control("A_to", "to"),
            Control("B_from", "Period B"),
            Control("B_to", "to"),
        ],
        [Control("weekdays", "Days", _WEEKDAYS["All"], _WEEKDAYS)],
    ),
    Study(
        "Bagplot",
        "A bagplot's bag holds the middle half of the points, and the fence is three times as "
        "far out. For each year's flood, choose Years, Time of peak and Highest.",
        bagplot_sheet,
        [
            _curves(),
            Control("x", "Across", Statistic.MEAN, _STATISTICS),
            Control("y", "Up", Statistic.RANGE, _STATISTICS),
        ],
        [_MONTH],
        "Which days stand out in two figures together?",
    ),
    Study(
        "Warping",
        "Peaks at different times flatten a mean. Warping stretches time until they coincide; "
        "a warping function above the diagonal ran late.",
        warping_sheet,
        [_curves(), Control("landmark", "Line up", Landmark.PEAK, {m.value: m for m in Landmark})],
        [_MONTH],
        "What is the usual shape, if peaks come at different times?",
    ),
)
WITH_TABS = [each for each in STUDIES if not each.question]
FOR_ANALYSTS = [each for each in STUDIES if each.question]
