from datetime import date, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from hqdesk.core.errors import Cancelled, InputError
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import Timeline
from hqdesk.network.peaking_targets import PeakingTargets as Targets
from hqdesk.studies.basin.day import DayInputs, basin_day
from hqdesk.studies.basin.record import FlowRecord, assumed_targets
from hqdesk.studies.basin.sizing import Basin, reachable_volume, size_basin, volume_for
from hqdesk.studies.basin.text import sizing_notes, sizing_sentence
from tests.studies.basin.plain_program import plain_least_m3

ZONE = ZoneInfo("Europe/Zurich")
BLOCK = np.repeat([2.0, 22, 2], 8)
ALL = Targets(min_flow_m3s=6, max_surge_ratio=1.8, max_flow_change_m3s_per_h=3)


def record(flow, first=date(2024, 1, 1), days=None, step_s=3600):
    last = first + timedelta((days or len(flow) * step_s // 86400) - 1)
    timeline = Timeline.of_days(first, last, ZONE, step_s)
    return FlowRecord("Test", timeline, ZONE, np.append(flow[-1], flow[: timeline.steps]))


def rough(seed, days=8, first=date(2024, 3, 28)):
    """Blocks of peaking that ignore midnight, over a change of the clock."""
    rng = np.random.default_rng(seed)
    flow = np.repeat(rng.choice([0, 3, 15, 30], 12 * days), rng.integers(2, 7, 12 * days))
    return record(flow + rng.uniform(0, 1, len(flow)), first, days)


@pytest.mark.parametrize(
    ("targets", "m3s_h"),
    [
        (Targets(min_flow_m3s=5), 3 * 16),
        (Targets(max_flow_m3s=12), 10 * 8),
        (Targets(max_surge_ratio=1), (22 - 208 / 24) * 8),
        (Targets(max_surge_ratio=2), (22 - 13) * 8),
        (Targets(max_flow_range_m3s=6.5), (22 - 13) * 8),
        (Targets(max_relative_range=0.75), (22 - 13) * 8),
        (Targets(max_surge_ratio=11, max_flow_change_m3s_per_h=20), 0),
    ],
)
def test_a_block_of_peaking_by_hand(targets, m3s_h):
    found = size_basin(record(np.tile(BLOCK, 3)), targets)
    assert found.volume_m3 == pytest.approx([m3s_h * 3600] * 3)
    assert found.after.met.all() and found.before.met.all() == (m3s_h == 0)


def test_the_hour_of_the_peak_does_not_matter():
    volumes = [Basin(record(np.roll(BLOCK, h)), ALL).least_volumes()[0][0] for h in (0, 8, 13, 16)]
    assert volumes == pytest.approx([volumes[0]] * 4)


def test_quarter_hours_need_no_more_than_the_daily_model_and_not_much_less():
    day = basin_day(DayInputs(4, 2, 5.6 / 60, 8, 20))
    targets = Targets(4, max_surge_ratio=day.surge_ratio, max_flow_change_m3s_per_h=5.6)
    found = size_basin(record(BLOCK.repeat(4), step_s=900), targets).chosen_m3
    assert 0.8 * day.storage_m3 < found <= day.storage_m3


@pytest.mark.parametrize("first", [date(2024, 3, 28), date(2024, 10, 24)])
def test_volumes_match_another_program_and_each_release_does_its_job(first):
    flows = rough(first.month, first=first)
    found = size_basin(flows, ALL)
    assert {*np.diff(found.edges)} - {24} == {23 if first.month == 3 else 25}
    for day, (start, stop) in enumerate(zip(found.edges, found.edges[1:], strict=False)):
        flow, release = flows.flow_m3s[start : stop + 1], found.release_m3s[start:stop]
        assert found.volume_m3[day] == pytest.approx(plain_least_m3(flow, 3600, 6, 3, 1.8))
        if np.isfinite(found.volume_m3[day]):
            assert release.sum() == pytest.approx(flow[1:].sum())
            assert release.min() > 6 - 1e-6 and release.max() < 1.8 * release.min() + 1e-6
            assert abs(np.diff(release)).max() < 3 + 1e-6
            assert found.stored_m3(day).max() < found.volume_m3[day] + 0.1
    assert all((alone <= found.volume_m3 + 0.1).all() for alone in found.alone_m3.values())
    assert len(found.alone_m3) == 3


def test_the_unbroken_run_keeps_its_water_inside_the_basin():
    basin = Basin(rough(5), ALL)
    volumes = basin.least_volumes()[0]
    met = []
    for size in (0, volume_for(volumes, 50), 3 * volume_for(volumes, 100)):
        release = basin.run_through(size, volumes <= size)
        stored = np.cumsum(np.append(0, basin.record.flow_m3s[1:] - release)) * 3600
        assert np.ptp(stored) < size + 1
        met.append((~basin.record.indicators(ALL, release).off_target()).sum())
    assert met[0] == 0 < met[1] < met[2] == 8


def test_gaps_dry_days_floods_and_a_meter_below_zero():
    days = [BLOCK, BLOCK.copy(), BLOCK.copy(), np.full(24, -0.01), BLOCK + 50, BLOCK]
    days[1][3:5], days[2][3:6] = np.nan, np.nan
    found = size_basin(record(np.concatenate(days)), Targets(5, 40))
    told = ["", "", "no data", "too little water", "too much water", ""]
    assert [found.obstacle(day) for day in range(6)] == told
    assert found.volume_m3[[0, 1, 5]] == pytest.approx(48 * 3600)
    assert not found.reaches_share and "60.0 %" in sizing_sentence(found)
    assert len(sizing_notes(found)) == 3


def test_a_river_that_never_flows():
    dry = record(np.zeros(48))
    assert size_basin(dry, assumed_targets(dry)).volume_m3.tolist() == [0, 0]
    hopeless = size_basin(dry, ALL)
    assert np.isinf(hopeless.volume_m3).all() and "%" not in sizing_sentence(hopeless)


def test_the_volume_for_a_share_counts_hopeless_days_but_not_gaps():
    volumes = np.array([30, np.nan, 0, np.inf, 10])
    found = [reachable_volume(volumes, share) for share in (25, 26, 50, 75, 76)]
    assert found == [0, 10, 10, 30, None]
    assert volume_for(volumes, 100) == 30


def test_refusals_and_cancelling():
    with pytest.raises(InputError, match="target"):
        size_basin(record(BLOCK), Targets(max_level_range_m=1))
    with pytest.raises(InputError, match="gap"):
        size_basin(record(BLOCK * np.nan), ALL)
    progress = Progress(lambda share, _: share > 0.1 and progress.cancel.set())
    with pytest.raises(Cancelled):
        size_basin(rough(1), ALL, progress=progress)
