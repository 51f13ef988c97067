"""The column mappings and units that a user has given, kept in the workspace for next time."""

from dataclasses import dataclass, field

from hqdesk.formats.headers import key
from hqdesk.storage.documents import DocumentType
from hqdesk.storage.workspace import Workspace

_COLUMNS = DocumentType[dict[str, str]]("columns", dict[str, str])


@dataclass(frozen=True)
class Memory:
    """What is learned serves only once it has been saved."""

    known: dict[str, str] = field(default_factory=dict)
    learned: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, workspace: Workspace) -> "Memory":
        return cls(_COLUMNS.latest(workspace.documents) or {})

    def series(self, column: str, plant: str) -> str | None:
        """Empty for a column to leave out. `plant` is the one that it or its file is named for."""
        return self.known.get(f"series|{key(column)}|{plant}")

    def learn_series(self, column: str, series: str, plant: str) -> None:
        self.learned[f"series|{key(column)}|{plant}"] = series

    def unit(self, column: str, written: str, series: str) -> str | None:
        """It holds only while the file has the same `written` unit, or again none."""
        return self.known.get(f"unit|{key(column)}|{series}|{written}")

    def learn_unit(self, column: str, written: str, series: str, unit: str) -> None:
        self.learned[f"unit|{key(column)}|{series}|{written}"] = unit

    def save(self, workspace: Workspace) -> None:
        if self.learned:
            latest = Memory.of(workspace).known
            if (merged := latest | self.learned) != latest:
                _COLUMNS.add(workspace.documents, merged)
