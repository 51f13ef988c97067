"""The backup file: a zip of a workspace's files, with a note of what it is."""

import json
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from hqdesk.core.errors import InputError
from hqdesk.core.files import replacing, told_plainly
from hqdesk.core.progress import Progress
from hqdesk.core.schema import plain, stored
from hqdesk.storage.errors import newer_format
from hqdesk.storage.folder import CASCADE_FILE, HISTORY_FILE

FORMAT = 1
_NOTE = "backup.json"
_MOST_NOTE_BYTES = 1 << 16
_LAST_TIME = 7e9
_PIECE = 1 << 20
_SUBFOLDERS = ("drafts", "reports")
_LOOSE_FILE = re.compile(
    rf"({'|'.join(_SUBFOLDERS)})/(?!(?i:con|prn|aux|nul|com\d|lpt\d)\.)[\w-]{{1,100}}"
    r"\.(json|pdf|html)",
    re.ASCII,
)
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)


@stored("river created program_version")
@dataclass(frozen=True)
class BackupNote:
    river: str
    """Its title, which says if the data is simulated."""
    created: int
    program_version: str


def loose_files(folder: Path) -> list[str]:
    """The drafts and reports in a folder, by their names in an archive."""
    found = (path for name in _SUBFOLDERS for path in (folder / name).glob("*") if path.is_file())
    return sorted(filter(_LOOSE_FILE.fullmatch, (f"{p.parent.name}/{p.name}" for p in found)))


def write_archive(
    path: Path, note: BackupNote, files: Mapping[str, Path], progress: Progress
) -> None:
    """It replaces `path` only once it has been read back."""
    with replacing(path) as draft:
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(_NOTE, json.dumps({"format": FORMAT} | plain(note), indent=1))
            for name, source in files.items():
                member = zipfile.ZipInfo.from_file(source, name, strict_timestamps=False)
                member.compress_type = archive.compression
                with source.open("rb") as stream, archive.open(member, "w") as to:
                    _copy(stream, to, member.file_size, progress, "Writing the backup")
        with _opened(draft, path) as archive:
            if archive.testzip() is not None:
                raise InputError(f"{path}: the disk did not keep what was written. Try another.")


def read_note(path: Path) -> BackupNote:
    with _opened(path, path) as archive:
        return _note(archive, path)


def unpack_archive(path: Path, place: Path, progress: Progress) -> BackupNote:
    """Only names that a backup can have are accepted, so nothing lands outside `place`."""
    with _opened(path, path) as archive:
        note = _note(archive, path)
        members = [m for m in archive.infolist() if m.filename != _NOTE and not m.is_dir()]
        names = [member.filename for member in members]
        for name in names:
            if name not in (CASCADE_FILE, HISTORY_FILE) and not _LOOSE_FILE.fullmatch(name):
                raise InputError(f"{path}: it holds {name[:80]!r}, which no HQ Desk backup does")
        for name in (CASCADE_FILE, HISTORY_FILE):
            if names.count(name) != 1:
                raise InputError(f"{path}: the backup must hold one {name}")
        size = sum(member.file_size for member in members)
        if size > shutil.disk_usage(place).free:
            raise InputError(
                f"{path}: unpacking it takes {size / 1e6:,.1f} MB, and the disk of {place.parent} "
                "is too full. Nothing was changed."
            )
        for member in members:
            with archive.open(member) as stream, told_plainly(place / member.filename):
                (place / member.filename).parent.mkdir(exist_ok=True)
                with (place / member.filename).open("wb") as to:
                    _copy(stream, to, member.file_size, progress, "Reading the backup")
    return note


def _copy(source: IO[bytes], target: IO[bytes], size: int, progress: Progress, text: str) -> None:
    while piece := source.read(_PIECE):
        target.write(piece)
        if size > _PIECE:
            progress.report(source.tell() / size, text)


@contextmanager
def _opened(path: Path, shown: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with told_plainly(shown, "read"), zipfile.ZipFile(path) as archive:
            if any(member.compress_type not in _METHODS for member in archive.infolist()):
                raise zipfile.BadZipFile
            yield archive
    except _UNREADABLE:
        raise InputError(f"{shown}: it is damaged, or is not an HQ Desk backup") from None


def _note(archive: zipfile.ZipFile, path: Path) -> BackupNote:
    try:
        with archive.open(_NOTE) as stream:
            fields = json.loads(stream.read(_MOST_NOTE_BYTES))
        if fields["format"] > FORMAT:
            raise newer_format(path, fields["format"], FORMAT)
        if 0 <= fields["created"] < _LAST_TIME:
            river, version = str(fields["river"]), str(fields["program_version"])
            return BackupNote(river, int(fields["created"]), version)
    except (KeyError, TypeError):
        pass
    raise InputError(f"{path}: it is not an HQ Desk backup")
