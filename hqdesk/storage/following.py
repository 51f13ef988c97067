"""Noticing what other programs store in a workspace that is open here."""

from contextlib import suppress
from enum import Enum, auto

from hqdesk.core.errors import InputError
from hqdesk.storage import revisions
from hqdesk.storage.folder import description_text
from hqdesk.storage.migration import described_river
from hqdesk.storage.workspace import Workspace


class ChangeEvent(Enum):
    SAMPLES = auto()
    """A feed has stored measurements."""
    DATA = auto()
    """An import, an undo, marks or a calibration: any result may be out of date."""
    REVIEWS = auto()
    SCHEDULES = auto()
    ALERTS = auto()
    SHIFT = auto()
    """An activation, an outage or an entry in the shift log."""
    WATCH_SETTINGS = auto()
    DESCRIPTION = auto()
    RESTORED = auto()


_TOPICS = {
    revisions.SAMPLES: ChangeEvent.SAMPLES,
    revisions.IMPORTS: ChangeEvent.DATA,
    revisions.RESTORED: ChangeEvent.RESTORED,
    "marks": ChangeEvent.DATA,
    "calibration": ChangeEvent.DATA,
    "review": ChangeEvent.REVIEWS,
    "schedule version": ChangeEvent.SCHEDULES,
    "alerts": ChangeEvent.ALERTS,
    "shift log": ChangeEvent.SHIFT,
    "watch": ChangeEvent.WATCH_SETTINGS,
}


class Follower:
    """What is written through this very `Workspace` is not reported, except for its description."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._cascade, self._text = workspace, workspace.cascade, ""
        self._seen = workspace.database.revisions_when_opened

    def change(self) -> frozenset[ChangeEvent]:
        """Since it was last asked, or else since the workspace was opened."""
        latest = self._workspace.database.revisions_by_others()
        found = {change for at, change in _TOPICS.items() if latest.get(at) != self._seen.get(at)}
        self._seen = latest
        with suppress(InputError):  # an editor may be halfway through saving it
            if (text := description_text(self._workspace.folder)) != self._text:
                self._text = text
                cascade = described_river(self._workspace.folder, text)
                if cascade != self._cascade:
                    self._cascade = cascade
                    found.add(ChangeEvent.DESCRIPTION)
        return frozenset(found)
