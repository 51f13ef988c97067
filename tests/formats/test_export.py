import csv
import io
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hqdesk.core.errors import Cancelled, InputError
from hqdesk.core.progress import Progress
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import Timeline
from hqdesk.data.exporting import export_file, export_stream
from hqdesk.data.importing import import_files

AUTUMN = 1635627600  # the start of 31 October 2021 in Helsinki, a day of 25 hours


def with_power(river, timeline=None):
    timeline = timeline or Timeline(AUTUMN, 3600, 2)
    name = f"{river.cascade.ids[0]}.power"
    power = Samples.means(timeline, np.arange(timeline.steps) - 1.5)
    river.history.write({name: power}, {name: "MW"})
    return river


def exported(river, *days):
    stream = io.StringIO()
    export_stream(river, stream, *days)
    return stream.getvalue()


def test_a_reading_shares_the_row_of_the_period_that_it_ends(new_river):
    river = with_power(new_river())
    levels = Samples.readings(np.array([AUTUMN, AUTUMN + 3600]), np.array([101.0, 101.5]))
    river.history.write({"UP.forebay": levels}, {"UP.forebay": "m"})
    assert exported(river).splitlines() == [
        "period_start,period_end,UP.power [MW],UP.forebay [m]",
        "2021-10-31T00:00:00+03:00,2021-10-31T00:00:00+03:00,,101.0",
        "2021-10-31T00:00:00+03:00,2021-10-31T01:00:00+03:00,-1.5,101.5",
        "2021-10-31T01:00:00+03:00,2021-10-31T02:00:00+03:00,-0.5,",
    ]


@pytest.mark.parametrize(("day", "hours"), [(date(2021, 3, 28), 23), (date(2021, 10, 31), 25)])
def test_a_day_has_a_row_for_each_of_its_hours(new_river, day, hours):
    river = with_power(new_river(), Timeline(AUTUMN - 6000 * 3600, 3600, 7000))
    rows = exported(river, day, day).splitlines()[1:]
    assert len(rows) == hours
    assert all(row.startswith(str(day)) for row in rows)


@pytest.mark.parametrize("plant", ["=1+1", "+A", "-A", "@A", "A,B", 'A"B', "A;B", "1-2-3", "Ä 1"])
def test_no_cell_is_a_formula_and_any_id_reads_back(new_river, write, stored, plant):
    river, copy = with_power(new_river(upper=plant)), new_river(upper=plant)
    text = exported(river)
    cells = [cell for row in csv.reader(io.StringIO(text)) for cell in row]
    assert [cell for cell in cells if cell[0] in "=+-@"] == ["-1.5", "-0.5"]
    import_files(copy, [write(text)])
    assert stored(copy) == stored(river)


pieces = st.lists(
    st.tuples(
        st.sampled_from([0, 0, 1, 900]),
        st.sampled_from([7, 900, 3600, 86400]),
        st.floats(-1e9, 1e9) | st.sampled_from([-999.0, 1.234, 1e-7]),
    ),
    min_size=1,
    max_size=12,
)


@settings(max_examples=25)
@given(power=pieces, spill=pieces, level=pieces)
def test_import_reads_back_the_very_samples(new_river, power, spill, level):
    series, units = {}, {"UP.power": "MW", "UP.spill": "m3/s", "UP.forebay": "m"}
    for name, drawn in zip(units, (power, spill, level), strict=True):
        gaps, spans, values = map(np.array, zip(*drawn, strict=True))
        series[name] = Samples(
            AUTUMN + np.cumsum(gaps + spans), spans * (units[name] != "m"), values
        )
    river, copy = new_river(), new_river()
    river.history.write(series, units)
    export_file(river, river.folder / "out.csv")
    import_files(copy, [river.folder / "out.csv"])
    back = copy.history.read(units, 0, 1 << 40)
    for name, samples in series.items():
        np.testing.assert_equal(vars(back[name]), vars(samples))


def test_a_cancelled_export_leaves_the_old_file(new_river, write):
    target, progress = write("old"), Progress()
    progress.cancel.set()
    with pytest.raises(Cancelled):
        export_file(with_power(new_river()), target, progress=progress)
    assert [(file, file.read_text()) for file in target.parent.iterdir()] == [(target, "old")]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("history.sqlite", "is part of the workspace"),
        ("cascade.toml", "is part of the workspace"),
        ("out.xlsx", "the export is CSV"),
        ("absent/out.csv", "cannot be written"),
        (".", "is not a file"),
    ],
)
def test_a_wrong_target_is_refused(new_river, name, message):
    river = with_power(new_river())
    with pytest.raises(InputError, match=message):
        export_file(river, river.folder / name)
