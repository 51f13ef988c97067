"""Progress drawn on a terminal."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from hqdesk.core.progress import Progress

_CELLS = 20


@contextmanager
def progress_bar(stream: TextIO) -> Iterator[Progress]:
    """One line that is redrawn and at last wiped. A file or a pipe gets nothing."""
    if not stream.isatty():
        yield Progress()
        return
    width = min(shutil.get_terminal_size().columns, 80) - 1
    shown = ""

    def draw(share: float, text: str) -> None:
        nonlocal shown
        line = f"[{'#' * round(share * _CELLS):-<{_CELLS}}] {share:4.0%} {text}"[:width]
        if line != shown:
            shown = line
            print(f"\r{line:{width}}", end="", file=stream, flush=True)

    try:
        yield Progress(draw)
    finally:
        if shown:
            print(f"\r{'':{width}}\r", end="", file=stream, flush=True)
