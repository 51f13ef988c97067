from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from hqdesk.core.samples import Samples
from hqdesk.network.plant import Delay, SeasonalLimits
from hqdesk.simulation.buffer import CAP_H, hindsight_buffer_h
from hqdesk.simulation.buffer_history import hindsight_buffers_h, live_buffers_h
from tests.rivers import metered, plant, river, run, sampled, unit

BLENDED = Delay((1.0, 2.0, 4.0), (0.0, 0.3, 0.7), (0.6, 0.4, 0.0), 20.0, 90.0)


def both(simulation, turbines_only=False):
    timeline = simulation.conditions.timeline
    return (
        hindsight_buffers_h(
            simulation.river.cascade, metered(simulation), turbines_only=turbines_only
        ),
        live_buffers_h(
            simulation.river, sampled(simulation), timeline, turbines_only=turbines_only
        ),
    )


@pytest.mark.parametrize("step_s", [900, 3600])
@pytest.mark.parametrize(("turbines_only", "hours"), [(False, 1.0), (True, 4 / 3)])
def test_two_square_kilometres_by_hand(step_s, turbines_only, hours):
    one = river(plant("A", area=2.0, units=(unit(max_flow_m3s=200.0),)), step_s=step_s)
    steady = run(one, [[150] * 30], spill=50, inflow=200, below_top=0.36)
    for buffers in both(steady, turbines_only):
        assert buffers[0, 10] == pytest.approx(hours)


def stepwise_h(over, returned, start, step_s):
    """The thesis's loop, with the last step interpolated."""
    steps, water, before = 0, 0.0, over[start]
    if not before < 0:
        return 0.0 * before
    while steps * step_s < CAP_H * 3600:
        if start + steps >= len(returned):
            return np.nan
        water += returned[start + steps] * step_s
        after = over[start + steps + 1] + water
        if np.isnan(after):
            return np.nan
        if after >= 0:
            return (steps + before / (before - after)) * step_s / 3600
        steps, before = steps + 1, after
    return CAP_H


@given(st.integers(0, 10**6), st.sampled_from([900, 3600]), st.sampled_from([1e5, 3e6]))
def test_hindsight_is_the_literal_loop(seed, step_s, depth_m3):
    draw = np.random.default_rng(seed)
    over = draw.uniform(-depth_m3, 0.05 * depth_m3, (2, 151)) - depth_m3 * np.array([[0], [1]])
    returned = draw.uniform(0, 100, (2, 150)) * (draw.random((2, 150)) < 0.6)
    over[0, draw.integers(151)] = returned[1, draw.integers(150)] = np.nan
    expected = [[stepwise_h(over[p], returned[p], k, step_s) for k in range(151)] for p in (0, 1)]
    assert_allclose(hindsight_buffer_h(over, returned, step_s), expected)


def test_a_limit_that_falls_with_the_season_shortens_the_buffer():
    one = river(plant("A", seasons=(SeasonalLimits("03-05", "03-31", max_level_m=99.6),)))
    for buffers in both(run(one, [[50] * 60], inflow=50)):
        assert buffers[0, [5, 21, 30]] == pytest.approx([10, 2 + 8 / 9, 2])


def chain(flows):
    two = river(plant("A", "B", area=300.0, delay=BLENDED), plant("B", area=5.0))
    return run(two, flows, inflow=[[60], [5]], below_top=0.3)


def test_live_is_hindsight_while_the_plant_above_holds_its_flow():
    """The water on its way is that of the earlier, changing flows."""
    upper = np.append(np.random.default_rng(0).uniform(30, 100, 20), [70] * 30)
    hindsight, live = both(chain([upper, [70] * 50]))
    assert live[1, 21] == pytest.approx(hindsight[1, 21], rel=0.02)
    assert abs(live[1, 12] - hindsight[1, 12]) > 0.05


@given(st.integers(0, 10**6), st.integers(30, 150), st.booleans())
def test_live_uses_nothing_later_than_its_own_time(seed, edge, turbines_only):
    """On quarter hours, from hourly samples with gaps and bad values."""
    draw = np.random.default_rng(seed)
    hourly = chain(draw.uniform(50, 80, (2, 40)))
    series = {}
    for name, samples in sampled(hourly).items():
        values = np.where(draw.random(len(samples)) < 0.04, 1e4, samples.values)
        series[name] = replace(samples, values=values).take(draw.random(len(samples)) < 0.93)
    fine = river(*hourly.river.cascade.plants, step_s=900)
    timeline = replace(hourly.conditions.timeline, step_s=900, steps=160)
    now = timeline.edges[edge]
    cut = {name: samples.between(0, now) for name, samples in series.items()}
    other = {
        name: Samples(s.times, s.spans_s, np.where(s.times > now, s.values * 1.003, s.values))
        for name, s in series.items()
    }
    whole, *altered = (
        live_buffers_h(fine, each, timeline, turbines_only=turbines_only)[:, : edge + 1]
        for each in (series, cut, other)
    )
    assert np.isfinite(whole).any()
    for buffers in altered:
        assert_array_equal(buffers, whole)
