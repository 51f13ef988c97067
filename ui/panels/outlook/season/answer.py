"""A season policy in words and large figures."""

from hqdesk.core.timeline import day_text
from hqdesk.season.objectives import Demand
from hqdesk.season.text import basis_text, check_text
from hqdesk.season.workflow import SeasonResult

from ....units import Units, number_text
from ....widgets.answer import Answer, KeyFigure, sentence
from .inflow_panes import inflow_pane, model_pane, samples_pane
from .policy_panes import policy_pane, storage_pane, value_pane, week_pane
from .showing import Showing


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
