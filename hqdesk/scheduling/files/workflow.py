"""Schedules to and from CSV and Excel files."""

from dataclasses import replace
from pathlib import Path

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.files import replacing
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import Timeline
from hqdesk.formats.conversion import to_samples
from hqdesk.formats.headers import key
from hqdesk.formats.layout import Source
from hqdesk.formats.measurements import Measurements, read_measurements
from hqdesk.formats.options import NO_OPTIONS, Ambiguous, ReadOptions
from hqdesk.formats.sheet_writing import write_csv, write_workbook
from hqdesk.formats.table import Table, read_table
from hqdesk.network.series import Quantity
from hqdesk.scheduling.files.columns import is_plain_price, read_columns
from hqdesk.scheduling.files.export import export_columns, export_titles
from hqdesk.scheduling.files.filling import filled_plan
from hqdesk.scheduling.files.names import ANY_CURRENCY, KIND_OF, ColumnKind, match_columns
from hqdesk.scheduling.lines import Field
from hqdesk.scheduling.plan import Plan
from hqdesk.scheduling.workflow import Started
from hqdesk.simulation.river import RiverModel
from hqdesk.storage.workspace import Workspace

SUFFIXES = (".csv", ".xlsx")
_RIVER_KINDS = tuple(KIND_OF[field] for field in (Field.PRICE, Field.LOAD, Field.RESERVE))


def export_schedule(workspace: Workspace, river: RiverModel, plan: Plan, path: str | Path) -> None:
    """As CSV or a workbook, by the suffix. A file is replaced only once the new one is whole."""
    path = Path(path)
    check_target(path)
    columns = export_columns(river, plan, workspace.history.units().get("price", ANY_CURRENCY))
    with replacing(path) as draft:
        if path.suffix.lower() == ".xlsx":
            write_workbook(draft, "Schedule", export_titles(river), columns)
        else:
            write_csv(draft, export_titles(river), columns)


def check_target(path: Path, suffixes: tuple[str, ...] = SUFFIXES) -> None:
    """Refuse a file that cannot be written, before any work is done for it."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: name a file that ends in {' or '.join(suffixes)}")
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file")
        if not path.parent.is_dir():
            raise InputError(f"{path}: cannot be written: there is no folder {path.parent}")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def read_schedule(
    workspace: Workspace,
    source: str | Path | Table,
    options: ReadOptions = NO_OPTIONS,
    progress: Progress = SILENT,
) -> Started:
    """An export, or a table of times and flows or powers. The notes say what was filled in."""
    if not isinstance(source, Table):
        source = read_table(source, options, progress.part(0, 0.3))
    file = read_columns(workspace.cascade, source, options, progress.part(0.3, 0.5))
    return filled_plan(workspace, file, progress.part(0.5, 1))


def read_river_series(
    workspace: Workspace, path: str | Path, timeline: Timeline, options: ReadOptions = NO_OPTIONS
) -> dict[str, Floats]:
    """Those of "price", "load" and "reserve" that a file has, by step; NaN where it has none.

    A column is chosen with `map` either way round: `FI=price` or `price=FI`.
    """
    file = read_measurements(path, workspace.cascade.zone, options)
    file = replace(file, options=replace(options, map=_by_column(file)))
    matched, others = match_columns(workspace.cascade, file, _RIVER_KINDS)
    found = {}
    for (kind, _), source in (matched or _only_price(file, others)).items():
        if is_plain_price(file, source, kind):
            source = replace(source, unit="XXX/MWh")  # ISO 4217's code for no currency
        quantity = Quantity(kind.unit, True)
        samples, _ = to_samples(file, source, kind.word, quantity, timeline.step_s)
        found[kind.word] = samples.step_means(timeline)
    return found


def _by_column(file: Measurements) -> dict[str, str]:
    columns, words = (
        {key(each.name) for each in file.layout.sources},
        [k.word for k in _RIVER_KINDS],
    )
    return dict(
        (answer, name) if name in words and key(answer) in columns - {*words} else (name, answer)
        for name, answer in file.options.map.items()
    )


def _only_price(file: Measurements, sources: list[Source]) -> dict[tuple[ColumnKind, int], Source]:
    """Where no name tells, a unit may."""
    path = file.table.source
    numeric = [source for source in sources if not file.holds_text(source)]
    prices = [source for source in numeric if key(file.unit_of(source)).endswith("wh")]
    prices = [source for source in prices if "/" in file.unit_of(source)]
    if len(prices) == 1:
        return {(KIND_OF[Field.PRICE], 0): prices[0]}
    if prices:
        cause = f"{path}: {len(prices)} columns have prices"
        raise Ambiguous(cause, "map", [source.name for source in prices], "price")
    if not numeric:
        raise InputError(f"{path}: no column holds numbers")
    cause = f"{path}: no column is named price, load or reserve"
    raise Ambiguous(cause, "map", [kind.word for kind in _RIVER_KINDS], numeric[0].name)
