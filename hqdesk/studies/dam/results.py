"""A dam study as plain data in SI units: for scripts, and as tables for a workbook."""

from typing import Any

from hqdesk.core.arrays import Floats
from hqdesk.studies.dam.design import Dam
from hqdesk.studies.dam.indicators import Scores
from hqdesk.studies.dam.policy import corners
from hqdesk.studies.dam.search import Search, Trial
from hqdesk.studies.dam.study import DamAlternative
from hqdesk.studies.dam.workflow import DamStudy
from hqdesk.studies.export import Rows

_SIZING = (
    "mean_flow_m3s",
    "firm_flow_m3s",
    "flood_flow_m3s",
    "target_mw",
    "storage_m3",
    "head_m",
    "min_outlets",
    "max_outlets",
    "outlet_diameter_m",
    "surface_km2",
)
_LAYOUT = ("dead_m", "active_m", "crest_m", "outlets")


def study_data(study: DamStudy) -> dict[str, Any]:
    comparison = study.comparison
    return {
        "title": study.title,
        "simulated_data": study.simulated,
        **_period(study, slice(None)),
        "notes": study.notes,
        "sizing": {key: getattr(comparison.sizing, key) for key in _SIZING},
        "low_pulse_below_m3s": comparison.site.low_flow_m3s,
        "high_pulse_above_m3s": comparison.site.high_flow_m3s,
        "alternatives": [_alternative(*each) for each in comparison.alternatives.items()],
        "search": study.search and _search(study, study.search),
    }


def study_tables(study: DamStudy) -> list[tuple[str, Rows]]:
    """Their headers are the keys of `study_data`."""
    data = study_data(study)
    alternatives, search = data.pop("alternatives"), data.pop("search")
    tables: list[tuple[str, Rows]] = [
        ("Summary", [["key", "value"], *_flat(data).items()]),
        ("Alternatives", _rows(alternatives)),
    ]
    if search:
        named = [{"policy": n, **each} for n, each in enumerate(search["front"], 1)]
        named.append({"policy": "standard", **search["standard"]})
        tables.append(("Policies", _rows(named)))
    return tables


def _period(study: DamStudy, part: slice) -> dict[str, str]:
    first, last = study.days(part)
    return {"from": first.isoformat(), "to": last.isoformat()}


def _alternative(name: str, found: DamAlternative) -> dict[str, Any]:
    dam, filling = found.dam, found.filling
    days = filling and {
        "shortest": filling.shortest_days,
        "median": filling.median_days,
        "longest": filling.longest_days,
    }
    return {
        "name": name,
        **{key: dam and getattr(dam.layout, key) for key in _LAYOUT},
        "active_storage_m3": dam and dam.active_storage_m3,
        "filling_days": days,
        "curve": _curve(dam, found.policy) if dam and found.policy is not None else None,
        "indicators": _indicators(found.scores, 0),
    }


def _search(study: DamStudy, search: Search) -> dict[str, Any]:
    generations, population, _ = search.evolution.costs.shape
    count, unbeaten = search.searched_days, search.still_unbeaten
    return {
        "dam": search.dam.layout.name,
        "objectives": search.objectives,
        "evaluations": generations * population,
        "seed": study.settings.seed,
        "searched": _period(study, slice(count)),
        "left_out": None if unbeaten is None else _period(study, slice(count, None)),
        "front": [
            _policy(search.dam, search.front, n)
            | {"unbeaten_left_out": None if unbeaten is None else bool(unbeaten[n])}
            for n in range(len(search.front.policies))
        ],
        "chosen": search.chosen,
        "standard": _policy(search.dam, search.standard, 0),
    }


def _policy(dam: Dam, trial: Trial, place: int) -> dict[str, Any]:
    return {
        "curve": _curve(dam, trial.policies[place : place + 1]),
        "searched": _indicators(trial.searched, place),
        "left_out": trial.left_out and _indicators(trial.left_out, place),
    }


def _curve(dam: Dam, policy: Floats) -> dict[str, list[float]]:
    levels, openings = corners(dam.layout, policy)
    return {"level_m": levels[0, :-1].tolist(), "opening": openings[0, :-1].tolist()}


def _indicators(found: Scores, place: int) -> dict[str, float]:
    return {key: float(values[place]) for key, values in found.items()}


def _flat(value: Any, name: str = "") -> dict[str, Any]:
    if isinstance(value, list | tuple):
        value = dict(enumerate(value, 1))
    if not isinstance(value, dict):
        return {} if value is None else {name: value}
    parts = (_flat(each, f"{name}.{key}".lstrip(".")) for key, each in value.items())
    return {key: each for part in parts for key, each in part.items()}


def _rows(entries: list[dict[str, Any]]) -> Rows:
    flat = [_flat(entry) for entry in entries]
    keys = max((list(entry) for entry in flat), key=len)
    return [keys, *([entry.get(key) for key in keys] for entry in flat)]
