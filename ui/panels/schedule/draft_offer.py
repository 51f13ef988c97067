"""The bar that offers work which was left unsaved when the program stopped."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QDir, QLockFile, Signal
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from hqdesk.core.progress import Progress
from hqdesk.core.timeline import time_text
from hqdesk.storage.workspace import Workspace

from ...context import Context
from ...widgets.inputs import push_button
from ...widgets.label import Label
from ...widgets.layouts import row_of

if TYPE_CHECKING:
    from hqdesk.scheduling.library import Draft

_JOB = "schedule.drafts"


class DraftOffer(QFrame):
    restore_wanted = Signal(object)

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self._drafts: list[Draft] = []
        self.setObjectName("objection")
        self.text = Label("", "body", self, wrap=True)
        self.restore, self.discard = QPushButton("Restore", self), QPushButton("Discard", self)
        self.later = push_button("Not now", self, self.hide)
        self.restore.setProperty("kind", "primary")
        row_of(
            (self.text, 1), self.restore, self.discard, self.later, owner=self, margins=(4, 0, 0, 0)
        )
        self.restore.clicked.connect(self._restore)
        self.discard.clicked.connect(self._discard)
        self.hide()

    def look(self) -> None:
        work = partial(abandoned_drafts, self._context.workspace)
        self._context.jobs.start(_JOB, "", work, self._offer, quiet=True)

    def withdraw(self, key: str) -> None:
        self._offer([draft for draft in self._drafts if draft.key != key])

    def _offer(self, drafts: "list[Draft]") -> None:
        self._drafts = drafts
        self.setVisible(bool(drafts))
        if drafts:
            draft, zone = drafts[0], self._context.workspace.cascade.zone
            name = f"“{draft.name}”" if draft.name else "a new schedule"
            self.text.setText(
                f"Unsaved work on {name}, which starts {time_text(draft.timeline.start, zone)}, "
                f"was kept on {time_text(draft.saved, zone)}."
                + f" There are {len(drafts)} such drafts."
                * (len(drafts) > 1)
            )

    def _restore(self) -> None:
        self.restore_wanted.emit(self._drafts[0])

    def _discard(self) -> None:
        work = partial(_discarded, self._context.workspace, self._drafts[0].key)
        self._context.jobs.start(_JOB, "", work, self._offer, quiet=True)


def _discarded(workspace: Workspace, key: str, progress: Progress) -> "list[Draft]":
    from hqdesk.scheduling.library import discard_draft

    discard_draft(workspace, key)
    return abandoned_drafts(workspace, progress)


def draft_lock(key: str) -> QLockFile:
    """It goes stale when its process dies, and not with age. A worker may hold it."""
    lock = QLockFile(QDir.temp().filePath(f"hqdesk-draft-{key}.lock"))
    lock.setStaleLockTime(0)
    return lock


def abandoned_drafts(workspace: Workspace, _progress: Progress) -> "list[Draft]":
    """Those that no other window is writing."""
    from hqdesk.scheduling.library import drafts

    found = []
    for draft in drafts(workspace):
        lock = draft_lock(draft.key)
        if lock.tryLock(0) or lock.error() != QLockFile.LockError.LockFailedError:
            found.append(draft)
        lock.unlock()
    return found
