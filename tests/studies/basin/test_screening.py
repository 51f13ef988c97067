import numpy as np
import pytest

from hqdesk.core.errors import InputError
from hqdesk.studies.basin.designs import DESIGNS, column, term_name
from hqdesk.studies.basin.screening import PAPER_RANGES, screen


@pytest.fixture(scope="module")
def fits():
    return screen("full").fits


def test_the_designs_are_orthogonal_and_have_the_papers_aliases():
    pairs = {}
    for name, runs in (("III", 8), ("V", 16), ("full", 32)):
        groups, matrix = DESIGNS[name].alias_groups(), DESIGNS[name].matrix
        model = np.column_stack([np.ones(runs), *(column(matrix, each[0]) for each in groups)])
        assert (model.T @ model == runs * np.eye(len(groups) + 1)).all()
        pairs[name] = ["=".join(term_name(t) for t in each if len(t) < 3) for each in groups]
    assert " ".join(pairs["III"]) == "a1=a24=a35 a2=a14 a3=a15 a4=a12 a5=a13 a23=a45 a25=a34"
    assert pairs["V"] == pairs["full"] and len(pairs["V"]) == 15
    assert DESIGNS["V"].alias_groups()[0] == [(0,), (1, 2, 3, 4)]


def test_the_papers_rankings_and_leading_interactions(fits):
    leading = ["min_flow", "gradient", "peak_flow"]
    assert fits["full"].ranking == fits["V"].ranking == [*leading, "peak_hours", "natural_flow"]
    assert fits["III"].ranking == [*leading, "natural_flow", "peak_hours"]
    assert {each.name for each in fits["full"].interactions[:3]} == {"a13", "a14", "a34"}
    assert fits["full"].mean_m3 == pytest.approx(272_400, abs=50)


def test_the_formulas_are_as_good_as_the_paper_says(fits):
    assert 5 < fits["full"].error_percent < 5.5
    assert 4 < fits["III"].error_percent < 5 < 14 < fits["III"].checked_error_percent
    assert not any(each.kept for each in fits["III"].interactions)
    assert 9 < screen("V", keep_percent=4).fit.error_percent < 10
    assert screen("V", keep_percent=0).fit.error_percent == pytest.approx(0, abs=1e-6)


def test_effects_are_the_least_squares_fit_and_the_written_formula_is_the_computed_one(fits):
    fit = fits["full"]
    model = np.column_stack([np.ones(32), *(column(fit.coded, e.term) for e in fit.effects)])
    expected = np.linalg.lstsq(model, fit.storage_m3)[0]
    assert [fit.mean_m3, *(each.coefficient_m3 for each in fit.effects)] == pytest.approx(expected)
    mean, *terms = fit.formula("{:.4f}".format).split()
    total = float(mean)
    for sign, size, names in zip(terms[::3], terms[1::3], terms[2::3], strict=True):
        term = tuple(int(name[1]) - 1 for name in names.split("·"))
        total += {"+": 1, "−": -1}[sign] * float(size) * column(fit.coded, term)
    assert total == pytest.approx(fit.storage_m3 - fit.residual_m3)
    pair = fit.interactions[0]
    (both_low, one), (other, both_high) = fit.pair_means_m3(pair.term)
    assert (both_low + both_high - one - other) / 4 == pytest.approx(pair.coefficient_m3)
    assert other < both_low


def test_other_ranges_give_another_ranking():
    fit = screen("full", [(6.5, 6.5), *PAPER_RANGES[1:4], (20, 40)]).fit
    assert (fit.ranking[0], fit.ranking[-1]) == ("peak_flow", "min_flow")
    assert fit.main_effects[-1].coefficient_m3 == 0


def test_bad_ranges_are_told():
    wide = [(5.8, 9.3), *PAPER_RANGES[1:]]
    with pytest.raises(InputError, match=r"Run 2 .*minimum flow 9\.3"):
        screen("full", wide)
    with pytest.raises(InputError, match=r"minimum flow.* 8 m³/s.* 7 m³/s"):
        screen("V", [(8, 7), *PAPER_RANGES[1:]])
