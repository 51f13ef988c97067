"""Commands, flags, JSON keys and their types are promised for ever: `promised.json` may only grow.

`python -m tests.cli.test_promises` adds what is new to it.
"""

import json
import socket
import tempfile
from pathlib import Path

import pytest

from hqdesk.cli import COMMANDS, _parser
from tests.cli.strangers import Stranger, answer, catchment_rows, typed_paths, write_rows
from tests.season.made_up import hourly_file, net_demand, weekly_file
from tests.sockets import socket_calls

PROMISED = Path(__file__).with_name("promised.json")
NOT_RUN = {"demo", "serve-demo"}
"""One takes seconds, and the other opens a socket by design. Each has its own tests."""


def flags_of(command):
    """With each choice, as in `--aim=water`, and the positional arguments by their place."""
    parser = _parser([command])._subparsers._group_actions[0].choices[command]
    options = [each for each in parser._actions if each.option_strings and each.dest != "help"]
    flags = {
        f"{flag}{'' if choice is None else f'={choice}'}"
        for each in options
        for flag in each.option_strings
        for choice in each.choices or [None]
    }
    return flags | {f"argument{n + 1}" for n in range(len(parser._get_positional_actions()))}


def script(folder):
    """One plant for eight days, without tailwater or weather, and another catchment's days."""
    stranger = Stranger(("A",), days=8, lacking=("tailwater",), price_unit="EUR/MWh")
    river, day, plan = folder / "river", stranger.day(), folder / "plan.csv"
    plants, log = stranger.plant_table(folder / "plants.csv"), stranger.records(folder / "log.csv")
    spike = write_rows(folder / "spike.csv", [["time", "A.forebay [m]"], ["2024-02-25 10:00", 0]])
    one_day, header = ("--from", day, "--to", day), ["Datum", "RR [mm]", "T [°C]", "Q [m³/s]"]
    days = write_rows(folder / "days.csv", [header, *catchment_rows(160, "%d.%m.%Y", 0.02)], ";")
    yield "init", river, "--plants", plants, "--timezone", stranger.zone
    yield "inspect", log
    yield "import", river, log, "--dry-run"
    yield "import", river, log
    yield "import", river, spike
    yield "check", river
    yield "check", river, "--correct-shifts", "--mark", "impossible_level"
    yield "undo", river, "--list"
    yield "undo", river
    yield "export", river, *one_day, "--output", folder / "out.csv"
    yield "calibrate", river
    yield "review", river, "--day", day, "--hours", 4
    yield "review", river, "--day", day, "--hours", 2, "--alternatives"
    for command in ("validate", "reviews", "hydropeaking", "buffer", "typicality"):
        yield command, river, *one_day
    yield "reviews", river, *one_day, "--stored"
    yield "typicality", river, *one_day, "--series", "A.outflow"
    yield "report", river, "--day", stranger.day(0)
    yield "schedule", river, "--out", plan, "--start", f"{day}T00:00"
    rows = [["period_start", "A.flow [m3/s]", "A.min_outflow [m3/s]"]]
    write_rows(plan, rows + [[f"{day} 0{hour}:00", 40, 50] for hour in range(3)])
    yield "simulate", river, plan
    yield "optimize", river, plan, "--end-level", "A=25.99"
    priced = [["period_start", "A.flow [m3/s]", "price [EUR/MWh]", "load [MW]"]]
    write_rows(plan, priced + [[f"{day} 0{hour}:00", 40, 30 + hour, 900] for hour in range(3)])
    yield "optimize", river, plan, "--aim", "load"  # which cannot be met
    kept = "--least-buffer", 1, "--save", "Night", "--out", folder / "best.csv"
    yield "optimize", river, plan, "--aim", "revenue", *kept
    yield "schedule", river, "--out", plan, "--name", "Night"
    yield "plan", river, "activate", "Night", "--from", f"{day}T00:00"
    yield "plan", river, "status", "--at", f"{day}T01:00"
    out = "--at", f"{day}T01:00", "--out-of-service", "A.U1", "--until", f"{day}T02:00"
    yield "replan", river, *out, "--accept", "--out", folder / "new.csv"
    yield "plan", river, "outage", "A.U1", "--from", day, "--derate-mw", 1, "--reason", "Seal"
    yield "plan", river, "status", "--at", f"{day}T01:30"
    yield "plan", river, "log", "Ice", "--corrects", 1, "--out", folder / "shift.csv"
    yield "plan", river, "handover"
    yield "forecast", days, "--days", 2, "--scenarios", 2
    yield "forecast", days, "--evaluate", "--model", "persistence", "--days", 1
    quick = "--harmonics", 1, "--tables"
    yield "season", weekly_file(folder), *quick, "--chain", "constant", "--storage-steps", 2
    yield (
        "season",
        weekly_file(folder),
        *quick,
        "--chain",
        "constant",
        "--storage-steps",
        2,
        "--check",
    )
    yield "backup-rule", hourly_file(folder, net_demand(5 * 168)), *quick, "--steps", 3
    yield "sell-or-hold", "--example", "--days", 2
    yield from (("basin", *more) for more in ((), ("--design", "full"), (river, "--plant", "A")))
    yield "dam", days, "--population", 10, "--generations", 1
    yield "basin", "--workspace", river, "--save", "Day", "--export", folder / "day.xlsx"
    yield "basin", "--workspace", river, "--open", "Day"
    yield "backup", river, folder / "river.zip"
    yield "restore", folder / "restored", folder / "river.zip"


