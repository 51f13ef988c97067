"""The names in a workspace's folder, and the reading of its description."""

import os
import time
from itertools import count
from pathlib import Path

from hqdesk.core.errors import InputError

CASCADE_FILE = "cascade.toml"
HISTORY_FILE = "history.sqlite"
BACKUPS = "backups"


def decoded_toml(raw: bytes) -> str:
    """TOML is UTF-8, but Windows editors add a byte-order mark or save as UTF-16."""
    return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")


def description_text(folder: Path) -> str:
    source = folder / CASCADE_FILE
    try:
        return decoded_toml(source.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{folder} is not a workspace: it has no {CASCADE_FILE}") from None
    except OSError as error:
        raise InputError(f"{source}: cannot be read: {error.strerror}") from None
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(f"{source}: line {line} is not UTF-8; save it as UTF-8") from None


def why_unwritable(folder: Path) -> str:
    """Empty if this user may store things there."""
    for path in (folder, folder / HISTORY_FILE):
        if path.exists() and not os.access(path, os.W_OK):
            return f"{path} is read-only for this user, so nothing can be stored in the workspace."
    return ""


def dated_name(place: Path, stem: str, suffix: str = "") -> Path:
    """One that is not in use, with this machine's local time."""
    stem = f"{stem}-{time.strftime('%Y-%m-%d-%H%M%S')}"
    names = (place / f"{stem}{f'-{n}' * (n > 1)}{suffix}" for n in count(1))
    return next(name for name in names if not name.exists())
