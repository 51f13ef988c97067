"""Writing a workspace's measurements as CSV or as Delft-FEWS PI-XML."""

from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import TextIO

from hqdesk.core.errors import InputError
from hqdesk.core.files import replacing
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import day_start
from hqdesk.formats import limits
from hqdesk.formats.export import write_measurements
from hqdesk.formats.pi_writing import write_pi
from hqdesk.storage.folder import CASCADE_FILE, HISTORY_FILE
from hqdesk.storage.workspace import Workspace

_FOREVER = 1 << 40


@dataclass(frozen=True)
class ExportSummary:
    rows: int
    counts: dict[str, int]
    """The number of values of each series written."""


def export_stream(
    workspace: Workspace,
    stream: TextIO,
    first: date | None = None,
    last: date | None = None,
    progress: Progress = SILENT,
    *,
    as_pi: bool = False,
) -> ExportSummary:
    """Write what is stamped after the start of the local day `first`, up to the end of `last`.

    As CSV, or as PI-XML, in which a row is an event.
    """
    series, units = _stored(workspace, first, last)
    counts = {name: len(samples) for name, samples in series.items()}
    if not as_pi:
        rows = write_measurements(stream, series, units, workspace.cascade.zone, progress)
        return ExportSummary(rows, counts)
    if sum(counts.values()) > limits.MOST_XML_VALUES:
        problem = f"more than {limits.MOST_XML_VALUES:,} values are too many for one XML file"
        raise InputError(f"{problem}; export a shorter period, or CSV")
    return ExportSummary(write_pi(stream, series, units, progress), counts)


def _stored(
    workspace: Workspace, first: date | None, last: date | None
) -> tuple[dict[str, Samples], dict[str, str]]:
    zone = workspace.cascade.zone
    start = day_start(first, zone) if first else -_FOREVER
    end = day_start(last + timedelta(days=1), zone) if last else _FOREVER
    units = workspace.history.units()
    stored = workspace.history.read(units, start, end)
    series = {name: samples for name, samples in stored.items() if len(samples)}
    if not series:
        period = f" from {first}" * bool(first) + f" to {last}" * bool(last)
        days = workspace.measured_days()
        known = f"; its flows run from {days[0]} to {days[1]}" if days else ""
        raise InputError(f"{workspace.folder} has no measurements{period}{known}")
    return series, units


def export_file(
    workspace: Workspace,
    path: Path,
    first: date | None = None,
    last: date | None = None,
    progress: Progress = SILENT,
) -> ExportSummary:
    """To a file, as PI-XML if its name ends in .xml. It is replaced only once it is whole."""
    target = path.resolve()
    if target in ((workspace.folder / name).resolve() for name in (CASCADE_FILE, HISTORY_FILE)):
        raise InputError(f"{path} is part of the workspace; choose another file")
    if path.suffix.lower() in (".xlsx", ".xls"):
        raise InputError(
            f"{path}: the export is CSV or PI-XML; name a file such as measurements.csv"
        )
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a file; name one such as measurements.csv")
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
        as_pi = path.suffix.lower() == ".xml"
        return export_stream(workspace, stream, first, last, progress, as_pi=as_pi)
