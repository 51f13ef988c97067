"""A watched folder, into which a historian drops exports."""

import logging
import re
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from threading import Event

import numpy as np

from hqdesk.core.errors import Cancelled, InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.readings import Delivery, Reading
from hqdesk.core.timeline import DAY
from hqdesk.monitoring.feeds.feed import Listener
from hqdesk.monitoring.feeds.folder_files import (
    CUT_OFF,
    Export,
    FileVersion,
    list_exports,
    read_export,
)
from hqdesk.monitoring.feeds.folder_ledger import Ledger
from hqdesk.monitoring.feeds.folder_merge import store_export
from hqdesk.monitoring.feeds.settings import FolderSettings
from hqdesk.monitoring.feeds.status_reporter import StatusReporter
from hqdesk.storage.deliveries import add_deliveries, load_deliveries
from hqdesk.storage.workspace import Workspace

_POLL_S = 1.0
_ROUND_S = 1.0
"""After so long on a backlog, the folder is listed again so that new files go first."""
_PATIENCE_S = 10.0
"""How long a file may be in the writing before it is read as it is, or its fault is told."""
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _FileError:
    version: FileVersion
    cause: str
    since: float
    retry_at: float = float("inf")


class FolderFeed:
    def __init__(
        self, workspace: Workspace, settings: FolderSettings, clock: Callable[[], float] = time.time
    ) -> None:
        if not Path(settings.path).is_absolute():
            raise InputError("Choose the folder to watch, by its full path.")
        self._workspace, self._settings, self._clock = workspace, settings, clock
        self._ledger: Ledger | None = None
        self._status: StatusReporter | None = None
        self._listed: dict[str, FileVersion] = {}
        self._first_seen: dict[str, float] = {}
        self._errors: dict[str, _FileError] = {}
        self._told: dict[str, Reading] | None = None
        self._remark = ""
        self._began = 0.0
        self._found_at_start: dict[str, FileVersion] = {}

    def run(self, listener: Listener, stop: Event) -> None:
        try:
            while not stop.is_set():
                if not self.poll(listener, Progress(cancel=stop)):
                    stop.wait(_POLL_S)
        except Cancelled:
            pass

    def poll(self, listener: Listener, progress: Progress = SILENT) -> bool:
        """Look once, and import for up to about a second. True if more files are ready."""
        status = self._status = self._status or StatusReporter(listener)
        folder = self._settings.path
        try:
            files = list_exports(Path(folder))
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            status.tell(False, f"The folder {folder} cannot be read: {cause}. Waiting for it.")
            return False
        try:
            if self._ledger is None:
                self._ledger = self._resume(files)
            left = self._import_ready(self._ledger, files, listener, progress)
        except InputError as error:
            status.tell(False, f"Nothing can be stored for now: {error}")
            return False
        if problems := self._problems(self._ledger):
            others = f" Other files with faults: {len(problems) - 1:,}." * (len(problems) > 1)
            status.tell(False, f"{problems[0].rstrip('.')}.{others}")
        elif left:
            status.tell(True, f"Importing from {folder}: {left:,} older files are left.")
        else:
            status.tell(True, f"Watching {folder}.{self._remark}")
        return bool(left)

    def _resume(self, files: dict[str, FileVersion]) -> Ledger:
        database = self._workspace.database
        self._began, self._found_at_start = self._clock(), files
        ledger = Ledger(database, self._settings.path, files, self._began)
        if not load_deliveries(database):  # a ledger of a release that did not keep them
            ends = ((file.last, min(file.modified, self._began)) for file in ledger.files.values())
            # A file that came late has no `last` of its own.
            past = [Delivery(last if last < at + DAY else int(at), at, 0, 0) for last, at in ends]
            add_deliveries(database, dict.fromkeys(ledger.modified, past))
        return ledger

    def _import_ready(
        self, ledger: Ledger, files: dict[str, FileVersion], listener: Listener, progress: Progress
    ) -> int:
        """Newest first, so that the gauges do not wait for a backlog. Returns how many are left."""
        now, deadline = self._clock(), time.monotonic() + _ROUND_S
        self._errors = {n: t for n, t in self._errors.items() if files.get(n) == t.version}
        due = [name for name in files if self._is_due(ledger, name, files[name], now)]
        self._first_seen = {name: self._first_seen.get(name, now) for name in due}
        ready = [
            name
            for name in due
            if self._listed.get(name) == files[name] or now - self._first_seen[name] >= _PATIENCE_S
        ]
        ready.sort(key=lambda name: (files[name].modified, name))
        self._listed = files
        tried = changed = False
        try:
            while ready and not (tried and time.monotonic() > deadline):
                name, tried = ready.pop(), True
                changed |= self._import(ledger, name, files[name], progress)
                del self._first_seen[name]
        finally:
            if changed:
                listener.on_stored()
        if tried or self._told is None:
            self._tell_readings(ledger, listener)
        return len(ready)

    def _is_due(self, ledger: Ledger, name: str, version: FileVersion, now: float) -> bool:
        if name in self._errors:
            return now >= self._errors[name].retry_at
        file = ledger.files.get(name)
        if file is None or (file.size, file.modified) != (version.size, version.modified):
            return True
        return bool(file.is_cut) and self._settings.whole_files

    def _import(self, ledger: Ledger, name: str, version: FileVersion, progress: Progress) -> bool:
        now = self._clock()
        since = self._errors.pop(name).since if name in self._errors else now
        try:
            try:
                export = read_export(self._workspace, self._settings, name, now, progress)
            except InputError as error:
                self._errors[name] = _FileError(version, str(error), since)
                return False
            deliveries = self._deliveries(name, version, export)
            changed, passed_over = store_export(self._workspace, ledger, name, version, export)
            add_deliveries(self._workspace.database, deliveries)
        except (Cancelled, InputError):
            raise
        except OSError as error:
            cause = f"{name} cannot be read: {error.strerror}"
            self._errors[name] = _FileError(version, cause, since, now + _PATIENCE_S)
            return False
        except Exception:
            _log.exception("Importing %r failed", name)
            cause = f"{name} caused an internal error in HQ Desk; the log has the details"
            self._errors[name] = _FileError(version, cause, since)
            return False
        if self._remark.startswith(f" {name} "):
            self._remark = ""
        if passed_over:
            self._remark = (
                f" {name} came after a newer export, so {passed_over:,} of its values were not "
                "used. If they are corrections, import the file by hand."
            )
            _log.warning("%s", self._remark.strip())
        return changed

    def _deliveries(
        self, name: str, version: FileVersion, export: Export
    ) -> dict[str, list[Delivery]]:
        """Of a file that is not stored yet. A copy keeps its time, so that is the last resort."""
        arrived = self._first_seen[name]
        if self._found_at_start.get(name) == version:
            arrived = min(version.modified, self._began)
        extents, found = self._workspace.history.extents(), {}
        for series, samples in export.read.series.items():
            until, stored_until = int(samples.times[-1]), extents.get(series, (0, 0))[1]
            since = int(samples.times[0] - samples.spans_s[0])
            since = max(since, stored_until) if stored_until < until else since
            found[series] = [Delivery(until, arrived, until - since, self._began)]
        return found

    def _problems(self, ledger: Ledger) -> list[str]:
        """Newest first. A file is superseded by a later one named alike but for a date or count."""
        now = self._clock()
        causes = {
            name: f"{name}: {CUT_OFF}"
            for name, version in self._listed.items()
            if name in ledger.files
            and ledger.files[name].is_cut
            and ledger.files[name].modified == version.modified
            and abs(now - version.modified) >= _PATIENCE_S
        }
        causes |= {n: t.cause for n, t in self._errors.items() if now - t.since >= _PATIENCE_S}
        if not causes:
            return []
        latest: dict[str, float] = {}
        for name, file in ledger.files.items():
            if not file.is_cut:
                latest[_family(name)] = max(latest.get(_family(name), 0.0), file.modified)
        written = {name: self._listed[name].modified for name in causes}
        return [
            causes[name]
            for name in sorted(causes, key=written.__getitem__, reverse=True)
            if written[name] >= latest.get(_family(name), 0.0)
        ]

    def _tell_readings(self, ledger: Ledger, listener: Listener) -> None:
        """From the history, in which it is already settled which value is the newest.

        They age as stored samples do, and matter where the newest is stamped after the present.
        """
        now = self._clock()
        stored = self._workspace.history.read(ledger.modified, int(now) - DAY, int(now) + 2 * DAY)
        readings = {}
        for name, samples in stored.items():
            starts = samples.times - samples.spans_s
            # A historian whose clock is a little ahead has stamped its newest row in the future.
            begun = np.flatnonzero(starts <= max(now, ledger.modified[name]))
            if len(begun):
                at = begun[-1]
                known = max(starts[at], min(samples.times[at], ledger.modified[name]))
                readings[name] = Reading(float(min(known, now)), float(samples.values[at]), None)
        told, self._told = self._told or {}, readings
        if changed := {name: each for name, each in readings.items() if told.get(name) != each}:
            listener.on_readings(changed)


def _family(name: str) -> str:
    return re.sub(r"\d[\d\W_T]{3,}", "#", name)
