"""Sell or hold on a table of inflows. It describes no plant, so one is assumed."""

from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from hqdesk.core.arrays import Floats, bridge_gaps, finite_mean
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import DAY
from hqdesk.data.daily_record import DailyRecord, record_of_file
from hqdesk.formats.options import ReadOptions
from hqdesk.network.cascade import Cascade
from hqdesk.network.plant import Plant, TailwaterSetting
from hqdesk.network.reservoir import Reservoir
from hqdesk.network.unit import Unit
from hqdesk.simulation.turbines import MW_PER_M3S_M
from hqdesk.trading.case import CaseOutlook, PlantOutlook, described_question
from hqdesk.trading.market import ROLES, market_of_file
from hqdesk.trading.question import Question, SellRequest, distinct, persistence_cases

LONGEST_OUTLOOK_DAYS = 31
"""A longer table is a record of the past, and the days after it are forecast."""
_FLOW_TIMES = 2.5
_STORED_DAYS = 60
_LEVELS_M = (45.0, 55.0)


def table_question(
    path: Path, options: ReadOptions, request: SellRequest, progress: Progress
) -> Question:
    flows = {column: "" if role in ROLES else role for column, role in options.map.items()}
    record = record_of_file(path, replace(options, map=flows), progress.part(0, 0.2))
    mean = float(finite_mean(record.flow_m3s))
    if mean <= 0 or len(record.flow_m3s) < 2:
        raise InputError(f"{path}: it needs two days of inflow or more, with a mean above zero")
    cases: Floats | None = None
    assumed = ["plant"]
    if len(record.flow_m3s) <= LONGEST_OUTLOOK_DAYS:
        first_day, expected = record.first_day, bridge_gaps(record.flow_m3s)
        gaps = int(np.isnan(record.flow_m3s).sum())
        notes = [f"Days without an inflow, which were interpolated: {gaps}."] * (gaps > 0)
    else:
        first_day = record.last_day + timedelta(days=1)
        try:
            cases = _forecast_cases(record, request, progress.part(0.2, 1))
            note = "Inflows are forecast from the record."
        except InputError as failure:
            cases, note = persistence_cases(record.flow_m3s[None], request, failure)
            assumed.append("inflows")
        expected, notes = cases.mean(0)[0], [note]
    cascade, start = _assumed_river(path.name, mean), sum(_LEVELS_M) / 2
    plant = PlantOutlook(start, tuple(expected), end_min_level_m=start - 0.5)
    outlook = CaseOutlook({cascade.ids[0]: plant}, first_day, assumed=tuple(assumed))
    question = described_question(cascade, outlook, request, str(path))
    market = market_of_file(path, options, first_day, question.system.days, cascade.zone)
    sizes = (
        f"The plant is assumed: {start:g} m of head, turbines for {_FLOW_TIMES:g} times the mean "
        f"inflow, and a half-full reservoir for {_STORED_DAYS} days of it that may fall by 0.5 m. "
        "A case file describes your own."
    )
    drawn = question.notes if cases is None else ()
    return replace(
        question,
        cases_m3s=question.cases_m3s if cases is None else cases,
        price=market.price,
        demand_mw=market.demand_mw,
        currency=market.currency,
        assumed=(*question.assumed, *market.assumed),
        market_notes=market.notes,
        notes=(sizes, *drawn, *notes, *(f"{path.name}: {n}" for n in record.notes)),
    )


def _forecast_cases(record: DailyRecord, request: SellRequest, progress: Progress) -> Floats:
    from hqdesk.forecast.ahead import forecast, scenarios
    from hqdesk.forecast.series import DailySeries

    series = DailySeries(record.first_day, record.flow_m3s, record.rain_mm, record.temperature_c)
    found = forecast(series, request.days, progress, trees=False)
    return distinct(scenarios([found], 2 * request.cases, request.seed))


def _assumed_river(name: str, mean_m3s: float) -> Cascade:
    low, high = _LEVELS_M
    area_km2 = _STORED_DAYS * DAY * mean_m3s / (high - low) / 1e6
    flow = _FLOW_TIMES * mean_m3s
    plant = Plant(
        "plant",
        Reservoir(low, high, area_km2),
        (Unit("all", flow, MW_PER_M3S_M * flow * high),),
        "the assumed plant",
        tailwater=TailwaterSetting("curve", (0.0,), (0.0,)),
    )
    return Cascade(name, "UTC", (plant,))
