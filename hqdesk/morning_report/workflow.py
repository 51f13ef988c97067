"""The morning report on one day of a workspace, as a PDF and an HTML file."""

import time
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from hqdesk.calibration.workflow import Calibration, current_calibration
from hqdesk.core.durations import duration_text
from hqdesk.core.errors import InputError
from hqdesk.core.files import replacing
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import HOUR, day_text, local_time
from hqdesk.morning_report import plots, sections
from hqdesk.reporting.content import Report, Section, Tile
from hqdesk.reporting.units import UNITS, ReportUnits, number
from hqdesk.review import text as wording
from hqdesk.review.habits.workflow import CAVEAT, standing_habits
from hqdesk.review.model_check import check_model
from hqdesk.review.results import DayReview
from hqdesk.review.series import USUAL_DAYS, stored_trend
from hqdesk.review.trend import Trend
from hqdesk.review.workflow import review_day
from hqdesk.storage.measurements import currency, measured_period
from hqdesk.storage.workspace import Workspace
from hqdesk.version import VERSION

FOLDER = "reports"
_MOST_HABITS = 3


@dataclass(frozen=True)
class Written:
    day: date
    report: Report
    result: DayReview | None
    """None if the day cannot be reviewed. The report then says why."""
    pdf: Path
    html: Path
    warnings: list[str]


def write_report(
    workspace: Workspace,
    day: date | None = None,
    folder: Path | None = None,
    units: str = "metric",
    progress: Progress = SILENT,
    reviewed: DayReview | None = None,
) -> Written:
    """By default on yesterday, into the workspace. `reviewed` saves a second review of the day."""
    from hqdesk.reporting.page import report_html
    from hqdesk.reporting.pdf import report_pdf

    if folder is None:
        workspace.require_writable()
    day, folder = day or workspace.yesterday(), folder or workspace.folder / FOLDER
    measured_period(workspace, day, day)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be a folder for reports: {error.strerror}") from None
    calibration = current_calibration(workspace, progress.part(0, 0.1))
    trend = stored_trend(workspace, day, day)
    # What the window has kept may be older than the measurements.
    current = trend.counted[0] and reviewed and reviewed.saved_mwh == trend.field(day, "saved_mwh")
    result, refusal = reviewed if current else None, ""
    try:
        result = result or review_day(workspace, day, None, progress.part(0.1, 0.5))
    except InputError as error:
        refusal = str(error)
    report = _composed(
        workspace, day, calibration, result or refusal, UNITS[units], progress.part(0.5, 0.9)
    )
    progress.report(0.9, "Setting the pages")
    content, lacking = report_pdf(report)
    pdf, html = (folder.absolute() / f"report-{day}.{suffix}" for suffix in ("pdf", "html"))
    progress.check()
    with replacing(html) as page, replacing(pdf) as document:
        page.write_text(report_html(report).lstrip(), encoding="utf-8")
        document.write_bytes(content)
    warnings = [f"{day_text(day)} cannot be reviewed. {refusal}"] if refusal else []
    if lacking:
        warnings.append(
            f"This computer has no TrueType font for {' '.join(sorted(lacking)[:8])}. "
            "The PDF gives such plants' ids; the HTML file has their names."
        )
    return Written(day, report, result, pdf, html, warnings)


def _composed(
    workspace: Workspace,
    day: date,
    calibration: Calibration,
    outcome: DayReview | str,
    units: ReportUnits,
    progress: Progress,
) -> Report:
    cascade, result = workspace.cascade, None if isinstance(outcome, str) else outcome
    review = result.review if result else None
    first = measured_period(workspace, day - timedelta(USUAL_DAYS - 1), day)[0]
    trend = stored_trend(workspace, first, day)
    progress.report(0.1, "Working out the buffers")
    buffer_tile, buffers = sections.shortest_buffers(workspace, day)
    limit_tile, limits = sections.broken_limits(review, units)
    atypical = sections.atypical_series(workspace, day, units, progress.part(0.2, 0.6))
    habits = _habits(workspace, day, units, progress.part(0.6, 0.8))
    data_tile, data = sections.data_problems(workspace, day, progress.part(0.8, 1))
    peaking = sections.hydropeaking(workspace, day, review, units)
    if isinstance(outcome, str):
        answer, verdict = f"{day_text(day)} cannot be reviewed.", [outcome]
        saving, front = Tile("Saving", "no data", "the day cannot be reviewed"), []
    else:
        answer, verdict = wording.answer(outcome.judged.best), [wording.verdict(outcome.assessment)]
        verdict = [" ".join(verdict + wording.qualifications(outcome.judged))]
        saving, front = _saving(outcome), [_advice(workspace, outcome, units)]
    made = local_time(time.time(), cascade.zone)
    return Report(
        cascade.title,
        f"Morning report for {day:%A} {day_text(day)}",
        answer,
        verdict,
        [saving, buffer_tile, limit_tile, data_tile],
        [
            *front,
            *([_comparison(result, units)] if result else []),
            habits,
            buffers,
            limits,
            *_plots(result, trend, units),
            atypical,
            peaking,
            data,
            _model(workspace, day, calibration, result),
        ],
        f"{cascade.title}, {day_text(day)} · HQ Desk {VERSION}, model {calibration.version} · "
        f"made {day_text(made.date())} {made:%H:%M %Z}",
        units.paper,
        {plant.label: plant.id for plant in cascade.plants},
    )


