"""The demo river as its owner describes it, and as it truly is."""

import tomllib
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from hqdesk.core.paths import resource
from hqdesk.core.timeline import HOUR
from hqdesk.demo.chance import Chance
from hqdesk.network.cascade import Cascade
from hqdesk.network.peaking_targets import PeakingTargets
from hqdesk.network.plant import Delay, Plant, SeasonalLimits
from hqdesk.network.reservoir import Reservoir
from hqdesk.network.unit import EfficiencyTable, Unit
from hqdesk.simulation.model import Curve, PlantModel, PowerModel, TailwaterModel, UnitFit
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.turbines import MW_PER_M3S_M

_LOADS = np.array([0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0])
_SEA_LEVEL_M = 2.0
_REACH_FALL_M = 0.6


@dataclass(frozen=True)
class DemoPlant:
    """One row of `resources/demo_river.toml`."""

    id: str
    name: str
    flows_to: str
    units: int
    flow_m3s: float
    head_m: float
    area_km2: float
    range_m: float
    travel_h: float
    inflow_m3s: float
    records: str
    traits: frozenset[str]


@cache
def _document() -> dict[str, Any]:
    return tomllib.loads(resource("demo_river.toml").read_text(encoding="utf-8"))


@cache
def sites() -> dict[str, DemoPlant]:
    document = _document()
    lists = {key: ids for key, ids in document.items() if isinstance(ids, list)}
    return {
        row[0]: DemoPlant(
            **dict(zip(document["columns"], row, strict=True)),
            traits=frozenset(key for key, ids in lists.items() if row[0] in ids),
        )
        for row in document["plants"]
    }


def described_cascade() -> Cascade:
    """What goes in the demo's cascade file: rounded travel times and the makers' tables."""
    cascade = _full_cascade()
    plants = tuple(
        replace(plant, units=tuple(replace(unit, efficiency=None) for unit in plant.units))
        if sites()[plant.id].records == "bare"
        else plant
        for plant in cascade.plants
    )
    targets = _document()["hydropeaking"]
    plants = tuple(
        replace(plant, hydropeaking=PeakingTargets(**targets.get(plant.id, {}))) for plant in plants
    )
    return replace(cascade, plants=plants)


def true_river(chance: Chance) -> RiverModel:
    """The river that generates the history: worn units, spread-out delays, sluggish tailwaters."""
    cascade = _full_cascade()
    return RiverModel.of(cascade, {p.id: _true_model(p, chance) for p in cascade.plants}, HOUR)


def _full_cascade() -> Cascade:
    plants = tuple(_plant(site) for site in sites().values())
    return Cascade(_document()["name"], _document()["timezone"], plants, simulated=True)


def _top_level_m(site: DemoPlant) -> float:
    return _tailwater_m(site) + site.head_m + 0.3 * site.range_m


def _tailwater_m(site: DemoPlant) -> float:
    """At half the turbines' capacity."""
    return _top_level_m(sites()[site.flows_to]) + _REACH_FALL_M if site.flows_to else _SEA_LEVEL_M


def _plant(site: DemoPlant) -> Plant:
    top = round(_top_level_m(site), 1)
    bottom = round(top - site.range_m, 1)
    reservoir = Reservoir(bottom, top, site.area_km2)
    if "strategic" in site.traits:  # a lake widens as it fills
        depth = np.linspace(0, 1, 5)
        volume = site.area_km2 * 1e6 * site.range_m * (0.8 * depth + 0.2 * depth**2)
        levels = np.round(bottom + site.range_m * depth, 2)
        reservoir = Reservoir(
            bottom, top, None, tuple(levels.tolist()), tuple(volume.round().tolist())
        )
    summer = SeasonalLimits("06-01", "08-31", min_level_m=round(bottom + 0.25 * site.range_m, 2))
    return Plant(
        site.id,
        reservoir,
        tuple(_unit(site, number) for number in range(site.units)),
        site.name,
        site.flows_to or None,
        strategic="strategic" in site.traits,
        spill="avoidable",
        min_outflow_m3s=0.0 if "may_stop" in site.traits else round(0.12 * site.flow_m3s),
        max_flow_change_m3s_per_h=0.3 * site.flow_m3s if "flow_ramp_limit" in site.traits else None,
        max_level_change_m_per_h=0.1 if "level_ramp_limit" in site.traits else None,
        seasons=(summer,) if "summer_level" in site.traits else (),
        delay=Delay((float(round(site.travel_h)),), (1.0,)) if site.flows_to else None,
    )


