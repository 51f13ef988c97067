"""Sets up all that the tests need, and runs the checks and the tests. Arguments go to pytest."""

import os
import subprocess
import sys
from pathlib import Path

if not __package__:  # run as a script
    sys.path[0] = str(Path(__file__).resolve().parents[1])

from hqdesk.core.blas import use_one_thread
from installer import environment, system_packages
from installer.console import SetupError, say

_MOST_WORKERS = 4


def set_up_and_test(arguments: list[str]) -> int:
    """Every step runs even if an earlier one fails, so that one run shows all that is wrong."""
    try:
        python = environment.prepare(for_tests=True)
        system_packages.provide_for_qt()
    except SetupError as error:
        say(str(error))
        return 1
    use_one_thread()
    workers = str(min(os.cpu_count() or 1, _MOST_WORKERS))
    steps: dict[str, list[str | Path]] = {
        "ruff check": [python, "-m", "ruff", "check"],
        "ruff format": [python, "-m", "ruff", "format", "--check"],
        "mypy": [python, "-m", "mypy"],
        "lint-imports": [python.with_stem("lint-imports")],
        "pytest": [python, "-m", "pytest", "-n", workers, *arguments],
    }
    failed = []
    for name, command in steps.items():
        say(f"== {name}")
        if subprocess.call(command, cwd=environment.ROOT) != 0:
            failed.append(name)
    if failed:
        say(f"Failed: {', '.join(failed)}")
    return 1 if failed else 0


if __name__ == "__main__":
    try:
        sys.exit(set_up_and_test(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(1)
