"""Sell or hold on a workspace, a case file or a table."""

from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from hqdesk.core.errors import InputError
from hqdesk.core.paths import resource
from hqdesk.core.progress import SILENT, Progress
from hqdesk.data.daily_record import daily_inflows
from hqdesk.formats.options import NO_OPTIONS, ReadOptions
from hqdesk.scheduling.forecast_inputs import ForecastInputs
from hqdesk.storage.workspace import Workspace
from hqdesk.trading.case import case_question
from hqdesk.trading.decision import ASSUMED_DEMAND, Decision, decide
from hqdesk.trading.from_workspace import stored_market, workspace_system
from hqdesk.trading.market import market_of_file
from hqdesk.trading.question import Question, SellRequest, distinct, persistence_cases
from hqdesk.trading.table import table_question

EXAMPLE = resource("grand_coulee.toml")
FLAT_PRICE = 50.0
_PLANT_CASES, _FEWEST_CASES = 10_000, 400  # a long river gets fewer cases, to answer in seconds


@dataclass(frozen=True, eq=False)
class SellStudy:
    question: Question
    decision: Decision

    @property
    def title(self) -> str:
        *others, last = self.question.assumed or ("",)
        names = f"{', '.join(others)} and {last}" if others else last
        return f"{self.question.title}, with assumed {names}" if names else self.question.title

    def forecast_inputs(self) -> ForecastInputs:
        """The daily targets of the plan with the option term, and the inflows that they assume."""
        plan, setting = self.decision.with_option.operation, self.decision.setting
        ids = [station.id for station in setting.system.stations]
        return ForecastInputs(
            "the sell-or-hold targets",
            self.question.first_day,
            local_inflow_m3s=dict(zip(ids, setting.local_m3s, strict=True)),
            turbine_flow_m3s=dict(zip(ids, plan.turbine_m3s, strict=True)),
            energy_mwh=dict(zip(ids, plan.energy_mwh, strict=True)),
        )


def sell_or_hold(
    source: Workspace | Path,
    request: SellRequest,
    options: ReadOptions = NO_OPTIONS,
    progress: Progress = SILENT,
) -> SellStudy:
    """`options` are for a source that is a file."""
    question = pose(source, request, options, progress.part(0, 0.5))
    return answer(question, request, progress.part(0.5, 1))


def pose(
    source: Workspace | Path,
    request: SellRequest,
    options: ReadOptions = NO_OPTIONS,
    progress: Progress = SILENT,
) -> Question:
    """The slow part, which only the request's days, seed and cases affect."""
    if isinstance(source, Workspace):
        return _workspace_question(source, request, progress)
    if source.suffix.lower() == ".toml":
        return case_question(source, request, options.encoding)
    return table_question(source, options, request, progress)


def answer(question: Question, request: SellRequest, progress: Progress = SILENT) -> SellStudy:
    question = _with_end_levels(_with_market(question, request), request)
    system, cases = question.system, question.cases_m3s
    assert question.price is not None
    demand = None if question.demand_mw is None else question.demand_mw * system.hours
    most = max(_PLANT_CASES // len(system.stations), _FEWEST_CASES)
    planning, fresh = np.array_split(cases[: 2 * most], 2)
    decision = decide(
        system, planning, fresh, question.price, demand, request.risk_preferences, progress
    )
    return SellStudy(question, decision)


def _workspace_question(workspace: Workspace, request: SellRequest, progress: Progress) -> Question:
    from hqdesk.forecast.workflow import inflow_scenarios

    cascade, count = workspace.cascade, 2 * request.cases
    try:
        first_day, cases = inflow_scenarios(
            workspace, cascade.ids, request.days, count, request.seed, progress.part(0, 0.9)
        )
        cases, assumed = distinct(cases), []
        origin = "Inflows are the forecast's scenarios, correlated between days and between plants."
    except InputError as failure:
        past = daily_inflows(workspace)
        first_day, assumed = past.first_day + timedelta(days=past.local_m3s.shape[1]), ["inflows"]
        cases, origin = persistence_cases(past.local_m3s, request, failure)
    system, notes = workspace_system(workspace, first_day, cases.mean(0), progress.part(0.9, 1))
    market = stored_market(workspace, first_day, request.days)
    return Question(
        cascade.title,
        first_day,
        system,
        cases,
        market.price,
        None,
        market.currency,
        (origin, *notes),
        (*assumed, *market.assumed),
        simulated=cascade.simulated,
        zone=cascade.zone,
        market_notes=market.notes,
    )


def _with_market(question: Question, request: SellRequest) -> Question:
    """The request's prices and demand come before the source's, and those before assumed ones."""
    days, assumed = question.system.days, dict.fromkeys(question.assumed)
    price, demand, currency = question.price, question.demand_mw, question.currency
    notes = dict(question.market_notes)
    if request.market is not None:
        given = market_of_file(
            request.market, request.market_options, question.first_day, days, question.zone
        )
        if not given.notes:
            raise InputError(
                f"{request.market}: found no column of prices or demand. Name them as in "
                '"price [EUR/MWh]" and "demand [MW]", or with --map COLUMN=price'
            )
        notes |= given.notes
        if given.price is not None:
            price, currency = given.price, given.currency
            assumed.pop("prices", None)
        if given.demand_mw is not None:
            demand = given.demand_mw
            assumed.pop("demand", None)
        assumed |= dict.fromkeys(given.assumed)
    if request.demand_mw is not None:
        demand = np.full(days, float(request.demand_mw))
        assumed.pop("demand", None)
        notes.pop("demand", None)
    if price is None:
        price, assumed["prices"] = np.full(days, FLAT_PRICE), None
        notes["price"] = f"There are no prices, so {FLAT_PRICE:g} a MWh is assumed on every day."
    if demand is None:
        assumed["demand"] = None
        notes["demand"] = f"The demand is assumed: {100 * ASSUMED_DEMAND:.0f} % of the most energy."
    return replace(
        question,
        price=price,
        demand_mw=demand,
        currency=currency,
        notes=(*question.notes, *notes.values()),
        market_notes={},
        assumed=tuple(assumed),
    )


def _with_end_levels(question: Question, request: SellRequest) -> Question:
    stations = {station.id: station for station in question.system.stations}
    for name, level in request.end_level_m.items():
        if name not in stations:
            raise InputError(f"There is no plant {name!r}; there are {', '.join(stations)}.")
        low, high = stations[name].min_level_m[-1], stations[name].max_level_m[-1]
        if not low - 0.005 <= level <= high + 0.005:  # a limit as it is shown, rounded
            raise InputError(f"{name} can end from {low:g} to {high:g} m, not at {level:g} m.")
        stations[name] = replace(stations[name], end_min_level_m=level)
    return replace(question, system=replace(question.system, stations=tuple(stations.values())))
