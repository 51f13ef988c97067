import numpy as np
from scipy.optimize import isotonic_regression

from hqdesk.core.arrays import falling_fit


def test_falling_fit_is_scipys_isotonic_regression():
    for length in (1, 2, 14):
        rows = np.random.default_rng(length).normal(size=(40, length)).round(1)
        expected = [isotonic_regression(row, increasing=False).x for row in rows]
        np.testing.assert_allclose(falling_fit(rows), expected, atol=1e-12)
