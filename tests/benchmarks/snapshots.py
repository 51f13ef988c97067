"""Pins what every command gives on both rivers, to check a change that should keep it.

Run `python -m tests.benchmarks.snapshots record DIR` before the change and `compare DIR` after it,
on one machine. Numbers must agree to a millionth. Sentences that differ are listed apart, as their
wording is not promised. The folder holds results of the real records, so keep it out of git.
"""

import argparse
import json
import math
import re
import sys
import tempfile
from pathlib import Path

from hqdesk.core.blas import use_one_thread

use_one_thread()

from hqdesk import InputError  # noqa: E402
from hqdesk.cli import COMMANDS, _parser  # noqa: E402
from hqdesk.cli.output import json_text  # noqa: E402
from hqdesk.core.progress import SILENT  # noqa: E402
from tests.benchmarks import records  # noqa: E402

RIVERS = {"demo": 2025, "columbia": 2015}
NOT_RUN = {"demo", "init", "serve-demo"}
"""`records` builds the rivers as the first two do, and the last has no result."""
_OF_THE_CLOCK = {"created", "size_bytes", "seconds", "recorded"}


def script(river, year, unit, scratch):
    """New lines go last, since a snapshot knows each by its number."""
    plant = unit.partition(".")[0]
    day, plan, out = f"{year}-08-12", scratch / "plan.csv", scratch / "out.csv"
    one_day, week = ("--from", day, "--to", day), ("--from", day, "--to", f"{year}-08-18")
    yield "export", river, *one_day, "--output", out
    yield "inspect", out
    yield "import", river, out, "--dry-run"
    yield "undo", river, "--list"
    for command in ("check", "validate", "hydropeaking", "buffer"):
        yield command, river, *week
    yield "buffer", river, *one_day, "--stop", "turbines"
    yield "review", river, "--day", day, "--advice-out", out
    yield "simulate", river, out, "--shift-sheet", scratch / "sheet.html"
    yield "review", river, "--day", f"{year}-05-17", "--hours", 8, "--alternatives"
    yield "reviews", river, *one_day
    yield "report", river, "--day", day, "--folder", scratch
    yield "typicality", river, "--from", f"{year}-07-01", "--to", day
    yield "typicality", river, *week, "--series", f"{plant}.forebay"
    yield "schedule", river, "--out", plan, "--start", day, "--pattern", "hold", "--step", 15
    yield "simulate", river, plan
    yield "schedule", river, "--out", plan, "--start", f"{year}-03-03", "--pattern", "yesterday"
    yield "optimize", river, plan, "--out", out, "--save", "Night"
    yield "optimize", river, plan, "--aim", "load", "--least-buffer", 0, "--ending", "start"
    if year == RIVERS["demo"]:  # only the demo has prices and hydropeaking targets
        yield "optimize", river, plan, "--aim", "revenue", "--hydropeaking"
    yield "schedule", river, "--out", plan, "--name", "Night"
    yield "forecast", river, "--day", day, "--days", 5, "--scenarios", 2
    yield "forecast", river, "--evaluate", "--model", "persistence", "--model", "ar"
    yield "season", river, "--plant", plant, "--storage-steps", 10, "--tables"
    yield "backup-rule", river, "--from", f"{year}-01-01", "--to", f"{year}-03-31", "--steps", 5
    yield "sell-or-hold", river, "--days", 3
    yield "sell-or-hold", "--example", "--days", 3
    yield "basin", river, "--plant", plant, *week, "--save", "Week"
    yield "basin", "--workspace", river, "--open", "Week"
    yield "basin", "--design", "full"
    yield "dam", river, "--plant", plant, "--population", 10, "--generations", 2
    yield "calibrate", river, "--from", f"{year}-01-01", "--to", f"{year}-02-15"
    yield "backup", river, scratch / "river.zip"
    yield "restore", scratch / "restored", scratch / "river.zip"
    at, by = ("--at", f"{year}-03-03T10:00"), ("--by", "Ada")
    yield "plan", river, "activate", "Night", "--from", f"{year}-03-03", *by
    yield "plan", river, "status", *at
    yield "replan", river, *at, "--out-of-service", unit, "--out", out


def results(name):
    """By command line: its JSON, its text and the tables that it wrote, or else its refusal."""
    found, year = {}, RIVERS[name]
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        workspace = getattr(records, name)(scratch / "river")
        plant = "MCN" if name == "columbia" else workspace.cascade.ids[0]
        unit = f"{plant}.{workspace.cascade.plants[workspace.cascade.ids.index(plant)].units[0].id}"
        lines = [[*map(str, words)] for words in script(workspace.folder, year, unit, scratch)]
        assert {words[0] for words in lines} == COMMANDS.keys() - NOT_RUN
        for number, words in enumerate(lines):
            key = f"{name} {number} {' '.join(words)}".replace(folder, "")
            found[key] = json.loads(json_text(_answer(words, scratch)).replace(folder, ""))
    return found


def _answer(words, scratch):
    before = {file: file.stat().st_mtime_ns for file in scratch.glob("*.*")}
    arguments = _parser(words).parse_args(words)
    try:
        output = arguments.run(arguments, SILENT)
    except InputError as cause:
        return {"refused": str(cause)}
    files = {
        file.name: file.read_text("utf-8").splitlines()
        for file in scratch.glob("*.*")
        if file.suffix in (".csv", ".html") and before.get(file) != file.stat().st_mtime_ns
    }
    return {"json": output.data, "text": output.text.splitlines(), "files": files}


def differences(was, now, path=""):
    """Yields the path and both values."""
    if isinstance(was, dict) and isinstance(now, dict):
        for key in was.keys() - _OF_THE_CLOCK:
            yield from differences(was[key], now.get(key, "(missing)"), f"{path}.{key}")
    elif isinstance(was, list) and isinstance(now, list) and len(was) == len(now):
        for at, pair in enumerate(zip(was, now, strict=True)):
            yield from differences(*pair, f"{path}[{at}]")
    elif isinstance(was, float) and isinstance(now, float):
        if not math.isclose(was, now, rel_tol=1e-6, abs_tol=1e-6):
            yield path, was, now
    elif was != now and not re.search(r"imports\[\d+\]\.time$", path):
        yield path, was, now


def is_wording(path, was):
    return path.startswith(".text") or ".html" in path or (isinstance(was, str) and " " in was)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("action", choices=["record", "compare"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--river", choices=RIVERS, action="append")
    options, changed = parser.parse_args(), 0
    options.folder.mkdir(exist_ok=True)
    for name in options.river or RIVERS:
        file, now = options.folder / f"{name}.json", results(name)
        if options.action == "record":
            file.write_text(json.dumps(now), "utf-8")
            continue
        for key, was in json.loads(file.read_text("utf-8")).items():
            found = [*differences(was, now[key])]
            worded = [each for each in found if is_wording(*each[:2]) and ".csv" not in each[0]]
            values = [each for each in found if each not in worded]
            changed += bool(values)
            print(f"{key}: {len(values)} values and {len(worded)} sentences differ")
            for path, *both in values[:4] + worded[:4]:
                print(f"    {path}", *(f"{each!s:.200}" for each in both), sep="\n        ")
    return f"{changed} commands give other values." if changed else 0


if __name__ == "__main__":
    sys.exit(main())
