from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hqdesk.core.errors import InputError
from hqdesk.core.readings import Reading
from hqdesk.monitoring.drill import trip_drill
from hqdesk.monitoring.inputs import Quality
from hqdesk.monitoring.settings import USUAL_RANGE, WatchSettings, proposed_range
from hqdesk.monitoring.state import BufferStatus
from hqdesk.simulation.buffer import buffer_text


def test_a_steady_river_by_hand(steady):
    state = steady.look()
    assert [plant.buffer_h for plant in state.plants] == pytest.approx([3, 3, 3])
    # 0.7 m lasts 7 h, and below the top plant 2 h of water is on its way.
    assert [plant.drain_h for plant in state.plants] == pytest.approx([7, 9, 9])
    middle = state.plants[1]
    assert (middle.trend_h, middle.drift_m3s) == pytest.approx((0, 0), abs=1e-6)
    assert (middle.units_running, middle.units_inferred, middle.travel_h) == (1, True, 2)
    assert middle.buffer_status is BufferStatus.SUITABLE
    assert_allclose(state.trace.buffer_h, 3)
    assert_allclose(state.trace.forebay_m, 99.7)
    assert state.trace.timeline.edges[[0, state.trace.now, -1]].tolist() == [
        steady.now + hours * 3600 for hours in (-24, 0, 12)
    ]
    assert steady.look(turbines_only=True).plants[1].buffer_h == pytest.approx(3.75)


def test_a_change_above_arrives_after_its_delay(steady):
    state = steady.look(live={"A_outflow": 200.0, "A_turbine_flow": 180.0})
    assert state.plants[1].buffer_h == pytest.approx(2.5)
    assert state.plants[1].full_in_h == pytest.approx(5)
    assert state.plants[0].empty_in_h == pytest.approx(7)
    assert state.plants[0].units_running == 2


def test_ranges_give_the_standing_its_cost_and_its_cure(steady):
    short, long, _ = steady.look(ranges={"A": (4.0, 8.0), "B": (0.5, 1.0)}).plants
    assert (short.buffer_status, short.surplus_m3) == (BufferStatus.SHORT, pytest.approx(360_000))
    assert long.buffer_status is BufferStatus.LONG
    assert long.lost_mwh_per_day == pytest.approx(0.2 * 80 * 9.81e-3 * 0.9 * 24)


def test_the_level_is_reckoned_on_from_its_last_reading(steady):
    less = Reading(steady.now + 1800, 50.0)
    state = steady.look(1800, live={"C_outflow": less, "C_turbine_flow": replace(less, value=30.0)})
    assert state.plants[2].forebay_m == pytest.approx(99.7)
    assert state.plants[2].buffer_h == pytest.approx(2.75, abs=0.02)


def test_nothing_later_is_used(steady):
    first = steady.look(-7000)
    for name, samples in steady.stored.items():
        later = samples.times > steady.now - 7000
        steady.stored[name] = replace(samples, values=samples.values + 0.1 * later)
    second = steady.look(-7000, live={"B_forebay": Reading(steady.now, 99.99)})
    assert np.isfinite(first.trace.buffer_h).all()
    assert_array_equal(second.trace.buffer_h, first.trace.buffer_h)


@pytest.mark.parametrize(
    ("live", "quality", "text", "blank"),
    [
        ({"B_forebay": np.nan}, Quality.INVALID, "Forebay at B is invalid", [1]),
        ({"B_forebay": 0.0}, Quality.INVALID, "Forebay at B is invalid", [1]),
        ({"B_forebay": 97.0}, Quality.INVALID, "Forebay at B is invalid", [1]),
        ({"B_forebay": Reading(0, 99.7)}, Quality.STALE, "Forebay at B is 5 min old", [1]),
        (
            {"B_outflow": -999.0, "B_turbine_flow": np.nan},
            Quality.INVALID,
            "Outflow at B is invalid",
            [1, 2],
        ),
    ],
)
def test_bad_input_never_gives_a_healthy_gauge(steady, live, quality, text, blank):
    live = {
        k: replace(v, time=steady.now) if isinstance(v, Reading) else v for k, v in live.items()
    }
    for row, plant in enumerate(steady.look(300, live=live).plants):
        assert (plant.buffer_status is BufferStatus.UNKNOWN) == (row in blank)
        if row in blank:
            assert (plant.trouble.quality, plant.trouble.text) == (quality, text)
            assert np.isnan([plant.buffer_h, plant.drain_h, plant.lost_mwh_per_day]).all()


