"""Checking a workspace's history, and acting on what is found."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import DAY, HOUR, Timeline, day_start
from hqdesk.data.checks.finding import Finding, FindingKind
from hqdesk.data.checks.river_checks import check_river, on_steps
from hqdesk.network.series import river_series
from hqdesk.storage.history import Changes
from hqdesk.storage.marks import Mark, store_marks, stored_marks
from hqdesk.storage.measurements import measured_period
from hqdesk.storage.workspace import Workspace


@dataclass(frozen=True)
class Checked:
    days: list[date]
    coverage: dict[str, Floats]
    """For each stored series, the share of each local day that has values."""
    findings: list[Finding]
    """Of the values as they were measured, marked or not."""
    marks: list[Mark]

    def is_marked(self, finding: Finding) -> bool:
        own = [each for each in self.marks if each.series == finding.series]
        return finding.markable and all(
            any(each.start <= start and end <= each.end for each in own)
            for start, end in finding.periods
        )


def check_history(
    workspace: Workspace,
    first: date | None = None,
    last: date | None = None,
    progress: Progress = SILENT,
) -> Checked:
    """It changes nothing."""
    cascade = workspace.cascade
    first, last = measured_period(workspace, first, last)
    whole = Timeline.of_days(first, last, cascade.zone, cascade.step_s)
    # The history's own ends are no gaps.
    begin, end = (
        (edge - whole.start) / whole.step_s for edge in workspace.measured_span() or (0, 0)
    )
    timeline = whole.part(max(int(np.ceil(begin)), 0), min(int(end), whole.steps))
    progress.report(0, "Reading the history")
    series = workspace.history.read(
        river_series(cascade), whole.start - HOUR - 1, whole.end + DAY + HOUR
    )
    days = [first + timedelta(count) for count in range((last - first).days + 1)]
    starts = [(day_start(day, cascade.zone) - whole.start) // whole.step_s for day in days]
    lengths = np.diff(starts, append=whole.steps)
    coverage = {
        name: np.add.reduceat(np.isfinite(on_steps(samples, whole)), starts, dtype=float) / lengths
        for name, samples in series.items()
    }
    findings = (
        check_river(cascade, series, timeline, progress.part(0.2, 1)) if timeline.steps > 1 else []
    )
    return Checked(days, coverage, findings, stored_marks(workspace.documents))


def finding_samples(workspace: Workspace, finding: Finding) -> dict[str, Samples]:
    """Its series around it, as measured, and then the series that it was judged against."""
    plant, _, quantity = finding.series.rpartition(".")
    against = {"turbine_flow": "power", "power": "turbine_flow", "outflow": "turbine_flow"}
    names = [finding.series, f"{plant}.{against.get(quantity, quantity)}".lstrip(".")]
    margin = max(DAY, (finding.end - finding.start) // 10)
    return workspace.history.read(names, finding.start - margin, finding.end + margin)


def mark(workspace: Workspace, findings: Iterable[Finding]) -> None:
    """Keep their values out of every calculation. The samples stay in the store."""
    new = [
        Mark(finding.series, *period, finding.kind.value)
        for finding in findings
        if finding.markable
        for period in finding.periods
    ]
    with workspace.documents.together() as documents:
        store_marks(documents, stored_marks(documents) + new)


def unmark(workspace: Workspace, which: Iterable[Finding | Mark]) -> None:
    """Remove every mark that touches one of these."""
    spans = [(each.series, each.start, each.end) for each in which]
    with workspace.documents.together() as documents:
        kept = [
            each
            for each in stored_marks(documents)
            if not any(
                each.series == name and each.start < end and start < each.end
                for name, start, end in spans
            )
        ]
        store_marks(documents, kept)


def correct_shift(workspace: Workspace, findings: Sequence[Finding]) -> Changes:
    """Move shifted samples to their right times, in one write that can be undone like an import.

    Give all of a series' shifts together: one that is moved alone may land on the next.
    """
    shifts = [finding for finding in findings if finding.kind is FindingKind.TIME_SHIFT]
    if not shifts:
        raise InputError("There is no time shift to correct.")
    moved, clear = {}, {}
    for name in dict.fromkeys(shift.series for shift in shifts):
        own = [shift for shift in shifts if shift.series == name]
        clear[name] = min(each.start for each in own), max(each.end for each in own)
        samples = workspace.history.read([name], *clear[name])[name]
        late_s = np.zeros(len(samples), np.int64)
        for shift in own:
            late_s[(samples.times > shift.start) & (samples.times <= shift.end)] = shift.late_s
        moved[name] = samples.take(late_s == 0)
        for each in np.unique(late_s[late_s != 0]).tolist():
            part = samples.take(late_s == each)
            moved[name] = moved[name].overlaid(
                Samples(part.times - each, part.spans_s, part.values)
            )
    label = f"Time shift corrected in {', '.join(moved)}"
    return workspace.history.write(moved, workspace.history.units(), label=label, clear=clear)