def keys_given(folder):
    """By command, its paths with their types."""
    keys = {}
    for words in script(folder):
        found = answer(*words)
        assert isinstance(found, dict), found
        paths = typed_paths(found, ("A", "GCL", *found.get("by_series", ())))
        keys.setdefault(words[0], set()).update((path[1:], kind) for path, kind in paths if path)
    return keys


def promised():
    """By command, its `flags`, and its paths under the name of their type."""
    commands = json.loads(PROMISED.read_text("utf-8"))
    return {name: {k: {*v.split()} for k, v in each.items()} for name, each in commands.items()}


def broken_promises(recorded, given):
    """A key may not go, and one that had a value may not get another type. Any may be null."""
    pairs = {(path, kind) for kind, paths in recorded.items() if kind != "flags" for path in paths}
    typed = {path for path, kind in pairs if kind != "null"}
    lost = {path for path, _ in pairs if not path.endswith("[]")} - {path for path, _ in given}
    return lost | {path for path, kind in given - pairs if kind != "null" and path in typed}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    with socket_calls() as calls, pytest.MonkeyPatch.context() as patch:
        patch.setenv("HQDESK_HOME", str(tmp_path_factory.mktemp("home")))
        return keys_given(tmp_path_factory.mktemp("promises")), calls


def test_no_command_or_flag_is_lost_or_unrecorded():
    assert {name: flags_of(name) for name in COMMANDS} == {
        name: each["flags"] for name, each in promised().items()
    }, __doc__


def test_no_key_is_lost_or_changes_its_type(run):
    keys, _ = run
    assert keys.keys() == COMMANDS.keys() - NOT_RUN
    for name, given in keys.items():
        assert broken_promises(promised()[name], given) == set(), name


def test_a_lost_key_and_a_new_type_are_noticed():
    recorded = {"flags": {"--json"}, "number": {"a", "b", "c"}, "null": {"d"}}
    given = {("a", "string"), ("c", "null"), ("d", "object"), ("e", "number")}
    assert broken_promises(recorded, given) == {"a", "b"}


def test_no_command_makes_a_network_call(run):
    assert run[1] == []
    with socket_calls() as calls:
        socket.socket().close()
    assert calls == ["socket.__new__"]


def test_a_short_review_of_a_river_without_levels_is_refused(tmp_path):
    stranger = Stranger(("A",), days=3, lacking=("forebay",))
    cause = answer("review", stranger.make(tmp_path), "--day", stranger.day(1), "--hours", 1)
    assert "forebay at A" in cause


@pytest.mark.parametrize(
    ("command", "flag", "cause"),
    [
        ("inspect", "--encoding=undefined", "'undefined'"),
        ("basin", "--save=Yl\udce4", "--save"),
        ("season", "--quantiles=1e-300", "quantiles"),
    ],
)
def test_odd_flags_that_once_failed_are_refused(tmp_path, command, flag, cause):
    assert cause in answer(command, weekly_file(tmp_path), flag)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        keys, commands = keys_given(Path(scratch)), promised()
    for name in COMMANDS:
        known = commands.setdefault(name, {"flags": set()})
        known["flags"] |= flags_of(name)
        for path, kind in sorted(keys.get(name, ())):
            known.setdefault(kind, set()).add(path)
    text = json.dumps(commands, indent=2, default=lambda words: " ".join(sorted(words)))
    PROMISED.write_text(f"{text}\n", "utf-8")
