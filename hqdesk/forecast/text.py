"""Forecasts and the scores of their models, in words and tables."""

from collections.abc import Iterable

from hqdesk.forecast.ranking import ModelRanking
from hqdesk.forecast.record import InflowForecast
from hqdesk.forecast.results import figure_decimals
from hqdesk.reporting.tables import Column, Fields, objects, paragraphs, table_of


def forecast_summary(found: Iterable[InflowForecast], fields: Fields) -> str:
    parts = []
    for each, own in zip(found, fields["forecasts"], strict=True):
        low, high = (own["quantiles_m3s"][percent] for percent in ("10", "90"))
        flows = {"Expected": own["expected_m3s"], "Low": low, "High": high}
        flows |= {f"Case {n}": case for n, case in enumerate(own["scenarios_m3s"], 1)}
        form = _form(float(abs(high).max()))
        columns = [Column("day", "Day"), *(Column(name, name, form) for name in flows)]
        parts += [
            " ".join([f"{own['name']}: m³/s, from {each.known.basis}.", *own["remarks"]]),
            table_of(objects(day=each.forecast.days, **flows), columns),
        ]
    return paragraphs(*parts, "Eight days in ten should fall between Low and High.")


def ranking_summary(ranking: ModelRanking, fields: Fields) -> str:
    form = _form(ranking.scores[0].rmse)
    columns = [
        Column("name", "Model"),
        Column("rmse", "All", form),
        Column("rmse_high", "High", form),
        Column("rmse_low", "Low", form),
        Column("gain_percent", "Gain %", "{:.0f}"),
        Column("lag_1", "Autocorrelation", "{:.2f}"),
    ]
    models = (each | {"lag_1": each["autocorrelation"][0]} for each in fields["models"])
    parts = [
        f"{fields['name']}: one day ahead from {ranking.series.basis}, "
        f"{ranking.method} held out in turn.\n"
        'The median root mean square error in m³/s, and the gain on "tomorrow as today".',
        table_of(models, columns),
    ]
    if orders := fields["orders"]:
        chosen = (f"{orders['chosen'][name]} of {name}" for name in orders["rmse"])
        parts.append(f"Past days that a linear model should see: {', '.join(chosen)}.")
    if leads := fields["leads"]:
        errors = {"rmse": "Default", "persistence_rmse": "As today", "seasonal_rmse": "Seasonal"}
        bands = leads["covered_percent"]
        ahead = range(1, len(leads["rmse"]) + 1)
        days = objects(ahead=ahead, **{key: leads[key] for key in errors}, **bands)
        columns = [Column(key, label, form) for key, label in errors.items()]
        columns += [Column(band, f"In {band}%", "{:.1f}") for band in bands]
        parts += [
            "The error over all held-out days, and the % inside each band.",
            table_of(days, [Column("ahead", "Days ahead"), *columns]),
        ]
    return paragraphs(*parts)


def _form(size: float) -> str:
    return f"{{:.{figure_decimals(size)}f}}"
