"""`check`: list doubtful data."""

import argparse
from collections import Counter

from hqdesk.cli.arguments import add_period, add_workspace
from hqdesk.cli.output import Output, table
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import HOUR, iso_time, local_time
from hqdesk.data.checking import check_history, correct_shift, mark
from hqdesk.data.checks.finding import FindingKind
from hqdesk.storage.workspace import Workspace

HELP = "List doubtful data. By default in the whole history."
_SHOWN_OF_A_KIND = 8


def configure(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    add_period(parser)
    parser.add_argument(
        "--correct-shifts", action="store_true", help="move shifted series to their right times"
    )
    parser.add_argument(
        "--mark",
        action="append",
        default=[],
        choices=[kind.value for kind in FindingKind if kind is not FindingKind.GAP],
        metavar="KIND",
        help="keep the values of all findings of this kind out of every calculation",
    )


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    zone, period = workspace.cascade.zone, (arguments.first, arguments.last)
    checked, done = check_history(workspace, *period, progress), []
    shifts = [finding for finding in checked.findings if finding.kind is FindingKind.TIME_SHIFT]
    if arguments.correct_shifts and shifts:
        correct_shift(workspace, shifts)
        done.append(f"Time shifts corrected: {len(shifts)}. This can be undone like an import.")
        checked = check_history(workspace, *period, progress)
    if chosen := [finding for finding in checked.findings if finding.kind.value in arguments.mark]:
        mark(workspace, chosen)
        done.append(f"Findings marked: {len(chosen)}.")
    marked = {f for f in checked.findings if checked.is_marked(f)} | {*chosen}

    counts: Counter[FindingKind] = Counter()
    rows = [["Series", "Kind", "From", "To", ""]]
    for finding in checked.findings:
        counts[finding.kind] += 1
        if counts[finding.kind] <= _SHOWN_OF_A_KIND:
            times = [f"{local_time(t, zone):%Y-%m-%d %H:%M}" for t in (finding.start, finding.end)]
            words = finding.message + " Marked." * (finding in marked)
            rows.append([finding.series, finding.kind.value, *times, words])
    summary = ", ".join(f"{count} {kind.value}" for kind, count in counts.items())
    parts = [*done, f"{workspace.cascade.title}: {summary or 'nothing doubtful'}."]
    if counts:
        parts.append(table(rows))
    if len(rows) <= len(checked.findings):
        parts.append(f"The first {_SHOWN_OF_A_KIND} of each kind are shown; --json lists all.")
    if counts[FindingKind.TIME_SHIFT]:
        parts.append("--correct-shifts moves the shifted values to their right times.")
    findings = [
        {
            "series": finding.series,
            "kind": finding.kind.value,
            "from": iso_time(finding.start, zone),
            "to": iso_time(finding.end, zone),
            "message": finding.message,
            "late_h": finding.late_s / HOUR or None,
            "marked": finding in marked,
        }
        for finding in checked.findings
    ]
    return Output("\n\n".join(parts), {"findings": findings})
