import json
from dataclasses import dataclass
from datetime import date

import numpy as np
import openpyxl
import pytest

from hqdesk.core.errors import InputError
from hqdesk.core.schema import stored
from hqdesk.studies.export import write_tables
from hqdesk.studies.runs import open_run, remove_run, save_run, saved_runs
from tests.studies.basin.peaker import make_river


@stored("pair")
@dataclass
class Leaf:
    pair: tuple[int, float]


@stored("values leaves days")
@dataclass
class Tree:
    values: np.ndarray
    leaves: dict[date, Leaf | None]
    days: tuple[date, ...]


@pytest.fixture
def river(tmp_path):
    return make_river(tmp_path / "river")


def test_a_run_comes_back_as_it_was_from_strict_json(river):
    day, values = date(2024, 2, 29), np.array([[0.1, np.nan], [np.inf, -np.inf]])
    tree = Tree(values, {day: Leaf((1, np.inf)), date.min: None}, (day,))
    run = save_run(river, "s", "a", {"$day": "text", "from": day}, tree)
    inputs, back = open_run(river, run, Leaf | Tree)
    assert inputs == {"$day": "text", "from": day}
    assert (back.leaves, back.days) == (tree.leaves, tree.days)
    np.testing.assert_array_equal(back.values, values, strict=True)
    json.loads(river.documents.by_id("study run", run.document).body, parse_constant=pytest.fail)


def test_names_are_replaced_and_removed_within_their_study(river):
    for study, name, result in (("s", "a", 1), ("s", "b'; --", 2), ("t", "a", 3), ("s", " a ", 4)):
        save_run(river, study, name, {}, result)
    assert [open_run(river, run)[1] for run in saved_runs(river, "s")] == [4, 2]
    remove_run(river, "s", "a")
    assert [run.name for study in "st" for run in saved_runs(river, study)] == ["b'; --", "a"]
    with pytest.raises(InputError, match="name"):
        save_run(river, "s", " ", {}, 1)


def test_a_newer_or_damaged_run_is_refused(river, monkeypatch):
    with pytest.raises(InputError, match="damaged"):
        open_run(river, save_run(river, "s", "a", {}, {"other": 1}), Leaf | Tree)
    with monkeypatch.context() as later:
        later.setattr("hqdesk.studies.runs._FORMAT", 2)
        run = save_run(river, "s", "a", {}, 1)
    with pytest.raises(InputError, match="newer"):
        open_run(river, run)


def test_a_workbook_takes_any_title_and_no_formula(tmp_path):
    rows = [["name", "flow"], ["=1+1", np.float64(2.5)], ["a\x00b", np.nan], [None, True]]
    write_tables(
        tmp_path / "out.xlsx", [("Flow, m³/s [a]", rows), ("Flow, m³/s [a]", []), ("", [])]
    )
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert len({*book.sheetnames}) == 3
    assert list(book.worksheets[0].values)[1:] == [("'=1+1", 2.5), ("a b", None), (None, True)]
