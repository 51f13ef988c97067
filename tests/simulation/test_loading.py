from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from hqdesk.network.unit import EfficiencyTable
from hqdesk.simulation.commitment import Commitments, cheapest_sequence
from hqdesk.simulation.loading import best_loading_m3s
from tests.rivers import HUMP, plant, river, unit


def loading(units, flows, available=True, must_run=False, step_h=None):
    turbines = river(plant("A", units=units)).turbines[0]
    duties = (np.broadcast_to(duty, (len(units), len(flows))) for duty in (available, must_run))
    bands = np.repeat(turbines.bands_m3s[..., None], len(flows), 3)
    choices = Commitments.of(turbines, *duties, 20.0)
    return turbines, best_loading_m3s(choices, np.array(flows, float), bands, step_h)


def test_unlike_units_share_a_flow_as_well_as_brute_force():
    other = EfficiencyTable((20.0,), (30.0, 60.0, 80.0, 100.0), ((0.86, 0.92, 0.91, 0.87),))
    totals = np.arange(35.0, 200, 11)
    turbines, flows = loading((unit(efficiency=HUMP), unit("U2", efficiency=other)), totals)
    assert_allclose(flows.sum(0), totals)
    for total, found in zip(totals, turbines.power_mw(flows, 20.0).sum(0), strict=True):
        tried = np.array([np.arange(101.0), total - np.arange(101.0)])
        allowed = ((tried == 0) | ((tried >= 30) & (tried <= 100))).all(0)
        assert found == pytest.approx(turbines.power_mw(tried[:, allowed], 20.0).sum(0).max(), 2e-3)


def test_rough_zones_outages_and_duties_are_kept():
    units = tuple(unit(name, efficiency=HUMP, rough_zones_m3s=((65.0, 80.0),)) for name in "AB")
    available = np.array([[True, False, True], [True] * 3])
    must_run = np.array([[False] * 3, [False, False, True]])
    _, flows = loading(units, [145, 90, 55], available, must_run)
    assert not 65 < flows[:, 0].min() < 80
    assert not 65 < flows[:, 0].max() < 80
    assert_allclose(flows[:, 1:], [[0, 0], [90, 55]])


def test_a_start_must_pay_for_itself():
    units = tuple(unit(name, efficiency=HUMP, start_cost_mwh=5.0) for name in "AB")
    flows = [140, 90, 140]
    assert (loading(units, flows)[1] > 0).sum(0).tolist() == [2, 1, 2]
    assert (loading(units, flows, step_h=1.0)[1] > 0).sum(0).tolist() == [2, 2, 2]


@pytest.mark.parametrize("seed", range(5))
def test_the_cheapest_sequence_is_that_of_brute_force(seed):
    draw = np.random.default_rng(seed)
    cost, switch, first = draw.random((3, 6)), draw.random((3, 3)), draw.random(3)

    def total(path):
        return first[path[0]] + cost[path, range(6)].sum() + switch[path[:-1], path[1:]].sum()

    best = min(map(list, product(range(3), repeat=6)), key=total)
    assert cheapest_sequence(cost, switch, first).tolist() == best
