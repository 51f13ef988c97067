from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hqdesk.core.errors import InputError
from hqdesk.studies.dam.design import Dam, DamLayout
from hqdesk.studies.dam.settings import DamSettings
from hqdesk.studies.dam.site import seasonal_target_mw
from hqdesk.studies.dam.sizing import filling_days, sequent_peak_m3, size_dam
from tests.studies.dam.sites import flows, site

DAM = Dam(DamLayout("A", 5, 30, 35, 4), surface_km2=0.864)


def test_a_drought_that_runs_over_the_records_end_is_seen_out():
    deficit = sequent_peak_m3(np.array([1.0, 9, 9, 2, 1]), 4)
    assert deficit / 86400 == pytest.approx([8, 3, 0, 2, 5])


@given(st.lists(st.integers(0, 50), min_size=1, max_size=30), st.floats(0, 1))
def test_the_storage_is_the_largest_shortfall_of_any_stretch(inflow, share):
    firm, twice = share * np.mean(inflow), inflow * 2
    stretches = (twice[a:b] for a in range(len(twice)) for b in range(a, len(twice) + 1))
    worst = max(firm * len(each) - sum(each) for each in stretches)
    found = sequent_peak_m3(np.array(inflow, float), firm).max()
    assert found / 86400 == pytest.approx(worst, abs=1e-9)


def test_head_and_outlets_by_hand():
    settings = DamSettings(target_mw=9.81, firm_flow_m3s=20, efficiency_percent=100)
    size = size_dam(np.tile([10.0, 100], 50), settings, 70)
    assert size.head_m == pytest.approx(50)
    # An outlet of 0.2463 m² passes 7.71 m³/s at 31.3 m/s.
    assert (size.min_outlets, size.max_outlets) == (3, 13)
    assert size.storage_m3 == pytest.approx(864_000)


@pytest.mark.parametrize("scale", [1e-3, 1, 300])
def test_the_defaults_suit_a_river_of_any_size(scale):
    size = size_dam(scale * flows(730), DamSettings(), 70)
    assert size.head_m == pytest.approx(70, rel=0.05)
    assert 5 <= size.max_outlets <= 20
    assert size.surface_km2 * 1e6 * size.head_m / 3 == pytest.approx(size.storage_m3)


@pytest.mark.parametrize(("inflow", "firm"), [([0, 0, 0, 40], 2), ([10, 10, 10, 10], 9)])
def test_a_dry_or_a_steady_river_gets_a_firm_flow_that_it_can_give(inflow, firm):
    size = size_dam(np.tile(inflow, 20).astype(float), DamSettings(), 70)
    assert size.firm_flow_m3s == pytest.approx(firm)
    assert size.surface_km2 > 0


@pytest.mark.parametrize(
    ("given", "cause"),
    [({"firm_flow_m3s": 99}, "99 m³/s.* 10 m³/s"), ({"target_mw": 500}, "500 MW")],
)
def test_what_the_river_cannot_give_is_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        size_dam(np.full(99, 10.0), DamSettings(**given), 70)


@pytest.mark.parametrize("days", [5, 200])
def test_filling_times_are_those_of_a_plain_count(days):
    river = site(flows(days), gain_m=-0.01)
    expected = []
    for start in range(days):
        level = count = 0
        while level < 30:
            level += max(river.inflow_m3s[(start + count) % days] - 12, 0) / 10 - 0.01
            count += 1
        expected.append(count)
    assert filling_days(DAM, river, 12).tolist() == expected


def test_a_lake_that_keeps_nothing_never_fills():
    assert np.isinf(filling_days(DAM, site([5, 5], gain_m=-0.002), 5)).all()


def test_the_target_peaks_in_january_in_any_century():
    days = np.array([date(1930, 1, 15).toordinal(), date(2024, 7, 16).toordinal()])
    assert seasonal_target_mw(days, 10, 10) == pytest.approx([11, 9], abs=1e-3)
