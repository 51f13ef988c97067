"""What a report says. Every text is plain, and may hold a user's words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from hqdesk.reporting.drawing import Drawing


@dataclass(frozen=True)
class Tile:
    caption: str
    value: str
    note: str
    alert: bool = False


@dataclass(frozen=True)
class Section:
    """Its parts are set in this order."""

    title: str
    lead: str = ""
    items: Sequence[str] = ()
    numbered: bool = False
    table: Sequence[Sequence[str]] = ()
    """The first row is the header."""
    align: str = ""
    """For each column, "l" or "r"."""
    drawings: Sequence[Drawing] = ()
    """Two abreast."""
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Report:
    river: str
    title: str
    answer: str
    verdict: Sequence[str]
    tiles: Sequence[Tile]
    sections: Sequence[Section]
    footer: str
    paper: str
    """"A4" or "letter"."""
    plant_ids: Mapping[str, str]
    """By name. They stand in for names in a script for which the PDF finds no font."""
