from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pytest

from hqdesk.core.errors import Cancelled, InputError
from hqdesk.core.progress import Progress
from hqdesk.studies.dam.design import Dam, DamLayout
from hqdesk.studies.dam.evolution import densest, evolve, front, survivors
from hqdesk.studies.dam.indicators import INDICATORS, costs
from hqdesk.studies.dam.policy import EXTREMES, tidy
from hqdesk.studies.dam.search import policy_costs, search_policies, searched_days
from hqdesk.studies.dam.settings import DamSettings
from tests.studies.dam.sites import flows, site

DAM = Dam(DamLayout("A", 5, 70, 74, 11), 3)
SMALL = DamSettings(population=20, generations=6)


def line(x):
    return np.column_stack([x, 1 - np.asarray(x)])


def area(points, worst):
    """The hypervolume of two costs."""
    x, y = np.minimum(points[front(points)], worst).T
    return np.diff(x, append=worst[0]) @ (worst[1] - y)


def test_survivors_are_the_unbeaten_thinned_where_they_crowd():
    points = np.vstack([line([0, 0.49, 0.5, 0.51, 0.8, 1]), [[0.9, 0.9]], line([0])])
    assert sorted(survivors(points, 7)) == [0, 1, 2, 3, 4, 5, 6]
    kept = set(survivors(points, 4).tolist())
    assert {0, 4, 5} < kept < {0, 1, 2, 3, 4, 5}


def test_only_an_uneven_front_has_its_densest_fifth_mutated():
    assert not len(densest(line(np.linspace(0, 1, 10))))
    crowded = densest(line([0, 0.15, 0.3, 0.45, 0.5, 0.501, 0.502, 0.7, 0.85, 1]))
    assert len(crowded) == 2
    assert set(crowded) < {4, 5, 6}


def test_the_search_spends_its_budget_and_finds_a_known_front():
    sizes = []

    def evaluate(policies):
        sizes.append(len(policies))
        return line(policies[:, 2]) + np.abs(policies[:, :2] - [0.3, 0.6]).sum(1, keepdims=True)

    found = evolve(evaluate, EXTREMES, 30, 40, np.random.default_rng(0))
    assert sizes == [30] * 40
    assert np.array_equal(found.policies[0, : len(EXTREMES)], EXTREMES)
    assert (np.diff(found.costs.min(1), axis=0) <= 0).all()
    assert area(found.costs[-1], np.ones(2)) > 0.46  # 30 points on the front reach 0.483


def test_the_search_does_better_than_a_grid_of_more_policies():
    evaluate = partial(policy_costs, DAM, site(flows(365)), SMALL.objectives)
    grid = evaluate(np.unique(tidy(np.array([*product(np.linspace(0, 1, 12), repeat=3)])), axis=0))
    found = evolve(evaluate, EXTREMES, 40, 20, np.random.default_rng(0)).costs[-1]
    worst = grid[front(grid)].max(0) + 1
    assert len(grid) > 40 * 20
    assert area(found, worst) > area(grid, worst)


def test_the_years_left_out_change_their_scores_but_not_the_search():
    river = site(flows(730))
    wetter = replace(river, inflow_m3s=river.inflow_m3s * np.repeat([1, 3], 365))
    usual, wet = (search_policies(DAM, each, SMALL) for each in (river, wetter))
    assert usual.searched_days == 365
    assert np.array_equal(usual.evolution.policies, wet.evolution.policies)
    assert np.array_equal(usual.standard.policies, wet.standard.policies)
    assert (wet.front.left_out["high_pulse_days"] > usual.front.left_out["high_pulse_days"]).all()
    last = usual.evolution.costs[-1]
    assert costs(usual.front.searched, SMALL.objectives) == pytest.approx(last[front(last)])


@pytest.mark.parametrize("objectives", [("shore_flood_days",), tuple(INDICATORS)])
def test_any_indicators_can_be_searched_for(objectives):
    found = search_policies(DAM, site(flows(200)), replace(SMALL, objectives=objectives))
    assert found.still_unbeaten is None
    for key in objectives:
        values = found.front.searched[key]
        best = values.max() if INDICATORS[key].more_is_better else values.min()
        assert values[found.chosen[key]] == pytest.approx(best, abs=1e-5)


def test_a_quarter_of_the_years_is_left_out_unless_told_otherwise():
    assert searched_days(site(np.ones(7305)), None) == 7305 - 1826
    assert searched_days(site(np.ones(7305)), 0) == 7305
    assert searched_days(site(np.ones(500)), None) == 500
    with pytest.raises(InputError, match="years"):
        searched_days(site(np.ones(500)), 1)


def test_the_search_can_be_cancelled():
    progress = Progress(lambda share, text: progress.cancel.set())
    with pytest.raises(Cancelled):
        search_policies(DAM, site(flows(100)), SMALL, progress)
