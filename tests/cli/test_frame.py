"""What all commands share: exit statuses, messages, JSON and the progress bar."""

import io
import json
import sys
from datetime import date
from pathlib import Path

import numpy as np
import pytest

from hqdesk import __version__
from hqdesk.cli import COMMANDS, inspect, main
from hqdesk.cli.output import LOG_FILE, Output, json_text, progress_bar
from hqdesk.core.errors import Cancelled, InputError
from hqdesk.core.paths import log_folder


@pytest.fixture
def run_raising(monkeypatch, capsys):
    def run(error):
        def fail(*_):
            raise error

        monkeypatch.setattr(inspect, "run", fail)
        return main(["inspect", "file.csv"]), *capsys.readouterr()

    return run


def test_help_lists_every_command_and_version_is_told(capsys):
    assert main(["--help"]) == main(["--version"]) == 0
    text = capsys.readouterr().out
    assert [name for name in COMMANDS if f"\n    {name}" not in text] == []
    assert text.endswith(f"HQ Desk {__version__}\n")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "COMMAND"),
        ("imprt", "'imprt'"),
        ("init river", "--plants"),
        ("export river --from 31.5.2015", "--from: '31.5.2015'"),
        ("export river --to 9999-12-31", "--to: '9999-12-31'"),
        ("export river --from 2015-06-01 --to 2015-05-01", "--to 2015-05-01"),
        ("inspect file --unit ft", "--unit: 'ft'"),
    ],
)
def test_bad_usage_is_one_line_and_status_2(capsys, words, cause):
    assert main(words.split()) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert cause in err


def test_bad_input_is_one_line_and_status_2(run_raising):
    assert run_raising(InputError("two\nlines")) == (2, "", "hqdesk-cli: two lines\n")


@pytest.mark.parametrize("stop", [KeyboardInterrupt, Cancelled])
def test_stopping_is_status_1(run_raising, stop):
    assert run_raising(stop()) == (1, "", "hqdesk-cli: stopped\n")


def test_a_fault_leaves_its_traceback_in_the_log_only(run_raising):
    log = log_folder() / LOG_FILE
    status, out, err = run_raising(RuntimeError("odd"))
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert "odd" in err and str(log) in err
    assert "Traceback" in log.read_text(encoding="utf-8")


def test_a_console_without_unicode_gets_the_nearest_letters(monkeypatch):
    monkeypatch.setattr(inspect, "run", lambda *_: Output("Ylä → 5 m³/s", {}))
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert main(["inspect", "file.csv"]) == 0
    assert sys.stdout.buffer.getvalue().strip() == b"Yla -> 5 m3/s"


def test_json_has_null_for_what_is_unknown():
    data = {"a": np.array([1.5, np.nan]), "b": (np.int64(2), np.inf, date(2015, 5, 3), Path("x"))}
    assert json.loads(json_text(data)) == {"a": [1.5, None], "b": [2, None, "2015-05-03", "x"]}


@pytest.mark.parametrize("is_terminal", [True, False])
def test_progress_is_drawn_on_a_terminal_only(is_terminal):
    class Stream(io.StringIO):
        def isatty(self):
            return is_terminal

    stream = Stream()
    with progress_bar(stream) as progress:
        progress.part(0.5, 1).report(0.5, "Reading")
    assert ("[###############-----]  75% Reading" in stream.getvalue()) == is_terminal
    assert stream.getvalue()[-1:] == "\r" * is_terminal
