"""The forecast tab's long work. Nothing here touches Qt."""

from datetime import date
from pathlib import Path

from hqdesk.api import River, inner
from hqdesk.core.progress import Progress
from hqdesk.data.daily_record import DailyRecord, record_of_file
from hqdesk.forecast.ahead import MOST_DAYS
from hqdesk.forecast.models import DEFAULT
from hqdesk.forecast.ranking import ModelRanking
from hqdesk.forecast.record import InflowForecast, forecast_record
from hqdesk.forecast.results import RiverForecast
from hqdesk.formats.options import ReadOptions
from hqdesk.storage.workspace import Workspace


def of_file(
    path: Path, options: ReadOptions, day: date | None, progress: Progress
) -> InflowForecast:
    record = record_of_file(path, options, progress.part(0, 0.2))
    return forecast_record(record, MOST_DAYS, day, progress.part(0.2, 1))


def of_plant(
    workspace: Workspace, plant_id: str, natural: bool, day: date | None, progress: Progress
) -> InflowForecast:
    found = River(workspace, progress).forecast(first_day=day, plants=[plant_id], natural=natural)
    return inner(found).plants[plant_id]


def of_river(workspace: Workspace, days: int, day: date, progress: Progress) -> RiverForecast:
    return inner(River(workspace, progress).forecast(days, first_day=day))


def scored_further(
    record: DailyRecord, ranking: ModelRanking | None, progress: Progress
) -> ModelRanking:
    """One more step, so that the page fills as the slow models come in."""
    if ranking is None:
        return ModelRanking.of(record).with_leads(MOST_DAYS, progress)
    if ranking.orders is None:
        quick = [model for model in ranking.waiting if not (model.is_slow or model is DEFAULT)]
        return ranking.with_models(quick, progress.part(0, 0.8)).with_orders(progress.part(0.8, 1))
    return ranking.with_models(ranking.waiting[:1], progress)
