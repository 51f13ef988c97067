"""A simulation as plain data, with the keys that every command gives it."""

import math
from typing import Any

import numpy as np

from hqdesk.network.cascade import Cascade
from hqdesk.simulation.hydropeaking import Peaking
from hqdesk.simulation.hydropeaking_text import missed_text
from hqdesk.simulation.simulator import Simulation


def plant_series(simulation: Simulation) -> dict[str, np.ndarray]:
    """(plants, steps) by the keys that `plants.ID` has in every command."""
    return {
        "turbine_flow_m3s": simulation.turbine_flow_m3s,
        "spill_m3s": simulation.schedule.spill_m3s,
        "outflow_m3s": simulation.outflow_m3s,
        "power_mw": simulation.power_mw,
        "forebay_m": simulation.forebay_m[:, 1:],
        "tailwater_m": simulation.tailwater_m,
        "units_running": simulation.units_running.astype(int),
    }


def plant_fields(simulation: Simulation, steps: int) -> dict[str, dict[str, Any]]:
    series = plant_series(simulation)
    return {
        plant_id: {name: values[row, :steps].tolist() for name, values in series.items()}
        for row, plant_id in enumerate(simulation.river.cascade.ids)
    }


_KEYS = (
    *("known_h", "min_flow_m3s", "max_flow_m3s", "mean_flow_m3s", "surge_ratio"),
    *("flow_range_m3s", "relative_range", "flow_rise_m3s_per_h", "flow_fall_m3s_per_h"),
    *("flow_rises", "flow_falls", "flow_too_fast_h", "min_level_m", "max_level_m"),
    *("level_range_m", "level_rise_m_per_h", "level_fall_m_per_h", "level_rises", "level_falls"),
    "level_too_fast_h",
)
"""Spelled out, so that none changes with a name inside the engine."""


def peaking_fields(cascade: Cascade, found: Peaking) -> dict[str, Any]:
    """Strict JSON data. What is unknown is None, as is the surge ratio of a flow that stops."""
    days = [day.isoformat() for day in found.days]
    return {
        "days": days,
        "plants": {
            plant.id: {key: list(map(_finite, getattr(found, key)[row].tolist())) for key in _KEYS}
            | {"targets": plant.hydropeaking.given}
            for row, plant in enumerate(cascade.plants)
        },
        "missed": [
            {
                "plant": cascade.ids[each.plant],
                "day": days[each.day],
                "target": each.target,
                "value": _finite(each.value),
                "message": missed_text(cascade, found, each),
            }
            for each in found.missed()
        ],
    }


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
