import numpy as np
import pytest

from hqdesk.core.errors import Cancelled, InputError
from hqdesk.core.samples import Samples
from hqdesk.storage import undo
from hqdesk.storage.database import Database
from hqdesk.storage.history import Changes, History

UNITS = {"flow": "m3/s", "level": "m"}
EDGE = 1 << 20  # where two blocks meet


@pytest.fixture
def history(tmp_path):
    return History(Database.create(tmp_path / "history.sqlite"))


def means(start, step, *values):
    times = start + step * np.arange(1, len(values) + 1)
    return Samples(times, np.full(len(values), step), np.array(values, float))


def held(history):
    return {
        name: list(zip(one.times.tolist(), one.spans_s.tolist(), one.values.tolist(), strict=True))
        for name, one in history.read(history.units(), -(1 << 40), 1 << 40).items()
    }


def latest(history):
    return history.labelled_writes()[0][0]


def test_undo_makes_whole_again_a_mean_that_was_cut(history):
    history.write({"flow": means(EDGE - 5400, 3600, 1, 2, 3)}, UNITS)
    before = held(history)
    history.write({"flow": means(EDGE - 900, 900, 7), "level": means(9, 0, 5)}, UNITS, label="a")
    assert len(held(history)["flow"]) == 5
    history.undo(latest(history))
    assert held(history) == before
    assert list(history.extents()) == list(history.units()) == ["flow"]
    assert history.labelled_writes() == []


def test_clearing_counts_what_is_gone_and_can_be_undone(history):
    history.write({"flow": means(0, 60, 1, 2, 3, 4)}, UNITS)
    before = held(history)
    shifted = {"flow": means(120, 60, 3, 9, 8)}
    changes = history.write(shifted, UNITS, label="shift", clear={"flow": (60, 240)})
    assert changes == Changes(added=1, changed=1, unchanged=1, removed=1)
    assert [value for *_, value in held(history)["flow"]] == [1, 3, 9, 8]
    history.undo(latest(history))
    assert held(history) == before


def test_a_series_cleared_whole_vanishes_and_comes_back(history):
    history.write({"flow": means(0, 60, 1, 2)}, UNITS)
    history.write({}, {}, label="remove", clear={"flow": (0, 1 << 40), "level": (0, 9)})
    assert history.units() == history.extents() == {}
    history.undo(latest(history))
    assert history.extents() == {"flow": (0, 120)}


def test_only_a_labelled_write_that_changes_something_is_listed(history):
    history.write({"flow": means(0, 60, 1)}, UNITS)
    history.write({"flow": means(0, 60, 1, 2)}, UNITS, label="a")
    history.write({"flow": means(0, 60, 1, 2)}, UNITS, label="again")
    assert [write[2:] for write in history.labelled_writes()] == [("a", Changes(1, 0, 1))]


def test_what_a_feed_wrote_later_is_kept_even_if_it_was_the_same(history):
    history.write({"flow": means(0, 60, 1, 2, 3)}, UNITS, label="a")
    history.write({"flow": means(60, 60, 2, 9, 4)}, UNITS)
    history.undo(latest(history))
    assert held(history) == {"flow": [(120, 60, 2), (180, 60, 9), (240, 60, 4)]}


def test_a_later_labelled_write_blocks_only_where_it_overlaps(history):
    history.write({"flow": means(0, 60, 1, 2, 3).take(np.array([0, 2]))}, UNITS, label="a")
    history.write({"flow": means(60, 60, 5)}, UNITS, label="the gap")
    history.write({"flow": means(120, 60, 3, 4)}, UNITS, label="c")
    before = held(history)
    with pytest.raises(InputError, match=r"import 3 \(c\).* flow"):
        history.undo(1)
    assert held(history) == before
    history.undo(3)
    history.undo(1)
    assert held(history) == {"flow": [(120, 60, 5)]}
    with pytest.raises(InputError, match="import 1"):
        history.undo(1)


def test_an_undo_that_fails_halfway_changes_nothing(history, monkeypatch):
    history.write({"flow": means(0, 60, 1), "level": means(9, 0, 5)}, UNITS, label="a")
    before = held(history)

    def fail(*_):
        raise Cancelled

    monkeypatch.setattr(undo, "forget", fail)
    with pytest.raises(Cancelled):
        history.undo(1)
    assert held(history) == before


@pytest.mark.parametrize(("limit", "most", "kept"), [("WRITES", 2, [3, 2]), ("BYTES", 1, [3])])
def test_the_oldest_are_forgotten(history, monkeypatch, limit, most, kept):
    monkeypatch.setattr(undo, f"MOST_{limit}", most)
    for value in (1, 2, 3):
        history.write({"flow": means(0, 60, value)}, UNITS, label="a")
    assert [write[0] for write in history.labelled_writes()] == kept


@pytest.mark.parametrize("seed", range(12))
def test_undoing_gives_the_history_there_would_have_been(history, tmp_path, seed):
    random = np.random.default_rng(seed)
    without = History(Database.create(tmp_path / "without.sqlite"))
    for label in (None, None, "a", None, "b", None):
        step = int(random.choice([300, 900, 3600]))
        start = EDGE + 300 * int(random.integers(-20, 10))
        flow = means(start, step, *random.integers(0, 3, 6)).take(random.random(6) < 0.8)
        series = {"flow": flow, "level": Samples.readings(flow.times, flow.values)}
        clear = dict.fromkeys(series, (start, start + 7200)) if label == "b" else None
        history.write(series, UNITS, label=label, clear=clear)
        if label is None:
            without.write(series, UNITS)
    for write, *_ in history.labelled_writes():
        history.undo(write)
    assert held(history) == held(without)
