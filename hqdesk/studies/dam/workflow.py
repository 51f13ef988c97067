"""A dam study on a file of daily flows, or on the natural inflow at a workspace's plant."""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.schema import stored
from hqdesk.data.daily_record import DailyRecord, record_of_file, record_of_workspace
from hqdesk.formats.options import NO_OPTIONS, ReadOptions
from hqdesk.simulation.turbines import MW_PER_M3S_M
from hqdesk.storage.workspace import Workspace
from hqdesk.studies.dam.search import Search, search_policies
from hqdesk.studies.dam.settings import DamSettings
from hqdesk.studies.dam.site import YEAR_DAYS
from hqdesk.studies.dam.sizing import USUAL_HEAD_M
from hqdesk.studies.dam.study import DamComparison, Record, compare

STUDY = "dam"
_PLANT_EFFICIENCY = 0.9
_USUAL_HEADS_M = (2, 400)
_FEW_YEARS = 10


@dataclass(frozen=True)
class FlowSource:
    """The file at `path`, or else a plant of the workspace, by default its first."""

    path: Path | None = None
    options: ReadOptions = NO_OPTIONS
    workspace: Workspace | None = None
    plant: str | None = None


@stored("title simulated notes settings comparison search")
@dataclass(frozen=True, eq=False)
class DamStudy:
    title: str
    simulated: bool
    notes: tuple[str, ...]
    settings: DamSettings
    comparison: DamComparison
    search: Search | None = None

    def days(self, part: slice = slice(None)) -> tuple[date, date]:
        """The first and the last."""
        ordinals = self.comparison.site.ordinals[part]
        return date.fromordinal(int(ordinals[0])), date.fromordinal(int(ordinals[-1]))


def dam_study(source: FlowSource, settings: DamSettings, progress: Progress = SILENT) -> DamStudy:
    sized = sized_study(source, settings, progress.part(0, 0.2))
    return searched_study(sized, settings, progress.part(0.2, 1))


def sized_study(source: FlowSource, settings: DamSettings, progress: Progress = SILENT) -> DamStudy:
    """The size and the alternatives, without the search."""
    daily, head_m, simulated = _read(source, progress.part(0, 0.5))
    record = measured_days(daily, head_m)
    comparison = compare(record, settings, progress.part(0.5, 1))
    return DamStudy(daily.title, simulated, _notes(daily), settings, comparison)


def searched_study(study: DamStudy, settings: DamSettings, progress: Progress = SILENT) -> DamStudy:
    """`settings` may differ from the study's in what concerns the search."""
    dam, site = study.comparison.dam(settings.search_dam), study.comparison.site
    search = search_policies(dam, site, settings, progress) if settings.generations else None
    return replace(study, settings=settings, search=search)


def run_inputs(source: FlowSource, settings: DamSettings) -> dict[str, Any]:
    """What a saved run keeps of its inputs."""
    file = source.path and str(source.path.resolve())
    return {"file": file, "plant": source.plant, "settings": settings}


def measured_days(daily: DailyRecord, usual_head_m: float = USUAL_HEAD_M) -> Record:
    known = np.isfinite(daily.flow_m3s)
    rain = np.zeros(len(known)) if daily.rain_mm is None else np.fmax(daily.rain_mm, 0)
    flow = np.maximum(daily.flow_m3s[known], 0)
    return Record(daily.ordinals[known], flow, rain[known], usual_head_m)


def _read(source: FlowSource, progress: Progress) -> tuple[DailyRecord, float, bool]:
    """With the head that suits the place, and whether the data is simulated."""
    if source.path is not None:
        return record_of_file(source.path, source.options, progress), USUAL_HEAD_M, False
    assert source.workspace is not None
    cascade = source.workspace.cascade
    plant = cascade.plants[source.workspace.plant_row(source.plant or cascade.ids[0])]
    head_m = plant.capacity_mw / (_PLANT_EFFICIENCY * MW_PER_M3S_M * plant.max_turbine_flow_m3s)
    daily = record_of_workspace(source.workspace, plant.id, natural=True, progress=progress)
    return daily, float(np.clip(head_m, *_USUAL_HEADS_M)), cascade.simulated


def _notes(daily: DailyRecord) -> tuple[str, ...]:
    flow = daily.flow_m3s
    gaps = map(date.fromordinal, daily.ordinals[np.isnan(flow)].tolist())
    missing = sum((day.month, day.day) != (2, 29) for day in gaps)
    negative, years = int((flow < 0).sum()), np.isfinite(flow).sum() / YEAR_DAYS
    notes = {
        f"{years:.1f} years may lack the worst drought and flood.": years < _FEW_YEARS,
        f"Days without a flow, left out: {missing}.": missing,
        f"Days of negative flow, taken as none: {negative}.": negative,
        f"The flows are means over {daily.step_days} days, which hide short floods.": (
            daily.step_days > 1
        ),
        "The record has no rain, so none falls on the lake.": daily.rain_mm is None,
    }
    read = (f"{note[:1].upper()}{note[1:]}." for note in daily.notes)
    return (*(note for note, applies in notes.items() if applies), *read)
