import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hqdesk.network.cascade import Cascade
from hqdesk.network.plant import Plant
from hqdesk.network.reservoir import Reservoir
from hqdesk.network.series import river_series
from hqdesk.network.unit import Unit

BOX = Reservoir(100, 103, surface_area_km2=2)
BOWL = Reservoir(100, 103, curve_level_m=(100, 102, 103), curve_volume_m3=(0, 2e6, 5e6))


def river(*links):
    """From (id, flows_to, number of units)."""
    plants = [
        Plant(name, BOX, tuple(Unit(f"G{n}", 10, 1) for n in range(count)), flows_to=below)
        for name, below, count in links
    ]
    return Cascade("Test", "UTC", tuple(plants))


FORK = river(("SEA", None, 1), ("A", "JOIN", 2), ("JOIN", "SEA", 3), ("B", "JOIN", 1))


def test_a_fork_knows_what_is_above_and_below():
    assert FORK.topology.target == (None, 2, 0, 2)
    assert FORK.topology.entering == ((2,), (), (1, 3), ())
    assert FORK.topology.downstream(3) == [3, 2, 0]
    assert FORK.topology.at_target(1, np.array([[5.0], [30], [20], [40]])) == [20]


def test_unit_rows_sum_into_plant_rows():
    assert FORK.plant_totals([1, 2, 3, 4, 5, 6, 7]).tolist() == [1, 5, 15, 7]


def test_series_are_named_by_plant_and_unit():
    series = river_series(FORK)
    assert len(series) == 4 * 6 + 7 * 4 + 4
    assert (series["A.forebay"].is_mean, series["A.G1.power"].is_mean) == (False, True)


@given(st.data(), st.permutations(range(7)))
def test_each_plant_comes_after_all_that_feed_it(data, listed):
    below = [None, *(str(data.draw(st.integers(0, n))) for n in range(6))]
    cascade = river(*((str(n), below[n], 1) for n in listed))
    place = cascade.topology.order.index
    assert all(
        place(feeder) < place(n) for n in range(7) for feeder in cascade.topology.entering[n]
    )


def test_volumes_by_hand():
    assert BOX.volume_m3([99, 101.5]).tolist() == [-2e6, 3e6]
    assert BOWL.volume_m3([99, 101, 102.5, 104]).tolist() == [-1e6, 1e6, 3.5e6, 8e6]
    assert BOWL.area_m2(np.array([101, 102.5])) == pytest.approx([1e6, 3e6])


@given(st.sampled_from([BOX, BOWL]), st.floats(90, 110))
def test_level_undoes_volume(pool, level_m):
    assert pool.level_m(pool.volume_m3(level_m)) == pytest.approx(level_m, abs=1e-9)
