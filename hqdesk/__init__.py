"""HQ Desk's engine. The names in `__all__` are public; every submodule is private."""

from os import PathLike
from typing import Any

from hqdesk.core.errors import InputError
from hqdesk.version import VERSION as __version__

__all__ = ["InputError", "__version__", "run"]


def run(command: str, *arguments: str | PathLike[str]) -> dict[str, Any]:
    """Run a command of `hqdesk-cli` in this process, and return what `--json` would print.

    Raises `InputError` where the command would end with status 2.
    """
    from hqdesk.cli import command_result

    return command_result([command, *map(str, arguments)])
