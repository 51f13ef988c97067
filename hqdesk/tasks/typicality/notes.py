"""What a workspace keeps for judging days: the settings, and the operators' notes on days."""

import json
from dataclasses import asdict, dataclass
from datetime import date

from hqdesk.typicality.comparable import Settings
from hqdesk.workspace import Workspace

_SETTINGS = "typicality"
_NOTE = "day_note"
WHOLE_RIVER = ""


@dataclass(frozen=True)
class Note:
    day: date
    plant: str
    """An id, or `WHOLE_RIVER`."""
    cause: str = ""
    excluded: bool = False
    """No other day is compared with this one."""


Notes = dict[tuple[str, date], Note]


def load_settings(workspace: Workspace) -> Settings:
    """Fields that a later release has added are passed over."""
    document, default = workspace.documents.latest(_SETTINGS), asdict(Settings())
    stored = json.loads(document.body) if document else {}
    return Settings(**{name: stored.get(name, value) for name, value in default.items()})


def save_settings(workspace: Workspace, settings: Settings) -> None:
    workspace.documents.add(_SETTINGS, "", json.dumps({"format": 1, **asdict(settings)}))


def save_note(workspace: Workspace, note: Note) -> None:
    """It replaces the note of that plant and day. One that says nothing removes it."""
    fields = {"format": 1, **asdict(note), "day": note.day.isoformat()}
    workspace.documents.add(_NOTE, f"{note.day} {note.plant}", json.dumps(fields))


def load_notes(workspace: Workspace) -> Notes:
    notes: Notes = {}
    for document in reversed(workspace.documents.recent(_NOTE, -1)):
        fields = json.loads(document.body)
        day, plant = date.fromisoformat(fields["day"]), fields["plant"]
        notes[plant, day] = Note(day, plant, fields["cause"], fields["excluded"])
    return {key: note for key, note in notes.items() if note.cause or note.excluded}


def notes_on(notes: Notes, plant: str, day: date) -> list[Note]:
    """The plant's own, and then the whole river's."""
    keys = dict.fromkeys([(plant, day), (WHOLE_RIVER, day)])
    return [notes[key] for key in keys if key in notes]


def last_change(workspace: Workspace) -> tuple[int, ...]:
    """It differs once a setting or a note has been saved."""
    recent = (workspace.documents.recent(kind, 1) for kind in (_SETTINGS, _NOTE))
    return tuple(document.id for documents in recent for document in documents)
