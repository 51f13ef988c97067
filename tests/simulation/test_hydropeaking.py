from datetime import date
from itertools import groupby
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from hqdesk.core.timeline import Timeline, local_time
from hqdesk.network.peaking_targets import PeakingTargets
from hqdesk.simulation.hydropeaking import JUDGED, peaking

ZONE = ZoneInfo("Europe/Helsinki")
DAY = Timeline.of_days(date(2024, 5, 1), date(2024, 5, 1), ZONE)
TWO_PEAKS = np.array([20.0] * 6 + [50, 100, 100, 100] + [40] * 6 + [80] * 4 + [20] * 4)


def only(found):
    return {name: values[0, 0] for name, values in found.indicators.items()}


def test_a_day_worked_by_hand():
    targets = PeakingTargets(max_flow_change_m3s_per_h=45, max_level_change_m_per_h=0.35)
    found = peaking(DAY, ZONE, TWO_PEAKS, 10 + TWO_PEAKS / 100, [targets])
    assert only(found) == pytest.approx(
        {
            "known_h": 24,
            "min_flow_m3s": 20,
            "max_flow_m3s": 100,
            "mean_flow_m3s": 1110 / 24,
            "surge_ratio": 5,
            "flow_range_m3s": 80,
            "relative_range": 80 * 24 / 1110,
            "flow_rise_m3s_per_h": 50,
            "flow_fall_m3s_per_h": 60,
            "flow_rises": 2,
            "flow_falls": 2,
            "flow_too_fast_h": 3,
            "min_level_m": 10.2,
            "max_level_m": 11,
            "level_range_m": 0.8,
            "level_rise_m_per_h": 0.5,
            "level_fall_m_per_h": 0.6,
            "level_rises": 2,
            "level_falls": 2,
            "level_too_fast_h": 4,
        }
    )


def test_a_flow_that_stops_has_no_finite_ratio_and_misses_any_target():
    flows = np.array([TWO_PEAKS - 20, np.zeros(24), TWO_PEAKS - 20.3])
    found = peaking(DAY, ZONE, flows, None, [PeakingTargets(max_surge_ratio=1000)] * 3)
    assert found.surge_ratio[:, 0].tolist() == [np.inf, 1, np.inf]
    assert found.relative_range[:2, 0] == pytest.approx([80 * 24 / 630, 0])
    assert found.flow_rises[1, 0] == 0
    assert [each.plant for each in found.missed()] == [0, 2]


def test_the_step_before_gives_the_first_change_and_nothing_else():
    found = only(peaking(DAY, ZONE, np.append(500, TWO_PEAKS)))
    assert (found["flow_fall_m3s_per_h"], found["max_flow_m3s"]) == (480, 100)


def test_gaps_make_no_change_and_a_thin_day_is_not_judged():
    flows = np.array([TWO_PEAKS, TWO_PEAKS])
    flows[0, 10], flows[1, :7] = np.nan, np.nan
    flows[0, 20] = np.nan
    found = peaking(DAY, ZONE, flows, None, [PeakingTargets(max_flow_m3s=90)] * 2)
    assert (found.flow_fall_m3s_per_h[0, 0], found.known_h[0, 0]) == (0, 22)
    assert np.isnan(found.max_flow_m3s[1, 0])
    assert found.judged().tolist() == [[True], [False]]
    assert [each.plant for each in found.missed()] == [0]


@pytest.mark.parametrize("name", JUDGED)
def test_each_target_is_met_at_its_value_and_missed_beyond(name):
    levels = TWO_PEAKS / 100
    value = getattr(peaking(DAY, ZONE, TWO_PEAKS, levels), JUDGED[name])[0, 0]
    stricter = value * (1.01 if name.startswith("min") else 0.99)
    for limit, count in ((value, 0), (stricter, 1)):
        found = peaking(DAY, ZONE, TWO_PEAKS, levels, [PeakingTargets(**{name: limit})])
        assert [each.target for each in found.missed()] == [name] * count


@pytest.mark.parametrize("step_s", [900, 3600])
@pytest.mark.parametrize("first", [date(2024, 3, 30), date(2024, 10, 26), date(2024, 2, 28)])
def test_against_a_plain_loop_over_clock_changes(first, step_s):
    whole = Timeline.of_days(first, date.fromordinal(first.toordinal() + 2), ZONE, step_s)
    timeline = whole.part(5, whole.steps - 3)
    flow = np.random.default_rng(step_s).choice([5.0, 40, 41, 90], timeline.steps + 1)
    found = peaking(timeline, ZONE, flow)
    steps = groupby(range(timeline.steps), lambda n: local_time(timeline.edges[n], ZONE).date())
    days = {day: list(each) for day, each in steps}
    assert found.days == tuple(days)
    for column, own in enumerate(days.values()):
        values = [flow[n + 1] for n in own]
        rates = [(flow[n + 1] - flow[n]) * 3600 / step_s for n in own]
        assert found.known_h[0, column] == len(own) * step_s / 3600
        assert found.mean_flow_m3s[0, column] == pytest.approx(sum(values) / len(values))
        assert found.surge_ratio[0, column] == max(values) / min(values)
        assert found.flow_rise_m3s_per_h[0, column] == max(rates)
        assert found.flow_fall_m3s_per_h[0, column] == -min(rates)
        if column == 0:
            steep = [rate >= 0.1 * sum(values) / len(values) for rate in rates]
            assert found.flow_rises[0, 0] == sum(is_steep for is_steep, _ in groupby(steep))
