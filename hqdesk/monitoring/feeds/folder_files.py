"""The exports in a historian's folder. They are only ever read."""

import os
import re
import stat
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import time_text
from hqdesk.data.importing import FileSeries, read_series
from hqdesk.formats import limits
from hqdesk.formats.decoding import whole_lines
from hqdesk.formats.options import Ambiguous
from hqdesk.monitoring.feeds.settings import FolderSettings
from hqdesk.storage.workspace import Workspace

_EXPORT = re.compile(
    r"[^.~#].*(?<!\.tmp)(?<!\.part)\.(csv|tsv|tab|txt|dat|xlsx|xlsm|xls|xml)", re.I
)
_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MEASURED = ("flow", ".spill", ".forebay", ".tailwater", ".power")
_CLOCK_SLACK_S = 600
CUT_OFF = (
    "the last row has no line break and may be cut off, so it was left out. "
    "If files appear only when complete, say so in the feed's settings"
)


@dataclass(frozen=True)
class FileVersion:
    size: int
    modified: float


@dataclass(frozen=True)
class Export:
    content: bytes
    """As much of the file as is complete."""
    is_cut: bool
    read: FileSeries


def list_exports(folder: Path) -> dict[str, FileVersion]:
    """By name, without temporary and hidden files. Raises `OSError` if the folder is gone."""
    found = {}
    with os.scandir(folder) as entries:
        for entry in entries:
            if not _EXPORT.fullmatch(entry.name):
                continue
            try:
                facts = entry.stat()
            except OSError:  # removed since it was listed
                continue
            is_hidden = getattr(facts, "st_file_attributes", 0) & stat.FILE_ATTRIBUTE_HIDDEN
            if stat.S_ISREG(facts.st_mode) and not is_hidden:
                found[entry.name] = FileVersion(facts.st_size, facts.st_mtime)
    return found


def read_export(
    workspace: Workspace,
    settings: FolderSettings,
    name: str,
    now: float,
    progress: Progress = SILENT,
) -> Export:
    """Raises `InputError` if the file is broken, and `OSError` if it cannot be opened for now."""
    path = Path(settings.path, name)
    if path.stat().st_size > limits.MOST_BYTES:
        raise InputError(f"{name}: larger than {limits.MOST_BYTES // 10**6:,} MB; split it")
    raw = path.read_bytes()
    content = raw if settings.whole_files or raw.startswith(_WORKBOOK) else whole_lines(raw)
    is_cut = bool(raw[len(content) :].strip(b" \t\x1a\0"))
    with TemporaryDirectory(prefix="hqdesk-") as scratch:
        copy = Path(scratch, name)  # under its own name, which may tell the plant
        copy.write_bytes(content)
        try:
            read = read_series(workspace, copy, settings.options, progress)
        except InputError as error:
            cause = _in_feed_terms(error).replace(str(copy), name)
            raise InputError(f"{cause}; {CUT_OFF}" if is_cut else cause) from None
    for series, samples in read.series.items():
        begins = int(samples.times[-1] - samples.spans_s[-1])
        if series.endswith(_MEASURED) and begins > now + _CLOCK_SLACK_S:
            raise InputError(
                f"{name}: {series} has a value for {time_text(begins, workspace.cascade.zone)}, "
                "which is in the future; check the time zone in the feed's settings"
            )
    return Export(content, is_cut, read)


def _in_feed_terms(error: InputError) -> str:
    if not isinstance(error, Ambiguous):
        return str(error)
    choices = " or ".join(filter(None, error.choices[:3]))
    return f"{error.cause}; settle it in the feed's settings" + f" ({choices})" * bool(choices)
