"""Rows of text and numbers, to the clipboard or to a file that a spreadsheet opens safely."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path

from PySide6.QtCore import QLocale
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog, QWidget

from ..context import Context

Row = Sequence[str | float | None]
_LONGEST_STEM_BYTES = 150
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]) *(\.|$)", re.IGNORECASE)


def copy_rows(rows: Iterable[Row]) -> None:
    """Tab-separated, with the decimal mark that this desktop's spreadsheet expects."""
    text = _delimited(rows, "\t", QLocale.system().decimalPoint())
    QGuiApplication.clipboard().setText(text.removesuffix("\n"))


def export_rows(context: Context, parent: QWidget, name: str, rows: Iterable[Row]) -> None:
    # The byte-order mark makes Excel read the file as UTF-8.
    save_file(context, parent, name, "csv", _delimited(rows, ",", ".").encode("utf-8-sig"))


def save_file(context: Context, parent: QWidget, name: str, suffix: str, content: bytes) -> None:
    path = ask_save_path(parent, name, suffix)
    if path is None:
        return
    try:
        path.write_bytes(content)
    except OSError as error:
        context.complain(f"{path} could not be written: {error.strerror}. Choose another place.")
    else:
        context.tell(f"Saved {path}")


def file_stem(name: str) -> str:
    """As near to the name as every file system allows."""
    # Vowel signs, as in Hindi or Thai, are no letters to a regular expression.
    kept = (c if unicodedata.category(c)[0] in "LMN" or c in "_.-" else " " for c in name)
    stem = " ".join("".join(kept).split()).encode()[:_LONGEST_STEM_BYTES].decode(errors="ignore")
    stem = stem.strip(" .") or "HQ Desk"
    return f"_{stem}" if _WINDOWS_DEVICE.match(stem) else stem


def ask_save_path(parent: QWidget, name: str, suffix: str) -> Path | None:
    chosen, _ = QFileDialog.getSaveFileName(
        parent, "Save as", f"{file_stem(name)}.{suffix}", f"{suffix.upper()} files (*.{suffix})"
    )
    if not chosen:
        return None
    path, completed = Path(chosen), Path(f"{chosen}.{suffix}")
    # The dialog has asked about replacing only the name as it was typed.
    return path if path.suffix or completed.exists() else completed


def _delimited(rows: Iterable[Row], delimiter: str, decimal_mark: str) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerows([_field(value, decimal_mark) for value in row] for row in rows)
    return text.getvalue()


def _field(value: str | float | None, decimal_mark: str) -> str:
    if isinstance(value, str):
        text = value.replace("\r", " ")
        return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
    if value is None or not math.isfinite(value):
        return ""
    return f"{value:.10g}".replace(".", decimal_mark)
