"""The tabs about the policy: this week, the whole year, water values and storage."""

from dataclasses import replace

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.season.objectives import Demand
from hqdesk.season.reservoir import WEEKS

from ....units import number_text
from ....widgets.answer import Pane
from ....widgets.charts.axis import Axis
from ....widgets.charts.figure import Band, Cells, Dots, Figure, Lines, Mark
from .showing import DAYS, STORED_AXIS, YEAR_AXIS, Showing

_MOST_ROWS = 51
_MAP_AXIS = replace(YEAR_AXIS, span=(-12, 7 * WEEKS + 12))
"""With room for the diamond in the first and the last week."""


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
