from datetime import date, timedelta
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hqdesk.core.timeline import Timeline, day_start, day_text, iso_time, time_text

HELSINKI = ZoneInfo("Europe/Helsinki")


@pytest.mark.parametrize("step_s", [900, 3600])
@pytest.mark.parametrize(
    ("zone", "day", "hours", "start"),
    [
        ("Europe/Helsinki", date(2021, 5, 13), 24, "00:00:00+03:00"),
        ("Europe/Helsinki", date(2021, 3, 28), 23, "00:00:00+02:00"),
        ("America/Los_Angeles", date(2015, 11, 1), 25, "00:00:00-07:00"),
        ("America/Santiago", date(2021, 9, 5), 23, "01:00:00-03:00"),  # midnight is skipped
        ("America/Havana", date(2021, 11, 7), 25, "00:00:00-04:00"),  # midnight comes twice
    ],
)
def test_a_local_day_has_23_24_or_25_hours(zone, day, hours, start, step_s):
    timeline = Timeline.of_days(day, day, ZoneInfo(zone), step_s)
    assert timeline.steps * timeline.step_h == hours
    assert iso_time(timeline.start, ZoneInfo(zone)) == f"{day}T{start}"


@given(st.dates(date(1990, 1, 1), date(2035, 1, 1)), st.integers(1, 300))
def test_edges_agree_with_pandas(first, days):
    after = first + timedelta(days=days)
    expected = pd.date_range(first, after, freq="h", tz=HELSINKI, unit="s")
    timeline = Timeline.of_days(first, after - timedelta(days=1), HELSINKI)
    assert timeline.edges.tolist() == expected.astype("int64").tolist()


def test_a_part_may_reach_outside():
    timeline = Timeline(9000, 900, 8)
    assert timeline.part(-timeline.steps_in(0.5), 1).edges.tolist() == [7200, 8100, 9000, 9900]


def test_days_and_times_in_words():
    day = date(2015, 5, 3)
    assert day_text(day) == "3 May 2015"
    assert time_text(day_start(day, HELSINKI) + 14 * 3600, HELSINKI) == "3 May 14:00"
