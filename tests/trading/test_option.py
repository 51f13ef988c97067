from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hqdesk.trading.option import Lattice, SalesValue, holding_values, risk_weights


def enumerated(lattice, price, sold, held):
    """The best of all rules that say, for every history, whether to use the energy now."""
    days, nodes = len(price), range(len(lattice.flexibility_mwh[1]))
    histories = [h for day in range(1, days - 1) for h in product(nodes, repeat=day)]
    best = 0.0
    for stops in product((False, True), repeat=len(histories)):
        rule, total = dict(zip(histories, stops, strict=True)), 0.0
        for path in product(nodes, repeat=days - 1):
            moves = zip(lattice.steps, (0, *path), path, strict=False)
            chance = np.prod([step[a, b] for step, a, b in moves])
            day = next(d for d in range(1, days) if rule.get(path[:d], True))
            short = max(sold + held - lattice.flexibility_mwh[day][path[day - 1]], 0)
            total += chance * price[day] * min(short, held)
        best = max(best, total)
    return best


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from([(2, 5), (3, 3), (4, 2)]))
def test_backward_induction_equals_the_best_of_all_stopping_rules(seed, size):
    (days, nodes), random = size, np.random.default_rng(seed)
    values = (np.array([50.0]), *random.uniform(-20, 120, (days - 1, nodes)))
    steps = [random.dirichlet(np.ones(nodes), len(before)) for before in values[:-1]]
    lattice, price = Lattice(values, np.ones(1), tuple(steps)), random.uniform(10, 90, days)
    sold, held = random.uniform(0, 60, 2)
    found = holding_values(lattice, price, np.array([sold]), held)[0].item()
    assert found == pytest.approx(enumerated(lattice, price, sold, held), abs=1e-9)


def test_a_tree_worked_by_hand():
    """Short by 4 on day 2, it is better to wait: 0.5 × 10 × 60 is more than 4 × 50."""
    paths = np.array([[20, 6, -5], [20, 6, 30], [20, 40, 30], [20, 40, 30]], float)
    lattice, price = Lattice.of(paths, np.ones(4)), np.array([0, 50, 60.0])
    assert holding_values(lattice, price, np.zeros(1), 10.0)[0].item() == pytest.approx(150)
    price[1] = 100
    assert holding_values(lattice, price, np.zeros(1), 10.0)[0].item() == pytest.approx(200)


def test_the_lattice_keeps_the_mean_and_the_tail_of_its_cases():
    paths = 100 + 10 * np.random.default_rng(1).standard_normal((4000, 5)).cumsum(1)
    lattice = Lattice.of(paths, np.ones(len(paths)))
    means = [c @ v for c, v in zip(lattice.chances, lattice.flexibility_mwh, strict=True)]
    assert means == pytest.approx(paths.mean(0))
    european = holding_values(lattice, np.array([0, 0, 0, 0, 1.0]), np.zeros(1), 70.0)[0]
    assert lattice.first @ european == pytest.approx(np.clip(70 - paths[:, -1], 0, 70).mean(), 0.02)


def test_holding_is_worth_more_earlier_and_for_the_last_that_is_sold():
    paths = 100 + 10 * np.random.default_rng(2).standard_normal((4000, 6)).cumsum(1)
    price = np.full(6, 30.0)
    lattice = Lattice.of(paths, np.ones(len(paths)))
    worth = SalesValue.with_option(lattice, price, 2 * price, 0.0, np.linspace(0, 70, 8))
    by_slice = np.diff(worth.option)
    assert (np.diff(by_slice, axis=0) <= 1e-9).all() and (np.diff(by_slice) >= -1e-9).all()
    assert by_slice[0, -1] > 0 and not by_slice[-1].any()
    sales = np.array([30, 0, 40, 0, 0, 0.0])
    expected = [by_slice[0, :3].sum(), 0, by_slice[2, 3:].sum(), 0, 0, 0]
    assert worth.of_sales(worth.option, sales) == pytest.approx(expected)


def test_risk_aversion_blends_the_mean_with_that_of_the_driest_fifth():
    final = np.arange(10.0)[::-1]
    means = [risk_weights(final, share) @ final for share in (0, 0.5, 1)]
    assert means == pytest.approx([4.5, 2.5, 0.5])
