"""Trying a watched folder's settings before they are used."""

import time
from pathlib import Path

from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import time_text
from hqdesk.formats.matching import SeriesNames
from hqdesk.formats.units import find_unit
from hqdesk.formats.zones import parse_zone
from hqdesk.monitoring.feeds.folder_files import CUT_OFF, FileVersion, list_exports, read_export
from hqdesk.monitoring.feeds.settings import FolderSettings
from hqdesk.storage.workspace import Workspace


def check_folder(workspace: Workspace, settings: FolderSettings) -> dict[str, FileVersion]:
    """The folder's exports. Raises `InputError` for a setting that no file could be read with."""
    options, names = settings.options, SeriesNames(workspace.cascade)
    if not Path(settings.path).is_absolute():
        raise InputError("Choose the folder to watch, by its full path.")
    if options.timezone:
        parse_zone(options.timezone)
    try:
        "".encode(options.encoding or "utf-8")
    except LookupError:
        raise InputError(f"{options.encoding!r} is not an encoding such as cp1252.") from None
    for series in filter(None, options.map.values()):
        if names.find(series) is None:
            nearest = names.nearest(series)[0]
            raise InputError(f"The river has no series {series!r}; the nearest is {nearest}.")
    for column, unit in options.unit.items():
        if find_unit(unit) is None:
            raise InputError(f"{unit!r}, given for {column!r}, is not a known unit.")
    try:
        return list_exports(Path(settings.path))
    except OSError as error:
        raise InputError(f"The folder {settings.path} cannot be read: {error.strerror}.") from None


def try_folder(workspace: Workspace, settings: FolderSettings, progress: Progress = SILENT) -> str:
    """Read the newest file, store nothing, and say how it went."""
    files = check_folder(workspace, settings)
    if not files:
        return "The folder can be read. It has no CSV or Excel file yet."
    name = max(files, key=lambda name: (files[name].modified, name))
    try:
        export = read_export(workspace, settings, name, time.time(), progress)
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}.") from None
    series = export.read.series
    last = time_text(max(each.times[-1] for each in series.values()), workspace.cascade.zone)
    text = (
        f"Files found: {len(files):,}. The newest, {name}, has {len(series)} series up to {last}."
    )
    return f"{text} In it, {CUT_OFF}." if export.is_cut else text