def _saving(result: DayReview) -> Tile:
    best = result.judged.best
    net = f"{wording.figure_text(best.net_mwh)} net of starts, "
    return Tile("Saving", wording.energy_text(best.saved_mwh), net + best.assessment.verdict.value)


def _advice(workspace: Workspace, result: DayReview, units: ReportUnits) -> Section:
    judged = result.judged
    notes = wording.afterwords(judged, currency(workspace), units.wording)
    items, lead = wording.orders(judged, units.wording), wording.advice_summary(judged)
    return Section("Advice", lead, items, numbered=True, notes=[" ".join(notes)] * bool(notes))


def _comparison(result: DayReview, units: ReportUnits) -> Section:
    def cell(value: float, unit: str) -> str:
        if unit == "h":
            return duration_text(value * HOUR) if value else "0 min"
        return units.flow.text(value) if unit else number(value)

    lines = wording.risk_lines(result.review)
    table = [
        ["", *(line.label for line in lines)],
        ["As run", *(cell(line.as_run, line.unit) for line in lines)],
        ["Optimized", *(cell(line.optimized, line.unit) for line in lines)],
    ]
    return Section(
        "What the saving would cost",
        table=table,
        align="l" + "r" * len(lines),
        notes=[wording.FAIRNESS],
    )


def _habits(workspace: Workspace, day: date, units: ReportUnits, progress: Progress) -> Section:
    spans = standing_habits(workspace, day, progress)
    items = [
        span.text(habit, units.wording) for span in spans for habit in span.found[:_MOST_HABITS]
    ]
    lead = "" if items else spans[-1].empty_text
    return Section("Standing habits", lead, items, notes=[CAVEAT] * bool(items))


def _plots(result: DayReview | None, trend: Trend, units: ReportUnits) -> list[Section]:
    parts = np.where(trend.counted[:, None], trend.parts_mwh.sum(2), np.nan).T
    drawings = [plots.saving_by_day(trend.days, parts)]
    marked = " A cross marks each." * (not trend.counted.all())
    notes = [f"{trend.answer()} {trend.coverage()}{marked}"]
    if result is None:
        return [Section("The days before", drawings=drawings, notes=notes)] * bool(
            trend.counted.any()
        )
    by_plant, moves = result.assessment.parts_mwh.sum(2), result.advice.moves
    drawings.insert(0, plots.saving_by_plant([p.label for p in trend.cascade.plants], by_plant))
    if moves:
        first = result.review.with_schedule(moves[0].alone.schedule)
        drawings += plots.plant_schedule(first, moves[0].move.plant, units, "With move 1")
    else:
        row = int(by_plant.sum(0).argmax())
        drawings += plots.plant_schedule(result.review, row, units, "Optimized")
    return [Section("Where the saving came from", drawings=drawings, notes=notes)]


def _model(
    workspace: Workspace, day: date, calibration: Calibration, result: DayReview | None
) -> Section:
    seen = ", this day included" * (calibration.first <= day <= calibration.last)
    lead = (
        f"Model version {calibration.version}, fitted on {day_text(calibration.first)} to "
        f"{day_text(calibration.last)}{seen}."
    )
    error = check_model(result.review).power_error_percent if result else np.nan
    if np.isfinite(error):
        lead += f" On this day it was {error:.2f} % off the metered power."
    notes = wording.caveats(result.review) if result else []
    notes.append(f"Times are those of {workspace.cascade.timezone}.")
    if workspace.cascade.simulated:
        notes.append("The river and all its measurements are simulated.")
    return Section("The model behind it", lead, notes=[" ".join(notes)])
