"""Curves before and after their landmarks are lined up, and the warping functions."""

from dataclasses import replace

import numpy as np

from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.typicality.warping import find_landmarks, warp

from ....widgets.charts.figure import Figure, Lines, Mark
from ..desk import Subject
from .sample import Options, StudyResult, sample_of, thinned


def warping_sheet(subject: Subject, options: Options, progress: Progress) -> StudyResult:
    sample = sample_of(subject, options, least=2)
    curves, x, noun = sample.curves[:, :, 0], sample.x, sample.noun
    found = warp(curves, x, find_landmarks(curves, x, options["landmark"]))
    rows = np.flatnonzero(found.warped)
    if not len(rows):
        raise InputError(f"No {noun} has this landmark away from its ends. Choose another.")
    shown, plain = thinned(rows, 50), curves[rows].mean(0)
    label = f"{noun.capitalize()}s" if len(shown) == len(rows) else f"{len(shown)} of the {noun}s"
    opacity = 0.4 if len(shown) > 10 else 0.7
    sample = replace(sample, step=0)  # a warped step has no width of its own
    aligned = replace(sample, curves=found.aligned[:, :, None])
    plain_mean = sample.line("Plain mean", plain, "other", width=2.5, dashes=(3, 1.5))
    before = [sample.lines(label, shown, "neutral", width=1, opacity=opacity), plain_mean]
    after = [
        aligned.lines(label, shown, "neutral", width=1, opacity=opacity),
        plain_mean,
        sample.line("Aligned mean", found.mean, "accent", width=3),
    ]
    names = [sample.names[row] for row in shown]
    functions: list[Mark] = [
        Lines(label, x, found.functions[shown], "neutral", 1, opacity=opacity + 0.2, names=names)
    ]
    if (own := sample.chosen) is not None and found.warped[own]:
        functions.append(Lines(sample.names[own], x, found.functions[[own]], "measured", 3))
    common, real = (
        replace(sample.axis, label=name, span=None, named=True)
        for name in ("Aligned time", "Real time")
    )
    answer = (
        f"Lined up, the mean {noun} swings {sample.amount(np.ptp(found.mean))}; "
        f"the plain mean swings {sample.amount(np.ptp(plain))}."
    )
    if left := len(curves) - len(rows):
        answer += f" {left} of {len(curves)} cannot be lined up."
    return StudyResult(
        answer,
        [
            sample.figure([*before, *sample.chosen_line()], title=", as measured"),
            aligned.figure(after, title=", lined up"),
        ],
        [Figure("Warping functions: real time", common, real, functions)],
    )
