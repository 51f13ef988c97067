"""The season policy of a reservoir, and what it says of this week."""

from dataclasses import dataclass
from datetime import timedelta
from itertools import pairwise

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import day_text
from hqdesk.scheduling.forecast_inputs import ForecastInputs
from hqdesk.season.chain import FORMS, Form, fit_chain
from hqdesk.season.fourier import Basis, Times
from hqdesk.season.model import PeriodicModel, fit_model
from hqdesk.season.objectives import Demand
from hqdesk.season.policy import Policy, best_policy
from hqdesk.season.quantiles import best_harmonics, longest_gap
from hqdesk.season.record import WeeklyRecord, week_of
from hqdesk.season.request import LONGEST_GAP, SeasonRequest, SeasonSystem, system_of
from hqdesk.season.reservoir import WEEK_H, WEEKS

_LEAST_WEEKS, _ENOUGH_YEARS, _OUTLIER_TIMES = 48, 10, 30
CHECK_LIMIT_S = 60


@dataclass(frozen=True)
class ThisWeek:
    week: int
    """From 0."""
    state: int
    inflow_mw: float
    fill: float
    fill_is_assumed: bool
    release_mw: float
    water_value: float
    backup_mw: float | None


@dataclass(frozen=True, eq=False)
class SeasonResult:
    record: WeeklyRecord
    request: SeasonRequest
    system: SeasonSystem
    model: PeriodicModel
    """Of the inflow in MW."""
    likelihoods: dict[Form, float]
    """The log-likelihood of the record's moves under each form of chain."""
    policy: Policy
    backup_mw: Floats | None
    """For a demand: what to order, on the policy's axes."""
    now: ThisWeek
    ahead: Floats
    """The chance of each storage level now and after each of the next 52 weeks."""
    program_cost: float | None
    """By the linear program, if that was asked for and solved in time."""
    cautions: tuple[str, ...]

    def flow_m3s(self, power_mw: float) -> float | None:
        return power_mw / self.system.mw_per_unit if self.record.is_flow else None

    def sample_paths(self, count: int) -> Floats:
        """Synthetic inflows in MW for this week and the 51 after it."""
        times = Times.annual((self.now.week + 0.5 + np.arange(WEEKS)) / WEEKS)
        return self.model.sample_paths(times, count, self.now.state)

    def forecast_inputs(self) -> ForecastInputs | None:
        """The water value, and the release from this week's Monday to six days from now."""
        if (site := self.record.site) is None:
            return None
        past = self.record.today.weekday()
        flow = np.full(past + 7, self.now.release_mw / site.mw_per_m3s)
        return ForecastInputs(
            "the season policy",
            self.record.today - timedelta(days=past),
            water_value=self.now.water_value,
            turbine_flow_m3s={site.plant.id: flow},
        )


def season_policy(
    record: WeeklyRecord, request: SeasonRequest, progress: Progress = SILENT
) -> SeasonResult:
    times, known = record.times, np.isfinite(record.inflow)
    _require_a_year(record, times.year[known])
    system = system_of(record, request)
    inflow_mw = record.inflow * system.mw_per_unit
    progress.report(0, "Fitting the seasons")
    harmonics = request.harmonics
    if harmonics is None:
        years = (np.arange(len(known)) - known.argmax()) // WEEKS
        harmonics = best_harmonics(times, inflow_mw, years, progress)
    levels, basis = request.quantiles, Basis(harmonics)
    model = fit_model(times, inflow_mw, levels, basis, request.chain, progress.part(0.1, 0.3))
    likelihoods = {}
    for form in FORMS:
        shares = model.quantiles.shares
        chain = model.chain if form == request.chain else fit_chain(model.moves, shares, form)
        likelihoods[form] = chain.log_likelihood(model.moves)
    policy = best_policy(
        system.lake, system.objective, model, request.storage_steps, progress.part(0.3, 0.9)
    )
    backup = None
    if isinstance(system.objective, Demand):
        weeks = zip(policy.planned_mw, system.lake.turbines_mw, strict=True)
        backup = np.array([system.objective.ordered_mw(*week) for week in weeks])
    now = _this_week(record, request, system, model, policy, backup)
    program_cost = None
    if request.check:
        from hqdesk.season.program import linear_program

        solved = linear_program(policy.process, CHECK_LIMIT_S, progress.part(0.9, 1))
        program_cost = solved[0] if solved else None
    ahead = policy.storage_ahead(now.week, now.state, now.fill)
    cautions = _cautions(record, system, policy)
    return SeasonResult(
        record,
        request,
        system,
        model,
        likelihoods,
        policy,
        backup,
        now,
        ahead,
        program_cost,
        cautions,
    )


