import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from hqdesk.typicality.bagplot import bagplot
from hqdesk.typicality.tukey import depth_region, tukey_counts
from tests.typicality.definitions import region_area, region_corners, tukey_count, whole_numbers

POINTS = whole_numbers((1, 12), (2, 2), most=4)
CONSTANT, IN_LINE = np.full((6, 2), 3.0), np.outer([0, 1, 1, 2, 3, 4.0], [1, 1])
GRID = np.array([(x, y) for x in range(-1, 6) for y in range(-1, 6)], float)


@given(POINTS)
@example(CONSTANT)
@example(IN_LINE)
def test_tukey_depth_is_its_definition_also_in_decimal_units(sample):
    expected = [tukey_count(point, sample) for point in GRID]
    assert tukey_counts(GRID, sample).tolist() == expected
    scale, shift = [0.003048, 28.316846592], [194.1576, 2831.7]
    assert tukey_counts(GRID * scale + shift, sample * scale + shift).tolist() == expected


def test_tukey_depth_of_more_points_than_one_block():
    sample = np.random.default_rng(0).normal(0, 15, (400, 2)).round()
    expected = [tukey_count(point, sample) for point in sample[::20]]
    assert tukey_counts(sample, sample)[::20].tolist() == expected


@given(POINTS)
@example(CONSTANT)
@example(IN_LINE)
def test_a_depth_region_is_the_meet_of_its_half_planes(sample):
    for count in range(1, len(sample) + 1, 1 + len(sample) // 6):
        region, corners = depth_region(sample, count), region_corners(sample, count)
        assert region.area == pytest.approx(region_area(sample, count), abs=1e-6)
        assert bool(len(region.corners)) == bool(len(corners))
        if len(corners):
            for extreme in (np.min, np.max):
                np.testing.assert_allclose(
                    extreme(region.corners, 0), extreme(corners, 0), atol=1e-6
                )


@given(POINTS)
@example(CONSTANT)
@example(IN_LINE)
def test_the_median_is_deepest_and_the_bag_lies_between_two_regions(points):
    plot = bagplot(points)
    count = max(n for n in range(1, len(points) + 1) if len(region_corners(points, n)))
    assert ((points - plot.median) @ GRID.T >= -1e-6).sum(0).min() >= count
    level = np.sort(plot.counts)[::-1][len(points) // 2]
    assert plot.in_bag[plot.counts > level].all()
    assert not plot.in_bag[plot.counts < level].any()
    assert not (plot.in_bag & plot.outliers).any()
    np.testing.assert_allclose(plot.fence - plot.median, 3 * (plot.bag - plot.median), atol=1e-9)


@given(st.integers(0, 5))
def test_the_outliers_are_the_points_outside_the_fence(seed):
    points = np.random.default_rng(seed).standard_t(3, (120, 2)) @ [[30, 200], [0, 90]] + 500
    plot = bagplot(points)
    (x, y), (dx, dy) = plot.fence.T, (np.roll(plot.fence, -1, 0) - plot.fence).T
    outside = [(dx * (b - y) - dy * (a - x) < -1e-3).any() for a, b in points]
    assert plot.outliers.tolist() == outside
    assert plot.outliers.any()
    assert 0.42 < plot.in_bag.mean() < 0.56


def test_the_median_of_a_symmetric_sample_is_its_centre():
    half = np.random.default_rng(0).normal(size=(20, 2))
    assert bagplot(np.vstack([half, -half]) + np.array([5, 9])).median == pytest.approx([5, 9])


@pytest.mark.real_data
def test_the_floods_of_the_doubs(real_data):
    table = np.loadtxt(
        real_data / "doubs/chatelot.csv", delimiter=",", skiprows=1, encoding="utf-8"
    )
    years = table[:, 4].reshape(20, 365)
    floods = np.column_stack([years.argmax(1), years.max(1).round()])
    plot = bagplot(floods)
    assert plot.counts.tolist() == [tukey_count(point, floods) for point in floods]
    assert 6 <= plot.in_bag.sum() <= 12
