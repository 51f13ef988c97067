"""The chosen day over its comparable days: their bands, the most typical and the look-alikes."""

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.progress import Progress
from hqdesk.typicality.central import central_region, deepest
from hqdesk.typicality.depths import l2_depth
from hqdesk.typicality.flags import look_alikes
from hqdesk.typicality.statistics import density

from ....units import number_text
from ....widgets.charts.figure import Band, Figure, Heat, Lines, Mark
from ..desk import Subject
from .sample import Options, Sample, StudyResult, days_sample, sample_of

_TYPICAL, _NEAR = 3, 2.0


def day_figure(subject: Subject, progress: Progress) -> Figure | None:
    row, judgement = subject.row, subject.judgement
    if row is None or not judgement.days.measured:
        return None
    judgement = judgement.on(row)
    others = judgement.comparable.rows(row)
    sample = days_sample(subject, np.append(others, row), series=[judgement.days])
    marks = _limits(sample, judgement.days.scale.limits[:, row])
    if len(others):
        curves = sample.curves[:-1, :, 0]
        depths = l2_depth(curves, progress)
        for share, label, opacity in ((0.9, "Central 90 %", 0.09), (0.5, "Central 50 %", 0.17)):
            edges = sample.shown(np.array(central_region(curves, depths, share)))
            marks.append(Band(label, sample.x, edges, "accent", opacity, sample.step_of(0)))
        typical = deepest(depths)[:_TYPICAL]
        marks.append(sample.lines("Most typical", typical, "accent", width=1.3, opacity=0.85))
        if judgement.sound[row]:
            alike = np.searchsorted(others, look_alikes(judgement.days, others, row))
            marks.append(sample.lines("Look-alikes", alike, "other", width=1.5, dashes=(3, 2)))
    return sample.figure([*marks, *sample.chosen_line()])


def _limits(sample: Sample, limits: Floats) -> list[Mark]:
    """A level's are a band. A flow's or a power's are lines, unless far above what is drawn."""
    day = sample.x
    shown = np.repeat(sample.shown(limits)[:, None], len(day), 1)
    if np.isfinite(limits).all() and sample.quantities[0] == "forebay":
        edges = Lines("Limits", day, shown, "muted", 1.5, (6, 3), names=("lower", "upper"))
        return [Band("", day, shown, "muted", 0.06), edges]
    highest = np.nanmax(sample.curves, initial=0)
    return [
        Lines(label, day, values[None], "muted", 1.5, (6, 3), step=sample.step_of(0))
        for label, limit, values in zip(("Minimum", "Maximum"), limits, shown, strict=True)
        if np.isfinite(limit) and (label == "Minimum" or limit <= _NEAR * highest)
    ]


def density_sheet(subject: Subject, options: Options, progress: Progress) -> StudyResult:
    sample = sample_of(subject, options)
    curves = sample.shown(sample.curves[:, :, 0])
    edges, shares = density(curves)
    if not sample.days:  # so few curves would give a speckle, so each date takes in its week
        shares = np.mean([np.roll(shares, shift, 1) for shift in range(-3, 4)], 0)
    count, median = len(curves), np.median(sample.curves[:, :, 0], 0)
    width = float(sample.x[1] - sample.x[0])
    marks: list[Mark] = [
        Heat(f"Few to many {sample.noun}s", sample.x, edges, shares, width),
        sample.line("Median at each time", median, "other", width=3, dashes=(2, 1)),
    ]
    high, low = (
        sample.axis.text(sample.x[n] - sample.step_of(0) / 2)
        for n in (median.argmax(), median.argmin())
    )
    usually = f"Over {number_text(count)} {sample.noun}s, {subject.name} is usually"
    answer = (
        f"{usually} highest near {high} "
        f"({sample.amount(median.max())}) and lowest near {low} ({sample.amount(median.min())})."
    )
    if np.ptp(median) == 0:
        answer = f"{usually} {sample.amount(median[0])}."
    return StudyResult(answer, [sample.figure([*marks, *sample.chosen_line()])])
