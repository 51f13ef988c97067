"""`check`: list suspect data."""

import argparse
from collections import Counter

from hqdesk.cli.arguments import add_period, add_workspace
from hqdesk.cli.output import Output
from hqdesk.core.progress import Progress
from hqdesk.data.checking import check_history, correct_shift, mark
from hqdesk.data.checks.finding import FindingKind
from hqdesk.data.results import finding_fields
from hqdesk.reporting.tables import Column, Fields, paragraphs, table_of
from hqdesk.storage.workspace import Workspace

HELP = "List suspect data. By default in the whole history."
_SHOWN_OF_A_KIND = 8
_COLUMNS = (
    Column("series", "Series"),
    Column("kind", "Kind"),
    Column("from", "From", lambda time: time[:16].replace("T", " ")),
    Column("to", "To", lambda time: time[:16].replace("T", " ")),
    Column("message", ""),
)


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_workspace(parser)
    add_period(parser)
    add("--correct-shifts", action="store_true", help="move shifted series to their right times")
    add(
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
    findings = [finding_fields(each, each in marked, zone) for each in checked.findings]
    text = paragraphs(*done, _summary(workspace.cascade.title, findings))
    return Output(text, {"findings": findings})


def _summary(title: str, findings: list[Fields]) -> str:
    if not findings:
        return f"{title}: nothing suspect."
    counts: Counter[str] = Counter()
    shown = []
    for each in findings:
        counts[each["kind"]] += 1
        if counts[each["kind"]] <= _SHOWN_OF_A_KIND:
            shown.append(each | {"message": each["message"] + " Marked." * each["marked"]})
    return paragraphs(
        f"{title}: {', '.join(f'{count} {kind}' for kind, count in counts.items())}.",
        table_of(shown, _COLUMNS),
        f"The first {_SHOWN_OF_A_KIND} of each kind are shown; --json lists all."
        * (len(shown) < len(findings)),
        "--correct-shifts moves the shifted values to their right times."
        * (FindingKind.TIME_SHIFT.value in counts),
    )
