import re
from dataclasses import replace

import numpy as np
import pytest

from hqdesk.core.errors import InputError
from hqdesk.studies.basin.day import DayInputs, ImpossibleDay, basin_day

# 2·24 + 20·8 = 208 m³/s·h come in. With ramps of 2 h, 4·24 + 11.2·(8 + 2) go out.
WORKED = DayInputs(4, 2, 5.6 / 60, 8, 20)


def test_a_day_worked_by_hand():
    day = basin_day(WORKED)
    found = day.max_release_m3s, day.ramp_hours, day.surge_ratio, day.storage_m3
    assert found == pytest.approx((15.2, 2, 3.8, (22 - 15.2) * 8 * 3600))
    assert (WORKED.surge_ratio, day.warning) == (11, "")


def test_storage_and_balance_agree_with_stepping_through_the_day():
    rng, hours, warned = np.random.default_rng(1), (np.arange(28800) + 0.5) / 1200, []
    for _ in range(40):
        natural, peak_h, peak = rng.uniform(0, 8), rng.integers(1, 16), rng.uniform(1, 60)
        least = rng.uniform(0, natural + peak * peak_h / 24)
        day = basin_day(DayInputs(least, natural, rng.uniform(0.3, 1), peak_h, peak))
        release = day.release_m3s(hours)
        stored = np.cumsum(natural + peak * (abs(hours - 12) < peak_h / 2) - release) * 3
        assert stored[-1] == pytest.approx(0, abs=1)
        assert np.ptp(stored) == pytest.approx(day.storage_m3, abs=2)
        assert abs(day.stored_m3(hours + 1 / 2400) - stored + stored.min()).max() < 2
        assert abs(np.diff(release)).max() * 20 <= day.inputs.gradient_m3s_per_min + 1e-9
        warned.append(bool(day.warning))
    assert any(warned) and not all(warned)


def test_too_little_water_is_told_with_the_flow_there_is():
    with pytest.raises(ImpossibleDay, match=r" 9 m³/s.* 8\.667 m³/s"):
        basin_day(replace(WORKED, min_flow_m3s=9))
    level = basin_day(replace(WORKED, min_flow_m3s=208 / 24))
    assert (level.surge_ratio, level.storage_m3) == pytest.approx((1, (22 - 208 / 24) * 28800))


def test_both_remedies_for_ramps_that_do_not_fit_are_just_enough():
    slow = replace(WORKED, gradient_m3s_per_min=0.002)
    with pytest.raises(ImpossibleDay) as why:
        basin_day(slow)
    gradient, least = map(float, re.findall(r"to ([\d.]+) m³/s", str(why.value)))
    for fixed in replace(slow, gradient_m3s_per_min=gradient), replace(slow, min_flow_m3s=least):
        assert basin_day(fixed).ramp_hours == pytest.approx(8, abs=0.1)


def test_edges_of_the_model():
    assert basin_day(replace(WORKED, min_flow_m3s=0)).surge_ratio == np.inf
    assert basin_day(DayInputs(0, 0, 1, 0, 0)).storage_m3 == 0
    with pytest.raises(ImpossibleDay, match="peaking time"):
        basin_day(replace(WORKED, peak_hours=24))


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ({"gradient_m3s_per_min": 0}, "gradient"),
        ({"peak_hours": 25}, "peaking time"),
        ({"natural_flow_m3s": -1}, "natural flow"),
        ({"peak_flow_m3s": np.nan}, "peaking discharge"),
    ],
)
def test_a_senseless_value_is_named(change, name):
    with pytest.raises(InputError, match=name):
        basin_day(replace(WORKED, **change))
