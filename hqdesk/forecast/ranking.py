"""Scoring forecast models on a daily record."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.data.daily_record import DailyRecord
from hqdesk.forecast.models import DEFAULT, ForecastModel, models_for
from hqdesk.forecast.record import series_of
from hqdesk.forecast.scoring import (
    Fold,
    LeadScores,
    OrderStudy,
    Score,
    folds_of,
    score,
    score_leads,
    study_orders,
)
from hqdesk.forecast.series import DailySeries


@dataclass(frozen=True, eq=False)
class ModelRanking:
    """What has been scored so far."""

    series: DailySeries
    folds: list[Fold]
    scores: tuple[Score, ...] = ()
    """The best first."""
    orders: OrderStudy | None = None
    leads: LeadScores | None = None

    @classmethod
    def of(cls, record: DailyRecord) -> "ModelRanking":
        series = series_of(record)
        try:
            return cls(series, folds_of(series))
        except InputError as error:
            raise InputError(f"{record.title}: {error}") from None

    @property
    def waiting(self) -> list[ForecastModel]:
        """The models that are still to be scored, the quick ones first."""
        scored = [each.model for each in self.scores]
        left = (model for model in models_for(self.series) if model not in scored)
        return sorted(left, key=lambda model: (model.is_slow, model is DEFAULT))

    @property
    def method(self) -> str:
        if self.folds[0].name.isdigit():
            return f"each of {len(self.folds)} years"
        return f"each of {len(self.folds)} parts of the record"

    def with_models(
        self, models: Sequence[ForecastModel], progress: Progress = SILENT
    ) -> "ModelRanking":
        scores = list(self.scores)
        for model, part in zip(models, _parts(progress, map(_effort, models)), strict=True):
            scores.append(score(self.series, self.folds, model, part))
        return replace(self, scores=tuple(sorted(scores, key=lambda each: each.rmse)))

    def with_orders(self, progress: Progress = SILENT) -> "ModelRanking":
        return replace(self, orders=study_orders(self.series, self.folds, progress))

    def with_leads(self, days: int, progress: Progress = SILENT) -> "ModelRanking":
        return replace(self, leads=score_leads(self.series, self.folds, days, progress))


def evaluate(
    record: DailyRecord,
    models: Sequence[ForecastModel] = (),
    days: int = 0,
    progress: Progress = SILENT,
) -> ModelRanking:
    """Without `models`, all that suit the record and the orders too. With `days`, the leads."""
    ranking = ModelRanking.of(record)
    chosen = models or ranking.waiting
    scoring, leads = _parts(progress, [sum(map(_effort, chosen)), 50 * bool(days)])
    ranking = ranking.with_models(chosen, scoring)
    ranking = ranking if models else ranking.with_orders()
    return ranking.with_leads(days, leads) if days else ranking


def _effort(model: ForecastModel) -> float:
    return 100 if model is DEFAULT else 30 if model.is_slow else 1


def _parts(progress: Progress, efforts: Iterable[float]) -> list[Progress]:
    ends = list(accumulate(efforts, initial=0.0))
    return [progress.part(a / ends[-1], b / ends[-1]) for a, b in pairwise(ends)]
