import shutil
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hqdesk.core.errors import InputError
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import DAY, Timeline, local_time
from hqdesk.demo.workflow import open_demo
from hqdesk.scheduling import library
from hqdesk.scheduling.encoding import plan_data, plan_from_data
from hqdesk.scheduling.outcome import evaluate
from hqdesk.scheduling.starting import Pattern
from hqdesk.scheduling.stress import errors_m3s, stress
from hqdesk.scheduling.workflow import (
    days_from,
    past_forecast_errors_m3s,
    present_moment,
    start_schedule,
)
from hqdesk.simulation.river import RiverModel
from hqdesk.storage.measurements import load_records
from hqdesk.storage.workspace import Workspace
from tests.rivers import unit
from tests.scheduling.plans import steady_plan, two_plants

NOW = int(datetime(2024, 3, 30, 10, tzinfo=UTC).timestamp())  # the clocks go forward that night


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return open_demo(tmp_path_factory.mktemp("demo"), days=30, now=NOW)


def started(demo, pattern, start=NOW, days=1, step_s=3600):
    return start_schedule(demo, days_from(demo, start, days, step_s), pattern)


def test_the_present_is_the_end_of_fresh_measurements(demo):
    assert present_moment(demo, NOW + 1000) == NOW
    assert present_moment(demo, NOW + DAY) is None
    with pytest.raises(InputError, match="run from 29 Feb 00:00 2024 to 30 Mar 12:00 2024"):
        started(demo, Pattern.HOLD, NOW + 8 * DAY)


@pytest.mark.parametrize("step_s", [900, 3600])
def test_yesterdays_pattern_follows_the_clock_across_a_change(demo, step_s):
    begun = started(demo, Pattern.YESTERDAY, NOW + 100, 2, step_s)
    timeline = begun.plan.timeline
    assert (timeline.start, timeline.steps * timeline.step_h) == (NOW, 47)
    before = load_records(demo, timeline.part(-timeline.steps_in(24), 0))
    clock = [
        local_time(edge, demo.cascade.zone).time() for edge in before.timeline.edges[:-1].tolist()
    ]
    source = [
        clock.index(local_time(e, demo.cascade.zone).time()) for e in timeline.edges[:-1].tolist()
    ]
    now = begun.plan.simulate(begun.river)
    assert_allclose(now.turbine_flow_m3s[6], before.turbine_flow_m3s[6, source])
    assert_allclose(begun.plan.price, before.price[source])
    assert_allclose(now.forebay_m[:, 0], before.forebay_m[:, -1])
    assert np.ptp(begun.plan.local_inflow_m3s, axis=1).max() == 0


def test_a_past_period_as_run_gives_the_measured_levels(demo):
    begun = started(demo, Pattern.AS_RUN, NOW - 5 * DAY)
    measured = load_records(demo, begun.plan.timeline)
    assert_allclose(begun.plan.simulate(begun.river).forebay_m, measured.forebay_m)
    assert "observed ones" in begun.notes[0]
    assert "observed until 30 Mar 12:00" in started(demo, Pattern.AS_RUN, NOW - 7200).notes[0]


def test_run_of_river_keeps_the_pools_level_and_holding_keeps_the_flows(demo):
    begun = started(demo, Pattern.RUN_OF_RIVER)
    outcome = evaluate(begun.river, begun.plan)
    assert np.ptp(outcome.simulation.forebay_m, axis=1).max() < 0.15
    assert outcome.violations == []
    held = started(demo, Pattern.HOLD).plan
    assert_allclose(
        held.simulate(begun.river).outflow_m3s[:, 5], held.initial.outflow_m3s[:, -1], atol=0.1
    )


@pytest.mark.parametrize("pattern", [Pattern.AS_RUN, Pattern.YESTERDAY, Pattern.RUN_OF_RIVER])
@pytest.mark.parametrize(("days", "step_s"), [(7, 3600), (2, 900)])
def test_a_new_schedule_opens_clean(demo, pattern, days, step_s):
    begun = started(demo, pattern, NOW, days, step_s)
    assert evaluate(begun.river, begun.plan).violations == []


def test_yesterdays_trip_is_not_repeated(demo, tmp_path):
    workspace = Workspace.open(shutil.copytree(demo.folder, tmp_path / "demo"))
    before = started(workspace, Pattern.YESTERDAY)
    trip, last = Timeline(int(NOW) - 20 * 3600, 3600, 3), workspace.cascade.plants[-1]
    flow = load_records(workspace, trip).turbine_flow_m3s[-1]
    names = [last.id, *(f"{last.id}.{each.id}" for each in last.units)]
    stored = workspace.history.units()
    series = {f"{name}.{what}": 0 * flow for name in names for what in ("turbine_flow", "power")}
    series[f"{last.id}.spill"] = flow
    samples = {name: Samples.means(trip, each) for name, each in series.items() if name in stored}
    workspace.history.write(samples, stored)
    after = started(workspace, Pattern.YESTERDAY)
    was, now = (each.plan.simulate(each.river) for each in (before, after))
    assert_allclose(now.turbine_flow_m3s[-1, 4:7], was.turbine_flow_m3s[-1, 4:7], rtol=0.3)
    assert after.plan.spill_m3s[-1].max() == 0
    assert any(last.label in note for note in after.notes)
    as_run = started(workspace, Pattern.AS_RUN, NOW - DAY)
    assert as_run.plan.simulate(as_run.river).turbine_flow_m3s[-1, 4:7].max() == 0


