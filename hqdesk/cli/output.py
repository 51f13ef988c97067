"""What a command hands back, and how it is written."""

import codecs
import json
import math
import sys
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import PurePath
from typing import Any

_MOST_LISTED = 20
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


codecs.register_error("hqdesk.plain", _nearest_ascii)
