"""How the models did on years that they had not seen."""

import numpy as np

from hqdesk.forecast.models import DEFAULT, PERSISTENCE
from hqdesk.forecast.ranking import ModelRanking
from hqdesk.forecast.scoring import BANDS, LeadScores, OrderStudy, Score

from ....units import Units
from ....widgets.answer import Pane
from ....widgets.charts.axis import Axis
from ....widgets.charts.figure import Band, Bars, Dots, Figure, Lines, Mark
from ....widgets.shown_unit import ShownUnit
from ....widgets.table import Cell

ACCURACY, RANKING, ERRORS, MEMORY = "Accuracy", "Model ranking", "Errors", "Memory"


def score_panes(ranking: ModelRanking | None, model: str, units: Units, pending: str) -> list[Pane]:
    """`pending` says why something is not there yet."""
    panes = {title: Pane(title, pending) for title in (ACCURACY, RANKING, ERRORS, MEMORY)}
    if ranking and ranking.leads:
        flows = ShownUnit.of_flow(units, ranking.leads.rmse[0])
        panes[ACCURACY] = _accuracy(ranking.leads, flows)
        if ranking.scores:
            panes[RANKING] = _ranking(ranking, flows, pending)
        if chosen := next((each for each in ranking.scores if each.model.name == model), None):
            panes[ERRORS] = _errors(ranking, chosen, flows)
        if ranking.orders:
            panes[MEMORY] = _memory(ranking.orders, flows)
    return list(panes.values())


def _accuracy(leads: LeadScores, flows: ShownUnit) -> Pane:
    x = np.arange(1.0, len(leads.rmse) + 1)
    ahead = Axis("Days ahead", ticks_at={int(day): f"{day:.0f}" for day in x})
    errors = [
        Lines("Seasonal mean", x, flows.shown(leads.seasonal_rmse)[None], "neutral", 1.5, (2, 2)),
        Lines("As today", x, flows.shown(leads.persistence_rmse)[None], "other", 1.5, (5, 2)),
        Lines("Forecast", x, flows.shown(leads.rmse)[None], "simulated", 2.5),
    ]
    aims = Lines("", x, np.outer(BANDS, np.full(len(x), 100.0)), "neutral", 1)
    looks = zip(BANDS, leads.covered_percent, ((2, 2), (), (5, 2)), strict=True)
    held = [
        Lines(f"{band * 100:.0f} % band", x, covered[None], "simulated", 2, dashes)
        for band, covered, dashes in looks
    ]
    return Pane(
        ACCURACY,
        "On held-out years. The forecast should lie below the two simple guesses, "
        "and each band should hold as many days as it claims.",
        [
            Figure(f"Typical error, {flows.symbol}", ahead, flows.axis("Typical error"), errors),
            Figure("Days inside, %", ahead, Axis("Days inside, %", span=(20, 100)), [aims, *held]),
        ],
        columns=2,
    )


def _ranking(ranking: ModelRanking, flows: ShownUnit, pending: str) -> Pane:
    rows: list[list[Cell | str]] = [
        [
            Cell(score.model.title, tooltip=score.model.description),
            *map(flows.cell, (score.rmse, score.rmse_high, score.rmse_low)),
            Cell.number(score.gain_percent, signed=True),
            Cell.number(score.autocorrelation[0], 2, tooltip="Near 0 if no pattern is left over."),
            _note(score),
        ]
        for score in ranking.scores
    ]
    to_come = f" Still to come: {len(ranking.waiting)}. {pending}" if ranking.waiting else ""
    return Pane(
        RANKING,
        f"Typical error one day ahead, with {ranking.method} hidden in turn; the median is shown. "
        f"High flows are two standard deviations above their year's mean. "
        f"The gain is on “tomorrow as today”.{to_come}",
        headers=[
            "Model",
            f"All days, {flows.symbol}",
            "High flows",
            "Low flows",
            "Gain, %",
            "Autocorrelation",
            "",
        ],
        rows=rows,
        bold_rows=[at for at, score in enumerate(ranking.scores) if score.model is DEFAULT],
    )


def _note(score: Score) -> str:
    if score.model.sees_tomorrow:
        return "knows tomorrow"
    return {DEFAULT: "in use", PERSISTENCE: "baseline"}.get(score.model, "")


def _errors(ranking: ModelRanking, score: Score, flows: ShownUnit) -> Pane:
    measured, forecast = flows.shown(ranking.series.flow_m3s), flows.shown(score.forecasts_m3s)
    known = np.isfinite(measured + forecast)
    ends = np.array([measured[known].min(), measured[known].max()])
    against: list[Mark] = [
        Dots("", measured[known], forecast[known], "simulated", size=1.8, opacity=0.4),
        Lines("Exact", ends, ends[None], "neutral", 1.5, (2, 2)),
    ]
    lags = np.arange(1.0, len(score.autocorrelation) + 1)
    chance = np.outer([-1, 1], np.full(2, 1.96 / np.sqrt(known.sum())))
    pattern: list[Mark] = [
        Band("Chance", np.array([0.5, lags[-1] + 0.5]), chance, "neutral", 0.25),
        Bars("", lags, score.autocorrelation, "simulated", 0.6),
    ]
    return Pane(
        ERRORS,
        f"{score.model.description} Bars beyond the grey show that one day's error "
        "helps to predict a later day's, which the model has not used.",
        [
            Figure(
                f"Forecast, {flows.symbol}", flows.axis("Measured"), flows.axis("Forecast"), against
            ),
            Figure("Autocorrelation", Axis("Days apart"), Axis("Autocorrelation", 2), pattern),
        ],
        ["Hidden", f"Error, {flows.symbol}"],
        [[f.name, flows.cell(e)] for f, e in zip(ranking.folds, score.by_fold, strict=True)],
        columns=2,
    )


def _memory(study: OrderStudy, flows: ShownUnit) -> Pane:
    figures = []
    for name, rmse in study.rmse.items():
        x, y, order = np.arange(float(len(rmse))), flows.shown(rmse), getattr(study.chosen, name)
        marks: list[Mark] = [
            Lines("", x, y[None], "simulated"),
            Dots(f"Chosen: {order}", x[[order]], y[[order]], "optimized", "diamond", 7),
        ]
        error = Axis(f"Typical error, {flows.symbol}", flows.decimals + 1)
        figures.append(Figure(f"Error, {flows.symbol}", Axis(f"Past days of {name}"), error, marks))
    return Pane(
        MEMORY,
        "How many past days a linear model should see (its order), and its error on held-out "
        "years. A day is added only if it explains more than chance would.",
        figures,
        columns=len(figures),
    )
