"""What differs on Windows, as far as another system can try it."""

import re
import runpy
import sys
from datetime import UTC
from pathlib import Path

import pytest

import hqdesk
from hqdesk.core import timeline
from ui.widgets.sharing import file_stem

ROOT = Path(__file__).parents[1]
POSIX_ONLY = (
    r"\n *(import|from) (fcntl|grp|pwd|resource|termios|tty)\b",
    r"os\.(fork|getuid|setsid|killpg|statvfs|nice|uname|fchmod|O_DIRECTORY)\b",
    r"signal\.(SIG(ALRM|HUP|KILL|PIPE|USR\d)|alarm|setitimer)\b",
    r"%-[dejmHIM]",
)
TEXT_FILES = r"\.read_text\(", r"\.write_text\(", r'open(?<!archive\.open)\(([^()\n]*, )?"[rwa]"'


def test_the_source_has_no_posix_only_call_and_names_each_encoding():
    paths = *ROOT.glob("hqdesk/**/*.py"), *ROOT.glob("ui/**/*.py")
    source = "\n".join(path.read_text("utf-8") for path in paths)
    assert [found for each in POSIX_ONLY for found in re.findall(each, source)] == []
    calls = [
        source[found.start() : found.end() + 120]
        for each in TEXT_FILES
        for found in re.finditer(each, source)
    ]
    assert len(calls) > 5 and [call for call in calls if "utf-8" not in call] == []


def test_times_before_1970_do_without_the_systems_clock(monkeypatch, tmp_path):
    class Windows(timeline.datetime):
        @classmethod
        def fromtimestamp(cls, instant, zone):
            assert instant >= 0
            return super().fromtimestamp(instant, zone)

    monkeypatch.setattr(timeline, "datetime", Windows)
    assert timeline.local_time(-1, UTC).isoformat() == "1969-12-31T23:59:59+00:00"
    (path := tmp_path / "old.csv").write_text("date,Q [m3/s]\n1931-01-01,5\n1931-01-02,6\n")
    assert hqdesk.run("inspect", path)["series"][0]["first"] == "1931-01-01T00:00:00+00:00"


def test_a_command_runs_without_standard_streams(monkeypatch, tmp_path):
    (path := tmp_path / "old.csv").write_text("date,Q [m3/s]\n1931-01-01,5\n1931-01-02,Bad\n")
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    monkeypatch.setattr(sys, "argv", ["hqdesk", "inspect", str(path)])
    assert hqdesk.run("inspect", path)["notes"]
    with pytest.raises(SystemExit, match="0"):
        runpy.run_module("hqdesk", run_name="__main__")
    sys.stdout.close()
    sys.stderr.close()


@pytest.mark.parametrize(
    ("name", "stem"),
    [
        ('a<b>:"c"/d\\|?*. ', "a b c d"),
        ("Aux", "_Aux"),
        ("con.1", "_con.1"),
        ("Condit", "Condit"),
        ("टिहरी बाँध", "टिहरी बाँध"),
        ("水" * 200, "水" * 50),
        ("???", "HQ Desk"),
    ],
)
def test_a_proposed_file_name_is_legal(name, stem):
    assert file_stem(name) == stem
