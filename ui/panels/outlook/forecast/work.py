"""The forecast tab's long work. Nothing here touches Qt."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

from hqdesk.core.progress import Progress
from hqdesk.data.daily_record import DailyInflows, DailyRecord, daily_inflows, record_of_file
from hqdesk.forecast.ahead import MOST_DAYS
from hqdesk.forecast.models import DEFAULT
from hqdesk.forecast.ranking import ModelRanking
from hqdesk.forecast.workflow import InflowForecast, forecast_record, forecast_river
from hqdesk.formats.options import ReadOptions
from hqdesk.storage.workspace import Workspace


@dataclass(frozen=True, eq=False)
class Found:
    outlook: InflowForecast
    inflows: DailyInflows | None = None
    """Of a workspace, kept so that another plant or day needs no new reading."""


def of_file(path: Path, options: ReadOptions, day: date | None, progress: Progress) -> Found:
    record = record_of_file(path, options, progress.part(0, 0.2))
    return Found(forecast_record(record, MOST_DAYS, day, progress.part(0.2, 1)))


def of_plant(
    workspace: Workspace,
    inflows: DailyInflows | None,
    plant_id: str,
    natural: bool,
    day: date | None,
    progress: Progress,
) -> Found:
    inflows = inflows or daily_inflows(workspace, progress.part(0, 0.6))
    part = progress.part(0.6, 1)
    river = forecast_river(workspace, inflows, [plant_id], MOST_DAYS, day, part, natural=natural)
    return Found(river.plants[plant_id], inflows)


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
