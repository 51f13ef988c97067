"""The shift log. An entry is never changed: a correction is a new one."""

import getpass
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal
from zoneinfo import ZoneInfo

from hqdesk.core.errors import InputError
from hqdesk.core.files import replacing
from hqdesk.core.schema import stored
from hqdesk.core.timeline import iso_time
from hqdesk.formats.sheet_writing import SheetColumn, write_csv, write_workbook
from hqdesk.monitoring.workflow import alert_log
from hqdesk.storage.documents import Documents, DocumentType
from hqdesk.storage.workspace import Workspace

EntryKind = Literal["note", "correction", "activation", "replan", "outage", "handover", "alert"]
_LONGEST_TEXT, _LONGEST_USER = 10_000, 80


@stored("time user kind text corrects number")
@dataclass(frozen=True)
class ShiftEntry:
    time: int
    user: str
    kind: EntryKind
    text: str
    corrects: int | None = None
    number: int | None = None
    """From 1, in the order of writing. What was done to an alert has none."""

    @property
    def line(self) -> str:
        corrects = f"Corrects entry {self.corrects}: " * (self.corrects is not None)
        return corrects + " ".join(self.text.split())

    def fields(self, zone: ZoneInfo) -> dict[str, Any]:
        return {
            "number": self.number,
            "time": iso_time(self.time, zone),
            "user": self.user,
            "kind": self.kind,
            "text": self.text,
            "corrects": self.corrects,
        }


_ENTRIES = DocumentType[ShiftEntry]("shift log", ShiftEntry, format=1)
_operator: str | None = None


def sign_as(name: str) -> None:
    """From now on, this is the name of whatever this program does without being given one."""
    global _operator
    _operator = user_name(name)


def user_name(given: str | None = None) -> str:
    """By default that of `sign_as`, or else the login name."""
    given = _operator if given is None else given
    if given is None:
        try:
            return getpass.getuser()
        except (KeyError, OSError, ImportError):
            return "unknown"
    if not 0 < len(name := " ".join(given.split())) <= _LONGEST_USER:
        raise InputError(f"A name has 1 to {_LONGEST_USER} letters.")
    return name


def add_entry(documents: Documents, entry: ShiftEntry) -> ShiftEntry:
    """Call it inside the transaction of what it records, so that both are stored or neither."""
    with documents.together() as inside:
        entry = replace(entry, number=_count(inside) + 1)
        _ENTRIES.add(inside, entry)
    return entry


def _count(documents: Documents) -> int:
    last = _ENTRIES.latest(documents)
    return (last.number or 0) if last else 0


def add_note(
    workspace: Workspace, text: str, user: str | None = None, corrects: int | None = None
) -> ShiftEntry:
    if not 0 < len(text := text.strip()) <= _LONGEST_TEXT:
        raise InputError(f"A note has 1 to {_LONGEST_TEXT:,} letters.")
    if corrects is not None and not 1 <= corrects <= _count(workspace.documents):
        raise InputError(f"The shift log has no entry {corrects} to correct.")
    kind: EntryKind = "note" if corrects is None else "correction"
    entry = ShiftEntry(int(workspace.now()), user_name(user), kind, text, corrects)
    return add_entry(workspace.documents, entry)


def shift_log(workspace: Workspace, search: str = "") -> list[ShiftEntry]:
    """The oldest first, with what operators did to alerts. Each has every word of `search`."""
    entries = _ENTRIES.recent(workspace.documents) + [
        ShiftEntry(
            int(each.time), each.user, "alert", f"{each.happening.capitalize()}: {each.text}"
        )
        for each in alert_log(workspace, -1)
        if each.happening in ("acknowledged", "shelved") or each.user
    ]
    words = search.casefold().split()
    found = (
        each
        for each in entries
        if all(word in f"{each.user} {each.kind} {each.text}".casefold() for word in words)
    )
    return sorted(found, key=lambda each: each.time)


def export_log(workspace: Workspace, entries: list[ShiftEntry], path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{path}: name a file that ends in .csv or .xlsx")
    rows = [each.fields(workspace.cascade.zone) for each in entries]
    columns = [
        SheetColumn(name, [str(row[name] or "") for row in rows])
        for name in ("number", "time", "user", "kind", "text", "corrects")
    ]
    titles = [f"# Shift log of {workspace.cascade.title}"]
    with replacing(path) as draft:
        if path.suffix.lower() == ".xlsx":
            write_workbook(draft, "Shift log", titles, columns)
        else:
            write_csv(draft, titles, columns)
