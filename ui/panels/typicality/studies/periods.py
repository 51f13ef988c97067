"""Daily statistics of two periods, as histograms, box plots and a table."""

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import short_day_text
from hqdesk.typicality.comparable import weekdays
from hqdesk.typicality.statistics import Box, Statistic, histograms

from ....units import Measure
from ....widgets.charts.axis import Axis
from ....widgets.charts.figure import Band, Dots, Figure, Lines, Mark, Shape
from ....widgets.table import Cell
from .. import words
from ..desk import Subject
from .sample import Options, Sample, StudyResult, cell, days_sample

_LOOKS: dict[str, tuple[str, tuple[float, ...]]] = {"A": ("accent", ()), "B": ("other", (3, 1.5))}


def periods_sheet(subject: Subject, options: Options, progress: Progress) -> StudyResult:
    samples = [_period(subject, options, name) for name in _LOOKS]
    (first, axis), (second, _) = (sample.statistic(options["statistic"]) for sample in samples)
    edges, shares = histograms([first, second])
    x, width = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
    margin = 0.03 * (edges[-1] - edges[0])
    across = Axis(
        axis.label, axis.decimals, axis.kind, span=(edges[0] - margin, edges[-1] + margin)
    )
    bars, boxes = list[Mark](), list[Mark]()
    for n, (name, (colour, dashes)) in reversed(list(enumerate(_LOOKS.items()))):
        y, label = 100 * shares[n], f"{name}, {len(samples[n].names)} days"
        bars.append(Band("", x, np.array([0 * y, y]), colour, 0.2, width))
        bars.append(Lines(label, x, y[None], colour, 2, dashes, step=width))
        boxes += _box(samples[n], (first, second)[n], name, 1.0 - n)
    rows: list[list[Cell | str]] = []
    measure = words.measure_of(subject.key[1])
    for each in Statistic:
        if (each, measure) != (Statistic.STOPPED, Measure.LEVEL) and (
            each is not Statistic.VOLUME or measure is Measure.FLOW
        ):
            found = [sample.statistic(each) for sample in samples]
            cells = [cell(a, float(np.median(values))) for values, a in found]
            rows.append([found[0][1].label, *cells])
    medians = [axis.text(float(np.median(values))) for values in (first, second)]
    name, _, unit = axis.label.removesuffix(")").partition(" (")
    a, b = (f"{text} {unit}".strip() for text in medians)
    return StudyResult(
        f"{name} of {subject.name}: {a} on the middle day of period A, and {b} in period B.",
        [
            Figure("Days (%)", across, Axis("Days (%)", 1), bars),
            Figure("Box plots", across, Axis("Period", kind="none", span=(-0.6, 1.6)), boxes),
        ],
        (),
        ["Median of the days", "Period A", "Period B"],
        rows,
        bold_row=next((n for n, row in enumerate(rows) if row[0] == axis.label), None),
    )


def _period(subject: Subject, options: Options, name: str) -> Sample:
    first, last = sorted([options[f"{name}_from"], options[f"{name}_to"]])
    judgement = subject.judgement
    dates = judgement.days.dates
    wanted = (dates >= np.datetime64(first)) & (dates <= np.datetime64(last))
    wanted &= judgement.comparable.reference & np.isin(weekdays(dates), options["weekdays"])
    if not wanted.any():
        span = " to ".join(map(short_day_text, (first, last)))
        raise InputError(f"Period {name}, {span}, has no such days with good data.")
    return days_sample(subject, np.flatnonzero(wanted))


def _box(sample: Sample, values: Floats, name: str, y: float) -> list[Mark]:
    box, (colour, dashes) = Box.of(values), _LOOKS[name]
    five = np.array([box.low, box.lower_quartile, box.median, box.upper_quartile, box.high])
    parts = ["lower whisker", "lower quartile", "median", "upper quartile", "upper whisker"]
    far = np.flatnonzero(np.isin(values, box.outliers))
    return [
        Shape(
            f"Period {name}",
            five[[1, 3, 3, 1]],
            y + np.array([-1, -1, 1, 1]) / 3,
            colour,
            0.2,
            dashes,
        ),
        Lines("", five[:2], np.full((1, 2), y), colour, 1.5),
        Lines("", five[3:], np.full((1, 2), y), colour, 1.5),
        Lines("", five[[2, 2]], y + np.array([[-1, 1]]) / 3, colour, 3),
        Dots("", five, np.full(5, y), colour, size=1.5, names=[f"{name}: {p}" for p in parts]),
        sample.dots("", far, values, np.full(len(values), y), colour, symbol="diamond", size=4),
    ]
