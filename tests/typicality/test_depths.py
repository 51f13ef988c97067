import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from hqdesk.core.errors import Cancelled
from hqdesk.core.progress import Progress
from hqdesk.typicality import depths
from hqdesk.typicality.central import (
    capture_ratios,
    central_region,
    deepest,
    functional_median,
    median_weights,
)
from hqdesk.typicality.depths import Depth, depth
from tests.typicality import definitions
from tests.typicality.definitions import whole_numbers

CURVES = whole_numbers((2, 9), (1, 4), (1, 2))
PAIRS = {
    "l1": (depths.l1_depth, lambda curves: definitions.lp_depth(curves, 1)),
    "l2": (depths.l2_depth, lambda curves: definitions.lp_depth(curves, 2)),
    "halfspace": (depths.halfspace_depth, definitions.halfspace_depth),
    "half-region": (depths.half_region_depth, definitions.half_region_depth),
    "modified": (depths.modified_half_region_depth, definitions.modified_half_region_depth),
    "band": (depths.modified_band_depth, definitions.modified_band_depth),
}


@pytest.mark.parametrize("name", PAIRS)
@given(CURVES)
@example(np.full((5, 3, 1), 7.0))
@example(np.full((5, 3, 2), 7.0))
def test_a_depth_is_its_definition_on_tied_curves(name, curves):
    fast, slow = PAIRS[name]
    np.testing.assert_allclose(fast(curves), slow(curves), atol=1e-7)


@pytest.mark.parametrize("name", ["l2", "half-region", "modified"])
def test_working_in_blocks_changes_nothing(name, monkeypatch):
    monkeypatch.setattr(depths, "_CELLS", 64)
    monkeypatch.setattr(depths, "_SET_BITS", 70)
    rng = np.random.default_rng(0)
    curves = (rng.normal(size=(150, 3, 2)) + 3 * rng.normal(size=(150, 1, 1))).round(1)
    fast, slow = PAIRS[name]
    np.testing.assert_allclose(fast(curves), slow(curves), atol=1e-9)


@pytest.mark.parametrize("kind", Depth)
def test_a_depth_does_not_depend_on_units_and_is_least_far_away(kind):
    rng = np.random.default_rng(1)
    curves = (rng.normal(size=(40, 5, 2)) + 3 * rng.normal(size=(40, 1, 1))).round(1)
    curves[0] += 1e3
    found = depth(kind, curves)
    np.testing.assert_allclose(depth(kind, curves * [0.3048, 28.3] + [100, 0]), found, atol=1e-6)
    assert found[0] == found.min()
    assert depth(kind, curves[:1]) == pytest.approx([1])


@pytest.mark.parametrize("kind", Depth)
def test_a_depth_can_be_cancelled(kind):
    progress = Progress()
    progress.cancel.set()
    with pytest.raises(Cancelled):
        depth(kind, np.zeros((5, 3, 2)), progress)


@given(whole_numbers((1, 9), (1, 4)))
@example(np.full((4, 3), 2.0))
def test_no_curve_nearby_has_less_distance_than_the_median(curves):
    weights, median = median_weights(curves), functional_median(curves)
    assert weights.min() >= 0
    assert weights.sum() == pytest.approx(1)
    moves = np.random.default_rng(0).normal(size=(60, curves.shape[1]))
    rivals = np.vstack([median, curves, median + 0.01 * moves, median + moves])
    totals = np.linalg.norm(rivals[:, None] - curves, axis=2).sum(1)
    assert totals[0] <= totals.min() + 1e-5


@given(CURVES, st.sampled_from(Depth))
def test_capture_ratios_count_the_readings_inside_each_central_region(curves, kind):
    found, expected = depth(kind, curves), []
    for count in range(1, len(curves) + 1):
        rows = deepest(found, count / len(curves))
        assert len(rows) == count
        assert found[rows].min() >= np.delete(found, rows).max(initial=0) - 1e-9
        low, high = central_region(curves, found, count / len(curves))
        assert (low == curves[rows].min(0)).all() and (high == curves[rows].max(0)).all()
        expected.append(((low <= curves) & (curves <= high)).all(2).mean())
    np.testing.assert_allclose(capture_ratios(curves, found), expected)
