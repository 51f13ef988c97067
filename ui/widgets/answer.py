"""What an `Analysis` shows, as plain values."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from .charts.figure import Figure
from .table import Cell


@dataclass(frozen=True)
class KeyFigure:
    caption: str
    value: str
    unit: str = ""
    note: str = ""
    tip: str = ""


@dataclass(frozen=True, eq=False)
class Pane:
    """One tab: up to four charts, and a table beside them if there are `rows`."""

    title: str
    explanation: str
    figures: Sequence[Figure] = ()
    headers: Sequence[str] = ()
    rows: Sequence[Sequence[Cell | str]] = ()
    bold_rows: Collection[int] = ()
    columns: int = 1
    """Of charts. The last one fills its row."""


@dataclass(frozen=True, eq=False)
class Answer:
    sentence: str
    subject: str
    """What it is about, for the names of exports. It says so if the data is simulated."""
    tiles: Sequence[KeyFigure]
    panes: Sequence[Pane]
    caveat: str = ""


def sentence(note: str) -> str:
    return f"{note[:1].upper()}{note[1:]}."
