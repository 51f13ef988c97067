"""Which drafts were left behind, as opposed to being written by another window."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QDir, QLockFile

from hqdesk.core.progress import Progress
from hqdesk.storage.workspace import Workspace

if TYPE_CHECKING:
    from hqdesk.scheduling.library import Draft


def draft_lock(key: str) -> QLockFile:
    """It goes stale when its process dies, and not with age. A worker may hold it."""
    lock = QLockFile(QDir.temp().filePath(f"hqdesk-draft-{key}.lock"))
    lock.setStaleLockTime(0)
    return lock


def abandoned_drafts(workspace: Workspace, _progress: Progress) -> "list[Draft]":
    from hqdesk.scheduling.library import drafts

    found = []
    for draft in drafts(workspace):
        lock = draft_lock(draft.key)
        if lock.tryLock(0) or lock.error() != QLockFile.LockError.LockFailedError:
            found.append(draft)
        lock.unlock()
    return found
