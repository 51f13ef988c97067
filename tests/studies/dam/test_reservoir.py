import math

import numpy as np
import pytest
from scipy.optimize import brentq

from hqdesk.studies.dam.design import Dam, DamLayout
from hqdesk.studies.dam.indicators import scores
from hqdesk.studies.dam.policy import EXTREMES, tidy
from hqdesk.studies.dam.reservoir import DamOperation, operate, undammed
from tests.studies.dam.sites import flows, site

LAYOUT = DamLayout("A", 5, 70, 74, 5)
POLICIES = np.vstack([EXTREMES, tidy(np.random.default_rng(1).random((8, 3)))])


def release_m3s(level, policy):
    begin, end, opening = policy
    share = np.interp(level, [7, 7 + 64 * begin, 7 + 64 * end, 71], [0, opening, opening, 1])
    speed = math.sqrt(2 * 9.81 * max(level - 7, 0))
    return share * 5 * 0.2463 * speed + 15 * max(level - 74, 0) ** 2


@pytest.mark.parametrize("surface_km2", [0.05, 5])
def test_levels_are_those_of_each_days_balance_solved_on_its_own(surface_km2):
    river, policies = site(flows(120), gain_m=0.003), POLICIES[-3:]
    run = operate(Dam(LAYOUT, surface_km2), river, policies, warm_up_days=0)
    metres = 86400 / (surface_km2 * 1e6)

    def excess(level, policy, water):
        return level + release_m3s(level, policy) * metres - water

    for policy, levels, releases in zip(policies, run.level_m, run.release_m3s, strict=True):
        expected = [70]
        for inflow in river.inflow_m3s:
            expected.append(
                brentq(excess, 0, 200, (policy, expected[-1] + inflow * metres + 0.003))
            )
        assert levels == pytest.approx(expected[1:], abs=0.02)
        assert releases == pytest.approx([release_m3s(h, policy) for h in expected[1:]], rel=0.005)
    assert (run.level_m > 74).any()


@pytest.mark.parametrize("surface_km2", [0.001, 1, 981])
def test_no_water_is_lost_or_drawn_from_below_the_intake(surface_km2):
    river = site(np.concatenate([flows(100), np.zeros(100), [5000], flows(20)]))
    run = operate(Dam(LAYOUT, surface_km2), river, POLICIES, warm_up_days=0)
    stored = (run.level_m[:, -1] - 70) * surface_km2 * 1e6 / 86400
    assert run.release_m3s.sum(1) + stored == pytest.approx(river.inflow_m3s.sum(), rel=1e-7)
    assert run.level_m.min() >= 7 - 1e-6


def test_a_policy_runs_the_same_alone_as_in_a_population():
    dam, river = Dam(LAYOUT, 2), site(flows(200), gain_m=-0.002)
    together = operate(dam, river, POLICIES)
    for row, policy in enumerate(POLICIES):
        alone = operate(dam, river, policy[None])
        assert alone.release_m3s[0] == pytest.approx(together.release_m3s[row], abs=1e-6)


def test_evaporation_dries_the_lake_and_no_further():
    run = operate(Dam(LAYOUT, 1), site(np.zeros(99), gain_m=-1), EXTREMES[1:3], warm_up_days=0)
    assert run.level_m[0] == pytest.approx(np.maximum(69 - np.arange(99), 0))
    assert run.release_m3s[0] == pytest.approx(0, abs=1e-9)
    assert run.level_m[1, -1] == 0


def test_draining_the_first_fill_earns_nothing():
    run = operate(Dam(LAYOUT, 1), site(np.full(365, 20)), EXTREMES[:1])
    assert run.release_m3s == pytest.approx(20, rel=1e-3)
    head = (20 / (5 * 0.2463)) ** 2 / (2 * 9.81)
    assert run.power_mw == pytest.approx(0.9 * 9.81e-3 * 20 * head, rel=2e-3)


def test_indicators_by_hand():
    # With a head of 50 m, each m³/s gives 0.4905 MW, so the target takes 20 m³/s.
    releases = np.array([[10.0, 5, 20, 50, 60, 16, 50, 6], [30] * 8, [2] * 8])
    levels = np.array([[57.0] * 6 + [75, 57], [57] * 7 + [73.5], [57] * 8])
    river = site(np.zeros(8), target_mw=9.81)
    found = scores(DamOperation(river, Dam(LAYOUT, 1, efficiency=1), levels, releases))
    year = 365.25 / 8
    expected = {
        "mean_power_mw": np.array([167, 210 + 30 * 66.5 / 50, 16]) * 0.4905 / 8,
        "reliability_percent": [37.5, 100, 0],
        "resilience_percent": [25, 100, 0],
        "vulnerability_mw": np.array([(15 + 20) / 2, 0, 18]) * 0.4905,
        "low_pulse_days": [2 * year, 0, 8 * year],
        "high_pulse_days": [3 * year, 0, 0],
        "low_pulses": [2 * year, 0, year],
        "high_pulses": [2 * year, 0, 0],
        "shore_flood_days": [year, year, 0],
        "overtopping_days": [year, 0, 0],
        "peak_release_m3s": [60, 30, 2],
    }
    assert list(found) == list(expected)
    for key, values in expected.items():
        assert found[key] == pytest.approx(values), key


def test_without_a_dam_the_river_keeps_its_floods_and_gives_no_power():
    found = scores(undammed(site([5, 90, 20, 20])))
    assert (found["mean_power_mw"], found["peak_release_m3s"]) == (0, 90)
    assert (found["vulnerability_mw"], found["shore_flood_days"]) == (10, 0)