def test_a_future_day_starts_where_the_days_before_it_lead(demo):
    whole, later = (started(demo, Pattern.HOLD, NOW + s, d) for s, d in ((0, 2), (23 * 3600, 1)))
    was, now = (each.plan.simulate(each.river) for each in (whole, later))
    assert_allclose(now.forebay_m, was.forebay_m[:, 23:])
    assert_allclose(now.power_mw, was.power_mw[:, 23:], rtol=1e-3)


def test_versions_notes_and_removal(demo):
    first = started(demo, Pattern.HOLD, step_s=900).plan
    second = replace(first, price=first.price + 1)
    library.save_schedule(demo, first, "Night'; --", "as held")
    library.save_schedule(demo, first, "Other")
    assert library.save_schedule(demo, second, " Night';  -- ").number == 2
    library.remove_schedule(demo, "Other")
    versions = library.saved_schedules(demo)
    assert [(each.number, each.note) for each in versions] == [(2, ""), (1, "as held")]
    for version, plan in zip(versions, (second, first), strict=True):
        assert library.open_schedule(demo, version)[1].same_as(plan)
    with pytest.raises(InputError, match="needs a name"):
        library.save_schedule(demo, first, " ")


def test_a_draft_is_kept_until_it_is_discarded(demo):
    plan = started(demo, Pattern.HOLD).plan
    library.keep_draft(demo, "one", plan, "Unsaved")
    (demo.folder / "drafts/torn.json").write_text('{"format": 1, "na')
    assert [(each.key, each.name) for each in library.drafts(demo)] == [("one", "Unsaved")]
    assert library.open_draft(demo, "one")[1].same_as(plan)
    library.discard_draft(demo, "one")
    assert library.drafts(demo) == []


def test_a_saved_plan_follows_plants_by_id_and_takes_a_new_unit():
    two = two_plants()
    plan = steady_plan(two)
    data = plan_data(two.cascade, plan)
    upper, lower = two.cascade.plants

    def changed(*plants):
        models = dict(zip("AB", two.models, strict=True))
        return RiverModel.of(replace(two.cascade, plants=plants), models, 3600)

    opened = plan_from_data(changed(replace(lower, units=(unit("0"), *lower.units)), upper), data)
    assert opened.unit_flow_m3s[:, 0].tolist() == [0, 75, 0, 75, 0]
    assert opened.unit_available.all()
    assert_array_equal(opened.max_level_m[:, 0], [70, 100])
    with pytest.raises(InputError, match=r"differs in A\.2"):
        plan_from_data(changed(replace(upper, units=upper.units[:1]), lower), data)


def test_the_chance_of_breaking_a_limit_by_hand():
    """A has 500 m³/s for an hour of room, which is 41.7 m³/s for the plan's 12 hours."""
    two = two_plants()
    forecast_errors = [np.arange(100.0)[:, None].repeat(12, 1) - 50, np.zeros((3, 12))]
    result = stress(steady_plan(two).simulate(two), forecast_errors, 20)
    assert result.forecast_errors.tolist() == [100, 0]
    assert [case.chance_high[0] for case in result.cases] == [0, 0.07, 0.22]
    assert [case.chance_low[0] for case in result.cases] == [0.23, 0.08, 0]
    assert result.cases[2].level_m[1, 0, -1] == pytest.approx(99.5 + 14.5 * 12 / 1000)


def test_a_surprise_is_what_came_less_what_was_expected():
    inflow = np.tile(np.append(np.full(60, 10.0), np.full(20, 14.0)), (2, 1))
    inflow[1, 62] = np.nan
    upper, lower = errors_m3s(two_plants(), inflow, np.array([5, 58, 79]), 4 + 1)
    assert upper.tolist() == [[0, 0, 4, 4, 4]]
    assert len(lower) == 0


def test_a_stress_test_draws_on_the_history(demo):
    begun = started(demo, Pattern.RUN_OF_RIVER, step_s=900)
    forecast_errors = past_forecast_errors_m3s(demo, begun.river, begun.plan.timeline)
    result = stress(begun.plan.simulate(begun.river), forecast_errors, 100)
    assert result.forecast_errors.min() >= 20
    drier, usual, wetter = (case.level_m[1, :, -1] for case in result.cases)
    assert ((drier < usual) & (usual < wetter)).all()
