"""Telling that an answer was calculated on an earlier day, since a page may live for months."""

from hqdesk.storage.workspace import Workspace


class NewDay:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._seen = workspace, workspace.yesterday()

    def has_begun(self) -> bool:
        """At the river, since this was last asked."""
        earlier, self._seen = self._seen, self._workspace.yesterday()
        return earlier != self._seen
