"""The runs of a study that a workspace keeps under a name, with their inputs and results."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hqdesk.errors import InputError
from hqdesk.tasks.studies.encoding import from_plain, to_plain
from hqdesk.workspace import Workspace

LONGEST_NAME = 120
_FORMAT = 1
_RUNS, _ENTRIES = "study run", "study run entry"


@dataclass(frozen=True)
class SavedRun:
    study: str
    name: str
    saved: int
    summary: str
    document: int


def save_run(
    workspace: Workspace,
    study: str,
    name: str,
    inputs: Mapping[str, Any],
    result: object,
    summary: str = "",
) -> SavedRun:
    """It replaces a run of that name. `result` may hold dataclasses, arrays and dates."""
    name = " ".join(name.split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"A run needs a name, of at most {LONGEST_NAME} letters.")
    body = {"format": _FORMAT, "inputs": to_plain(inputs), "result": to_plain(result)}
    document = workspace.documents.add(_RUNS, name, json.dumps(body, separators=(",", ":")))
    # The list is read often and the results seldom, so each has a document of its own.
    _enter(workspace, study, name, summary=summary, document=document)
    return find_run(workspace, study, name)


def saved_runs(workspace: Workspace, study: str) -> list[SavedRun]:
    """The latest first."""
    runs: dict[str, SavedRun] = {}
    for document in reversed(workspace.documents.recent(_ENTRIES, -1)):
        entry = json.loads(document.body)
        if entry["study"] == study:
            name = entry["name"]
            runs.pop(name, None)
            if "document" in entry:
                summary, stored = entry["summary"], entry["document"]
                runs[name] = SavedRun(study, name, document.created, summary, stored)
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
        body = json.loads(document.body if document else "")
        if body["format"] > _FORMAT:
            raise InputError(f"“{run.name}” was saved by a newer HQ Desk. Update to open it.")
        return from_plain(Any, body["inputs"]), from_plain(kind, body["result"])
    except (TypeError, ValueError, KeyError):
        raise InputError(f"The saved run “{run.name}” is damaged, and cannot be opened.") from None


def remove_run(workspace: Workspace, study: str, name: str) -> None:
    """Take it off the list."""
    _enter(workspace, study, find_run(workspace, study, name).name)


def _enter(workspace: Workspace, study: str, name: str, **more: object) -> None:
    entry = {"format": _FORMAT, "study": study, "name": name, **more}
    workspace.documents.add(_ENTRIES, name, json.dumps(entry))