def state_names(levels: tuple[float, ...]) -> list[str]:
    if len(levels) == 3 and levels[1] == 0.5:
        return ["very dry", "dry", "wet", "very wet"]
    edges = [f"{100 * level:g}" for level in (0, *levels, 1)]
    return [f"{low} to {high} %" for low, high in pairwise(edges)]


def _require_a_year(record: WeeklyRecord, year_shares: Floats) -> None:
    if len(year_shares) < _LEAST_WEEKS:
        raise InputError(
            f"{record.title}: a season policy needs a year of inflow, and there are "
            f"{len(year_shares)} whole weeks."
        )
    if (gap := longest_gap(year_shares)) > LONGEST_GAP:
        raise InputError(
            f"{record.title}: a season policy needs inflow from all round the year, and the same "
            f"{round(gap * WEEKS) - 1} weeks are missing in every year."
        )


def _this_week(
    record: WeeklyRecord,
    request: SeasonRequest,
    system: SeasonSystem,
    model: PeriodicModel,
    policy: Policy,
    backup_mw: Floats | None,
) -> ThisWeek:
    week, latest = week_of(record.today), int(np.flatnonzero(np.isfinite(record.inflow))[-1])
    recent, when = record.inflow[latest], record.times.take(slice(latest, latest + 1))
    if np.isfinite(record.recent):
        middle = week_of(record.today - timedelta(days=3))
        recent, when = record.recent, Times.annual(np.array([(middle + 0.5) / WEEKS]))
    inflow_mw = float(recent * system.mw_per_unit)
    state = int(model.quantiles.states(when, np.array([inflow_mw]))[0])
    fill = record.site.fill_now if record.site else np.nan
    if request.stored_percent is not None:
        fill = request.stored_percent / 100
    if is_assumed := bool(np.isnan(fill)):
        fill = float(policy.fill_quantile(policy.shares[week].sum(0), 0.5))
    release = policy.read(policy.release_mw, week, state, fill)
    value = policy.read(policy.water_value, week, state, fill)
    backup = None if backup_mw is None else policy.read(backup_mw, week, state, fill)
    return ThisWeek(week, state, inflow_mw, float(fill), is_assumed, release, value, backup)


def _cautions(record: WeeklyRecord, system: SeasonSystem, policy: Policy) -> tuple[str, ...]:
    cautions, known = [], np.flatnonzero(np.isfinite(record.inflow))
    if np.isnan(record.recent):
        monday = record.monday + timedelta(weeks=int(known[-1]))
        cautions.append(
            f"The last seven days' inflow is not known, so the week of {day_text(monday)} "
            "stands for it."
        )
    largest = int(np.nanargmax(np.abs(record.inflow)))
    sizes = np.abs(record.inflow[known])
    if sizes.max() > _OUTLIER_TIMES * np.quantile(sizes[sizes > 0], 0.9):
        monday = record.monday + timedelta(weeks=largest)
        cautions.append(
            f"The week of {day_text(monday)} has over {_OUTLIER_TIMES} times a wet week's "
            "inflow; check it."
        )
    hours = system.lake.storage_mwh / max(policy.inflow_mwh, 1e-9) * WEEKS * WEEK_H
    if hours < WEEK_H:
        cautions.append(
            f"The reservoir holds only {hours:.{int(hours < 1)}f} h of mean inflow, so it cannot "
            "carry water between seasons: the release follows the inflow."
        )
    if len(known) < _ENOUGH_YEARS * WEEKS:
        cautions.append(
            f"The record has only {len(known) / WEEKS:.1f} years, so it may hold no real drought "
            "or flood."
        )
    return tuple(cautions)
