"""The command line: one small module a command, each with `HELP`, `configure` and `run`."""

import argparse
import io
import json
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from hqdesk.cli.output import Output, json_text, progress_bar, record_failure
from hqdesk.core.blas import use_one_thread
from hqdesk.core.errors import Cancelled, InputError
from hqdesk.core.progress import SILENT
from hqdesk.version import VERSION

PROGRAM = "hqdesk-cli"
COMMANDS = {
    "demo": "demo",
    "init": "init",
    "inspect": "inspect",
    "import": "import_",
    "undo": "undo",
    "export": "export",
    "backup": "backup",
    "restore": "restore",
    "check": "check",
    "calibrate": "calibrate",
    "validate": "validate",
    "review": "review",
    "reviews": "reviews",
    "report": "report",
    "hydropeaking": "hydropeaking",
    "buffer": "buffer",
    "typicality": "typicality",
    "schedule": "schedule",
    "simulate": "simulate",
    "optimize": "optimize",
    "plan": "plan",
    "replan": "replan",
    "forecast": "forecast",
    "season": "season",
    "backup-rule": "backup_rule",
    "sell-or-hold": "sell_or_hold",
    "basin": "basin",
    "dam": "dam",
    "serve-demo": "serve_demo",
}
"""Each command with its module in this package."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see '{self.prog} --help')")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. The status is 0 when done, 2 for bad input or usage, else 1."""
    use_one_thread()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="hqdesk.plain")
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        _run(words)
        sys.stdout.flush()
    except InputError as error:
        return _fail(str(error), 2)
    except (KeyboardInterrupt, Cancelled):
        return _fail("stopped", 1)
    except BrokenPipeError:
        # The reader has left, as `head` does. Python would report an error when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Exception as error:
        return _fail(record_failure(error, words), 1)
    return 0


def command_result(words: list[str]) -> dict[str, Any]:
    """What `--json` would print."""
    arguments = _parser(words).parse_args(words)
    return json.loads(json_text(arguments.run(arguments, SILENT).data))


def _run(words: list[str]) -> None:
    try:
        arguments = _parser(words).parse_args(words)
    except SystemExit:  # --help or --version has been answered
        return
    with progress_bar(sys.stderr) as progress:
        output: Output = arguments.run(arguments, progress)
    text = json_text(output.data) if arguments.json else output.text
    if text:
        print(text)


def _parser(words: list[str]) -> argparse.ArgumentParser:
    """Loads only the command that is to run; the general help needs them all."""
    parser = _Parser(prog=PROGRAM, description="HQ Desk without a window.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"HQ Desk {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    wants_overview = words[:1] in (["-h"], ["--help"])
    for name, module_name in COMMANDS.items():
        if not wants_overview and words[:1] != [name]:
            commands.add_parser(name)
            continue
        module = import_module(f"{__name__}.{module_name}")
        command = commands.add_parser(
            name, help=module.HELP, description=module.HELP, allow_abbrev=False
        )
        module.configure(command)
        command.add_argument("--json", action="store_true", help="print one JSON object")
        command.set_defaults(run=module.run)
    return parser


def _fail(cause: str, status: int) -> int:
    print(f"{PROGRAM}: {' '.join(cause.splitlines())}", file=sys.stderr)
    return status
