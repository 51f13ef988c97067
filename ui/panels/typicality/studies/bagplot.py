"""Two statistics of each day or year against each other, with their bag, fence and outliers."""

from dataclasses import replace

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.progress import Progress
from hqdesk.typicality.bagplot import bagplot

from ....widgets.charts.axis import Axis
from ....widgets.charts.figure import Dots, Figure, Mark, Shape
from ....widgets.table import Cell
from ..desk import Subject
from .sample import Options, Sample, StudyResult, cell, sample_of


def bagplot_sheet(subject: Subject, options: Options, progress: Progress) -> StudyResult:
    sample = sample_of(subject, options)
    (x, across), (y, up) = (sample.statistic(options[axis]) for axis in ("x", "y"))
    plot = bagplot(np.column_stack([x, y]), progress)
    inside, far, noun = np.flatnonzero(~plot.outliers), np.flatnonzero(plot.outliers), sample.noun
    size = 2.2 if len(x) > 300 else 3.2
    marks: list[Mark] = [
        Shape("Fence", plot.fence[:, 0], plot.fence[:, 1], "neutral", 0, (4, 3)),
        Shape("Bag", plot.bag[:, 0], plot.bag[:, 1], "accent", 0.18),
        sample.dots(f"{noun.capitalize()}s", inside, x, y, "accent", size=size, opacity=0.65),
        sample.dots("Outliers", far, x, y, "other", symbol="diamond", size=5.5),
        Dots("Median", plot.median[:1], plot.median[1:], "measured", "cross", 8),
        *sample.chosen_dot(x, y),
    ]
    spans = Figure("", across, up, marks).spans
    axes = [_view(*each, sample) for each in zip((across, up), spans, (x, y), strict=True)]
    places = np.where(plot.outliers, "Outlier", np.where(plot.in_bag, "In the bag", "Near the bag"))
    order = np.lexsort([plot.counts, plot.in_bag, ~plot.outliers])
    verb = "lies" if len(far) < 2 else "lie"
    answer = f"{len(far) or 'None'} of {len(x)} {noun}s {verb} outside the fence"
    if (own := sample.chosen) is not None:
        place = "an outlier" if plot.outliers[own] else places[own].lower()
        answer += f"; {sample.names[own]} is {place}"
    return StudyResult(
        sample.sentence(answer, subject.day),
        [Figure(up.label, axes[0], axes[1], marks)],
        (),
        [noun.capitalize(), "Place", *(a.label.replace(" (", "\n(") for a in axes), "Tukey\ndepth"],
        [
            [
                sample.names[row],
                str(places[row]),
                cell(across, x[row]),
                cell(up, y[row]),
                Cell.number(int(plot.counts[row])),
            ]
            for row in order
        ],
        [sample.days[row] for row in order] if sample.days else (),
        None if own is None else order.tolist().index(own),
    )


def _view(axis: Axis, span: tuple[float, float], values: Floats, sample: Sample) -> Axis:
    """With the fence, except where that runs on into what is impossible."""
    low, high = span
    if axis.kind != "value" and sample.axis.span:
        high = min(high, 1.02 * sample.axis.span[1])
    if values.min() >= 0:
        low = max(low, -0.03 * high)
    return replace(axis, span=(low, high))
