"""A pool of 2 km² between 10 and 12 m, worked by hand."""

from datetime import date, timedelta

import numpy as np
import pytest

import hqdesk
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import Timeline
from hqdesk.monitoring.settings import WatchSettings
from hqdesk.monitoring.workflow import save_watch_settings
from hqdesk.network.file import cascade_from_fields
from hqdesk.storage.workspace import Workspace
from hqdesk.typicality.consequences import Loss, consequences, losses
from hqdesk.typicality.measured_days import history_clock, load_days
from hqdesk.typicality.text import METRIC, consequence_lines, verdict
from tests.chains import LAST, chain, set_level
from tests.typicality.river import cut_off

FIRST = date(2024, 3, 29)
DAYS = [FIRST + timedelta(n) for n in range(5)]
"""The third has 23 hours, and from the fourth on the upper limit is 11.5 m."""


def steady(folder, level_at=(), days=5):
    """At 11.28 m, with 150 m³/s through the turbines and 50 spilled: 0.36 m in an hour."""
    plant = {
        "id": "P",
        "reservoir": {"min_level_m": 10, "max_level_m": 12, "surface_area_km2": 2},
        "units": [{"id": "U1", "max_flow_m3s": 200, "max_power_mw": 20}],
        "seasons": [{"first": "04-01", "last": "04-30", "max_level_m": 11.5}],
    }
    fields = {"name": "Steady", "timezone": "Europe/Helsinki", "plants": [plant]}
    workspace = Workspace.create(folder, cascade_from_fields(fields, "test"))
    hours = Timeline.of_days(FIRST, FIRST + timedelta(days - 1), workspace.cascade.zone)
    level = 11.28 + 1e-6 * (np.arange(hours.steps + 1) % 2)
    for where, value in level_at:
        level[where] = value
    series = {
        "P.forebay": Samples.readings(hours.edges, level),
        "P.turbine_flow": Samples.means(hours, np.full(hours.steps, 150.0)),
        "P.spill": Samples.means(hours, np.full(hours.steps, 50.0)),
    }
    workspace.history.write(series, {name: "m" if "fore" in name else "m3/s" for name in series})
    save_watch_settings(workspace, WatchSettings({"P": (1.0, 24.0)}))
    return workspace


def mattered(found):
    return [line.matters for line in consequence_lines(found, [Loss()], METRIC)[:2]]


def test_margin_buffer_and_spill_of_each_day(tmp_path):
    table = consequences(steady(tmp_path, [(24 + 14, 11.46)]), DAYS[0], DAYS[-1])
    calm, raised, short_day, spring = (table.of(["P"], day) for day in DAYS[:4])
    assert (calm.margin_m.value, calm.buffer_h.value) == pytest.approx((0.72, 2), abs=1e-4)
    assert (raised.margin_m.value, raised.margin_m.clock_h) == pytest.approx((0.54, 14))
    # From 13:00 the level would gain 0.36 m, and the 0.18 m that it really did; from 12:00, 0.9 m.
    assert raised.buffer_h.value == pytest.approx(1 + 0.36 / 0.54, abs=1e-4)
    assert (calm.spill_m3, short_day.spill_m3) == (50 * 24 * 3600, 50 * 23 * 3600)
    assert (spring.limit, spring.margin_m.value) == ("upper", pytest.approx(0.22, abs=1e-4))
    assert spring.buffer_h.value == pytest.approx(0.22 / 0.36, abs=1e-4)
    assert (mattered(calm), mattered(spring)) == ([False, False], [False, True])
    both = table.of(["P"], DAYS[0], DAYS[1])
    assert (both.margin_m, both.spill_m3) == (raised.margin_m, 2 * calm.spill_m3)


def test_a_day_with_too_little_data_never_reassures(tmp_path):
    table = consequences(steady(tmp_path, [(slice(26, 40), np.nan)]), DAYS[0], DAYS[-1])
    calm, blind = (table.of(["P"], day) for day in DAYS[:2])
    assert (blind.margin_m, blind.buffer_h) == (None, None)
    assert len({verdict(consequence_lines(each, [Loss()], METRIC)) for each in (calm, blind)}) == 2


def test_an_unfinished_day_counts_to_its_last_hour(tmp_path):
    workspace = steady(tmp_path, [(24 + 9, 11.46), (24 + 10, 11.64)])
    cut_off(workspace, DAYS[1], 10)
    found = consequences(workspace, DAYS[1], DAYS[1]).of(["P"], DAYS[1])
    assert (found.buffer_h.value, found.buffer_h.clock_h) == pytest.approx((1, 10), abs=1e-4)
    assert (found.margin_m.value, found.spill_m3) == pytest.approx((0.36, 50 * 10 * 3600))


@pytest.mark.parametrize(("hours", "is_real"), [(24, True), (1, False)])
def test_a_pool_that_is_drawn_far_down_gradually_is_no_failed_gauge(tmp_path, hours, is_real):
    path = np.interp(np.arange(72), [0, hours, 72 - hours, 72], [11.28, 3, 3.01, 11.28])
    workspace = steady(tmp_path, [(slice(240, 312), path)], days=200)
    clock, plant = history_clock(workspace), workspace.cascade.plants[0]
    days, _ = load_days(workspace, clock, plant, ("forebay",))["forebay"]
    assert days.sound[11] == is_real


def test_the_loss_is_the_stored_reviews_while_that_is_current(tmp_path):
    workspace, day = chain(tmp_path, ["Falls"]), LAST - timedelta(2)
    assert losses(workspace, day, day) == {}
    review = hqdesk.run("review", workspace.folder, "--day", day)
    assert losses(workspace, day, day)[day].mwh == review["saved_mwh"]
    set_level(workspace, day, 11.4)
    loss = losses(workspace, day, day)[day]
    assert (loss.state, np.isnan(loss.mwh)) == ("out of date", True)
