"""Rows of text and numbers, to the clipboard or to a file that a spreadsheet opens safely."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from PySide6.QtCore import QLocale
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog, QWidget

from ..context import Context

Row = Sequence[str | float | None]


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


def ask_save_path(parent: QWidget, name: str, suffix: str) -> Path | None:
    proposal = re.sub(r"[^\w.-]+", " ", name).strip(" .") or "HQ Desk"
    chosen, _ = QFileDialog.getSaveFileName(
        parent, "Save as", f"{proposal}.{suffix}", f"{suffix.upper()} files (*.{suffix})"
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
