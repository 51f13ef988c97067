"""A season policy in words and large figures, and its tabs about the inflow and the policy."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.timeline import day_text
from hqdesk.season.objectives import Demand
from hqdesk.season.reservoir import WEEKS, YEAR
from hqdesk.season.text import basis_text, check_text
from hqdesk.season.workflow import SeasonResult, state_names

from ....units import Measure, Units, number_text
from ....widgets.answer import Answer, KeyFigure, Pane, sentence
from ....widgets.charts.axis import Axis
from ....widgets.charts.figure import Band, Cells, Dots, Figure, Lines, Mark
from ....widgets.shown_unit import ShownUnit
from ....widgets.table import Cell

DAYS = np.linspace(3.5, 7 * WEEKS - 3.5, WEEKS)
"""The middle of each week, on the axis of a year."""
YEAR_AXIS = Axis("Time of year", kind="year", span=(0, 7 * WEEKS), named=False)
STORED_AXIS = Axis("Stored, %", span=(0, 100))
STATE_LOOKS = (("other", (2, 2)), ("other", ()), ("accent", ()), ("accent", (2, 2)))
"""The colour and the dashes of each state, from the lowest."""
_CHAINS = {"periodic": "by season", "sinkhorn": "constant, balanced", "constant": "constant"}
_PATHS = 200
_MOST_ROWS = 51
_MAP_AXIS = replace(YEAR_AXIS, span=(-12, 7 * WEEKS + 12))
"""With room for the diamond in the first and the last week."""


@dataclass(frozen=True)
class Showing:
    """Water shows as a flow if the record is one, and otherwise as power."""

    season: SeasonResult
    units: Units

    @cached_property
    def water(self) -> ShownUnit:
        """It takes MW, and gives three digits of the mean inflow."""
        season = self.season
        symbol, size, _ = self.units.unit(Measure.FLOW if season.record.is_flow else Measure.POWER)
        size *= season.system.mw_per_unit
        mean = season.policy.inflow_mwh / (WEEKS * 168) / size
        return ShownUnit(symbol, size, int(mean < 100) + int(mean < 10) + int(mean < 1))

    @property
    def price_unit(self) -> str:
        money = self.season.system.currency
        return f"{money}/MWh" if money else "a MWh"

    @property
    def states(self) -> list[str]:
        return state_names(self.season.model.quantiles.levels)

    def latest_years(self, weekly: Floats, x: Floats = DAYS) -> list[Lines]:
        """The record's last year, over the one before if it has only begun."""
        years, weeks = self.season.record.calendar
        last, lines = self.season.record.today.isocalendar().year, []
        for year, width, dashes in ((last - 1, 1.5, (2, 2)), (last, 2.5, ())):
            values = np.full(WEEKS, np.nan)
            inside = np.flatnonzero((years == year) & np.isfinite(weekly))
            values[weeks[inside]] = weekly[inside]
            if len(inside) and (year == last or self.season.now.week < WEEKS // 2):
                lines.append(Lines(str(year), x, values[None], "measured", width, dashes))
        return lines

    def by_state(self, x: Floats, curves: Floats) -> list[Lines]:
        """The present state's curve is the thickest."""
        rows = zip(self.states, curves, STATE_LOOKS, strict=False)
        return [
            Lines(name, x, curve[None], colour, 3 if row == self.season.now.state else 1.5, dashes)
            for row, (name, curve, (colour, dashes)) in enumerate(rows)
        ][::-1]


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


def week_pane(show: Showing) -> Pane:
    policy, now = show.season.policy, show.season.now
    stored = 100 * policy.fills

    def figure(title: str, y: Axis, curves: Floats, present: float) -> Figure:
        dot = Dots(
            "",
            np.array([100 * now.fill]),
            np.array([present]),
            "measured",
            "diamond",
            10,
            names=["Now"],
        )
        return Figure(title, STORED_AXIS, y, [*show.by_state(stored, curves), dot])

    release, values = show.water.shown(policy.release_mw[now.week]), policy.water_value[now.week]
    value_name = f"Water value, {show.price_unit}"
    return Pane(
        "This week",
        "This week's release and water value at each storage and inflow. The diamond is now.",
        [
            figure(
                f"Release, {show.water.symbol}",
                show.water.axis("Release"),
                release,
                show.water.shown(now.release_mw),
            ),
            figure(value_name, Axis(value_name, 1), values, now.water_value),
        ],
        columns=2,
    )


def policy_pane(show: Showing) -> Pane:
    release = show.water.shown(show.season.policy.release_mw)
    span = float(release.min()), float(release.max())
    rest = " Backup covers the rest of the demand." * isinstance(
        show.season.system.objective, Demand
    )
    return Pane(
        "Policy",
        "The release by time of year and by how full the reservoir is (%), for each inflow state."
        f"{rest} The diamond is now.",
        _maps(show, release, show.water.symbol, "optimized", show.water.decimals, span),
        columns=4,
    )


def value_pane(show: Showing) -> Pane:
    values = show.season.policy.water_value
    # A nearly empty lake's water is worth as much as a shortage, which would wash out the rest.
    low, high = np.quantile(values, [0.02, 0.95]).tolist()
    return Pane(
        "Water values",
        f"The water value ({show.price_unit}) by time of year and how full the reservoir is (%). "
        "The colours leave out the extremes; point at a place for its value.",
        _maps(show, values, "Value", "accent", 0 if high > 20 else 2, (low, high)),
        columns=4,
    )


def storage_pane(show: Showing) -> Pane:
    season = show.season
    policy, site = season.policy, season.record.site

    def fan(x: Floats, shares: Floats) -> list[Mark]:
        levels = (0.05, 0.25, 0.5, 0.75, 0.95)
        fills = 100 * np.array([policy.fill_quantile(shares, level) for level in levels])
        return [
            Band("9 years in 10", x, fills[[0, 4]], "optimized", 0.14),
            Band("Half", x, fills[[1, 3]], "optimized", 0.24),
            Lines("Median", x, fills[[2]], "optimized"),
        ]

    starts = DAYS - 3.5
    usual = fan(starts, policy.shares.sum(1))
    if site:
        usual += show.latest_years(100 * site.fills, starts)
    days = season.record.today.toordinal() + 7.0 * np.arange(WEEKS + 1)
    coming = Axis("Week of", kind="date", named=False)
    spilled = number_text(100 * policy.spill_mwh / policy.inflow_mwh, 1)
    return Pane(
        "Storage",
        f"How full the reservoir is if the policy is followed. A mean year spills {spilled} % of "
        f"the inflow and falls {number_text(policy.shortage_mwh)} MWh short.",
        [
            Figure("In the long run, %", YEAR_AXIS, STORED_AXIS, usual),
            Figure("From now, %", coming, STORED_AXIS, fan(days, season.ahead)),
        ],
        columns=2,
    )


def _maps(
    show: Showing, table: Floats, label: str, colour: str, decimals: int, span: tuple[float, float]
) -> list[Figure]:
    now, fills = show.season.now, show.season.policy.fills
    rows = np.linspace(0, len(fills) - 1, min(len(fills), _MOST_ROWS)).round().astype(int)
    figures = []
    for state, name in enumerate(show.states):
        values = table[:, state, rows].T
        marks: list[Mark] = [Cells(label, DAYS, 100 * fills[rows], values, colour, decimals, span)]
        if state == now.state:
            place = DAYS[[now.week]], np.array([100 * now.fill])
            marks.append(Dots("", *place, "measured", "diamond", 10, names=["Now"]))
        figures.append(Figure(name.capitalize(), _MAP_AXIS, STORED_AXIS, marks))
    return figures


def season_answer(season: SeasonResult, units: Units) -> Answer:
    show, now, record = Showing(season, units), season.now, season.record
    year, week, _ = record.today.isocalendar()
    value = number_text(now.water_value, 2)
    headline = (
        f"Release {show.water.text(now.release_mw)} in week {week} of {year}. "
        f"Stored water is worth {value} {show.price_unit}."
    )
    caveat = [
        f"{record.title}, to {day_text(record.today)}.",
        basis_text(season),
        check_text(season),
        *season.cautions,
        *map(sentence, record.notes),
    ]
    usual = season.policy.fill_quantile(season.policy.shares[now.week].sum(0), 0.5)
    stored = "measured" if season.request.stored_percent is None else "as set"
    if now.backup_mw is not None:
        beside = f"with {number_text(now.backup_mw, int(now.backup_mw < 100))} MW of backup"
    else:
        beside = f"{number_text(now.release_mw * 168 / 1000, 1)} GWh, with the plants below"
    gain = (
        "saves in backup and shortage" if isinstance(season.system.objective, Demand) else "earns"
    )
    tiles = [
        KeyFigure(
            "Release this week",
            show.water.number(now.release_mw),
            show.water.symbol,
            beside,
            "The week's mean flow through the turbines.",
        ),
        KeyFigure(
            "Water value",
            value,
            show.price_unit,
            "keep water that would earn less",
            f"What one more MWh in the reservoir {gain} later on, on average.",
        ),
        KeyFigure(
            "Stored",
            number_text(100 * now.fill),
            "%",
            "assumed: see Method settings"
            if now.fill_is_assumed
            else f"{stored}; the policy's usual is {100 * usual:.0f} %",
            "Of the storage between the lowest and the highest level.",
        ),
        KeyFigure(
            "Latest week's inflow",
            show.water.number(now.inflow_mw),
            show.water.symbol,
            f"{show.states[now.state]} for the season",
            "Its place among the curves on the Inflow tab decides which policy applies.",
        ),
    ]
    panes = (
        inflow_pane,
        week_pane,
        policy_pane,
        value_pane,
        storage_pane,
        samples_pane,
        model_pane,
    )
    text = " ".join(filter(None, caveat))
    return Answer(headline, record.title, tiles, [pane(show) for pane in panes], text)
