import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_equal

from hqdesk.core.errors import Cancelled, InputError
from hqdesk.core.progress import Progress
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import DAY, HOUR, Timeline
from hqdesk.storage import database as database_module
from hqdesk.storage.database import Database
from hqdesk.storage.documents import Documents
from hqdesk.storage.history import Changes, History

UNITS = {"a": "MW", "b": "MW"}


@pytest.fixture
def history(tmp_path):
    return History(Database.create(tmp_path / "history.sqlite"))


def hours(first, *values):
    return Samples.means(Timeline(first * HOUR, HOUR, len(values)), np.array(values, float))


def contents(history):
    found = history.read(history.units(), -(1 << 40), 1 << 40)
    return {name: samples.values.tolist() for name, samples in found.items()}


def run_sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        connection.execute(statement)


def test_writes_are_counted_and_harmless_to_repeat(history):
    assert history.write({"a": hours(0, 1, 2, 3)}, UNITS) == Changes(added=3)
    assert history.write({"a": hours(1, 2, 9, 4)}, UNITS) == Changes(1, 1, 1)
    assert history.write({"a": hours(1, 2, 9, 4)}, UNITS) == Changes(unchanged=3)
    assert contents(history) == {"a": [1, 2, 9, 4]}
    assert history.extents() == {"a": (0, 4 * HOUR)}


def test_a_read_takes_what_is_stamped_after_its_start_and_up_to_its_end(history):
    history.write({"a": hours(0, 1, 2, 3, 4)}, UNITS)
    found = history.read(["a", "never stored"], HOUR, 3 * HOUR)
    assert {name: samples.values.tolist() for name, samples in found.items()} == {"a": [2, 3]}


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(st.integers(-40, 40), st.sampled_from([HOUR, DAY, 30 * DAY]), st.integers(1, 9)),
        min_size=1,
        max_size=5,
    )
)
def test_the_store_holds_what_overlaying_in_memory_gives(tmp_path_factory, writes):
    history = History(Database.create(tmp_path_factory.mktemp("store") / "history.sqlite"))
    expected = Samples.joined([])
    for number, (day, step_s, count) in enumerate(writes):
        samples = Samples.means(Timeline(day * DAY, step_s, count), np.arange(count) + number / 7)
        history.write({"a": samples}, UNITS)
        expected = expected.overlaid(samples)
    assert_equal(vars(history.read(["a"], -(1 << 40), 1 << 40)["a"]), vars(expected))


def test_a_failure_midway_keeps_nothing_of_the_write(history):
    history.write({"a": hours(0, 1), "b": hours(0, 1)}, UNITS)
    series = {"a": hours(0, 5), "new": hours(0, 5), "b": hours(0, 5)}
    with pytest.raises(InputError, match=r"^b .*MW.* m\b"):
        history.write(series, {"a": "MW", "new": "m", "b": "m"})
    assert contents(history) == {"a": [1], "b": [1]}


def test_cancelling_midway_keeps_nothing_and_readers_see_nothing_meanwhile(history):
    history.write({"a": hours(0, 1)}, UNITS)
    seen = []

    def watch(share, _):
        seen.append(contents(history))
        if share > 0:
            progress.cancel.set()

    progress = Progress(watch)
    with pytest.raises(Cancelled):
        history.write(dict.fromkeys("abc", hours(0, 5)), UNITS, progress)
    assert [*seen, contents(history)] == [{"a": [1]}] * 3


def test_a_process_that_dies_in_a_write_changes_nothing(history):
    history.write({"a": hours(0, 1)}, UNITS)
    script = (
        "import os, pathlib, sys\nfrom hqdesk.storage.database import Database\n"
        "with Database(pathlib.Path(sys.argv[1])).writing() as connection:\n"
        "    connection.execute('DELETE FROM blocks')\n    os._exit(9)"
    )
    assert subprocess.call([sys.executable, "-c", script, history.database.path]) == 9
    assert contents(history) == {"a": [1]}


@pytest.mark.parametrize(("times", "values"), [([2, 1], [1, 1]), ([1, 2], [1, np.inf])])
def test_unsorted_or_infinite_samples_are_never_stored(history, times, values):
    with pytest.raises(ValueError, match="finite"):
        history.write({"a": Samples(np.array(times), np.zeros(2, int), np.array(values))}, UNITS)
    assert contents(history) == {}


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("PRAGMA user_version = 2", "format 2"),
        ("PRAGMA application_id = 0", "not an HQ Desk"),
        ("UPDATE blocks SET samples = x'00'", "damaged"),
    ],
)
def test_a_newer_foreign_or_damaged_file_is_refused_and_left_alone(history, statement, message):
    history.write({"a": hours(0, 1)}, UNITS)
    path = history.database.path
    run_sql(path, statement)
    before = path.read_bytes()
    with pytest.raises(InputError, match=message):
        contents(History(Database.open(path)))
    assert path.read_bytes() == before


def test_a_second_writer_is_told_to_wait(history, monkeypatch):
    monkeypatch.setattr(database_module, "_WAIT_FOR_WRITER_S", 0)
    with history.database.writing(), pytest.raises(InputError, match="another program"):
        history.write({"a": hours(0, 1)}, UNITS)


def test_creating_the_file_twice_loses_nothing(history):
    history.write({"a": hours(0, 1)}, UNITS)
    assert contents(History(Database.create(history.database.path))) == {"a": [1]}


def test_the_latest_document_of_a_kind_and_name_is_found(history):
    documents = Documents(history.database)
    for kind, name, body in (("model", "", "1"), ("model", "", "2"), ("model", "other", "3")):
        documents.add(kind, name, body)
    assert (documents.latest("model").body, documents.latest("review")) == ("2", None)
