"""A river on which every name has markup, quotes, a leading = and non-Latin letters."""

import csv
import io
import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import hqdesk
from hqdesk.network.file import cascade_text
from hqdesk.network.peaking_targets import PeakingTargets
from hqdesk.storage.folder import CASCADE_FILE
from hqdesk.storage.workspace import Workspace
from hqdesk.typicality.notes import Note, save_note
from tests.cli.strangers import Stranger

MARK = "=<i>&Z\"'{0}%s,Ж"
FILE = "=&Z'{0}%s#Ж"
"""Windows allows no angle bracket or double quote in a file's name."""


def odd(word):
    return f"{MARK}{word}"


def odd_river(folder, days):
    """Its history runs to the present hour, so that every page has something to show."""
    now = datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
    stranger = Stranger(
        (odd("A"), odd("B")),
        (odd("Upper"), odd("Lower")),
        odd("River"),
        days=days,
        price_unit="EUR/MWh",
        start=now - timedelta(days),
    )
    workspace = Workspace.open(stranger.make(folder / FILE))
    plants = tuple(
        replace(
            plant,
            units=tuple(replace(unit, id=odd(unit.id)) for unit in plant.units),
            hydropeaking=PeakingTargets(max_surge_ratio=1.5),
            max_outflow_m3s=80.0,
        )
        for plant in workspace.cascade.plants
    )
    text = cascade_text(replace(workspace.cascade, plants=plants))
    (workspace.folder / CASCADE_FILE).write_text(text, "utf-8")
    workspace = Workspace.open(workspace.folder)
    save_note(workspace, Note(workspace.yesterday(), odd("A"), odd("Cause")))
    hqdesk.run("basin", "--workspace", workspace.folder, "--save", odd("Run"))
    return workspace


def is_formula(cell):
    return bool(re.match(r"\s*=", cell))


def cells_of(text, delimiter=","):
    return [cell for row in csv.reader(io.StringIO(text), delimiter=delimiter) for cell in row]
