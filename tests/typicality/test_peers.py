"""Against other people's implementations, which the `peers` extra installs."""

import numpy as np
import pytest

from hqdesk.typicality import depths
from hqdesk.typicality.central import functional_median
from hqdesk.typicality.tukey import tukey_counts
from hqdesk.typicality.warping import warp

TIMES = np.linspace(0, 1, 24)
CURVES = np.random.default_rng(0).normal(size=(60, 24)).cumsum(1)


@pytest.fixture
def skfda():
    return pytest.importorskip("skfda", reason="scikit-fda, of the peers extra, is not installed")


def test_tukey_depth_equals_that_of_data_depth():
    peer = pytest.importorskip(
        "depth.model", reason="data-depth, of the peers extra, is not installed"
    )
    sample = np.random.default_rng(0).normal(size=(200, 2))
    expected = peer.DepthEucl().load_dataset(sample).halfspace(sample, exact=True)
    np.testing.assert_allclose(tukey_counts(sample, sample) / 200, expected, atol=1e-6)


def test_modified_band_depth_equals_that_of_scikit_fda(skfda):
    expected = skfda.exploratory.depth.ModifiedBandDepth()(skfda.FDataGrid(CURVES, TIMES))
    # It integrates by Simpson's rule, where each point here stands for an equal time.
    by_point = np.array([depths.modified_band_depth(column[:, None]) for column in CURVES.T]).T
    weighted = skfda.FDataGrid(by_point, TIMES).integrate()[:, 0]
    np.testing.assert_allclose(weighted, expected, atol=1e-9)
    np.testing.assert_allclose(depths.modified_band_depth(CURVES), by_point.mean(1))


@pytest.mark.parametrize(("power", "ours"), [(1, depths.l1_depth), (2, depths.l2_depth)])
def test_distance_depths_follow_from_the_distances_of_scikit_fda(skfda, power, ours):
    """Its own distance-based depth is another: it measures from the median."""
    metrics = skfda.misc.metrics
    apart = metrics.PairwiseMetric(metrics.LpDistance(power))(CURVES) / 24 ** (1 / power)
    np.testing.assert_allclose(ours(CURVES), 1 / (1 + apart.mean(1)))


def test_the_median_equals_that_of_scikit_fda(skfda):
    expected = skfda.exploratory.stats.geometric_median(CURVES, tol=1e-10)
    np.testing.assert_allclose(functional_median(CURVES), expected, atol=1e-6)


def test_warping_meets_the_landmarks_as_that_of_scikit_fda(skfda):
    marks = np.random.default_rng(0).uniform(0.3, 0.7, (60, 1))
    ours = warp(CURVES, TIMES, marks)
    register = skfda.preprocessing.registration.landmark_elastic_registration_warping
    peer = register(skfda.FDataGrid(CURVES, TIMES), marks, location=ours.targets)
    # Between the landmarks its functions are cubic, and these are straight.
    fixed = np.isin(TIMES, [0, *ours.targets, 1])
    np.testing.assert_allclose(ours.functions[:, fixed], peer.data_matrix[:, fixed, 0], atol=1e-9)
