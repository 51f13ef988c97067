"""Leccardi's models: tomorrow's standardized flow from lags of standardized flow and weather."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hqdesk.core.arrays import Bools, Floats, delayed, held
from hqdesk.core.errors import Cancelled
from hqdesk.forecast.scikit import one_thread
from hqdesk.forecast.series import Climatology, DailySeries

Predictor = Callable[[Floats], Floats]
Learner = Callable[[Floats, Floats], Predictor]
_NETWORK_STEPS = 900


class Orders(NamedTuple):
    """How many past days of each a model sees."""

    flow: int
    rain: int = 0
    temperature: int = 0


MOST_ORDERS = Orders(10, 10, 20)


@dataclass(frozen=True, eq=False)
class Seasons:
    """Of the training days. Weather that they lack has none, and is not used."""

    flow: Climatology
    rain: Climatology | None
    temperature: Climatology | None

    @classmethod
    def of(cls, series: DailySeries) -> "Seasons":
        series = series.with_usable_weather()
        rain, temperature = (
            None if values is None else Climatology.of(values, series.day_of_year)
            for values in (series.rain_mm, series.temperature_c)
        )
        return cls(Climatology.of(series.flow_m3s, series.day_of_year), rain, temperature)

    def lags(self, series: DailySeries, orders: Orders, ahead: int = 0) -> list[Floats]:
        """For flow, rain and temperature, what each day's forecast sees: (days, order).

        The first `ahead` of rain and temperature also show the day itself. In a gap, the flow
        stays as far from normal as it was and the weather is normal.
        """
        day = series.day_of_year
        flow = held(self.flow.standardized(series.flow_m3s, day), len(series))
        tables = [_lag_table(flow, 1, orders.flow)]
        weather = (self.rain, series.rain_mm), (self.temperature, series.temperature_c)
        for at, (season, values) in enumerate(weather):
            if season is None or values is None:
                tables.append(np.empty((len(series), 0)))
            else:
                standardized = season.standardized(values, day)
                tables.append(_lag_table(standardized, int(at >= ahead), orders[at + 1]))
        return tables

    def targets(self, series: DailySeries) -> tuple[Floats, Bools]:
        """The standardized flow, and the days to learn from."""
        flow = self.flow.standardized(series.flow_m3s, series.day_of_year)
        return flow, np.isfinite(flow + delayed(flow, 1))


def fit_lagged(
    training: DailySeries, learner: Learner, orders: Orders | None, ahead: int = 0
) -> Callable[[DailySeries], Floats]:
    """Gives each day's forecast, made the day before. Without `orders`, they are chosen."""
    seasons, used = Seasons.of(training), orders or chosen_orders(training)
    flow, rows = seasons.targets(training)
    predict = learner(np.hstack(seasons.lags(training, used, ahead))[rows], flow[rows])

    def forecasts_m3s(series: DailySeries) -> Floats:
        standardized = predict(np.hstack(seasons.lags(series, used, ahead)))
        return seasons.flow.restored(standardized, series.day_of_year)

    return forecasts_m3s


def chosen_orders(series: DailySeries) -> Orders:
    """Those of the linear model with the least Bayesian information criterion, one at a time."""
    seasons = Seasons.of(series)
    flow, rows = seasons.targets(series)
    tables = seasons.lags(series, MOST_ORDERS)
    nested, count = Nested.of(tables, flow, rows), int(rows.sum())
    total = float(flow[rows] @ flow[rows])

    def criterion(orders: Orders) -> float:
        left = total - float(nested.coefficients(orders) @ nested.moment)
        return float(count * np.log(max(left, 1e-9)) + sum(orders) * np.log(count))

    best = Orders(1)
    for which in (0, 1, 2) * 2:
        best = min(variants(best, which, tables[which].shape[1]), key=criterion)
    return best


def variants(orders: Orders, which: int, most: int) -> list[Orders]:
    """With each order up to `most` in the place `which`. The flow has at least one day."""
    tried = range(int(which == 0), most + 1)
    return [orders._replace(**{Orders._fields[which]: order}) for order in tried]


