"""`basin`: one ideal day, a design of experiments, or sizing on a record."""

import argparse
from pathlib import Path

from hqdesk.cli.arguments import add_period, written_as
from hqdesk.cli.output import Output
from hqdesk.cli.reading import add_file_options, read_options, source_workspace
from hqdesk.cli.saved_runs import add_run_options, run_store
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.storage.workspace import Workspace
from hqdesk.studies.basin.day import DayInputs, basin_day
from hqdesk.studies.basin.designs import DESIGNS
from hqdesk.studies.basin.factors import FACTORS
from hqdesk.studies.basin.results import basin_fields, basin_tables
from hqdesk.studies.basin.screening import KEEP_PERCENT, screen
from hqdesk.studies.basin.sizing import SHARE_PERCENT
from hqdesk.studies.basin.text import basin_summary
from hqdesk.studies.basin.workflow import (
    STUDY,
    BasinResult,
    RecordRequest,
    run_inputs,
    size_on_record,
)
from hqdesk.studies.export import write_tables
from hqdesk.studies.runs import find_run, open_run, save_run

HELP = "Size a compensation basin: for one ideal day, over ranges (--design), or on a record."
_UNITS = {"flow": "m³/s", "gradient": "m³/s a minute, or an hour as in 300/h", "hours": "hours"}
_TARGETS = {
    "min_flow": "min_flow_m3s",
    "gradient": "max_flow_change_m3s_per_h",
    "surge_ratio": "max_surge_ratio",
    "max_flow": "max_flow_m3s",
}
_FACTORS = [factor.key for factor in FACTORS]
_RECORD = [*_TARGETS, "share", "plant", "first", "last"]


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", type=Path, nargs="?", metavar="SOURCE", help="a workspace, or a file of flows")
    add("--design", choices=list(DESIGNS), help="resolution III or V, or the full factorial")
    for factor in FACTORS:
        text = f"in {_UNITS[factor.kind]}; with --design LOW:HIGH ({factor.low:g}:{factor.high:g})"
        kind = _gradients if factor.kind == "gradient" else _amounts
        add(_flag(factor.key), type=kind, metavar="N", help=text)
    text = f"the least effect in the formula (default: {KEEP_PERCENT:g})"
    add("--keep", type=float, metavar="PERCENT", help=text)
    add("--plant", metavar="ID", help="whose outflow is the record")
    add_period(parser)
    add("--surge-ratio", type=_amounts, metavar="N", help="a target; 'none' drops any target")
    add("--max-flow", type=_amounts, metavar="N", help="a target, in m³/s")
    text = f"of the record's days that are to meet the targets (default: {SHARE_PERCENT:g})"
    add("--share", type=float, metavar="PERCENT", help=text)
    add_run_options(parser)
    add_file_options(parser, "outflow")


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    source = arguments.source
    workspace = source and source_workspace(arguments)
    store = run_store(arguments, workspace)
    request = RecordRequest()
    result: BasinResult
    if store and arguments.open is not None:
        _allow(arguments, [], "a saved run")
        result = open_run(store, find_run(store, STUDY, arguments.open), BasinResult)[1]
    elif source:
        request = _request(arguments, workspace)
        result = size_on_record(workspace, request, progress)
    else:
        result = _ideal(arguments)
    data = basin_fields(result)
    text = basin_summary(result, data)
    if store and arguments.save is not None:
        inputs = run_inputs(result, request)
        save_run(store, STUDY, arguments.save, inputs, result, text.partition("\n")[0])
    if arguments.export:
        write_tables(arguments.export, basin_tables(data))
    return Output(text, data)


def _ideal(arguments: argparse.Namespace) -> BasinResult:
    if arguments.design is None:
        _allow(arguments, _FACTORS, "one ideal day")
        values = (_one(arguments, factor.key, factor.middle) for factor in FACTORS)
        return basin_day(DayInputs(*values))
    _allow(arguments, [*_FACTORS, "design", "keep"], "a design")
    ranges = [getattr(arguments, f.key) or (f.low, f.high) for f in FACTORS]
    keep = KEEP_PERCENT if arguments.keep is None else arguments.keep
    return screen(arguments.design, [(each[0], each[-1]) for each in ranges], keep)


def _request(arguments: argparse.Namespace, workspace: Workspace | None) -> RecordRequest:
    _allow(arguments, _RECORD, "a record (SOURCE)")
    plant, ids = arguments.plant, workspace.cascade.ids if workspace else ()
    if plant is None and len(ids) > 1:
        raise InputError(f"say with --plant whose record it is: {', '.join(ids)}")
    targets: dict[str, float | None] = {}
    for key, name in _TARGETS.items():
        if (given := getattr(arguments, key)) is not None:
            per_h = 60 if key == "gradient" else 1
            targets[name] = round(per_h * _one(arguments, key, 0), 9) if given else None
    return RecordRequest(
        plant or next(iter(ids), None),
        None if workspace else arguments.source,
        read_options(arguments),
        arguments.first,
        arguments.last,
        targets,
        SHARE_PERCENT if arguments.share is None else arguments.share,
    )


def _allow(arguments: argparse.Namespace, keys: list[str], what: str) -> None:
    """A flag that would have no effect is refused, as is 'none' for a factor."""
    for key in (*_FACTORS, *_RECORD, "design", "keep"):
        if (given := getattr(arguments, key)) is not None and key not in keys:
            raise InputError(f"{_flag(key)} does not go with {what}")
        if given == () and keys is not _RECORD:
            raise InputError(f"{_flag(key)} needs a number for {what}")


def _one(arguments: argparse.Namespace, key: str, default: float) -> float:
    value, *more = getattr(arguments, key) or (default,)
    if more:
        raise InputError(f"{_flag(key)} takes a range only with --design")
    return value


def _flag(key: str) -> str:
    return "--" + {"first": "from", "last": "to"}.get(key, key).replace("_", "-")


@written_as("a number such as 6.5, or 5:8")
def _amounts(text: str) -> tuple[float, ...]:
    """None, one, or a low and a high one."""
    return () if text.strip().lower() == "none" else tuple(map(float, text.split(":", 1)))


def _gradients(text: str) -> tuple[float, ...]:
    minutes = 60 if text.endswith("/h") else 1
    return tuple(each / minutes for each in _amounts(text.replace("/h", "").replace("/min", "")))