def _unit(site: DemoPlant, number: int) -> Unit:
    """Kaplan-like curves. The later units of a plant are newer, and a little better."""
    flow = round(site.flow_m3s / site.units, 1)
    heads = site.head_m * np.array([0.8, 1.0, 1.2])
    off_best = _LOADS - 0.72
    by_load = 0.925 + 0.006 * number - np.where(off_best < 0, 0.45, 0.4) * off_best**2
    values = (by_load - np.array([[0.012], [0.0], [0.006]])).round(4)
    power = round(MW_PER_M3S_M * flow * site.head_m * 0.92, 1)
    rough = ((round(0.42 * flow, 1), round(0.5 * flow, 1)),) if "rough_zone" in site.traits else ()
    return Unit(
        f"G{number + 1}",
        flow,
        power,
        min_flow_m3s=round(_LOADS[0] * flow, 1),
        efficiency=EfficiencyTable(
            tuple(heads.round(1).tolist()),
            tuple((_LOADS * flow).round(1).tolist()),
            tuple(map(tuple, values.tolist())),
        ),
        waterway_loss_m=round(0.012 * site.head_m, 2),
        generator_efficiency=0.982,
        rough_zones_m3s=rough,
        start_cost_mwh=round(0.07 * power, 2),
        reserve_mw=round(0.12 * power, 1),
    )


def _true_model(plant: Plant, chance: Chance) -> PlantModel:
    site = sites()[plant.id]
    draw = chance.stream(f"truth {plant.id}")
    travel_h = site.travel_h * draw.uniform(0.92, 1.08)
    delay = Delay()
    if site.flows_to:
        lags = np.arange(max(int(0.5 * travel_h), 1), int(1.7 * travel_h) + 2, dtype=float)
        bells = np.exp(-(((lags - travel_h * np.array([[1.15], [0.85]])) / (0.3 * travel_h)) ** 2))
        empty, full = (tuple((bell / bell.sum()).tolist()) for bell in bells)
        delay = Delay(tuple(lags.tolist()), empty, full, 0.15 * site.flow_m3s, site.flow_m3s)

    shares = np.array([0, 0.25, 0.5, 1, 2, 4])
    rating = _tailwater_m(site) + draw.uniform(0.7, 1.2) * (shares**0.8 - 0.5**0.8)
    memory = draw.uniform(0.3, 0.6)
    below = sites().get(site.flows_to)
    backwater = 0.0 if below is None or "strategic" in below.traits else draw.uniform(0.1, 0.4)
    tailwater = TailwaterModel(
        Curve(tuple((shares * site.flow_m3s).tolist()), tuple(rating.tolist())),
        (memory,),
        (0.6, 0.4 - memory),
        (backwater * (1 - memory),),
        -backwater * (1 - memory) * (_tailwater_m(site) - _REACH_FALL_M - 0.3),
    )

    def worn(unit: Unit) -> UnitFit:
        wear, tilt = draw.uniform(0.005, 0.025), draw.uniform(-0.008, 0.008)
        return UnitFit(Curve((0.0, unit.max_flow_m3s), (1 - wear - tilt, 1 - wear + tilt)))

    ice = tuple((1 - 0.004 * np.maximum(np.cos(np.arange(12) * np.pi / 6), 0)).tolist())
    power = PowerModel(
        site.head_m, {unit.id: worn(unit) for unit in plant.units}, season_factor=ice
    )
    return PlantModel(delay, tailwater, power)
