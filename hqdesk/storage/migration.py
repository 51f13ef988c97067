"""Bringing a workspace of an older format up to this version's, one format a step.

To change a format, raise its `FORMAT` and add the step from the one before. A step is never
changed once it is released.
"""

import re
import sqlite3
from collections.abc import Callable
from pathlib import Path

from hqdesk.core.errors import InputError
from hqdesk.core.files import replace_text, told_plainly
from hqdesk.network import file as cascade_file
from hqdesk.network.cascade import Cascade
from hqdesk.storage import database as history_file
from hqdesk.storage.database import Database
from hqdesk.storage.folder import BACKUPS, CASCADE_FILE, HISTORY_FILE, dated_name, description_text

HISTORY_STEPS: dict[int, Callable[[sqlite3.Connection], None]] = {}
"""From each format to the next. All run in one transaction, so none may use `executescript`."""
DESCRIPTION_STEPS: dict[int, Callable[[str], str]] = {}
"""They change the text and not the fields, so that comments are kept."""

_FORMAT_LINE = re.compile(r"^([ \t]*format[ \t]*=[ \t]*)([1-9][0-9]{0,8})\b", re.MULTILINE)


def upgraded_description(text: str) -> str:
    """A text without a known format is left for the parser to refuse."""
    line = _FORMAT_LINE.search(text)
    for version in range(int(line[2]), cascade_file.FORMAT) if line else ():
        text = _FORMAT_LINE.sub(rf"\g<1>{version + 1}", DESCRIPTION_STEPS[version](text), 1)
    return text


def described_river(folder: Path, text: str) -> Cascade:
    """From the text of the folder's description, in this format or an older one."""
    return cascade_file.parse_cascade(upgraded_description(text), str(folder / CASCADE_FILE))


def is_outdated(text: str, database: Database) -> bool:
    """Of a workspace's two files. A history of a newer format is refused."""
    if database.path.exists():
        with database.connection() as connection:
            if database.stored_format(connection) < history_file.FORMAT:
                return True
    return upgraded_description(text) != text


def upgrade_history(database: Database, before: Callable[[], None] | None = None) -> None:
    """All steps or none. `before` is called while no other program can write."""
    with database.connection() as connection:
        connection.execute("BEGIN IMMEDIATE")
        found = database.stored_format(connection)
        if before is not None:
            before()
        for version in range(found, history_file.FORMAT):
            HISTORY_STEPS[version](connection)
            connection.execute(f"PRAGMA user_version = {version + 1}")
        connection.execute("COMMIT")


def upgrade(folder: Path) -> None:
    """Nothing is changed unless a backup has been written first."""
    from hqdesk.storage.backup import back_up

    database = Database(folder / HISTORY_FILE)

    def keep() -> None:
        if is_outdated(description_text(folder), database):  # another may have come first
            try:
                with told_plainly(folder / BACKUPS):
                    (folder / BACKUPS).mkdir(exist_ok=True)
                back_up(folder, dated_name(folder / BACKUPS, "before-upgrade", ".zip"))
            except InputError as error:
                raise InputError(
                    f"{folder} is of an older format, and is not upgraded without a backup. {error}"
                ) from None

    if not database.path.exists():
        Database.create(database.path)
    upgrade_history(database, keep)
    text = description_text(folder)
    if (upgraded := upgraded_description(text)) != text:
        replace_text(folder / CASCADE_FILE, upgraded.replace("\r\n", "\n"))
