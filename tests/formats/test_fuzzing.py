"""A short run of `tests/benchmarks/fuzzing.py`, and the faults that long runs have found."""

import io
import random
import zipfile
from contextlib import suppress

import numpy as np
import pytest

from hqdesk.core.errors import InputError
from hqdesk.data import daily_record
from hqdesk.data.importing import inspect_file
from hqdesk.season import record as season_record
from hqdesk.season.backup_record import demand_of_file
from tests.formats.mutations import mutated
from tests.formats.readers import DAYS, WIDE, readers, workbook

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture(scope="module")
def every_reader(tmp_path_factory):
    return readers(tmp_path_factory.mktemp("readers"))


def test_sound_files_are_read_and_damaged_ones_read_or_refused(every_reader):
    for name, (read, path, samples) in every_reader.items():
        for sample in samples:
            path.write_bytes(sample)
            read(path)
        for case in range(8):
            chance = random.Random(f"{name} 0 {case}")
            path.write_bytes(mutated(chance.choice(samples), chance))
            with suppress(InputError):
                read(path)


@pytest.mark.parametrize(
    ("reader", "old", "new", "cause"),
    [
        ("sell-case", "7900.0", "1e-320", r"units\[all\].max_flow_m3s: .* too small"),
        ("cascade", "max_power_mw = 24", "max_power_mw = 1e308", r"LOW.*max_power_mw: should be"),
        ("cascade", "76.0, surface", "1e18, surface", r"LOW.*max_level_m: should be"),
        ("plants", "1,24,240", "1,24,1e-9", "row 3, max_turbine_flow: 1e-9 m3/s is beyond"),
        ("draft", '"steps": 4', '"steps": 1000000000', "damaged"),
        ("draft", '"steps": 4', '"steps": 3', "damaged"),
        ("draft", '"step_s": 3600', '"step_s": []', "damaged"),
        ("draft", '"plants": [', '"plants": [[], ', "damaged"),
        ("draft", '"keeps_peaking"', '"other"', "damaged"),
        ("draft", '"water_value": null', '"water_value": "x"', "damaged"),
    ],
)
def test_a_fault_that_was_found_is_a_refusal(every_reader, reader, old, new, cause):
    read, path, (sample,) = every_reader[reader]
    path.write_bytes(sample.replace(old.encode(), new.encode()))
    with pytest.raises(InputError, match=cause):
        read(path)


def with_sheet(old, new):
    whole = zipfile.ZipFile(io.BytesIO(workbook(WIDE)))
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name in whole.namelist():
            archive.writestr(name, whole.read(name).replace(old, new))
    return packed.getvalue()


def test_a_row_far_below_the_last_of_a_sheet_is_not_waited_for(write):
    with pytest.raises(InputError, match="damaged"):
        inspect_file(write(with_sheet(b'<row r="3"', b'<row r="2147483648"')))


def test_a_workbook_that_claims_to_be_encrypted(write):
    raw = bytearray(workbook(WIDE))
    raw[raw.rindex(b"PK\x01\x02") + 8] |= 1
    with pytest.raises(InputError, match="damaged"):
        inspect_file(write(bytes(raw)))


@pytest.mark.parametrize("code", ["9.96921e36", "1e20", "9e14", "-32768"])
def test_a_loggers_code_is_a_gap_in_a_daily_record(write, code):
    record = daily_record.record_of_file(write(DAYS.replace("3.5,8.2,6.53", ",".join([code] * 3))))
    for values in (record.flow_m3s, record.rain_mm, record.temperature_c):
        assert np.flatnonzero(np.isnan(values)).tolist() == [1]
    assert sum(note.startswith("flow") for note in record.notes) == 1


def test_a_net_inflow_may_be_negative(write):
    assert daily_record.record_of_file(write(DAYS.replace("6.53", "-20"))).flow_m3s[1] == -20


def test_years_and_weeks_that_a_script_wrote_as_decimals(write):
    path = write("year,week,P,Q [m3/s]\n2024.0,9.0,1,50\n2024.0,10.0,2,51\n2024.0,11.0,2,52\n")
    record = season_record.record_of_file(path)
    assert (str(record.monday), record.inflow.tolist()) == ("2024-02-26", [50, 51, 52])


def test_rain_is_not_proposed_as_a_demand(write):
    with pytest.raises(InputError, match=r"demand.*MW"):
        demand_of_file(write(DAYS))
