from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from hqdesk.core.errors import Cancelled, InputError
from hqdesk.core.progress import Progress
from hqdesk.season.backup import Fleet, backup_process, fit_rule, with_foresight
from hqdesk.season.fourier import Basis, Times
from hqdesk.season.model import fit_model
from hqdesk.season.objectives import Demand, MarketObjective, usual_prices
from hqdesk.season.policy import best_policy
from hqdesk.season.process import Process, long_run_shares, value_iteration
from hqdesk.season.program import linear_program
from hqdesk.season.reservoir import YEAR, Lake, lake_grid, lake_process
from tests.season.made_up import LEVELS, net_demand, weekly, weekly_model

DEMAND = Demand(160, 100, 50, 1000)
LAKE = Lake.plain(50 * 10 * 168, 170)
WINTER = np.cos(2 * np.pi * YEAR.year)[:, None]
MARKET = MarketObjective(40 - 15 * WINTER + np.linspace(10, -10, 24), 800)


@pytest.fixture(scope="module")
def model():
    return weekly_model()


def process_of(lake, objective, model, steps=None):
    return lake_process(lake, objective, model, lake_grid(lake, objective, model, steps))


def steady(inflow_mw):
    times, values = weekly(1)
    return fit_model(times, 0 * values + inflow_mw, LEVELS, Basis(2), "sinkhorn")


def random_process(seed, steps, states, levels, actions):
    draw = np.random.default_rng(seed)
    next_level = draw.integers(levels, size=(steps, 4, 3))
    next_level[..., 0] = 0  # so that every policy has one long-run cost
    return Process(
        draw.dirichlet(np.ones(states), (steps, states)),
        draw.normal(3, 2, (steps, states, levels, actions)),
        draw.integers(4, size=(levels, actions)),
        draw.dirichlet(np.ones(3), (steps, states)),
        next_level,
    )


def cycle_cost(process, policy):
    """From the stationary distribution of the whole chain, written out state by state."""
    size = policy.size
    index, moves = np.arange(size).reshape(policy.shape), np.zeros((size, size))
    for (step, state, level), action in np.ndenumerate(policy):
        reached = process.next_level[step, process.node[level, action]]
        for chance, to in zip(process.chance[step, state], reached, strict=True):
            following = index[(step + 1) % len(policy), :, to]
            moves[index[step, state, level], following] += chance * process.chain[step, state]
    system = np.vstack([moves.T - np.eye(size), np.ones(size)])
    shares = np.linalg.lstsq(system, np.append(np.zeros(size), len(policy)))[0]
    return shares @ np.take_along_axis(process.cost, policy[..., None], -1).ravel()


