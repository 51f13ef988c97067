"""What a workspace keeps of its watch: the settings, the log of alerts and the replay."""

import json
from collections.abc import Sequence
from dataclasses import asdict, replace

from hqdesk.watch.alert_book import LogEntry
from hqdesk.watch.settings import WatchSettings
from hqdesk.workspace import Workspace

_SETTINGS = "watch"
_LOG = "alerts"
_REPLAY = "replay"


def load_watch_settings(workspace: Workspace) -> WatchSettings:
    document = workspace.documents.latest(_SETTINGS)
    if document is None:
        return WatchSettings()
    settings = WatchSettings(**json.loads(document.body))
    return replace(settings, ranges={id_: (a, b) for id_, (a, b) in settings.ranges.items()})


def save_watch_settings(workspace: Workspace, settings: WatchSettings) -> None:
    workspace.documents.add(_SETTINGS, "", json.dumps(asdict(settings)))


def add_to_alert_log(workspace: Workspace, entries: Sequence[LogEntry]) -> None:
    workspace.documents.add(_LOG, "", json.dumps([asdict(entry) for entry in entries]))


def alert_log(workspace: Workspace, batches: int = 2000) -> list[LogEntry]:
    """The entries of the latest writes, the oldest first."""
    documents = reversed(workspace.documents.recent(_LOG, batches))
    return [LogEntry(**fields) for document in documents for fields in json.loads(document.body)]


def load_replay(workspace: Workspace) -> tuple[float, float] | None:
    """The time and speed of the replay that was on when the watch last ended."""
    document = workspace.documents.latest(_REPLAY)
    fields = json.loads(document.body) if document else None
    return (fields["time"], fields["speed"]) if fields else None


def save_replay(workspace: Workspace, replay: tuple[float, float] | None) -> None:
    fields = {"time": replay[0], "speed": replay[1]} if replay else None
    workspace.documents.add(_REPLAY, "", json.dumps(fields))
