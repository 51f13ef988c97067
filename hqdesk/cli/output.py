"""What a command hands back, and how it is written."""

import codecs
import json
import math
import sys
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import PurePath
from typing import Any

_ASCII = {"→": "->", "–": "-", "—": "-", "−": "-", "≤": "<=", "≥": ">=", "±": "+/-", "°": "deg"}


@dataclass(frozen=True)
class Output:
    """The readable summary, and the same for `--json`."""

    text: str
    data: dict[str, Any]


def table(rows: Iterable[Sequence[object]]) -> str:
    """Aligned columns, the first row being the header. Columns of numbers stand to the right."""
    cells = [["-" if cell is None else str(cell) for cell in row] for row in rows]
    count = max(map(len, cells), default=0)
    columns = []
    for column in zip(*(row + [""] * (count - len(row)) for row in cells), strict=True):
        width = max(map(len, column))
        align = str.rjust if all(map(_is_figure, column[1:])) else str.ljust
        columns.append([align(cell, width) for cell in column])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def warn(text: str) -> None:
    """Write a warning to standard error, over the progress bar if there is one."""
    if sys.stderr is None:  # under pythonw.exe
        return
    wipe = f"\r{'':79}\r" if sys.stderr.isatty() else ""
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


def _is_figure(cell: str) -> bool:
    """A number, perhaps followed by its unit, or a blank."""
    return not cell.partition(" ")[0].strip("+-−±%.,0123456789")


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
