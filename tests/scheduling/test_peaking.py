from dataclasses import replace

import numpy as np
import pytest

from hqdesk.core.timeline import HOUR, Timeline, day_start, local_time
from hqdesk.network.peaking_targets import PeakingTargets
from hqdesk.optimize import search
from hqdesk.scheduling import optimizing
from hqdesk.scheduling.encoding import plan_data, plan_from_data
from hqdesk.scheduling.lines import Field
from hqdesk.scheduling.optimizing import optimize_plan
from hqdesk.scheduling.outcome import evaluate
from hqdesk.scheduling.peaking import Swings
from hqdesk.scheduling.request import Objective, Request
from hqdesk.scheduling.violations import violation_text
from tests.scheduling.plans import enter, steady_plan, two_plants


def gentle(hour=0, **targets):
    """Eight hours from `hour` o'clock, with a peak in the price."""
    river = two_plants(slope=0.005, hydropeaking=PeakingTargets(**targets))
    plan, zone = (
        steady_plan(river, 8, price=np.array([5.0, 5, 90, 90, 5, 5, 5, 5])),
        river.cascade.zone,
    )
    start = day_start(local_time(plan.timeline.start, zone).date(), zone) + hour * HOUR
    return river, replace(plan, timeline=Timeline(start, HOUR, 8)).keeping_peaking(True)


def listed(river, plan):
    return [(b.kind, b.first_step, b.stop_step, b.amount) for b in evaluate(river, plan).violations]


def test_targets_are_violations_only_when_they_are_taken_as_limits():
    river, plan = gentle(max_surge_ratio=2, max_flow_change_m3s_per_h=60, min_flow_m3s=55)
    plan = enter(river, plan, Field.FLOW, 0, [1, 5], [150, 50])
    assert listed(river, plan) == [
        ("peaking_flow_low", 5, 6, pytest.approx(5)),
        ("peaking_flow_change", 1, 3, pytest.approx(15)),
        ("peaking_surge_ratio", 1, 6, pytest.approx(1)),
    ]
    assert listed(river, plan.keeping_peaking(False)) == []
    assert plan_from_data(river, plan_data(river.cascade, plan)).terms.keeps_peaking
    violations = evaluate(river, enter(river, plan, Field.FLOW, 0, 5, 0)).violations
    stopped = next(each for each in violations if each.kind == "peaking_surge_ratio")
    assert (stopped.plant, stopped.amount) == (0, np.inf)
    assert "inf" not in violation_text(stopped, river.cascade, plan.timeline)


def test_the_hours_since_midnight_count_but_are_not_held_against_the_schedule():
    river, plan = gentle(2, max_surge_ratio=2)
    flows = plan.initial.outflow_m3s.copy()
    flows[0, -2] = 30
    plan = replace(plan, initial=replace(plan.initial, outflow_m3s=flows))
    found = Swings.of(plan.simulate(river)).peaking
    assert (found.known_h[0, 0], found.surge_ratio[0, 0]) == (10, 2.5)
    assert listed(river, plan) == []
    higher = enter(river, plan, Field.FLOW, 0, 3, 90)
    assert listed(river, higher) == [("peaking_surge_ratio", 3, 4, pytest.approx(1))]


@pytest.mark.parametrize(
    "targets",
    [
        {"max_surge_ratio": 1.5, "max_flow_m3s": 120},
        {"max_level_range_m": 0.15, "max_level_change_m_per_h": 0.1},
        {"max_flow_range_m3s": 30, "min_flow_m3s": 50},
        {"max_relative_range": 0.4, "max_flow_change_m3s_per_h": 20},
    ],
)
def test_the_optimizer_keeps_them_and_still_follows_the_price(targets, monkeypatch):
    monkeypatch.setattr(search, "_MOST_TRIES", 0)  # they only polish, and take most of the time
    river, plan = gentle(2, **targets)
    plan = enter(river, plan, Field.LOCKED, 0, 6, 1)
    kept = optimize_plan(river, plan, Request(Objective.REVENUE)).outcome
    flow = kept.simulation.outflow_m3s[0]
    assert kept.violations == [] and flow[6] == 75 and flow[2] > flow[5] + 10
    whole = np.append([75, 75], flow)
    figures = {
        "max_surge_ratio": whole.max() / whole.min(),
        "max_level_range_m": 0.005 * np.ptp(whole),
        "max_level_change_m_per_h": 0.005 * np.abs(np.diff(whole)).max(),
        "max_flow_range_m3s": np.ptp(whole),
        "max_relative_range": np.ptp(whole) / whole.mean(),
    }
    assert all(figures[name] <= 1.001 * targets[name] for name in figures.keys() & targets)


def test_a_target_that_would_empty_the_pool_gives_way_and_is_listed(monkeypatch):
    monkeypatch.setattr(search, "_MOST_TRIES", 0)
    river, plan = gentle(min_flow_m3s=190)
    plan = replace(plan, min_level_m=np.repeat(plan.initial.forebay_m[:, -1:] - 0.05, 8, 1))
    found = optimize_plan(river, plan, Request(Objective.REVENUE)).outcome.violations
    assert {each.kind for each in found} == {"peaking_flow_low"}


def test_an_assumed_load_binds_once_it_is_edited():
    river = two_plants()
    plan = enter(river, steady_plan(river).with_own_load(river), Field.FLOW, 0, 2, 90)
    assert listed(river, plan) == []
    given = enter(river, plan, Field.LOAD, 0, 0, plan.load_mw[0])
    assert listed(river, given)[0][:2] == ("load_over", 2)


def test_quarter_hours_that_were_searched_by_the_hour_keep_the_targets(monkeypatch):
    monkeypatch.setattr(search, "_MOST_TRIES", 0)
    monkeypatch.setattr(optimizing, "_MOST_FINE_CELLS", 0)
    targets = PeakingTargets(max_surge_ratio=1.3, max_flow_change_m3s_per_h=40)
    river = two_plants(900, hydropeaking=targets)
    plan = steady_plan(river, 16, price=np.repeat([5.0, 90, 90, 5], 4)).keeping_peaking(True)
    kept = optimize_plan(river, plan, Request(Objective.REVENUE)).outcome
    flow = np.append(75, kept.simulation.outflow_m3s[0])
    assert kept.violations == [] and 1.2 < flow[1:].max() / flow[1:].min() <= 1.301
    assert np.abs(np.diff(flow)).max() <= 10.01
