from datetime import UTC, datetime

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from hqdesk.core.errors import InputError
from hqdesk.core.timeline import DAY, HOUR, Timeline, day_start
from hqdesk.demo.layout import described_cascade, sites
from hqdesk.demo.truth import generate_truth
from hqdesk.demo.workflow import open_demo
from hqdesk.simulation.violations import excesses
from hqdesk.storage.workspace import Workspace
from tests.rivers import plant, river

NOW = datetime(2024, 4, 2, 9, 30, tzinfo=UTC).timestamp()


@pytest.fixture(scope="module")
def year():
    start = day_start(datetime(2023, 1, 1, tzinfo=UTC).date(), described_cascade().zone)
    return generate_truth(2016, Timeline(start, HOUR, 365 * 24))


def test_it_has_the_size_of_the_thesis_river():
    cascade = described_cascade()
    assert (len(cascade.plants), len(cascade.units)) == (16, 40)
    assert sum(each.capacity_mw for each in cascade.plants) == pytest.approx(1100, rel=0.02)
    hours = [sites()[cascade.ids[row]].travel_h for row in cascade.topology.downstream(0)]
    lake = cascade.topology.downstream(0).index(cascade.ids.index("SUV"))
    assert (sum(hours[:lake]), sum(hours[lake:])) == (12, 35)
    assert "simulated" in cascade.title


def test_a_year_has_a_spring_flood_a_rhythm_and_outages(year):
    simulation, world = year.simulation, year.world
    by_day = simulation.conditions.local_inflow_m3s.sum(0).reshape(365, 24).mean(1)
    assert 90 < by_day.argmax() < 170
    assert by_day.max() > 3 * np.median(by_day)
    power = simulation.power_mw.sum(0)
    assert power[world.demand > 0.5].mean() > 1.1 * power[world.demand < -0.5].mean()
    assert 0.001 < (~simulation.conditions.limits.unit_available).mean() < 0.05


def test_its_operator_keeps_the_river_in_its_banks(year):
    broken = excesses(year.simulation)
    assert not broken["level_high"].any()
    assert broken["level_low"].max() < 0.05
    assert not broken["unit_unavailable"].any()


def test_the_truth_is_not_what_calibration_is_told(year):
    described, true = described_cascade().plants[0], year.simulation.river.models[0]
    assert true.delay != described.delay
    assert max(true.power.units["G1"].factor.y) != 1


def test_a_later_start_extends_the_same_history(tmp_path):
    open_demo(tmp_path / "twice", days=8, now=NOW - 3 * DAY - 5 * HOUR)
    twice = open_demo(tmp_path / "twice", now=NOW)
    once = open_demo(tmp_path / "once", days=11, now=NOW)
    assert twice.measured_span()[1] == NOW - 1800
    names = list(once.history.units())
    stored = twice.history.read(names, 0, 2**40)
    for name, samples in once.history.read(names, 0, 2**40).items():
        assert_array_equal(stored[name].times, samples.times, name)
        assert stored[name].values == pytest.approx(samples.values, abs=1e-9), name


def test_it_never_writes_into_a_real_workspace(tmp_path):
    real = Workspace.create(tmp_path, river(plant("A")).cascade)
    with pytest.raises(InputError, match="real river"):
        open_demo(tmp_path)
    assert real.history.units() == {}
