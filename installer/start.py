"""Sets up all that HQ Desk needs, and opens it: on the demo, unless a workspace is named."""

import subprocess
import sys
from pathlib import Path

if not __package__:  # run as a script
    sys.path[0] = str(Path(__file__).resolve().parents[1])

from installer import environment, system_packages
from installer.console import SetupError, say
from ui.display import has_display


def set_up_and_start(arguments: list[str]) -> int:
    try:
        python = environment.prepare()
    except SetupError as error:
        say(str(error))
        return 1
    if not _qt_can_run() and has_display():
        return 1
    # Not through main.py, which would come back here if the environment were damaged.
    return subprocess.call([str(python), "-P", "-m", "hqdesk.ui", *arguments])


def start(arguments: list[str]) -> int:
    """Run in this interpreter if it has the packages, else in the checkout's environment."""
    if not environment.is_complete_here():
        return set_up_and_start(arguments)
    if has_display() and not _qt_can_run():
        return 1
    from ui.app import main

    return main(arguments)


def _qt_can_run() -> bool:
    try:
        system_packages.provide_for_qt()
    except SetupError as error:
        say(str(error))
        return False
    return True


if __name__ == "__main__":
    try:
        sys.exit(set_up_and_start(sys.argv[1:] or ["--demo"]))
    except KeyboardInterrupt:
        sys.exit(1)
