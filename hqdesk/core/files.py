"""Writing a file so that a crash or an error leaves either the old one or the new one."""

import errno
import glob
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hqdesk.core.errors import InputError

_ABANDONED_AFTER_S = 3600
_RETRIES_S = (0.02, 0.08, 0.3, 0.6)


@contextmanager
def told_plainly(path: Path, verb: str = "written") -> Iterator[None]:
    """Turns a failure of the disk into an `InputError` that names the path."""
    try:
        yield
    except OSError as error:
        hint = ""
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            hint = ". The disk is full: free some space and try again."
        elif isinstance(error, PermissionError) and verb == "written":
            hint = "; is it read-only, or open in another program?"
        raise InputError(f"{path}: cannot be {verb}: {error.strerror or error}{hint}") from None


@contextmanager
def draft_beside(path: Path) -> Iterator[Path]:
    """An unused name in the same folder. What is left under it is removed, even after a crash."""
    target = path.resolve()
    stem = f".{target.name[:60]}"
    draft = target.with_name(f"{stem}.{secrets.token_hex(4)}.part")
    with told_plainly(path):
        with suppress(OSError):
            for left in target.parent.glob(f"{glob.escape(stem)}.????????.part"):
                if time.time() - left.stat().st_mtime > _ABANDONED_AFTER_S:
                    left.unlink()
        try:
            yield draft
        finally:
            with suppress(OSError):
                draft.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A file to write, which takes the place and permissions of `path` if all goes well."""
    with draft_beside(path) as draft:
        target = path.resolve()
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path}: cannot be written: it is read-only")
        yield draft
        with draft.open("r+b") as written:
            os.fsync(written.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        _replace_patiently(draft, target)
        _sync_folder(target.parent)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """On the local disk. A failure of that disk is told plainly."""
    from tempfile import TemporaryDirectory, gettempdir

    try:
        place = Path(gettempdir())
    except OSError:  # it has tried to write in every usual place
        raise InputError("No temporary file can be written. Is the disk full?") from None
    with told_plainly(place), TemporaryDirectory(prefix="hqdesk-") as name:
        yield Path(name)


def replace_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def _replace_patiently(draft: Path, target: Path) -> None:
    """Windows refuses while another window or a virus scanner is reading the target."""
    for wait_s in _RETRIES_S:
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(wait_s)
    draft.replace(target)


def _sync_folder(folder: Path) -> None:
    """So that the new name outlasts a power cut. Windows cannot open a folder, and is skipped."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
