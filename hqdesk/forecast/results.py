"""A river's forecasts, and forecasts and their scores as the fields of `--json`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hqdesk.forecast.ahead import Forecast, scenarios
from hqdesk.forecast.lagged import Orders
from hqdesk.forecast.ranking import ModelRanking
from hqdesk.forecast.record import InflowForecast
from hqdesk.forecast.scoring import BANDS
from hqdesk.reporting.tables import Fields
from hqdesk.scheduling.forecast_inputs import ForecastInputs

CASES = 50
MOST_CASES = 10_000
_PERCENTS = (2.5, 10, 25, 50, 75, 90, 97.5)


@dataclass(frozen=True, eq=False)
class RiverForecast:
    """The plants that could be forecast, by id, and why the others could not."""

    plants: dict[str, InflowForecast]
    failures: list[str]

    @property
    def forecasts(self) -> list[Forecast]:
        return [each.forecast for each in self.plants.values()]

    def forecast_inputs(self, cases: int = CASES) -> ForecastInputs:
        drawn = scenarios(self.forecasts, cases).swapaxes(0, 1)
        return ForecastInputs(
            "the inflow forecast",
            self.forecasts[0].first_day,
            {name: each.forecast.expected_m3s for name, each in self.plants.items()},
            dict(zip(self.plants, drawn, strict=True)),
        )


def figure_decimals(size: float) -> int:
    """As many as show three figures of a number of that size, for a small or a large river."""
    return sum(size < limit for limit in (100, 10, 1, 0.1, 0.01)) if size > 0 else 1


def forecast_fields(found: Mapping[Any, InflowForecast], cases: int, seed: int) -> Fields:
    """`found` is by plant id, or has the key None for a file."""
    forecasts = [each.forecast for each in found.values()]
    drawn = scenarios(forecasts, cases, seed).swapaxes(0, 1)
    entries = [
        {
            "name": each.record.title,
            "plant": plant,
            "weather": each.known.weather,
            "expected_m3s": each.forecast.expected_m3s,
            "quantiles_m3s": {f"{p:g}": each.forecast.quantile_m3s(p / 100) for p in _PERCENTS},
            "scenarios_m3s": own,
            "remarks": each.remarks,
        }
        for (plant, each), own in zip(found.items(), drawn, strict=True)
    ]
    return {"days": forecasts[0].days, "forecasts": entries}


def ranking_fields(title: str, ranking: ModelRanking) -> Fields:
    weather = ranking.series.weather
    entries = [
        {
            "name": score.model.name,
            "rmse": score.rmse,
            "rmse_high": score.rmse_high,
            "rmse_low": score.rmse_low,
            "gain_percent": score.gain_percent,
            "uses_tomorrows_weather": score.model.sees_tomorrow and bool(weather),
            "rmse_by_fold": score.by_fold,
            "autocorrelation": score.autocorrelation,
        }
        for score in ranking.scores
    ]
    orders, leads = ranking.orders, ranking.leads
    return {
        "name": title,
        "weather": weather,
        "folds": [fold.name for fold in ranking.folds],
        "models": entries,
        "orders": orders and {"chosen": _orders(orders.chosen), "rmse": orders.rmse},
        "leads": leads
        and {
            "rmse": leads.rmse,
            "persistence_rmse": leads.persistence_rmse,
            "seasonal_rmse": leads.seasonal_rmse,
            "covered_percent": {
                f"{band:.0%}"[:-1]: covered
                for band, covered in zip(BANDS, leads.covered_percent, strict=True)
            },
        },
    }


def _orders(days: Orders) -> Fields:
    return {"flow": days.flow, "rain": days.rain, "temperature": days.temperature}
