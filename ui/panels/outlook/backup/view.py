"""The Outlook page's tab for the backup rule."""

import calendar
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from hqdesk.core.progress import Progress
from hqdesk.formats.options import ReadOptions
from hqdesk.season.backup_record import demand_of_file, demand_of_workspace
from hqdesk.season.backup_rule import (
    MOST_HARMONICS,
    MOST_STEPS,
    USUAL_STEPS,
    BackupComparison,
    BackupRequest,
    compare_rules,
)
from hqdesk.storage.workspace import Workspace

from ....context import Context
from ....widgets.answer import Answer
from ....widgets.controls import Control
from ..season.sourced import BACKUP_COST, SHORTAGE_COST, SourcedAnalysis
from .panes import backup_answer

_SETTINGS = (
    Control("capacity_mw", "Backup", 1, span=(0.01, 1e7), decimals=2, unit="MW", step=100),
    Control(
        "steps",
        "From nothing to full in",
        USUAL_STEPS,
        span=(1, MOST_STEPS),
        unit="h",
        tip="Each hour the backup ramps by one such step, or holds.",
    ),
    BACKUP_COST,
    SHORTAGE_COST,
    Control(
        "harmonics",
        "Harmonics",
        2,
        span=(1, MOST_HARMONICS),
        tip="More of them follow the shape of the day and the year more closely.",
    ),
)


class BackupView(SourcedAnalysis):
    def __init__(self, context: Context, parent: QWidget) -> None:
        months = {calendar.month_name[month]: month for month in range(1, 13)}
        tip = "For the rule, the demand and the week that are shown."
        month = Control("month", "Month", context.day.month, months, tip=tip)
        super().__init__(context, "backup rule", [month], _SETTINGS, parent)
        self.controls.changed.connect(self.present)
        self.refresh()

    def refresh(self) -> None:
        source = self.source.path or self.context.workspace
        work = partial(_work, source, self.source.options, dict(self.edits))
        self.start("Calculating the backup rule", work)

    def show_result(self, result: object) -> None:
        assert isinstance(result, BackupComparison)
        self.show_settings({"capacity_mw": result.fleet.outputs_mw[-1]})
        super().show_result(result)

    def describe(self, result: BackupComparison) -> Answer:
        return backup_answer(result, self.values()["month"])


def _work(
    source: Workspace | Path, options: ReadOptions, edits: dict[str, int], progress: Progress
) -> BackupComparison:
    request = BackupRequest(**edits)
    if isinstance(source, Workspace):
        record = demand_of_workspace(source, progress=progress.part(0, 0.3))
    else:
        record = demand_of_file(source, options, progress=progress.part(0, 0.3))
    return compare_rules(record, request, progress.part(0.3, 1))
