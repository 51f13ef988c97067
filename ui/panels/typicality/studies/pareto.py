"""The curves that are most typical by the criteria that the operator ticks."""

from typing import Any

import numpy as np

from hqdesk.core.arrays import Ints
from hqdesk.core.errors import InputError
from hqdesk.core.pareto import pareto_layers
from hqdesk.core.progress import Progress
from hqdesk.typicality.pareto import CRITERIA, off_centre
from hqdesk.typicality.statistics import Statistic
from hqdesk.typicality.survey import NOUNS

from ....widgets.charts.figure import Lines, Mark
from ....widgets.table import Cell
from ..desk import Subject
from .sample import Options, Sample, StudyResult, cell, sample_of

_MOST_DRAWN = 10


def pareto_sheet(subject: Subject, options: Options, progress: Progress) -> StudyResult:
    ticked = [each for each in CRITERIA if options[each.name]]
    if not ticked:
        raise InputError("Tick at least one thing that should be typical.")
    sample = sample_of(subject, options)
    variables, noun = range(len(sample.quantities)), sample.noun
    columns = [(v, *sample.statistic(each, v)) for v in variables for each in ticked]
    periods = [
        (24 if sample.days else 365) if each is Statistic.PEAK_TIME else None for each in ticked
    ]
    costs = np.column_stack(
        [off_centre(values, periods[n % len(ticked)]) for n, (_, values, _) in enumerate(columns)]
    )
    layers = pareto_layers(costs, progress)
    order = np.lexsort([costs.sum(1), layers])
    front, later = (order[layers[order] == layer] for layer in (1, options["layer"]))
    figures = []
    for v in variables:
        marks: list[Mark] = [
            _layer(sample, f"Layer {options['layer']}", later, "other", v, dashes=(4, 3), width=1),
            _layer(sample, "Front", front, "accent", v, width=1.7),
        ]
        figures.append(sample.figure([*marks, *sample.chosen_line(v)], v))
    answer = (
        f"{len(front)} of {len(layers)} {noun}s {'is' if len(front) == 1 else 'are'} on the front"
    )
    if sample.chosen is not None:
        answer += (
            f"; {sample.names[sample.chosen]} is in layer {layers[sample.chosen]} of {layers.max()}"
        )
    headers = [
        (f"{NOUNS[sample.quantities[v]]}\n" if len(variables) > 1 else "") + axis.label
        for v, _, axis in columns
    ]
    return StudyResult(
        sample.sentence(answer, subject.day),
        figures,
        (),
        [noun.capitalize(), "Layer", *(header.replace(" (", "\n(") for header in headers)],
        [
            [
                sample.names[row],
                Cell.number(int(layers[row])),
                *(cell(a, v[row]) for _, v, a in columns),
            ]
            for row in order
        ],
        [sample.days[row] for row in order] if sample.days else (),
        None if sample.chosen is None else order.tolist().index(sample.chosen),
    )


def _layer(sample: Sample, name: str, rows: Ints, colour: str, variable: int, **how: Any) -> Lines:
    label = name if len(rows) <= _MOST_DRAWN else f"{name}, {_MOST_DRAWN} of {len(rows)}"
    return sample.lines(label, rows[:_MOST_DRAWN], colour, variable, opacity=0.75, **how)