def test_hourly_data_is_stale_after_its_own_interval_or_as_set(steady):
    assert steady.look(90 * 60).plants[0].trouble is None
    trouble = steady.look(100 * 60).plants[0].trouble
    assert (trouble.quality, trouble.plant, trouble.age_s) == (Quality.STALE, 0, 100 * 60)
    assert steady.look(100 * 60, stale_after_s=7200.0).plants[0].trouble is None
    assert steady.look(20 * 60, stale_after_s=600.0).plants[0].trouble.quality is Quality.STALE


@pytest.mark.parametrize("holds_s", [60, 360])
def test_a_live_value_is_stale_by_its_own_source_whatever_is_set_for_files(steady, holds_s):
    live = {"A_forebay": Reading(steady.now, 99.7, holds_s)}
    assert steady.look(holds_s, live, stale_after_s=7200.0).plants[0].trouble is None
    late = steady.look(holds_s + 1, live, stale_after_s=7200.0).plants[0]
    assert late.trouble.quality is Quality.STALE


def test_a_series_that_was_never_measured(steady):
    del steady.stored["C.forebay"], steady.stored["A.outflow"]
    top, _, last = steady.look().plants
    assert top.buffer_h == pytest.approx(3)
    assert last.trouble.quality is Quality.MISSING


def test_unit_readings_tell_how_many_run(steady):
    plant = steady.look(live={"A_U1.power": 7.0, "A_U2.power": 7.0}).plants[0]
    assert (plant.units_running, plant.units_inferred) == (2, False)


def test_a_trip_overflows_its_own_reservoir_first(steady):
    drill = trip_drill(steady.look(), 0)
    (event,) = drill.events
    assert (event.plant, event.overflows, event.after_h) == (0, True, pytest.approx(3))
    # 0.3 m takes 12.5 m³/s for 24 h. The overflow feeds B again before that is dry.
    assert event.spill_m3s == pytest.approx(88)
    assert drill.forebay_m[1][-1] == pytest.approx(99.4)


def test_a_drill_of_one_unit_stops_its_own_flow_and_power(steady):
    live = {"A_U1.turbine_flow": 50.0, "A_U2.turbine_flow": 30.0}
    state = steady.look(live=live | {"A_U1.power": 9.0, "A_U2.power": 5.0})
    drill = trip_drill(state, 0, 1)
    assert (drill.stopped_m3s, drill.lost_mw) == pytest.approx((30, 5))
    assert drill.events[0].after_h == pytest.approx(10)  # 100 m³/s fill it in 3 h
    assert trip_drill(state, 0).lost_mw == pytest.approx(14)


def test_a_trip_runs_the_plants_below_dry_in_turn(steady):
    for name, level in (("A", 99.05), ("B", 99.2), ("C", 99.1)):
        samples = steady.stored[f"{name}.forebay"]
        steady.stored[f"{name}.forebay"] = replace(samples, values=0 * samples.values + level)
    events = trip_drill(steady.look(), 0).events
    assert [(e.plant, e.overflows) for e in events] == [(1, False), (2, False), (0, True)]
    assert [e.after_h for e in events] == pytest.approx([4, 7, 9.5], abs=0.01)
    assert events[0].spill_m3s == pytest.approx(91)  # B can give 200 / 22 m³/s for the last 22 h


def test_a_drill_needs_data_and_says_where_it_ends(steady):
    state = steady.look(live={"C_forebay": np.nan})
    assert trip_drill(state, 0).unknown == (2,)
    with pytest.raises(InputError, match="Forebay at C is invalid"):
        trip_drill(state, 2)


def test_proposed_ranges():
    assert proposed_range(np.linspace(1, 6, 1001)) == (1.0, 5.5)
    assert proposed_range(np.full(500, 24.0)) == (4.0, 24.0)
    assert proposed_range(np.zeros(500)) == (0.25, 0.5)
    assert proposed_range(np.full(500, np.nan)) == USUAL_RANGE
    with pytest.raises(InputError, match="A: the shortest"):
        WatchSettings({"A": (2.0, 1.0)})


def test_buffers_in_words():
    hours = [0, 0.5, 4 / 3, 1.999, 13.7, 24, np.nan]
    texts = ["0 min", "30 min", "1 h 20 min", "1 h 59 min", "13 h", "> 24 h", "no data"]
    assert [buffer_text(each) for each in hours] == texts
