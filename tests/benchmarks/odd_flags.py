"""Gives each flag of each command values that a faulty script might. None may end in status 1.

Run `python -m tests.benchmarks.odd_flags [COMMAND...]`.
"""

import contextlib
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import hqdesk
from hqdesk.cli import _parser
from hqdesk.core.blas import use_one_thread
from tests.benchmarks.fuzzing import attempt, limit_memory, stop_slow_attempts
from tests.cli.test_promises import script

NUMBERS = "0", "-1", "nan", "inf", "1e-300", "1e300", "9" * 25
OTHERS = {
    "--encoding": ("hex", "idna", "utf-16", "unicode_escape", "undefined"),
    "--timezone": ("Europe", "../UTC", "UTC+25", "", "zone.tab"),
    "--start": ("0001-01-01T00:00", "9999-12-31T23:59-12:00", "2024-02-28T10:07"),
    "--end-level": tuple(f"{plant}={n}" for plant in ("A", "GCL") for n in NUMBERS[2:6]),
    "--dam": ("X=0,0,0,0", "X=1,2,3,1e300", "X=nan,2,3,1", "X=1,1e300,1e301,1", "X="),
    "--quantiles": ("", "0,100", "50,50", "nan", "1e-300"),
}
BY_KIND = {"DAY": ("1800-01-01", "2199-12-31"), "Path": ("", "no/such.xlsx", "x" * 300 + ".xlsx")}


def odd_values(command):
    parser = _parser([command])._subparsers._group_actions[0].choices[command]
    for action in parser._actions:
        if action.option_strings and action.nargs != 0 and not action.choices:
            flag, kind = action.option_strings[0], getattr(action.type, "__name__", "")
            values = OTHERS.get(flag) or BY_KIND.get(kind) or BY_KIND.get(action.metavar)
            if flag in ("--unit", "--map", "--sheet", "--name", "--save", "--open", "--plant"):
                values = "", "\udcff=\udcff"
            yield from (f"{flag}={value}" for value in values or NUMBERS)


def main(wanted):
    use_one_thread()
    stop_slow_attempts()
    counts, done = Counter(), set()
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        limit_memory()
        for command, *words in script(Path(scratch)):
            with contextlib.redirect_stderr(None):
                hqdesk.run(command, *words)
                if (command, len(words)) in done or command not in (wanted or [command]):
                    continue
                done.add((command, len(words)))
                for number, flag in enumerate(odd_values(command)):
                    given = [f"new{number}", *words[1:]] if command == "init" else words
                    kind, text = attempt(lambda each: hqdesk.run(*each), [command, *given, flag])
                    counts[kind if kind in ("read", "refused") else "faults"] += 1
                    if kind not in ("read", "refused"):
                        print(f"{command} {flag!a:.60}: {kind}: {text!a}", flush=True)
    print(f"{dict(counts)} in {time.process_time():.0f} s of CPU")
    return bool(counts["faults"])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
