"""A forecast in words, large figures, a fan and scenarios."""

from collections.abc import Sequence

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.timeline import day_text
from hqdesk.forecast.ahead import Forecast, scenarios
from hqdesk.forecast.record import InflowForecast
from hqdesk.forecast.results import CASES
from hqdesk.forecast.scoring import BANDS, LeadScores

from ....units import NO_VALUE, Units, number_text
from ....widgets.answer import Answer, KeyFigure, Pane, sentence
from ....widgets.charts.axis import DATES
from ....widgets.charts.figure import Band, Figure, Lines, Mark
from ....widgets.shown_unit import ShownUnit
from ....widgets.table import Cell

_PAST_DAYS = 28
_USUAL = BANDS.index(0.8)


def forecast_answer(
    outlook: InflowForecast, days: int, units: Units, leads: LeadScores | None, more: Sequence[Pane]
) -> Answer:
    forecast, record = outlook.forecast.first(days), outlook.record
    flows = ShownUnit.of_flow(units, float(np.abs(forecast.band_m3s(0.8)).mean()))
    notes = [sentence(note) for note in record.notes]
    basis = f"{record.title}. From {outlook.known.basis}, with no weather forecast."
    return Answer(
        _sentence(outlook, forecast, flows),
        record.title,
        [*_flow_tiles(forecast, flows), *_skill_tiles(leads, days, units)],
        [_fan(outlook, forecast, flows), _scenarios(outlook, forecast, flows), *more],
        " ".join([basis, *outlook.remarks, *notes[:2]]),
    )


def _sentence(outlook: InflowForecast, forecast: Forecast, flows: ShownUnit) -> str:
    days, mean = len(forecast.days), float(forecast.expected_m3s.mean())
    first = day_text(forecast.first_day)
    when = f"on {first}" if days == 1 else f"over the {days} days from {first}"
    normal = float(outlook.normal_m3s(0, days).mean())
    if np.isnan(normal):
        return f"Expect {flows.text(mean)} {when}."
    if abs(mean - normal) <= 0.1 * abs(normal):
        return f"Expect {flows.text(mean)} {when}, about as usual for the season."
    side = "above" if mean > normal else "below"
    return f"Expect {flows.text(mean)} {when}, {side} the season's usual {flows.text(normal)}."


def _flow_tiles(forecast: Forecast, flows: ShownUnit) -> list[KeyFigure]:
    def tile(caption: str, expected: float, low: float, high: float) -> KeyFigure:
        note = f"likely {flows.number(low)} to {flows.number(high)}"
        tip = "Eight times in ten the flow should fall inside the likely range."
        return KeyFigure(caption, flows.number(expected), flows.symbol, note, tip)

    first, expected = forecast.first_day, forecast.expected_m3s
    tiles = [tile(f"{first:%A} {first.day} {first:%B}", expected[0], *forecast.band_m3s(0.8)[:, 0])]
    if len(expected) > 1:
        means = scenarios([forecast], 1000).mean((1, 2))
        caption = f"Mean of {len(expected)} days"
        tiles.append(tile(caption, expected.mean(), *np.quantile(means, (0.1, 0.9))))
    return tiles


def _skill_tiles(leads: LeadScores | None, days: int, units: Units) -> list[KeyFigure]:
    error, held = "Typical error, first day", "Likely range held on"
    if leads is None:
        return [KeyFigure(caption, NO_VALUE, note="not scored yet") for caption in (error, held)]
    flows = ShownUnit.of_flow(units, leads.rmse[0])
    return [
        KeyFigure(
            error,
            flows.number(leads.rmse[0]),
            flows.symbol,
            f"“tomorrow as today”: {flows.number(leads.persistence_rmse[0])}",
            "The root mean square error on years that the model had not seen.",
        ),
        KeyFigure(
            held,
            number_text(float(leads.covered_percent[_USUAL, :days].mean())),
            "%",
            "of unseen days; 80 % is right",
            "How often the flow fell inside the likely range, on years that were hidden from it.",
        ),
    ]


def _figure(
    title: str, outlook: InflowForecast, forecast: Forecast, flows: ShownUnit, marks: Sequence[Mark]
) -> Figure:
    """The marks are on the days that `_ahead` gives, under what was measured and what is usual."""
    days = len(forecast.days)
    x = forecast.first_day.toordinal() + np.arange(-_PAST_DAYS, days, dtype=float)
    normal = outlook.normal_m3s(-_PAST_DAYS, days)
    measured = outlook.measured_m3s(-_PAST_DAYS, days)
    lines = [
        Lines("Usual", x, flows.shown(normal)[None], "neutral", 1.5, (2, 2)),
        Lines(
            "Expected",
            _ahead(forecast),
            flows.shown(forecast.expected_m3s)[None],
            "simulated",
            2.5,
            step=1,
        ),
        Lines("Measured", x, flows.shown(measured)[None], "measured", step=1),
    ]
    known = [line for line in lines if np.isfinite(line.y).any()]
    return Figure(f"{title}, {flows.symbol}", DATES, flows.axis("Inflow"), [*marks, *known])


def _ahead(forecast: Forecast) -> Floats:
    return forecast.first_day.toordinal() + np.arange(len(forecast.days), dtype=float)


def _fan(outlook: InflowForecast, forecast: Forecast, flows: ShownUnit) -> Pane:
    x = _ahead(forecast)
    bands = [
        Band(
            f"{share * 100:.0f} %", x, flows.shown(forecast.band_m3s(share)), "simulated", shade, 1
        )
        for share, shade in zip(BANDS[::-1], (0.1, 0.18, 0.28), strict=True)
    ]
    low, high = forecast.band_m3s(0.8)
    columns = {f"Expected, {flows.symbol}": forecast.expected_m3s, "Low": low, "High": high}
    if np.isfinite(measured := outlook.measured_m3s(0, len(x))).any():
        columns["Measured"] = measured
    rows = [
        [
            Cell(f"{day:%a} {day.day} {day:%b}", whole_text=day.isoformat()),
            *(flows.cell(values[at]) for values in columns.values()),
        ]
        for at, day in enumerate(forecast.days)
    ]
    return Pane(
        "Forecast",
        "Each band holds the day's flow with the chance given. Low and High are the 80 % band."
        + " Below zero is the gauges' error, not water." * bool(forecast.band_m3s(0.95).min() < 0),
        [_figure("Daily inflow", outlook, forecast, flows, bands)],
        ["Day", *columns],
        rows,
    )


def _scenarios(outlook: InflowForecast, forecast: Forecast, flows: ShownUnit) -> Pane:
    cases = scenarios([forecast], CASES)[:, 0]
    cases = cases[np.argsort(cases.mean(1))]
    names = [f"Case {number}" for number in range(1, CASES + 1)]
    x, shown = _ahead(forecast), flows.shown(cases)
    lines = Lines("Scenarios", x, shown, "simulated", 1, (), 0.3, float(len(x) == 1), names)
    return Pane(
        "Scenarios",
        f"{CASES} equally likely scenarios, from the driest to the wettest. "
        "Each repeats the forecast errors that followed one day of the record.",
        [_figure("Scenarios", outlook, forecast, flows, [lines])],
        ["Scenario", f"Mean, {flows.symbol}", "Least", "Most"],
        [
            [name, *map(flows.cell, (case.mean(), case.min(), case.max()))]
            for name, case in zip(names, cases, strict=True)
        ],
    )
