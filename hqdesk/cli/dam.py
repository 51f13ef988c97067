"""`dam`: size a dam, compare alternatives, and search for release policies."""

import argparse
from pathlib import Path

from hqdesk.cli.kept_runs import add_run_options, checked_keeper
from hqdesk.cli.output import Output, table
from hqdesk.cli.reading import add_table_options, add_time_options, read_options
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.storage.workspace import Workspace
from hqdesk.studies.dam.design import REPORT_LAYOUTS, DamLayout
from hqdesk.studies.dam.indicators import INDICATORS
from hqdesk.studies.dam.results import study_data, study_tables
from hqdesk.studies.dam.search import Search
from hqdesk.studies.dam.settings import SIZED, DamSettings
from hqdesk.studies.dam.study import DamComparison
from hqdesk.studies.dam.workflow import DamStudy, FlowSource, dam_study, open_study, save_study
from hqdesk.studies.export import write_tables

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
    add_table_options(parser, "ROLE")
    add_time_options(parser)
    add("--stamps", choices=["start", "end"], help="where a stamp lies in its period")


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    source = _source(arguments)
    keeper = checked_keeper(arguments, source.workspace)
    if keeper and arguments.open is not None:
        study = open_study(keeper, arguments.open)
    else:
        study = dam_study(source, _settings(arguments), progress)
    if keeper and arguments.save is not None:
        save_study(keeper, arguments.save, source, study, _headline(study.comparison))
    if arguments.export:
        write_tables(arguments.export, study_tables(study))
    first, last = study.days()
    parts = [
        f"{study.title}, {first} to {last}. {' '.join(study.notes)}".strip(),
        _size_text(study.comparison),
        _alternatives_text(study.comparison),
        *([_search_text(study, study.search)] if study.search else []),
    ]
    return Output("\n\n".join(parts), study_data(study))


def _layout(text: str) -> DamLayout:
    try:
        name, numbers = text.rsplit("=", 1)
        dead, active, crest, outlets = numbers.split(",")
        return DamLayout(name.strip(), float(dead), float(active), float(crest), int(outlets))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a dam such as Low=5,70,74,8") from None


def _source(arguments: argparse.Namespace) -> FlowSource:
    if arguments.source.is_dir():
        return FlowSource(workspace=Workspace.open(arguments.source), plant=arguments.plant)
    if arguments.plant:
        raise InputError(f"--plant needs a workspace, and {arguments.source} is not one")
    return FlowSource(arguments.source, read_options(arguments))


def _settings(arguments: argparse.Namespace) -> DamSettings:
    return DamSettings(
        **{key: getattr(arguments, key) for key in (*_AMOUNTS, *_COUNTS, "search_dam")},
        layouts=(*(REPORT_LAYOUTS if arguments.example else ()), *arguments.dam),
        objectives=tuple(key.strip() for key in arguments.objectives.split(",")),
    )


def _headline(comparison: DamComparison) -> str:
    size = comparison.sizing
    return (
        f"{size.target_mw:g} MW from a firm flow of {size.firm_flow_m3s:.2f} m³/s takes "
        f"{size.storage_m3 / 1e6:.1f} million m³ of storage and {size.head_m:.1f} m of head."
    )


def _size_text(comparison: DamComparison) -> str:
    size, site = comparison.sizing, comparison.site
    return (
        f"{_headline(comparison)}\nOutlets of {size.outlet_diameter_m:g} m: {size.min_outlets} "
        f"for the firm flow, {size.max_outlets} for a flood of {size.flood_flow_m3s:.1f} m³/s.\n"
        f"The lake is taken to cover {size.surface_km2:.2f} km² (--surface-km2). Low pulses are "
        f"below {site.low_flow_m3s:.1f} m³/s, and high ones above {site.high_flow_m3s:.1f}."
    )


def _alternatives_text(comparison: DamComparison) -> str:
    found = comparison.alternatives.values()
    layouts = [each.dam and each.dam.layout for each in found]
    fillings = [each.filling and f"{each.filling.median_days:.0f}" for each in found]
    rows: list[list[object]] = [
        ["Under the standard policy", *comparison.alternatives],
        ["Nominal level, m", *(each and f"{each.active_m:.1f}" for each in layouts)],
        ["Crest, m", *(each and f"{each.crest_m:.1f}" for each in layouts)],
        ["Outlets", *(each and each.outlets for each in layouts)],
        ["Median filling time, days", *("never" if days == "inf" else days for days in fillings)],
    ]
    for key in INDICATORS:
        rows.append([_heading(key), *(f"{each.scores[key][0]:.1f}" for each in found)])
    return table(rows)


def _search_text(study: DamStudy, search: Search) -> str:
    first, last = study.days(slice(search.searched_days))
    text = (
        f"Policies for the dam {search.dam.layout.name}, searched on {first} to {last}. "
        f"Unbeaten: {len(search.front.policies)}."
    )
    if search.still_unbeaten is not None:
        first, last = study.days(slice(search.searched_days, None))
        text += (
            f"\nIn brackets, on the days left out, {first} to {last}. "
            f"Still unbeaten there: {search.still_unbeaten.sum()}."
        )
    columns = search.shortlist()
    rows = [["", *columns]]
    for key in INDICATORS:
        cells = (
            f"{trial.searched[key][n]:.1f}"
            + (f" ({trial.left_out[key][n]:.1f})" if trial.left_out else "")
            for trial, n in columns.values()
        )
        rows.append([_heading(key), *cells])
    return f"{text}\n{table(rows)}"


def _heading(key: str) -> str:
    return f"{INDICATORS[key].label}, {INDICATORS[key].unit}"
