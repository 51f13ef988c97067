"""Inflow forecasts of a daily record, and of a workspace's plants together."""

from collections.abc import Sequence
from datetime import date, timedelta

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.data.daily_record import daily_inflows, record_of_plant
from hqdesk.forecast.ahead import MOST_DAYS, scenarios
from hqdesk.forecast.record import forecast_record
from hqdesk.forecast.results import RiverForecast
from hqdesk.storage.workspace import Workspace


def forecast_river(
    workspace: Workspace,
    plant_ids: Sequence[str],
    days: int = MOST_DAYS,
    first_day: date | None = None,
    progress: Progress = SILENT,
    *,
    natural: bool = False,
    trees: bool = True,
) -> RiverForecast:
    """All from the same day. It fails only if no plant can be forecast."""
    for name in plant_ids:
        workspace.plant_row(name)
    inflows, progress = daily_inflows(workspace, progress.part(0, 0.4)), progress.part(0.4, 1)
    first_day = first_day or inflows.first_day + timedelta(inflows.local_m3s.shape[1])
    plants, failures = {}, []
    for at, name in enumerate(plant_ids):
        part = progress.part(at / len(plant_ids), (at + 1) / len(plant_ids))
        try:
            record = record_of_plant(workspace, inflows, name, natural)
            plants[name] = forecast_record(record, days, first_day, part, trees=trees)
        except InputError as error:
            failures.append(str(error))
    if not plants:
        raise InputError(failures[0] if failures else "Name a plant to forecast.")
    return RiverForecast(plants, failures)


def inflow_scenarios(
    workspace: Workspace,
    plant_ids: Sequence[str],
    days: int,
    cases: int,
    seed: int = 0,
    progress: Progress = SILENT,
) -> tuple[date, Floats]:
    """The day after the last measured one, and local inflows (cases, plants, days) from it.

    The cases are equally likely, in random order, and correlated between plants and days. For
    speed, the model does without its trees.
    """
    river = forecast_river(workspace, plant_ids, days, None, progress, trees=False)
    if river.failures:
        raise InputError(river.failures[0])
    forecasts = [river.plants[name].forecast for name in plant_ids]
    return forecasts[0].first_day, scenarios(forecasts, cases, seed)
