"""The tabs about the inflow: its curves, simulated years, and how well the model fits."""

import numpy as np

from hqdesk.season.reservoir import WEEKS, YEAR

from ....widgets.answer import Pane
from ....widgets.charts.axis import Axis
from ....widgets.charts.figure import Band, Dots, Figure, Lines, Mark
from ....widgets.table import Cell
from .showing import DAYS, YEAR_AXIS, Showing

_CHAINS = {"periodic": "by season", "sinkhorn": "constant, balanced", "constant": "constant"}
_PATHS = 200


def inflow_pane(show: Showing) -> Pane:
    season, quantiles = show.season, show.season.model.quantiles
    record, now = season.record, season.now
    inflow = show.water.shown(record.inflow * season.system.mw_per_unit)
    curves, (years, weeks) = show.water.shown(quantiles.at(YEAR)), record.calendar
    known = np.isfinite(inflow)
    names = [f"{y}, week {w + 1}" for y, w in zip(years[known], weeks[known], strict=True)]
    low, middle, high = (f"{100 * level:g}" for level in quantiles.levels)
    latest = show.water.shown(np.array([now.inflow_mw]))
    marks: list[Mark] = [
        Dots("Each week", DAYS[weeks[known]], inflow[known], "neutral", "dot", 3, 0.5, names),
        Band(f"{low} to {high} %", DAYS, curves[[0, -1]], "accent", 0.16),
        Lines("", DAYS, curves[[0, -1]], "accent", 1),
        Lines(f"{middle} %", DAYS, curves[[1]], "accent"),
        *show.latest_years(inflow),
        Dots("Now", DAYS[[now.week]], latest, "measured", "diamond", 10),
    ]
    return Pane(
        "Inflow",
        f"At any time of year, {low}, {middle} and {high} % of weeks lie below the three curves. "
        "They divide the weeks into very dry, dry, wet and very wet.",
        [
            Figure(
                f"Weekly inflow, {show.water.symbol}", YEAR_AXIS, show.water.axis("Inflow"), marks
            )
        ],
    )


def samples_pane(show: Showing) -> Pane:
    season = show.season
    days = season.record.today.toordinal() + 7.0 * np.arange(WEEKS)
    paths = show.water.shown(season.sample_paths(_PATHS))
    names = [f"year {number}" for number in range(1, 6)]
    marks: list[Mark] = [
        Band(f"90 % of {_PATHS} years", days, np.quantile(paths, [0.05, 0.95], 0), "accent", 0.16),
        Lines("Five others", days, paths[1:6], "neutral", 1, opacity=0.7, names=names),
        Lines("One year", days, paths[:1], "simulated"),
    ]
    x = Axis("Week of", kind="date", named=False)
    return Pane(
        "Sample years",
        "Simulated inflows from this week on, of the kind that the policy prepares for. "
        "They are not a forecast.",
        [Figure(f"Simulated inflow, {show.water.symbol}", x, show.water.axis("Inflow"), marks)],
    )


def model_pane(show: Showing) -> Pane:
    season, quantiles = show.season, show.season.model.quantiles
    chances, state = 100 * season.policy.process.chain, season.now.state
    y = Axis("Chance, %", span=(0, 100))
    staying = show.by_state(DAYS, np.diagonal(chances, axis1=1, axis2=2).T)
    following = show.by_state(DAYS, chances[:, state].T)
    tip = "0 is no better than one level for the whole year, and 1 is a perfect fit."
    rows: list[list[Cell | str]] = [
        [f"Pseudo-R², {100 * level:g} % curve", Cell.number(fit, 3, tooltip=tip)]
        for level, fit in zip(quantiles.levels, quantiles.pseudo_r2.tolist(), strict=True)
    ]
    tip = "Nearer zero fits the record better. The seasonal form is freer, so it usually does."
    for form, likelihood in season.likelihoods.items():
        rows.append([f"Log-likelihood, {_CHAINS[form]}", Cell.number(likelihood, 1, tooltip=tip)])
    used = len(quantiles.levels) + list(season.likelihoods).index(season.request.chain)
    return Pane(
        "Model",
        "How likely one week's inflow state is to follow another's, and how well the model fits.",
        [
            Figure("Chance that it lasts, %", YEAR_AXIS, y, staying),
            Figure(f"After a {show.states[state]} week, %", YEAR_AXIS, y, following),
        ],
        ["Measure of fit", "Value"],
        rows,
        [used],
        columns=2,
    )
