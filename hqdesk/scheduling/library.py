"""The schedules that a workspace keeps: named versions, and drafts of unsaved work."""

import json
import time
import zlib
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hqdesk.core.errors import InputError
from hqdesk.core.files import replace_text, told_plainly
from hqdesk.core.schema import stored
from hqdesk.core.timeline import Timeline
from hqdesk.network.cascade import Cascade
from hqdesk.scheduling.encoding import plan_data, plan_from_data, stored_timeline
from hqdesk.scheduling.plan import Plan, with_outages
from hqdesk.simulation.river import RiverModel
from hqdesk.storage.documents import Documents, DocumentType
from hqdesk.storage.outages import stored_outages
from hqdesk.storage.workspace import Workspace

_PLANS = "schedule"
_DRAFTS = "drafts"
_LONGEST_NAME = 120


@dataclass(frozen=True)
class Version:
    name: str
    number: int
    """From 1 for each name."""
    saved: int
    note: str
    timeline: Timeline
    document: int


@dataclass(frozen=True)
class Draft:
    key: str
    name: str
    saved: float
    timeline: Timeline


@stored("name note timeline document")
@dataclass(frozen=True)
class _Entry:
    """One without a document takes the name off the list."""

    name: str
    note: str = ""
    timeline: Timeline | None = None
    document: int | None = None


_VERSIONS = DocumentType[_Entry]("schedule version", _Entry)


def save_schedule(workspace: Workspace, plan: Plan, name: str, note: str = "") -> Version:
    """As a new version. None is ever overwritten, so two windows cannot lose each other's work."""
    return add_version(workspace.documents, workspace.cascade, plan, name, note)


def add_version(
    documents: Documents, cascade: Cascade, plan: Plan, name: str, note: str = ""
) -> Version:
    name = " ".join(name.split())
    if not 0 < len(name) <= _LONGEST_NAME:
        raise InputError(f"A schedule needs a name, of at most {_LONGEST_NAME} letters.")
    body = json.dumps(plan_data(cascade, plan))
    with documents.together() as inside:
        # The list is read often and the plans seldom, so each has a document of its own.
        document = inside.add(_PLANS, name, body)
        _VERSIONS.add(inside, _Entry(name, note, plan.timeline, document), name)
        return _versions(inside)[0]


def passed_over(workspace: Workspace, saved: Version, opened: int) -> Version | None:
    """The version that `saved` has followed without building on it, as one of another window.

    `opened` is the number of the version that the edits were made to, or 0 if to none of its name.
    """
    before = (saved.name, saved.number - 1)
    versions = () if opened == before[1] else saved_schedules(workspace)
    return next((each for each in versions if (each.name, each.number) == before), None)


def saved_schedules(workspace: Workspace) -> list[Version]:
    """Every version of every schedule that has not been removed, the latest first."""
    return _versions(workspace.documents)


def find_version(workspace: Workspace, name: str, number: int | None = None) -> Version:
    """By default the latest of that name."""
    saved, name = saved_schedules(workspace), " ".join(name.split())
    versions = [each for each in saved if each.name == name]
    if not versions:
        names = ", ".join(dict.fromkeys(repr(each.name) for each in saved)) or "none"
        raise InputError(f"No schedule is saved as {name!r}; the workspace has {names}.")
    for version in versions:
        if number in (None, version.number):
            return version
    raise InputError(f"{name} has no version {number}; the latest is {len(versions)}.")


def _versions(documents: Documents) -> list[Version]:
    versions: list[Version] = []
    for document in reversed(documents.recent(_VERSIONS.kind, -1)):
        entry = _VERSIONS.read(document)
        if entry.timeline is None or entry.document is None:
            versions = [each for each in versions if each.name != entry.name]
            continue
        number, saved = 1 + sum(each.name == entry.name for each in versions), document.created
        versions.append(
            Version(entry.name, number, saved, entry.note, entry.timeline, entry.document)
        )
    return versions[::-1]


def remove_schedule(
    workspace: Workspace, name: str, seen: Collection[Version] | None = None
) -> None:
    """Take it off the list, with all its versions, unless one is not among those `seen`."""
    with workspace.documents.together() as documents:
        for version in _versions(documents):
            if seen is not None and version.name == name and version not in seen:
                raise InputError(
                    f"{name} was not removed: another window has just saved version "
                    f"{version.number} of it."
                )
        _VERSIONS.add(documents, _Entry(name), name)


def open_schedule(workspace: Workspace, version: Version) -> tuple[RiverModel, Plan]:
    """With the workspace's present model and outages."""
    document = workspace.documents.by_id(_PLANS, version.document)
    if document is None:
        raise InputError(f"Version {version.number} of {version.name} is not in this workspace.")
    river, plan = _opened(workspace, json.loads(document.body))
    if before := stored_outages(workspace.documents, document.id):
        plan = with_outages(plan, before, river)
    return river, plan


def keep_draft(workspace: Workspace, key: str, plan: Plan, name: str) -> None:
    """`key` is a file name that tells one editor's draft from another's."""
    if workspace.read_only:
        raise InputError(f"Edits can be tried but not kept. {workspace.database.refusal}")
    data = plan_data(workspace.cascade, plan) | {"name": name, "saved": time.time()}
    path = _draft_path(workspace, key)
    try:
        with told_plainly(path.parent):
            path.parent.mkdir(exist_ok=True)
        replace_text(path, json.dumps(data))
    except InputError as error:
        cause = str(error).replace(str(path), str(path.parent))
        raise InputError(f"Unsaved work cannot be kept. {cause}") from None


def drafts(workspace: Workspace) -> list[Draft]:
    """The latest first. A file that cannot be read is left where it is.

    A read-only workspace offers none, as they are the work of whoever may write there.
    """
    found = []
    for path in () if workspace.read_only else (workspace.folder / _DRAFTS).glob("*.json"):
        try:
            data = json.loads(path.read_bytes())
            found.append(Draft(path.stem, data["name"], data["saved"], stored_timeline(data)))
        except (OSError, ValueError, KeyError, TypeError, InputError):
            continue
    return sorted(found, key=lambda draft: -draft.saved)


def open_draft(workspace: Workspace, key: str) -> tuple[RiverModel, Plan]:
    path = _draft_path(workspace, key)
    try:
        return _opened(workspace, json.loads(path.read_bytes()))
    except (OSError, ValueError, KeyError, zlib.error):
        raise InputError(f"{path} is gone or damaged.") from None


def discard_draft(workspace: Workspace, key: str) -> None:
    path = _draft_path(workspace, key)
    try:
        if not workspace.read_only:
            path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path} cannot be removed: {error.strerror}") from None


def _draft_path(workspace: Workspace, key: str) -> Path:
    return workspace.folder / _DRAFTS / f"{key}.json"


def _opened(workspace: Workspace, data: dict[str, Any]) -> tuple[RiverModel, Plan]:
    # It brings the solver, which listing the drafts at the window's start must not wait for.
    from hqdesk.scheduling.workflow import schedule_river, with_records

    period = stored_timeline(data)
    river = schedule_river(workspace, period.step_s, period=period)
    return river, with_records(workspace, river, plan_from_data(river, data))
