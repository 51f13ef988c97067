"""The `hqdesk` command. It imports Qt only once it knows that there is a display."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from hqdesk import __version__
from hqdesk.core.blas import use_one_thread
from hqdesk.core.paths import demo_folder

from .display import has_display

_NO_DISPLAY = """
There is no display, so HQ Desk ran in the terminal instead of opening its window.
For the window, run the same command on a desktop, or log in with `ssh -X`."""


def main(arguments: Sequence[str] | None = None) -> int:
    use_one_thread()
    parser = argparse.ArgumentParser(prog="hqdesk", description="Open HQ Desk's window.")
    which = parser.add_mutually_exclusive_group()
    which.add_argument(
        "workspace", nargs="?", type=Path, help="a river's folder (default: the last one opened)"
    )
    which.add_argument("--demo", action="store_true", help="open the demo river")
    parser.add_argument(
        "--read-only",
        action="store_true",
        help="store nothing, and follow what another HQ Desk records: for a wall display",
    )
    parser.add_argument("--version", action="version", version=f"HQ Desk {__version__}")
    options = parser.parse_args(arguments)
    folder = demo_folder() if options.demo else options.workspace
    if not has_display():
        if options.read_only:
            parser.error("--read-only is for the window, and there is no display")
        return _review_in_terminal(folder or demo_folder())
    try:
        from .event_loop import run_window
    except ImportError as error:
        print(
            f"HQ Desk cannot load Qt: {error}\n"
            "Install the system package that has this library. In a checkout, "
            "`python3 installer/start.py` does so or names the packages.",
            file=sys.stderr,
        )
        return 1
    return run_window(folder, options.read_only)


def _review_in_terminal(folder: Path) -> int:
    from hqdesk.cli import main as run_command

    status = run_command(["demo", str(folder)]) if folder == demo_folder() else 0
    status = status or run_command(["review", str(folder)])
    print(_NO_DISPLAY)
    return status
