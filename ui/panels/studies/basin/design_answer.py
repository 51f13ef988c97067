"""A design of experiments, on screen."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.studies.basin.designs import DESIGNS, term_name
from hqdesk.studies.basin.factors import FACTORS
from hqdesk.studies.basin.screening import PAPER_RANGES, Effect, Fit, Screening
from hqdesk.studies.basin.text import screening_sentence

from ....units import Units, number_text
from ....widgets.answer import Answer, KeyFigure, Pane
from ....widgets.charts.axis import Axis
from ....widgets.charts.figure import Bars, Dots, Figure, Lines
from ....widgets.shown_unit import ShownUnit
from ....widgets.table import Cell
from .day_answer import EXAMPLE, any_flow

INTERACTIONS = "Interactions"
_PERCENT = Axis("% of the mean storage", 1)
_PLOTTED = 4
_COLOURS = {"III": "neutral", "V": "other", "full": "simulated"}
_SHORT = {"III": "III", "V": "V", "full": "Full"}


def design_answer(found: Screening, units: Units, chosen: str = "") -> Answer:
    """`chosen` is the title of an interaction that is to be plotted first."""
    fit, volume = found.fit, ShownUnit.of_volume(units, found.fit.mean_m3 / 10)
    runs, kept = len(fit.storage_m3), sum(each.kept for each in fit.effects)
    main, pair = fit.main_effects[0], fit.interactions[0]
    aliased = [term_name(each) for each in pair.aliases if len(each) == 2]
    tiles = [
        KeyFigure("Mean storage", volume.number(fit.mean_m3), volume.symbol, f"over {runs} runs"),
        KeyFigure(
            "Largest effect",
            number_text(main.percent, 1, True),
            "%",
            main.title.lower(),
            "How the storage changes when this factor goes from its middle to its high setting",
        ),
        KeyFigure(
            "Largest interaction",
            number_text(pair.percent, 1, True),
            "%",
            " or ".join([pair.name, *aliased]) if aliased else pair.title.lower(),
            "How far the effect of one factor depends on the setting of another",
        ),
        KeyFigure(
            "Error of the formula",
            f"±{number_text(fit.error_percent, 1)}",
            "%",
            f"±{number_text(fit.checked_error_percent, 1)} % between the runs",
            f"Its largest error, with {kept} terms: on the runs, and on {fit.checked_points} "
            "combinations of low, middle and high settings",
        ),
    ]
    panes = [
        _effects(fit, volume),
        _formula(found, volume, units),
        _interactions(found, volume, units, chosen),
        _compared(found),
        _runs(found, volume, units),
    ]
    caveat = "With 8 runs, each effect includes the interactions that are its aliases."
    subject = DESIGNS[fit.design].title
    notes = [EXAMPLE] * (found.ranges == PAPER_RANGES) + [caveat] * (fit.design == "III")
    return Answer(screening_sentence(found), subject, tiles, panes, " ".join(notes))


def _effects(fit: Fit, volume: ShownUnit) -> Pane:
    places, percents = -np.arange(len(fit.effects), dtype=float), _percents(fit.effects)
    kept = np.array([each.kept for each in fit.effects])
    titles = np.array([each.title for each in fit.effects])
    bars = [
        Bars(label, percents[which], places[which], colour, 0.7, 1, titles[which].tolist(), 0, True)
        for label, which, colour in (
            ("Left out", ~kept, "outline"),
            ("In the formula", kept, "simulated"),
        )
    ]
    y = Axis("Term", ticks_at={-n: each.name for n, each in enumerate(fit.effects)})
    has_aliases = any(each.aliases for each in fit.effects)
    rows: list[list[Cell | str]] = [
        [
            each.name,
            each.title,
            Cell.number(each.percent, 1, True, volume.text(each.coefficient_m3)),
            *[_aliases(each)] * has_aliases,
        ]
        for each in fit.effects
    ]
    told = "A bar to the right means more storage at the high setting. "
    told += "An alias is an effect that these runs cannot tell from it." if has_aliases else ""
    return Pane(
        "Effects",
        told + "Click an interaction to see it." * (not has_aliases),
        [Figure("Effects", _PERCENT, y, bars)],
        ["Term", "Of", "%", *["Aliases"] * has_aliases],
        rows,
        np.flatnonzero(kept).tolist(),
    )


def _aliases(effect: Effect) -> Cell:
    """Those of three factors or more are shown only where there is no other."""
    every = " ".join(map(term_name, effect.aliases))
    pairs = " ".join(term_name(each) for each in effect.aliases if len(each) <= 2)
    return Cell(pairs or every, tooltip=every, whole_text=every)


def _percents(effects: Sequence[Effect]) -> Floats:
    return np.array([each.percent for each in effects])


def _formula(found: Screening, volume: ShownUnit, units: Units) -> Pane:
    fit = found.fit
    names = [f"Run {number}" for number in range(1, len(fit.storage_m3) + 1)]
    true, formula = volume.shown(fit.storage_m3), volume.shown(fit.formula_m3)
    ends = np.array([min(true.min(), formula.min()), max(true.max(), formula.max())])
    x = volume.axis("By the formula")
    figures = [
        Figure(
            y.label,
            x,
            y,
            [
                Lines("", ends, line[None], "neutral", 1),
                Dots("", formula, dots, "simulated", size=4, names=names),
            ],
        )
        for y, line, dots in (
            (volume.axis("By the model"), ends, true),
            (volume.axis("Residual"), 0 * ends, true - formula),
        )
    ]
    rows = [
        [f"x{number + 1} {factor.title}", *_ends(found, number, units)]
        for number, factor in enumerate(FACTORS)
    ]
    told = (
        f"{volume.head('Storage')} = {fit.formula(volume.number)}\nEach x runs from −1 to +1 over "
        "its factor's range. A residual is the model minus the formula: "
        "a pattern shows a missing term."
    )
    return Pane("Formula and residuals", told, figures, ["Factor", "At −1", "At +1"], rows)


def _ends(found: Screening, factor: int, units: Units) -> list[str]:
    texts = (FACTORS[factor].text(end, partial(any_flow, units)) for end in found.ranges[factor])
    return [text.replace(" a minute", "/min") for text in texts]


def _interactions(found: Screening, volume: ShownUnit, units: Units, chosen: str) -> Pane:
    effects = sorted(found.fit.interactions, key=lambda each: each.title != chosen)[:_PLOTTED]
    means = [volume.shown(found.fit.pair_means_m3(each.term)) for each in effects]
    y = Axis(volume.head("Mean storage"), volume.decimals)
    y = Axis(y.label, y.decimals, span=y.covering([np.ravel(means)]))
    figures = []
    for effect, mean in zip(effects, means, strict=True):
        first, second = effect.term
        x = Axis(
            FACTORS[first].title,
            ticks_at=dict(enumerate(_ends(found, first, units))),
            span=(-0.2, 1.2),
        )
        lines = [
            Lines(label, np.array([0.0, 1.0]), mean[None, :, side], colour, dashes=dashes)
            for side, label, colour, dashes in (
                (1, "high", "simulated", ()),
                (0, f"{FACTORS[second].title} low", "other", (4, 1.5)),
            )
        ]
        title = f"{effect.name}: {number_text(effect.percent, 1, True)} %"
        figures.append(Figure(title, x, y, lines))
    told = f"The mean storage, in {volume.symbol}. "
    told += "The less parallel two lines are, the more the two factors interact."
    return Pane(INTERACTIONS, told, figures, columns=2)


def _compared(found: Screening) -> Pane:
    places, bars = np.arange(len(FACTORS), dtype=float), []
    rows: list[list[Cell | str]] = []
    for at, (key, fit) in enumerate(found.fits.items()):
        percents = _percents(sorted(fit.main_effects, key=lambda each: each.term))
        shift = 0.26 * (at - (len(found.fits) - 1) / 2)
        bars.append(
            Bars(_SHORT[key], percents, -places - shift, _COLOURS[key], 0.24, horizontal=True)
        )
    fits = found.fits.values()
    for factor in FACTORS:
        rows.append(
            [factor.title, *(Cell.number(fit.ranking.index(factor.key) + 1) for fit in fits)]
        )
    rows += [
        ["Runs", *(Cell.number(len(fit.storage_m3)) for fit in fits)],
        ["Error on the runs, %", *(Cell.number(fit.error_percent, 1) for fit in fits)],
        ["Between them, %", *(Cell.number(fit.checked_error_percent, 1) for fit in fits)],
    ]
    y = Axis("Factor", ticks_at={-n: factor.title for n, factor in enumerate(FACTORS)})
    told = "Each factor's effect and rank in each design, and the error of that design's formula."
    told += " A design with an impossible run is left out." * (len(fits) < len(DESIGNS))
    heads = ["Rank", *(_SHORT[key] for key in found.fits)]
    return Pane("Designs compared", told, [Figure("Effects", _PERCENT, y, bars[::-1])], heads, rows)


def _runs(found: Screening, volume: ShownUnit, units: Units) -> Pane:
    fit, flow = found.fit, ShownUnit.of_flow(units, float(found.fit.max_release_m3s.mean()))
    heads = ["Run", *(f"x{number + 1}" for number in range(len(FACTORS)))]
    heads += [flow.head("Release"), "Surge ratio", *map(volume.head, ("Storage", "Residual"))]
    ends = [_ends(found, number, units) for number in range(len(FACTORS))]
    residuals = fit.residual_m3
    rows = [
        [
            Cell.number(run + 1),
            *(
                Cell.number(x, 0, True, f"{factor.title}: {texts[int(x > 0)]}")
                for x, factor, texts in zip(coded, FACTORS, ends, strict=True)
            ),
            flow.cell(fit.max_release_m3s[run]),
            Cell.number(fit.surge_ratio[run], 2),
            volume.cell(fit.storage_m3[run]),
            volume.cell(residuals[run], True),
        ]
        for run, coded in enumerate(fit.coded)
    ]
    key = ", ".join(f"x{n} {factor.title.lower()}" for n, factor in enumerate(FACTORS, 1))
    return Pane("Runs", f"−1 is the low setting and +1 the high: {key}.", (), heads, rows)
