"""`hydropeaking`: how much the river swung below each plant, against the plant's targets."""

import argparse

from hqdesk.cli.arguments import add_period, add_workspace
from hqdesk.cli.output import Output, listed
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import day_text
from hqdesk.network.cascade import Cascade
from hqdesk.reporting.tables import paragraphs, table
from hqdesk.review.peaking import measured_days
from hqdesk.simulation.hydropeaking import Peaking
from hqdesk.simulation.hydropeaking_text import TARGETS, missed_text, targets_text, value_text
from hqdesk.simulation.results import peaking_fields
from hqdesk.storage.workspace import Workspace

HELP = "Give the hydropeaking indicators of each plant and measured day. By default for yesterday."
_COLUMNS = {
    "min_flow_m3s": "Lowest",
    "max_flow_m3s": "Highest",
    "max_surge_ratio": "Surge ratio",
    "max_flow_change_m3s_per_h": "In an hour",
    "max_level_range_m": "Tailwater range",
    "max_level_change_m_per_h": "In an hour",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    add_period(parser)


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    cascade, first, last = workspace.cascade, arguments.first, arguments.last
    if first is None and last is None:
        first = last = workspace.yesterday()
    progress.report(0, "Reading the history")
    found = measured_days(workspace, first, last)
    period = " to ".join(dict.fromkeys(map(day_text, (found.days[0], found.days[-1]))))
    worst = " Each figure is that of the worst day." * (len(found.days) > 1)
    text = paragraphs(
        f"{cascade.title}: the outflow and the tailwater as measured, {period}.{worst}",
        table(_rows(cascade, found)),
        _verdict(cascade, found),
    )
    fields = {"step_s": cascade.step_s, "simulated_data": cascade.simulated}
    return Output(text, fields | peaking_fields(cascade, found))


def _rows(cascade: Cascade, found: Peaking) -> list[list[str]]:
    rows = [["Plant", *_COLUMNS.values(), "Days off target"]]
    worst = {name: found.worst(name) for name in _COLUMNS}
    for row, (plant, off, judged) in enumerate(
        zip(cascade.ids, found.off_target().sum(1), found.judged().sum(1), strict=True)
    ):
        texts = (value_text(TARGETS[name], values[row]) for name, values in worst.items())
        cells = [text.removesuffix(" an hour") for text in texts]
        rows.append([plant, *cells, f"{off} of {judged}" if judged else "-"])
    return rows


def _verdict(cascade: Cascade, found: Peaking) -> str:
    if not (verdict := targets_text(cascade, found)):
        return "No plant has targets. Give them on the Data page, or in cascade.toml."
    lines = listed(found.missed(), lambda each: missed_text(cascade, found, each))
    return "\n".join([f"The river {verdict}{':' if lines else '.'}", *lines])