@dataclass(frozen=True, eq=False)
class Nested:
    """Least squares on any orders up to those of the tables, from one pass over the days."""

    widths: list[int]
    gram: Floats
    moment: Floats

    @classmethod
    def of(cls, tables: list[Floats], flow: Floats, rows: Bools) -> "Nested":
        design = with_ones(np.hstack(tables)[rows])
        return cls([table.shape[1] for table in tables], design.T @ design, design.T @ flow[rows])

    def coefficients(self, orders: Orders) -> Floats:
        """For all the columns and the intercept, with zero for those left out."""
        parts = (np.arange(width) < order for width, order in zip(self.widths, orders, strict=True))
        used = np.concatenate([*parts, [True]])
        found = np.zeros(len(used))
        gram = self.gram[np.ix_(used, used)] + 1e-8 * np.eye(used.sum())
        found[used] = np.linalg.solve(gram, self.moment[used])
        return found


def with_ones(inputs: Floats) -> Floats:
    return np.column_stack([inputs, np.ones(len(inputs))])


def linear(inputs: Floats, targets: Floats) -> Predictor:
    coefficients = np.linalg.lstsq(with_ones(inputs), targets, rcond=None)[0]
    return lambda new: with_ones(new) @ coefficients


def polynomial(inputs: Floats, targets: Floats) -> Predictor:
    """In each input, its square and its cube. Beyond the training range only the first grows."""

    def powers(new: Floats) -> Floats:
        inside = np.clip(new, inputs.min(0), inputs.max(0))
        return np.hstack([new, inside**2, inside**3])

    predict = linear(powers(inputs), targets)
    return lambda new: predict(powers(new))


def network(*layers: int) -> Learner:
    def learn(inputs: Floats, targets: Floats) -> Predictor:
        from sklearn.neural_network import MLPRegressor

        batch = min(len(inputs), 200)
        net = MLPRegressor(hidden_layer_sizes=layers, alpha=0.05, batch_size=batch, random_state=0)
        net.set_params(learning_rate_init=0.005)
        # The rows come shuffled and the passes one by one, which gives each size of record the
        # same number of steps and no complaint about convergence.
        random = np.random.default_rng(0)
        for done in range(min(_NETWORK_STEPS * batch // len(inputs) + 1, 100)):
            order = random.permutation(len(inputs))
            with one_thread():
                net.partial_fit(inputs[order], targets[order] - inputs[order, 0])
            if len(net.loss_curve_) == done:  # scikit-learn has caught a Ctrl+C
                raise Cancelled
        return lambda new: new[:, 0] + net.predict(new)

    return learn


def tree(inputs: Floats, targets: Floats) -> Predictor:
    from sklearn.tree import DecisionTreeRegressor

    return _fitted(DecisionTreeRegressor(), inputs, targets)


def bagged_trees(inputs: Floats, targets: Floats) -> Predictor:
    """A forest whose trees may split on any input."""
    from sklearn.ensemble import RandomForestRegressor

    return _fitted(RandomForestRegressor(30, max_samples=0.8), inputs, targets)


def random_forest(inputs: Floats, targets: Floats) -> Predictor:
    from sklearn.ensemble import RandomForestRegressor

    forest = RandomForestRegressor(100, max_samples=0.7, max_features=0.67)
    return _fitted(forest, inputs, targets)


def _fitted(trees: Any, inputs: Floats, targets: Floats) -> Predictor:
    trees.set_params(max_depth=10, min_samples_leaf=4, random_state=0)
    with one_thread():
        trees.fit(inputs, targets)

    def predict(new: Floats) -> Floats:
        with one_thread():
            return np.asarray(trees.predict(new))

    return predict


def _lag_table(values: Floats, first: int, last: int) -> Floats:
    values = np.nan_to_num(values)
    columns = [delayed(values, lag, 0.0) for lag in range(first, last + 1)]
    return np.array(columns).reshape(-1, len(values)).T
