"""HQ Desk's engine. The names in `__all__` are public; every submodule is private."""

from importlib import import_module
from os import PathLike, fspath
from typing import TYPE_CHECKING, Any

from hqdesk.core.errors import InputError
from hqdesk.version import VERSION as __version__

if TYPE_CHECKING:
    from hqdesk.api.results import (
        BufferResult,
        ForecastResult,
        HistoryResult,
        Operation,
        OptimizationResult,
        ReviewResult,
        SimulationResult,
        TypicalityResult,
    )
    from hqdesk.api.river import River

__all__ = [
    "BufferResult",
    "ForecastResult",
    "HistoryResult",
    "InputError",
    "Operation",
    "OptimizationResult",
    "ReviewResult",
    "River",
    "SimulationResult",
    "TypicalityResult",
    "__version__",
    "open",
    "run",
]


def open(path: str | PathLike[str], *, read_only: bool = False) -> "River":
    """The river in a workspace's folder. If `read_only`, no review or calibration is stored.

    Raises `InputError` if the folder holds no workspace.
    """
    from hqdesk.api.river import River
    from hqdesk.storage.workspace import Workspace

    return River(Workspace.open(fspath(path), read_only=read_only))


def run(command: str, *arguments: str | PathLike[str]) -> dict[str, Any]:
    """Run a command of `hqdesk-cli` in this process, and return what `--json` would print.

    Raises `InputError` where the command would end with status 2.
    """
    from hqdesk.cli import command_result

    return command_result([command, *map(str, arguments)])


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """The classes load on first use, as numpy must not load before its threads are set."""
        if name not in __all__:
            raise AttributeError(f"module 'hqdesk' has no attribute {name!r}")
        return getattr(
            import_module(f"hqdesk.api.{'river' if name == 'River' else 'results'}"), name
        )
