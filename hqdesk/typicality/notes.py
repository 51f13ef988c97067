"""What a workspace keeps for judging days: the settings, and the operators' notes on days."""

from dataclasses import dataclass
from datetime import date

from hqdesk.core.schema import stored
from hqdesk.storage.documents import DocumentType
from hqdesk.storage.workspace import Workspace
from hqdesk.typicality.comparable import TypicalitySettings

WHOLE_RIVER = ""


@stored("day plant cause excluded")
@dataclass(frozen=True)
class Note:
    day: date
    plant: str
    """An id, or `WHOLE_RIVER`."""
    cause: str = ""
    excluded: bool = False
    """No other day is compared with this one."""


Notes = dict[tuple[str, date], Note]
_SETTINGS = DocumentType[TypicalitySettings]("typicality", TypicalitySettings, format=1)
_NOTE = DocumentType[Note]("day_note", Note, format=1)


def load_settings(workspace: Workspace) -> TypicalitySettings:
    return _SETTINGS.latest(workspace.documents) or TypicalitySettings()


def save_settings(workspace: Workspace, settings: TypicalitySettings) -> None:
    _SETTINGS.add(workspace.documents, settings)


def save_note(workspace: Workspace, note: Note) -> None:
    """It replaces the note of that plant and day. One that says nothing removes it."""
    _NOTE.add(workspace.documents, note, f"{note.day} {note.plant}")


def load_notes(workspace: Workspace) -> Notes:
    notes = {(note.plant, note.day): note for note in _NOTE.recent(workspace.documents)}
    return {key: note for key, note in notes.items() if note.cause or note.excluded}


def notes_on(notes: Notes, plant: str, day: date) -> list[Note]:
    """The plant's own, and then the whole river's."""
    keys = dict.fromkeys([(plant, day), (WHOLE_RIVER, day)])
    return [notes[key] for key in keys if key in notes]


def last_change(workspace: Workspace) -> tuple[int, ...]:
    """It differs once a setting or a note has been saved."""
    recent = (workspace.documents.recent(each.kind, 1) for each in (_SETTINGS, _NOTE))
    return tuple(document.id for documents in recent for document in documents)
