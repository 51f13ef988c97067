import numpy as np
import pytest
from scipy.optimize import minimize

from hqdesk.season.chain import Moves, constant_chain, periodic_chain, sinkhorn_chain
from hqdesk.season.fourier import Basis, Times, waves
from hqdesk.season.model import fit_model
from tests.season.made_up import LEVELS, weekly, weekly_model

HALVES = np.array([0.5, 0.5])
YEAR = Times.cycle(52)


def monthly(states):
    return Moves.of((np.arange(len(states)) + 1) % 12 / 12, np.array(states), 2)


def test_the_papers_two_state_example_matches_a_general_optimizer():
    states = [int(letter) - 1 for letter in "1222222121212222221212122111111"]
    basis, stays = waves(np.arange(1, 31) / 12, 1), np.diff(states) == 0
    # With even shares, one sinusoid gives the whole matrix: the chance of staying.
    found = minimize(
        lambda x: -np.log(np.where(stays, basis @ x, 1 - basis @ x).clip(1e-12)).sum(),
        [0.5, 0.01, 0.01],
        constraints={"type": "ineq", "fun": lambda x: [x[0], 1 - x[0]] - np.hypot(*x[1:])},
        tol=1e-12,
    )
    chain = periodic_chain(monthly(states), HALVES)
    assert chain.log_likelihood(monthly(states)) == pytest.approx(-found.fun, abs=1e-3)
    assert chain.coefficients[:, 0, 0] == pytest.approx(found.x, abs=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_a_periodic_chain_is_valid_at_every_moment_however_scant_the_record(seed):
    draw = np.random.default_rng(seed)
    shares, count = draw.dirichlet(np.full(2 + seed % 4, 4)), 8 * 3**seed
    states = np.repeat(draw.choice(len(shares), count, p=shares), 3)
    moves = Moves.of(np.arange(len(states)) % 52 / 52, states, len(shares))
    chain = periodic_chain(moves, shares, 1 + seed % 2)
    chances = chain.at(draw.random(20_000))
    assert chances.min() > 0
    assert np.abs(chances.sum(2) - 1).max() < 1e-9
    assert np.abs(shares @ chances - shares).max() < 1e-9
    flat = sinkhorn_chain(moves, shares).log_likelihood(moves)
    assert chain.log_likelihood(moves) > flat - 1e-3 * count


def test_a_planted_season_of_persistence_is_found():
    shares = (np.arange(30_000) + 1) % 12 / 12
    leaves = np.random.default_rng(1).random(len(shares)) > 0.7 + 0.25 * np.sin(2 * np.pi * shares)
    chain = periodic_chain(monthly(np.append(0, np.cumsum(leaves)) % 2), HALVES)
    assert chain.coefficients[:, 1, 1] == pytest.approx([0.7, 0, 0.25], abs=0.01)


def test_constant_forms_by_hand():
    moves = monthly([0, 0, 0, 0, 1, 1, 0, -1, 1])  # 3, 1, 1 and 1 moves, and none over the gap
    assert constant_chain(moves, HALVES).coefficients[0].tolist() == [[0.75, 0.25], [0.5, 0.5]]
    stay = np.sqrt(3) / (1 + np.sqrt(3))  # scaling keeps the odds ratio of 3
    expected = np.array([[stay, 1 - stay], [1 - stay, stay]])
    assert sinkhorn_chain(moves, HALVES).coefficients[0] == pytest.approx(expected, abs=1e-4)
    assert constant_chain(monthly([0, 0, 1]), HALVES).coefficients[0, 1].tolist() == [0.5, 0.5]


def test_sinkhorn_keeps_uneven_shares():
    model = weekly_model("sinkhorn")
    shares = model.quantiles.shares
    assert shares @ model.chain.coefficients[0] == pytest.approx(shares, abs=1e-9)


@pytest.mark.parametrize("shift", [0, -90], ids=["positive", "either sign"])
def test_sample_paths_blocks_and_the_record_have_the_same_distribution(shift):
    times, values = weekly()
    model = fit_model(times, values + shift, LEVELS, Basis(2), "periodic")
    assert model.is_ratio == ((True, True) if shift == 0 else (False, False))
    paths, counts = model.sample_paths(YEAR, 3000), np.arange(-10, 80)
    below = (paths < model.quantiles.at(YEAR)[:, None]).mean((1, 2))
    assert below == pytest.approx(LEVELS, abs=0.015)
    assert paths.mean() - shift == pytest.approx(values.mean(), rel=0.015)
    chances, shares = model.block_chances(YEAR, 10, counts), model.quantiles.shares
    assert chances.min() >= 0
    assert chances.sum(-1) == pytest.approx(1)
    assert chances @ counts * 10 == pytest.approx(model.means(YEAR))
    excess = model.excess(YEAR, np.array([120.0 + shift]))[..., 0] @ shares
    assert excess.mean() == pytest.approx(np.maximum(paths - 120 - shift, 0).mean(), rel=0.03)


@pytest.mark.parametrize("taken", [70, 100])
def test_the_model_of_a_river_that_runs_dry_keeps_its_water(taken):
    times, values = weekly()
    values = np.maximum(values - taken, 0)
    model = fit_model(times, values, LEVELS, Basis(2), "sinkhorn")
    assert (model.means(YEAR) @ model.quantiles.shares).mean() == pytest.approx(
        values.mean(), rel=0.025
    )


def test_sample_paths_start_from_the_given_state_and_persist():
    model = weekly_model()
    paths, curves = model.sample_paths(YEAR, 2000, first_state=0), model.quantiles.at(YEAR)
    assert (paths[:, 0] <= curves[0, 0] + 1e-6).all()
    expected = model.chain.at(YEAR.year)[0, 0, 0]
    assert (paths[:, 1] <= curves[0, 1] + 1e-6).mean() == pytest.approx(expected, abs=0.04)
    assert expected > 0.2
