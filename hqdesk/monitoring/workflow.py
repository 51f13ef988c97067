"""What a workspace keeps of its watch: the settings, the log of alerts and the replay."""

from collections.abc import Sequence

from hqdesk.monitoring.alarm_list import LogEntry
from hqdesk.monitoring.settings import WatchSettings
from hqdesk.storage.documents import DocumentType
from hqdesk.storage.workspace import Workspace

_SETTINGS = DocumentType[WatchSettings]("watch", WatchSettings)
_LOG = DocumentType[list[LogEntry]]("alerts", list[LogEntry])
_REPLAY = DocumentType[dict[str, float] | None]("replay", dict[str, float] | None)


def load_watch_settings(workspace: Workspace) -> WatchSettings:
    return _SETTINGS.latest(workspace.documents) or WatchSettings()


def save_watch_settings(workspace: Workspace, settings: WatchSettings) -> None:
    _SETTINGS.add(workspace.documents, settings)


def add_to_alert_log(workspace: Workspace, entries: Sequence[LogEntry]) -> None:
    _LOG.add(workspace.documents, list(entries))


def alert_log(workspace: Workspace, batches: int = 2000) -> list[LogEntry]:
    """The entries of the latest writes, the oldest first."""
    return [entry for batch in _LOG.recent(workspace.documents, batches) for entry in batch]


def load_replay(workspace: Workspace) -> tuple[float, float] | None:
    """The time and speed of the replay that was on when the watch last ended."""
    fields = _REPLAY.latest(workspace.documents)
    return (fields["time"], fields["speed"]) if fields else None


def save_replay(workspace: Workspace, replay: tuple[float, float] | None) -> None:
    _REPLAY.add(workspace.documents, replay and {"time": replay[0], "speed": replay[1]})
