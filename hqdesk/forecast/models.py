"""Every model that can be scored and ranked."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from hqdesk.core.arrays import Floats, delayed, held
from hqdesk.forecast import lagged
from hqdesk.forecast.default_model import fit_default
from hqdesk.forecast.lagged import Learner, Orders, fit_lagged, linear, network
from hqdesk.forecast.series import Climatology, DailySeries

Fitted = Callable[[DailySeries], Floats]
"""Gives each day's flow as forecast on the day before."""


@dataclass(frozen=True)
class ForecastModel:
    name: str
    title: str
    description: str
    fit: Callable[[DailySeries], Fitted]
    needs: tuple[str, ...] = ()
    """The weather without which it only repeats a simpler model."""
    sees_tomorrow: bool = False
    """It is given the measured weather of the day that it forecasts."""
    is_slow: bool = False


def _persistence(_training: DailySeries) -> Fitted:
    return lambda series: delayed(held(series.flow_m3s, len(series)), 1)


def _seasonal(training: DailySeries) -> Fitted:
    season = Climatology.of(training.flow_m3s, training.day_of_year)
    return lambda series: season.mean[series.day_of_year]


def _default(training: DailySeries) -> Fitted:
    model = fit_default(training).model
    return lambda series: delayed(model.expected_m3s(model.catchment.state(series))[:, 0], 1)


def _lagged(
    name: str,
    title: str,
    what: str,
    learner: Learner,
    orders: Orders,
    needs: tuple[str, ...] = (),
    ahead: int = 0,
) -> ForecastModel:
    seen = ", ".join(f"{days} of {kind}" for kind, days in orders._asdict().items() if days)
    tomorrow = ("", ", and tomorrow's rain", ", and tomorrow's rain and temperature")[ahead]
    fit = partial(fit_lagged, learner=learner, orders=orders, ahead=ahead)
    is_slow = learner not in (linear, lagged.polynomial)
    description = f"{what}. Past days: {seen}{tomorrow}."
    return ForecastModel(name, title, description, fit, needs, bool(ahead), is_slow)


_RAIN, _WARMTH = ("rain",), ("temperature",)
_SUM = "A weighted sum of departures from the season's normal"
_DEEP = "A neural network with three layers of 24"
DEFAULT = ForecastModel(
    "default",
    "HQ Desk",
    "The model behind the forecast: linear in recent flow, rain, snow and soil wetness, "
    "with trees for what that misses.",
    _default,
)
PERSISTENCE = ForecastModel(
    "persistence", "Tomorrow as today", "The latest flow, repeated.", _persistence
)
MODELS = {
    model.name: model
    for model in (
        DEFAULT,
        PERSISTENCE,
        ForecastModel(
            "seasonal", "Seasonal mean", "The mean of 13 days around that date.", _seasonal
        ),
        _lagged("ar", "Linear, flow alone", _SUM, linear, Orders(4)),
        _lagged(
            "polynomial-ar",
            "Polynomial, flow alone",
            f"{_SUM}, their squares and their cubes",
            lagged.polynomial,
            Orders(4),
        ),
        _lagged("arx-rain", "Linear with rain", _SUM, linear, Orders(4, 3), _RAIN),
        _lagged(
            "arx-temperature", "Linear with temperature", _SUM, linear, Orders(4, 0, 15), _WARMTH
        ),
        _lagged("arx", "Linear with weather", _SUM, linear, Orders(4, 3, 15), _RAIN + _WARMTH),
        ForecastModel(
            "arx-chosen",
            "Linear, chosen memory",
            f"{_SUM}, over as many past days as the training years justify.",
            partial(fit_lagged, learner=linear, orders=None),
        ),
        _lagged(
            "arx-tomorrow-rain", "Linear, tomorrow's rain", _SUM, linear, Orders(4, 2, 15), _RAIN, 1
        ),
        _lagged(
            "arx-tomorrow-weather",
            "Linear, tomorrow's weather",
            _SUM,
            linear,
            Orders(4, 2, 15),
            _WARMTH,
            2,
        ),
        _lagged(
            "shallow-network",
            "Shallow network",
            "A neural network with one layer of 32",
            network(32),
            Orders(4, 3, 5),
        ),
        _lagged("deep-network", "Deep network", _DEEP, network(24, 24, 24), Orders(3, 4, 5)),
        _lagged(
            "deep-network-tomorrow-rain",
            "Deep network, tomorrow's rain",
            _DEEP,
            network(24, 24, 24),
            Orders(4, 3, 3),
            _RAIN,
            1,
        ),
        _lagged("tree", "Regression tree", "A single decision tree", lagged.tree, Orders(2, 1, 1)),
        _lagged(
            "bagged-trees",
            "Bagged trees",
            "The mean of 30 trees",
            lagged.bagged_trees,
            Orders(2, 1),
        ),
        _lagged(
            "random-forest",
            "Random forest",
            "The mean of 100 trees that split on inputs chosen at random",
            lagged.random_forest,
            Orders(2, 1),
        ),
    )
}


def models_for(series: DailySeries) -> list[ForecastModel]:
    """Those that the series has the weather for."""
    return [model for model in MODELS.values() if {*model.needs} <= {*series.weather}]
