"""The runs of a study that a workspace keeps under a name, with their inputs and results."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hqdesk.core.errors import InputError
from hqdesk.core.schema import parse, plain, stored, typed
from hqdesk.storage.documents import DocumentType
from hqdesk.storage.workspace import Workspace

LONGEST_NAME = 120
_FORMAT = 1
_RUNS = "study run"


@dataclass(frozen=True)
class SavedRun:
    study: str
    name: str
    saved: int
    summary: str
    document: int


@stored("study name summary document")
@dataclass(frozen=True)
class _Entry:
    """One without a document takes the name off the list."""

    study: str
    name: str
    summary: str = ""
    document: int | None = None


_ENTRIES = DocumentType[_Entry]("study run entry", _Entry, format=1)


def save_run(
    workspace: Workspace,
    study: str,
    name: str,
    inputs: Mapping[str, Any],
    result: object,
    summary: str = "",
) -> SavedRun:
    """It replaces a run of that name. `result` may hold stored dataclasses, arrays and dates."""
    name = " ".join(name.split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"A run needs a name, of at most {LONGEST_NAME} letters.")
    body = plain({"format": _FORMAT, "inputs": inputs, "result": result}, tag_dates=True)
    document = workspace.documents.add(_RUNS, name, json.dumps(body, separators=(",", ":")))
    # The list is read often and the results seldom, so each has a document of its own.
    _ENTRIES.add(workspace.documents, _Entry(study, name, summary, document), name)
    return find_run(workspace, study, name)


def saved_runs(workspace: Workspace, study: str) -> list[SavedRun]:
    """The latest first."""
    runs: dict[str, SavedRun] = {}
    for document in reversed(workspace.documents.recent(_ENTRIES.kind, -1)):
        if (entry := _ENTRIES.read(document)).study == study:
            runs.pop(name := entry.name, None)
            if entry.document is not None:
                runs[name] = SavedRun(study, name, document.created, entry.summary, entry.document)
    return list(runs.values())[::-1]


def find_run(workspace: Workspace, study: str, name: str) -> SavedRun:
    runs = {run.name: run for run in saved_runs(workspace, study)}
    if (found := runs.get(" ".join(name.split()))) is None:
        known = f"there are: {', '.join(runs)}" if runs else "none has been saved"
        raise InputError(f"{workspace.folder} has no {study} run named “{name}”; {known}")
    return found


def open_run(workspace: Workspace, run: SavedRun, kind: Any = Any) -> tuple[dict[str, Any], Any]:
    """The inputs, and the result as it was saved. `kind` is the result's type, or a union."""
    document = workspace.documents.by_id(_RUNS, run.document)
    try:
        body = parse(document.body if document else "")
        if body["format"] > _FORMAT:
            raise InputError(f"“{run.name}” was saved by a newer HQ Desk. Update to open it.")
        return body["inputs"], typed(kind, body["result"])
    except (TypeError, ValueError, KeyError):
        raise InputError(f"The saved run “{run.name}” is damaged, and cannot be opened.") from None


def remove_run(workspace: Workspace, study: str, name: str) -> None:
    """Take it off the list."""
    name = find_run(workspace, study, name).name
    _ENTRIES.add(workspace.documents, _Entry(study, name), name)