def test_value_iteration_finds_the_best_of_all_policies():
    process = random_process(0, 2, 2, 2, 2)
    policies = (np.reshape(each, (2, 2, 2)) for each in product((0, 1), repeat=8))
    best, found = min(cycle_cost(process, each) for each in policies), value_iteration(process)
    assert found.cycle_cost == pytest.approx(best, rel=1e-9)
    assert cycle_cost(process, found.policy) == pytest.approx(best, rel=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_the_linear_program_agrees_on_cost_and_distribution(seed):
    process = random_process(seed, 1 + seed, 1 + seed % 3, 2 + seed % 4, 3)
    found, (cost, chances) = value_iteration(process), linear_program(process)
    assert cost == pytest.approx(found.cycle_cost, rel=1e-8)
    assert chances.sum(-1) == pytest.approx(long_run_shares(process, found.policy), abs=1e-6)


@pytest.mark.parametrize("objective", [DEMAND, MARKET], ids=["demand", "market"])
def test_the_linear_program_agrees_on_a_small_reservoir(objective):
    model = fit_model(*weekly(), [0.5], Basis(1), "periodic")
    lake = replace(Lake.plain(3 * 60 * 168, 170), least_release_mw=np.full(52, 20.0))
    process = process_of(lake, objective, model, 3)
    assert linear_program(process)[0] == pytest.approx(value_iteration(process).cycle_cost, 1e-7)


def test_the_linear_program_gives_up_in_time_and_refuses_a_huge_case(model):
    process = process_of(LAKE, DEMAND, model, 8)
    assert linear_program(process, limit_s=0) is None
    with pytest.raises(InputError, match="storage steps"):
        linear_program(replace(process, cost=np.broadcast_to(0.0, (52, 4, 300, 99))))


def test_a_policy_that_must_alternate_still_settles():
    next_level = np.array([[[1], [0]]])
    one = np.ones((1, 1, 1))
    process = Process(one, np.array([[[[1.0], [3.0]]]]), np.array([[0], [1]]), one, next_level)
    assert value_iteration(process).cycle_cost == pytest.approx(2)


def test_a_steady_inflow_by_hand():
    policy = best_policy(LAKE, DEMAND, steady(100))
    assert policy.solution.cycle_cost == pytest.approx(60 * 50 * 168 * 52)
    assert policy.water_value == pytest.approx(50, rel=1e-5)
    assert (policy.spill_mwh, policy.shortage_mwh) == pytest.approx((0, 0), abs=1e-3)
    dry = best_policy(LAKE, DEMAND, steady(40))
    assert dry.solution.cycle_cost == pytest.approx((100 * 50 + 20 * 1000) * 168 * 52)
    assert dry.shortage_mwh == pytest.approx(20 * 168 * 52)
    flood = best_policy(LAKE, DEMAND, steady(5000))
    assert flood.spill_mwh == pytest.approx((5000 - 160) * 168 * 52)
    assert flood.water_value.max() == 0


def test_following_the_policy_on_sample_paths_costs_what_it_says(model):
    policy = best_policy(LAKE, DEMAND, model, 100)
    times = Times.annual(np.tile(YEAR.year, 12))
    paths, curves = model.sample_paths(times, 500), model.quantiles.at(times)
    stored, costs, fills, meant = np.full(500, 250.0), [], [], policy.planned_mw
    for step, inflow in enumerate(paths.T):
        state = (inflow > curves[:, step, None]).sum(0)
        wanted = meant[step % 52, state, np.rint(stored / 5).astype(int)]
        release = np.minimum(wanted, stored + inflow)
        fills.append(stored.mean() / 500)
        costs.append(168 * np.mean(50 * (160 - wanted) + 1000 * (wanted - release)))
        stored = np.minimum(stored + inflow - release, 500)
    assert sum(costs[104:]) / 10 == pytest.approx(policy.solution.cycle_cost, rel=0.02)
    usual = np.reshape(fills[104:], (10, 52)).mean(0)
    assert usual == pytest.approx(policy.shares.sum(1) @ policy.fills, abs=0.03)


@pytest.mark.parametrize("objective", [DEMAND, MARKET], ids=["demand", "market"])
def test_water_is_conserved_and_worth_less_in_a_fuller_lake(model, objective):
    policy = best_policy(LAKE, objective, model)
    released = 168 * (policy.shares * policy.release_mw).sum()
    assert released + policy.spill_mwh == pytest.approx(policy.inflow_mwh, rel=1e-6)
    assert np.diff(policy.water_value).max() < 1e-5
    assert policy.water_value[:, 0].mean() > policy.water_value[:, -1].mean()
    ahead = policy.storage_ahead(50, 1, 0.33)
    assert ahead.sum(1) == pytest.approx(1)
    assert ahead[0] @ policy.fills == pytest.approx(0.33)


def test_a_large_lake_wastes_no_water_on_its_coarse_steps(model):
    policy = best_policy(Lake.plain(52 * 168 * 110, 170), DEMAND, model, 12)
    assert policy.grid.levels[1] > 30
    lacking_mwh = 160 * 52 * 168 - policy.inflow_mwh
    assert policy.solution.cycle_cost == pytest.approx(50 * lacking_mwh, rel=0.01)
    with pytest.raises(InputError, match=r"storage .*years"):
        best_policy(Lake.plain(1e9, 170), DEMAND, model)


def test_a_large_lake_in_balance_settles_in_few_cycles(model):
    lake, objective = Lake.plain(2 * 52 * 168 * 110, 170), replace(DEMAND, demand_mw=115)
    assert value_iteration(process_of(lake, objective, model, 15)).cycles < 60


def test_seasonal_limits_on_level_and_release_are_kept(model):
    summer = (np.arange(52) >= 20) & (np.arange(52) < 30)
    lake = replace(LAKE, least_share=0.4 * summer, least_release_mw=np.full(52, 30.0))
    policy = best_policy(replace(lake, most_share=np.full(52, 0.9)), MARKET, model)
    assert policy.shares[21:31, :, policy.fills < 0.39].sum() == 0
    assert policy.shares[:, :, policy.fills > 0.91].sum() == 0
    assert policy.shares[policy.release_mw < 29].sum() < 0.01


def test_a_market_sells_in_the_dearest_hours_and_never_at_a_loss():
    market = MarketObjective(np.array([[60.0, 20, -10, -10]]), 1000)
    outflow = np.array([0, 20, 40, 60, 100, 500.0])
    cost = market.hourly_cost(0, outflow, outflow, turbines_mw=100, duty_mw=20)
    assert cost.tolist() == [20 * 1000, -400, -1600, -2000, -2000, -2000]
    weeks = np.tile(np.repeat([10.0, 50], 84), (52, 1))
    assert usual_prices(YEAR.year, weeks, YEAR)[7] == pytest.approx(np.repeat([50, 10], 12))


def test_cancelling_stops_the_solver(model):
    progress = Progress()
    progress.cancel.set()
    with pytest.raises(Cancelled):
        value_iteration(process_of(LAKE, DEMAND, model), progress)


FLEET = Fleet(100, 8, 50, 1000)


def test_a_backup_rule_ramps_ahead_of_a_peak_and_agrees_with_the_linear_program():
    times = Times.cycle(40, 24)
    demand = 350 - 300 * np.cos(2 * np.pi * times.day) ** 3
    rule = fit_rule(FLEET, times, demand, Basis(0, 3))
    assert rule.follow(FLEET, times, demand)[24:48].tolist() == (
        with_foresight(FLEET, demand)[24:48].tolist()
    )
    noisy = fit_rule(FLEET, times, net_demand(960), Basis(0, 2)).model
    process = backup_process(FLEET, noisy, Times.cycle(1, 24))
    assert linear_program(process)[0] == pytest.approx(value_iteration(process).cycle_cost, 1e-7)


def test_a_backup_rule_keeps_its_ramp_and_does_not_see_the_hour_it_serves():
    times, demand = Times.cycle(40, 24), net_demand(960)
    rule = fit_rule(FLEET, times, demand, Basis(0, 2))
    output = rule.follow(FLEET, times, demand)
    assert set(np.diff(output)) == {-100, 0, 100}
    changed = rule.follow(FLEET, times, np.where(np.arange(960) < 500, demand, 0))
    assert (changed[:501] == output[:501]).all()
    assert (changed[501:] != output[501:]).any()


def test_foresight_is_the_cheapest_of_all_ways_to_ramp():
    demand = np.array([120, 30, 410, 390, -50, 260, 333.0])

    def cost(output):
        return FLEET.cost(output, np.maximum(demand - output, 0)).sum()

    ways = (200 + np.cumsum([0, *ramps]) for ramps in product((-100, 0, 100), repeat=6))
    assert cost(with_foresight(FLEET, demand)) == min(cost(way) for way in ways if way.min() >= 0)
