"""The depths side by side: whom each finds most typical, and how much of the data they capture."""

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.progress import Progress
from hqdesk.typicality.central import capture_ratios, central_region, deepest, functional_median
from hqdesk.typicality.depths import Depth, depth, halfspace_depth
from hqdesk.typicality.statistics import histograms

from ....widgets.charts.axis import Axis
from ....widgets.charts.figure import Band, Figure, Lines, Mark
from ....widgets.table import Cell
from ..desk import Subject
from .sample import Options, Sample, StudyResult, sample_of

_STYLES: dict[Depth, tuple[str, str, tuple[float, ...]]] = {
    Depth.L1: ("L1", "neutral", ()),
    Depth.L2: ("L2", "accent", (1, 1)),
    Depth.HALFSPACE: ("Halfspace", "accent", ()),
    Depth.HALF_REGION: ("Half-region", "other", (4, 2)),
    Depth.MODIFIED_HALF_REGION: ("Mod. half-region", "other", ()),
    Depth.MODIFIED_BAND: ("Mod. band", "measured", (5, 1.5, 1.5, 1.5)),
}


def depths_sheet(subject: Subject, options: Options, progress: Progress) -> StudyResult:
    sample, share = sample_of(subject, options), options["share"] / 100
    curves = sample.curves
    found: dict[Depth, Floats] = {}
    for done, kind in enumerate(Depth):
        progress.report(done / len(Depth), f"{kind.value} depth")
        part = progress.part(done / len(Depth), (done + 1) / len(Depth))
        if kind is Depth.HALFSPACE:
            found[kind] = halfspace_depth(curves, part, options["level"] / 100)
        else:
            found[kind] = depth(kind, curves, part)
    kind, count, noun = options["depth"], len(curves), sample.noun
    ratios = {each: capture_ratios(curves, depths) for each, depths in found.items()}
    median, inside = functional_median(curves), len(deepest(found[kind], share))
    rows = [
        [
            each.value,
            sample.names[deepest(depths)[0]] if np.ptp(depths) > 1e-12 else "All tie",
            Cell.number(100 * ratios[each][inside - 1]),
            Cell.number(_shallower(depths, sample.chosen)),
        ]
        for each, depths in found.items()
    ]
    answer = f"Of {count} {noun}s, {sample.names[deepest(found[kind])[0]]} is the most typical"
    if np.ptp(found[kind]) <= 1e-12:
        answer = f"This depth cannot tell these {count} {noun}s apart"
    elif sample.chosen is not None:
        percent = _shallower(found[kind], sample.chosen)
        rank = f"more typical than {percent:.0f} % of them" if percent else "the least"
        if sample.chosen != deepest(found[kind])[0]:
            answer += f"; {sample.names[sample.chosen]} is {rank}"
    return StudyResult(
        sample.sentence(answer, subject.day),
        [_central(sample, found[kind], share, median, n) for n in range(curves.shape[2])],
        [_captures(sample, ratios), _spread(sample, found[kind])],
        ["Depth", "Most typical", "Region\nholds (%)", f"This {noun} is more\ntypical than (%)"],
        rows,
        bold_row=list(Depth).index(kind),
    )


def _shallower(depths: Floats, row: int | None) -> float | None:
    return None if row is None else 100 * float((depths < depths[row] - 1e-12).mean())


def _central(sample: Sample, depths: Floats, share: float, median: Floats, variable: int) -> Figure:
    curves = sample.curves[:, :, variable]
    edges = sample.shown(np.array(central_region(curves, depths, share)), variable)
    top = deepest(depths)[: 3 if len(depths) > 9 else 1]
    label = f"Central {100 * share:.0f} %"
    marks: list[Mark] = [
        Band(label, sample.x, edges, "accent", 0.15, sample.step_of(variable)),
        sample.lines("Most typical", top, "accent", variable, width=1.3),
        sample.line("Mean", curves.mean(0), "neutral", variable, dashes=(1, 1.5)),
        sample.line("Functional median", median[:, variable], "other", variable, dashes=(4, 1.5)),
    ]
    return sample.figure([*marks, *sample.chosen_line(variable)], variable)


def _captures(sample: Sample, ratios: dict[Depth, Floats]) -> Figure:
    count = len(sample.names)
    taken = np.unique(np.linspace(0, count - 1, 200).round().astype(int))
    marks = [
        Lines(
            label, 100 * (taken + 1) / count, 100 * ratios[kind][None, taken], colour, 1.6, dashes
        )
        for kind, (label, colour, dashes) in reversed(_STYLES.items())
    ]
    x = Axis(f"Central share of {sample.noun}s (%)", span=(0, 100))
    return Figure("Readings held (%)", x, Axis("Capture ratio (%)", span=(0, 102)), marks)


def _spread(sample: Sample, depths: Floats) -> Figure:
    edges, (shares,) = histograms([depths])
    x, width, y = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0], 100 * shares
    marks: list[Mark] = [
        Band("", x, np.array([0 * y, y]), "accent", 0.3, width),
        Lines("Share", x, y[None], "accent", 1.2, step=width),
    ]
    name = f"{sample.noun.capitalize()}s (%)"
    return Figure(name, Axis("Depth", 3), Axis(name, 1), marks)
