"""A case file: a river described as in `cascade.toml`, and an `[outlook]` for its coming days."""

import time
import tomllib
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import tomli_w
from annotated_types import Ge, Le, MinLen
from pydantic import Strict, TypeAdapter, ValidationError

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.timeline import HOUR, local_time
from hqdesk.formats.decoding import decode
from hqdesk.formats.table import read_bytes
from hqdesk.network.cascade import Cascade
from hqdesk.network.file import parse_cascade
from hqdesk.network.plant import Delay
from hqdesk.network.validation import Part
from hqdesk.simulation.limits import unit_duties
from hqdesk.simulation.model import Curve, PlantModel, PowerModel, TailwaterModel
from hqdesk.simulation.river import RiverModel
from hqdesk.trading.from_model import daily_system, hours_ahead
from hqdesk.trading.question import (
    USUAL_CORRELATION,
    USUAL_PERSISTENCE,
    USUAL_SPREAD,
    Question,
    SellRequest,
    assumed_cases_m3s,
)
from hqdesk.trading.system import System

_Number = Annotated[float, Strict(), Ge(-1e9), Le(1e9)]
_Amount = Annotated[float, Strict(), Ge(0), Le(1e9)]


@dataclass(frozen=True)
class PlantOutlook(Part):
    start_level_m: _Number
    inflow_m3s: Annotated[tuple[_Number, ...], MinLen(2)]
    end_min_level_m: _Number | None = None
    end_max_level_m: _Number | None = None
    min_power_mw: _Amount = 0.0


@dataclass(frozen=True)
class CaseOutlook(Part):
    plants: dict[str, PlantOutlook]
    first_day: Annotated[date, Strict(), Ge(date(1800, 1, 1)), Le(date(2199, 1, 1))] | None = None
    price: tuple[_Number, ...] = ()
    demand_mw: tuple[_Amount, ...] = ()
    currency: str = ""
    inflow_spread: Annotated[_Amount, Le(2)] = USUAL_SPREAD
    inflow_persistence: Annotated[_Amount, Le(0.99)] = USUAL_PERSISTENCE
    inflow_correlation: Annotated[_Amount, Le(1)] = USUAL_CORRELATION
    assumed: tuple[str, ...] = ()


def case_question(path: Path, request: SellRequest, encoding: str | None = None) -> Question:
    text = decode(read_bytes(path), str(path), encoding, [])
    try:
        document = tomllib.loads(text)
        fields = document.pop("outlook", None)
        description = tomli_w.dumps(document)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    cascade = parse_cascade(description, str(path))
    return described_question(cascade, _outlook(fields, cascade, path), request, str(path))


def described_question(
    cascade: Cascade, outlook: CaseOutlook, request: SellRequest, source: str
) -> Question:
    """The outlook has every plant, and lists of one length."""
    plants = [outlook.plants[name] for name in cascade.ids]
    expected = np.array([plant.inflow_m3s[: request.days] for plant in plants])
    days, levels = expected.shape[1], np.array([plant.start_level_m for plant in plants])
    first_day = outlook.first_day or local_time(time.time(), cascade.zone).date()
    available, _ = unit_duties(cascade, hours_ahead(cascade, first_day, days), None)
    above = [
        [row in cascade.topology.downstream(i) for i in range(len(plants))]
        for row in range(len(plants))
    ]
    steady = np.maximum(np.array(above) @ expected[:, 0], 0)
    river = _described_river(cascade, levels, steady, source)
    system = daily_system(river, first_day, days, levels, steady, available)
    stations = tuple(
        replace(
            station,
            end_min_level_m=plant.end_min_level_m,
            end_max_level_m=plant.end_max_level_m,
            min_power_mw=plant.min_power_mw,
        )
        for station, plant in zip(system.stations, plants, strict=True)
    )
    spread = outlook.inflow_spread, outlook.inflow_persistence, outlook.inflow_correlation
    price, demand = (np.array(v[:days]) if v else None for v in (outlook.price, outlook.demand_mw))
    note = f"Inflows are sampled with an assumed spread that grows to {100 * spread[0]:g} %."
    return Question(
        cascade.title,
        first_day,
        System(stations, system.hours),
        assumed_cases_m3s(expected, 2 * request.cases, request.seed, *spread),
        price,
        demand,
        outlook.currency,
        (note,),
        outlook.assumed,
        cascade.simulated,
        cascade.zone,
    )


def _outlook(fields: Any, cascade: Cascade, path: Path) -> CaseOutlook:
    if fields is None:
        raise InputError(f"{path}: there is no [outlook] table. For a workspace, name its folder.")
    try:
        outlook = TypeAdapter(CaseOutlook).validate_python(fields)
    except ValidationError as error:
        wrong = error.errors()[0]
        place = "".join(f"[{k + 1}]" if isinstance(k, int) else f".{k}" for k in wrong["loc"])
        unknown = wrong["type"] == "unexpected_keyword_argument"
        problem = "is not a known field" if unknown else wrong["msg"].removeprefix("Input ").lower()
        raise InputError(f"{path}: outlook{place}: {problem}") from None

    def refusal(field: str, problem: str) -> InputError:
        return InputError(f"{path}: outlook.{field}: {problem}")

    for name in sorted(outlook.plants.keys() ^ set(cascade.ids)):
        raise refusal(f"plants.{name}", "is missing" if name in cascade.ids else "no such plant")
    lists = {f"plants.{name}.inflow_m3s": each.inflow_m3s for name, each in outlook.plants.items()}
    first, days = next((field, len(values)) for field, values in lists.items())
    for field, values in (lists | {"price": outlook.price, "demand_mw": outlook.demand_mw}).items():
        if values and len(values) != days:
            raise refusal(field, f"has {len(values)} days, but {first} has {days}")
    for plant in cascade.plants:
        own, place = outlook.plants[plant.id], f"plants.{plant.id}"
        low, high = plant.reservoir.min_level_m, plant.reservoir.max_level_m
        for field in ("start_level_m", "end_min_level_m", "end_max_level_m"):
            level = getattr(own, field)
            if level is not None and not 2 * low - high <= level <= 2 * high - low:
                raise refusal(f"{place}.{field}", f"{level:g} is far outside {low:g} to {high:g}")
        least, most = own.end_min_level_m, own.end_max_level_m
        if least is not None and most is not None and least > most:
            raise refusal(f"{place}.end_min_level_m", "is above end_max_level_m")
        if own.min_power_mw > plant.capacity_mw:
            raise refusal(f"{place}.min_power_mw", f"is above the {plant.capacity_mw:g} MW it has")
    return outlook


def _described_river(
    cascade: Cascade, levels_m: Floats, flow_m3s: Floats, source: str
) -> RiverModel:
    """There are no records to fit, so the description is the model."""
    models = {}
    for plant, level, flow in zip(cascade.plants, levels_m, flow_m3s, strict=True):
        rating, place = plant.tailwater, f"{source}: plants[{plant.id}].tailwater"
        if not rating.level_m:
            raise InputError(f"{place}: give outflow_m3s and level_m, at one point or more")
        head = float(level - np.interp(flow, rating.outflow_m3s, rating.level_m))
        if head <= 0:
            raise InputError(f"{place}: is not below the start level of {level:g}")
        tailwater = TailwaterModel(Curve(rating.outflow_m3s, rating.level_m))
        models[plant.id] = PlantModel(plant.delay or Delay(), tailwater, PowerModel(head))
    return RiverModel.of(cascade, models, HOUR)
