import json

import pytest

from hqdesk.cli import main
from tests.faults.sample import FORMAT_1, unpacked


@pytest.fixture
def folder(tmp_path):
    return unpacked(tmp_path / "river")


@pytest.fixture(scope="session")
def recorded():
    return json.loads(FORMAT_1.with_suffix(".json").read_text(encoding="utf-8"))


@pytest.fixture(scope="session")
def expected(recorded):
    """What `stored` gives of the sample."""
    return {k: v for k, v in recorded.items() if k not in ("drafts", "feed files", "results")}


@pytest.fixture
def refused(capsys):
    """Runs a command that must end with status 2 and one line, and gives the line."""

    def refused(*words):
        assert main([*map(str, words)]) == 2
        [line] = capsys.readouterr().err.splitlines()
        return line

    return refused
