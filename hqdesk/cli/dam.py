"""`dam`: size a dam, compare alternatives, and search for release policies."""

import argparse
from pathlib import Path

from hqdesk.cli.arguments import written_as
from hqdesk.cli.output import Output
from hqdesk.cli.reading import add_file_options, read_options, source_workspace
from hqdesk.cli.saved_runs import add_run_options, run_store
from hqdesk.core.progress import Progress
from hqdesk.studies.dam.design import REPORT_LAYOUTS, DamLayout
from hqdesk.studies.dam.indicators import INDICATORS
from hqdesk.studies.dam.results import dam_fields, dam_tables
from hqdesk.studies.dam.settings import SIZED, DamSettings
from hqdesk.studies.dam.text import dam_summary, headline
from hqdesk.studies.dam.workflow import STUDY, DamStudy, FlowSource, dam_study, run_inputs
from hqdesk.studies.export import write_tables
from hqdesk.studies.runs import find_run, open_run, save_run

HELP = "Size a dam for a river, compare it with others, and search for its release policies."
_AMOUNTS = {
    "target_mw": "the power target; by default what the firm flow gives at 70 m, or at the "
    "plant's own head",
    "firm_flow_m3s": "the release that must always be possible; by default the 45th percentile",
    "surface_km2": "the lake's; by default such that the storage takes a third of the head",
    "outlet_diameter_m": "by default 0.56, doubled or halved to suit the river",
    "efficiency_percent": "of the plant",
    "swing_percent": "by which the target is higher in January and lower in July",
    "evaporation_mm": "from the lake, each day",
    "filling_flow_m3s": "let through while the lake first fills",
}
_COUNTS = {
    "population": "policies in a generation",
    "generations": "0 for no search",
    "left_out_years": "the last years, kept from the search to score it; by default a quarter",
    "seed": "of the search's random numbers",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add, usual = parser.add_argument, DamSettings()
    add("source", type=Path, metavar="SOURCE", help="a file of daily flows, or a workspace")
    add("--plant", metavar="ID", help="whose natural inflow serves (default: the first)")
    for kind, texts in ((float, _AMOUNTS), (int, _COUNTS)):
        for key, text in texts.items():
            default = getattr(usual, key)
            text += "" if default is None else f" (default: {default})"
            add(f"--{key.replace('_', '-')}", type=kind, default=default, metavar="N", help=text)
    add("--example", action="store_true", help="compare with Leccardi's A1, A2 and A5")
    add(
        "--dam",
        type=_layout,
        action="append",
        default=[],
        metavar="NAME=DEAD,ACTIVE,CREST,OUTLETS",
        help="compare with this dam, its heights in m above the river bed; may be repeated",
    )
    add("--search-dam", metavar="NAME", help=f"whose policies are searched (default: {SIZED})")
    add(
        "--objectives",
        default=",".join(usual.objectives),
        metavar="A,B",
        help=f"any of {', '.join(INDICATORS)} (default: %(default)s)",
    )
    add_run_options(parser)
    add_file_options(parser, "ROLE")


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    if workspace := source_workspace(arguments):
        source = FlowSource(workspace=workspace, plant=arguments.plant)
    else:
        source = FlowSource(arguments.source, read_options(arguments))
    store = run_store(arguments, workspace)
    if store and arguments.open is not None:
        study = open_run(store, find_run(store, STUDY, arguments.open), DamStudy)[1]
    else:
        study = dam_study(source, _settings(arguments), progress)
    if store and arguments.save is not None:
        inputs = run_inputs(source, study.settings)
        save_run(store, STUDY, arguments.save, inputs, study, headline(study))
    fields = dam_fields(study)
    if arguments.export:
        write_tables(arguments.export, dam_tables(fields))
    return Output(dam_summary(study, fields), fields)


@written_as("a dam such as Low=5,70,74,8")
def _layout(text: str) -> DamLayout:
    name, numbers = text.rsplit("=", 1)
    dead, active, crest, outlets = numbers.split(",")
    return DamLayout(name.strip(), float(dead), float(active), float(crest), int(outlets))


def _settings(arguments: argparse.Namespace) -> DamSettings:
    return DamSettings(
        **{key: getattr(arguments, key) for key in (*_AMOUNTS, *_COUNTS, "search_dam")},
        layouts=(*(REPORT_LAYOUTS if arguments.example else ()), *arguments.dam),
        objectives=tuple(key.strip() for key in arguments.objectives.split(",")),
    )
