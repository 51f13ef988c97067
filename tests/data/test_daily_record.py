from datetime import date, timedelta

import numpy as np
import pytest

from hqdesk.core.errors import InputError
from hqdesk.data.daily_record import record_of_file, record_of_workspace
from hqdesk.forecast.record import forecast_record
from hqdesk.forecast.workflow import inflow_scenarios
from hqdesk.formats.options import ReadOptions
from tests.forecast.catchments import FIRST, make_river
from tests.formats.questions import asks


@pytest.fixture
def read(tmp_path):
    def read(*lines, **options):
        (path := tmp_path / "river.csv").write_text("\n".join(lines), encoding="utf-8")
        return record_of_file(path, ReadOptions(**options))

    return read


def test_units_are_converted_and_a_missing_day_is_a_gap(read):
    record = read(
        "Year,Month,Day,Evaporation [mm/d],Prec [in],Tmax [F],Tmean [F],Q [kcfs]",
        "2000,2,27,9,0,90,32,1",
        "2000,2,28,9,1,90,50,2",
        "2000,3,1,9,0,90,41,1",
    )
    assert (record.first_day, record.last_day) == (date(2000, 2, 27), date(2000, 3, 1))
    found = np.array([record.flow_m3s / 28.316847, record.rain_mm, record.temperature_c])
    expected = np.array([[1, 2, np.nan, 1], [0, 25.4, np.nan, 0], [0, 10, np.nan, 5]])
    assert found == pytest.approx(expected, nan_ok=True)


def test_hours_are_averaged_over_local_days_across_a_clock_change(read):
    stamps = [(day, hour) for day in (28, 29, 30) for hour in range(24) if (day, hour) != (29, 2)]
    rows = [f"2015-03-{day} {hour:02}:00,{day + hour}" for day, hour in stamps]
    record = read("time,flow [m3/s]", *rows, timezone="Europe/Oslo")
    assert record.flow_m3s == pytest.approx([39.5, 29 + 274 / 23, 41.5])


def test_days_that_begin_at_nine_are_not_blended(read):
    record = read("time,flow [m3/s]", *(f"2015-03-0{day} 09:00,{day**2}" for day in (1, 2, 3)))
    assert (record.first_day, record.flow_m3s.tolist()) == (date(2015, 3, 1), [1, 4, 9])


def test_rain_with_its_unit_in_each_cell_is_not_passed_over(read):
    record = read("date,flow [m3/s],rain [mm]", "2015-01-01,1,7.5 mm", "2015-01-02,3,0 mm")
    assert record.rain_mm.tolist() == [7.5, 0]


def test_an_unclear_column_is_asked_about(read):
    lines = "date,North [m3/s],South [m3/s]", "2015-01-01,1,2", "2015-01-02,3,4"
    with asks("map", "flow", naming="North.*South"):
        read(*lines)
    assert read(*lines, map={"South": "flow"}).flow_m3s.tolist() == [2, 4]
    with asks("unit", "m3/s", column="flow"):
        read("date,flow", "2015-01-01,1", "2015-01-02,3")
    with pytest.raises(InputError, match="--map COLUMN=flow"):
        read("date,level [m]", "2015-01-01,1", "2015-01-02,3")


def test_weekly_means_are_read_but_not_forecast(read):
    record = read("date,flow [m3/s]", *(f"{FIRST + timedelta(7 * n)},{n}" for n in range(30)))
    assert (record.step_days, record.flow_m3s[6:8].tolist()) == (7, [0, 1])
    with pytest.raises(InputError, match="7 days"):
        forecast_record(record)


def test_a_workspace_gives_whole_days_of_local_and_natural_inflow_and_scenarios(tmp_path):
    workspace, series = make_river(tmp_path / "river")
    local, natural = (record_of_workspace(workspace, "DOWN", each) for each in (False, True))
    assert local.title == "DOWN, local inflow, Brook (simulated data)"
    assert local.flow_m3s == pytest.approx(0.5 * series.flow_m3s, rel=0.02)
    assert natural.flow_m3s == pytest.approx(1.5 * series.flow_m3s, rel=0.02)
    assert natural.rain_mm == pytest.approx(series.rain_mm) and natural.temperature_c is None
    first, cases = inflow_scenarios(workspace, ["DOWN", "UP"], 3, 40, 1)
    assert (first, cases.shape) == (FIRST + timedelta(200), (40, 2, 3))
    assert cases[:, 1] == pytest.approx(2 * cases[:, 0], rel=0.05)
    with pytest.raises(InputError, match="'X'"):
        inflow_scenarios(workspace, ["UP", "X"], 3, 40, 1)
