"""Trees that learn what a linear forecast of tomorrow's change leaves unexplained."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.forecast.scikit import one_thread


@dataclass(frozen=True, eq=False)
class Trees:
    """Randomized trees, and on a long record boosted ones too. Their forecasts are averaged.

    `inputs` are the core ones of a `State`, and changes are in its unit.
    """

    learners: list[Any]

    @classmethod
    def fit(cls, inputs: Floats, linear: Floats, change: Floats, boosted: bool) -> "Trees":
        table = np.column_stack([inputs, linear])
        with one_thread():
            learners = [_forest(), _booster()] if boosted else [_forest()]
            for learner, (base, size) in zip(learners, _framings(inputs, linear), strict=False):
                learner.fit(table, (change - base) / size)
        return cls(learners)

    def predict(self, inputs: Floats, linear: Floats) -> Floats:
        table = np.column_stack([inputs, linear])
        pairs = zip(self.learners, _framings(inputs, linear), strict=False)
        with one_thread():
            found = [base + size * learner.predict(table) for learner, (base, size) in pairs]
        return np.mean(found, 0)


def _framings(inputs: Floats, linear: Floats) -> list[tuple[Floats, Floats]]:
    """What each learner starts from, and the size in which it measures the rest.

    Learners with different targets make different errors, so their mean has less. The
    second works in plain flow, where floods count as much as they do in the score.
    """
    root = inputs[:, 0]
    return [(linear / 2, np.ones(len(linear))), (linear, 1 / root)]


def _forest() -> Any:
    from sklearn.ensemble import ExtraTreesRegressor

    return ExtraTreesRegressor(30, min_samples_leaf=2, max_features=0.35, random_state=0)


def _booster() -> Any:
    from sklearn.ensemble import HistGradientBoostingRegressor

    return HistGradientBoostingRegressor(
        max_iter=160,
        learning_rate=0.06,
        max_leaf_nodes=20,
        min_samples_leaf=10,
        max_features=0.25,
        l2_regularization=3,
        early_stopping=False,
        random_state=0,
    )
