"""What a command returns, and how results, warnings, progress and failures are written."""

import codecs
import json
import math
import shutil
import sys
import traceback
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import PurePath
from typing import Any, TextIO

from hqdesk.core.paths import log_folder
from hqdesk.core.progress import Progress
from hqdesk.version import VERSION

LOG_FILE = "hqdesk-cli.log"
_MOST_LISTED = 20
_CELLS = 20
_ASCII = {"→": "->", "–": "-", "—": "-", "−": "-", "≤": "<=", "≥": ">=", "±": "+/-", "°": "deg"}


@dataclass(frozen=True)
class Output:
    """The readable summary, and the same for `--json`."""

    text: str
    data: dict[str, Any]


def listed(items: Sequence[Any], describe: Callable[[Any], str]) -> list[str]:
    """Indented lines for the first items, and then a count of the rest."""
    lines = [f"  {describe(each)}" for each in items[:_MOST_LISTED]]
    if more := len(items) - len(lines):
        lines.append(f"  and {more:,} more, which --json lists")
    return lines


def warn(*texts: str) -> None:
    """Write warnings to standard error, over the progress bar if there is one."""
    if sys.stderr is None:  # under pythonw.exe
        return
    wipe = f"\r{'':79}\r" if sys.stderr.isatty() else ""
    for text in texts:
        print(f"{wipe}warning: {text}", file=sys.stderr)


def json_text(data: Mapping[str, Any]) -> str:
    """Strict JSON in ASCII: NaN and infinity become null, numpy values their plain kind."""
    return json.dumps(_plain(data), allow_nan=False)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, date):
        return value.isoformat()
    return str(value) if isinstance(value, PurePath) else value


def _nearest_ascii(error: UnicodeError) -> tuple[str, int]:
    """For consoles that cannot show a character: m³ becomes m3, and ä becomes a."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    nearest = (
        _ASCII.get(letter)
        or unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
        for letter in error.object[error.start : error.end]
    )
    return "".join(text or "?" for text in nearest), error.end


def record_failure(error: Exception, words: Sequence[str]) -> str:
    """Add the traceback to the log, and return a plain line that points to it."""
    cause = f"unexpected failure: {str(error) or type(error).__name__}"
    path = log_folder() / LOG_FILE
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a", encoding="utf-8", errors="backslashreplace") as log:
            log.write(f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} {VERSION} {list(words)}\n")
            traceback.print_exception(error, file=log)
    except OSError:
        return f"{cause}. The log {path} could not be written."
    return f"{cause}. Details are in {path}"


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


codecs.register_error("hqdesk.plain", _nearest_ascii)
