"""The imports that a workspace can take back."""

from dataclasses import dataclass

from hqdesk.storage.history import Changes
from hqdesk.storage.workspace import Workspace


@dataclass(frozen=True)
class ImportRecord:
    id: int
    time: int
    """When it was made, in epoch seconds."""
    label: str
    """The names of the files, or what was corrected."""
    changes: Changes


def imports(workspace: Workspace) -> list[ImportRecord]:
    """The latest first. Those that changed nothing, were undone or are too old are not listed."""
    return [ImportRecord(*write) for write in workspace.history.labelled_writes()]


def undo_import(workspace: Workspace, id: int) -> None:
    """Restore what the import displaced, all or nothing, and keep what feeds have written since.

    Raises `InputError`, naming it, if a later import has the same series for the same time.
    """
    workspace.history.undo(id)
