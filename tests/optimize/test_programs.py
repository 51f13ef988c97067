import numpy as np
import pytest
from scipy.optimize import linprog

from hqdesk.core.progress import SILENT
from hqdesk.optimize import solver
from hqdesk.optimize.bound import _roof, energy_bound_mwh, upper_hulls
from hqdesk.optimize.optimizer import optimize
from hqdesk.optimize.program import Program
from hqdesk.review.ex_post import hindsight_problem
from tests.optimize.cases import STEPS, exhaustive_value, tiny


def one_bound(least, penalty):
    """x = y, where y ≥ least gains 3 apiece up to 10, and x ≤ 4 is elastic."""
    program = Program()
    program.coupled = True
    rows = program.rows([True])
    program.add(rows, x := program.elastic([True], 0, 0, 4, penalty), 1)
    program.add(rows, program.columns([True], -3, least, 10), -1)
    program.add_constant(rows, 0)
    return program, x


@pytest.mark.parametrize("brief_rows", [0, 100])
@pytest.mark.parametrize(("least", "penalty", "x"), [(0, 5, 4), (0, 2, 10), (6, 5, 6)])
def test_trying_hard_bounds_first_changes_nothing(
    least, penalty, x, brief_rows, monkeypatch, capfd
):
    monkeypatch.setattr(solver, "_BRIEF_ROWS", brief_rows)
    program, columns = one_bound(least, penalty)
    found = program.solve(SILENT, uses_slack=False)
    assert found.values[columns].sum() == pytest.approx(x, abs=1e-4)
    assert found.penalty == pytest.approx(penalty * (x - 4), abs=1e-3)
    assert found.cost == pytest.approx(penalty * (x - 4) - 3 * x, abs=1e-3)
    assert capfd.readouterr().out == ""


def test_a_large_program_is_solved_once_and_alike_each_time(monkeypatch):
    monkeypatch.setattr(solver, "_BRIEF_ROWS", 0)
    monkeypatch.setattr(solver, "_LARGE_ROWS", 0)
    orderings, run = [], solver.QuietHighs.run

    def noted(highs):
        orderings.append(highs.getOptionValue("hipo_ordering")[1])
        return run(highs)

    monkeypatch.setattr(solver.QuietHighs, "run", noted)
    program, columns = one_bound(0, 2)
    first, second = (program.solve(SILENT, uses_slack=False) for _ in range(2))
    assert first.values[columns].sum() == pytest.approx(10, abs=1e-4)
    assert first.values.tolist() == second.values.tolist()
    assert orderings == ["metis", "metis"]


def test_the_method_for_long_horizons_is_installed():
    assert solver.QuietHighs().setOptionValue("solver", "hipo").name == "kOk"


def test_hulls_agree_with_a_linear_program_and_roofs_lie_above_them():
    draw = np.random.default_rng(0)
    x = draw.integers(0, 80, (60, 4)).astype(float)
    y = np.sqrt(x) + draw.uniform(0, 0.02, x.shape)
    hull = upper_hulls(x, y)
    roof = _roof(*hull, x[0])
    assert len(roof[0]) < len(hull[0])
    for column in range(4):
        for at in np.append(np.linspace(x[:, column].min(), x[:, column].max(), 9), x[0, column]):
            best = -linprog(-y[:, column], A_eq=[x[:, column], np.ones(60)], b_eq=[at, 1]).fun
            assert np.interp(at, *(v[:, column] for v in hull)) == pytest.approx(best)
            assert best - 1e-9 <= np.interp(at, *(v[:, column] for v in roof)) <= best + 1


@pytest.mark.parametrize("seed", [1, 3])
def test_the_bound_is_above_exhaustive_search_with_free_starts(seed):
    start = tiny(seed, start_cost_mwh=0.0)
    problem = hindsight_problem(start, STEPS)
    problem.change_cost_mwh_per_m3s[:] = 0
    before = problem.energy_mwh(start)
    possible = exhaustive_value(problem, start) - before
    bound = energy_bound_mwh(problem, optimize(problem).schedule) - before
    assert possible <= bound <= 3 * possible  # part units gain much on so small a river
