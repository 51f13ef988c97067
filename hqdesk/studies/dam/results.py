"""A dam study as the fields of `--json`, and the same as tables."""

from hqdesk.core.arrays import Floats
from hqdesk.reporting.tables import Fields, Rows, sheet_rows, summary_rows
from hqdesk.studies.dam.design import Dam
from hqdesk.studies.dam.indicators import Scores
from hqdesk.studies.dam.policy import corners
from hqdesk.studies.dam.search import Search, Trial
from hqdesk.studies.dam.study import DamAlternative
from hqdesk.studies.dam.workflow import DamStudy


def dam_fields(study: DamStudy) -> Fields:
    comparison, size = study.comparison, study.comparison.sizing
    return {
        "title": study.title,
        "simulated_data": study.simulated,
        **_period(study, slice(None)),
        "notes": study.notes,
        "sizing": {
            "mean_flow_m3s": size.mean_flow_m3s,
            "firm_flow_m3s": size.firm_flow_m3s,
            "flood_flow_m3s": size.flood_flow_m3s,
            "target_mw": size.target_mw,
            "storage_m3": size.storage_m3,
            "head_m": size.head_m,
            "min_outlets": size.min_outlets,
            "max_outlets": size.max_outlets,
            "outlet_diameter_m": size.outlet_diameter_m,
            "surface_km2": size.surface_km2,
        },
        "low_pulse_below_m3s": comparison.site.low_flow_m3s,
        "high_pulse_above_m3s": comparison.site.high_flow_m3s,
        "alternatives": [_alternative(*each) for each in comparison.alternatives.items()],
        "search": study.search and _search(study, study.search),
    }


def dam_tables(fields: Fields) -> list[tuple[str, Rows]]:
    """Their headers are the keys of `dam_fields`."""
    rest = {key: value for key, value in fields.items() if key not in ("alternatives", "search")}
    tables = [
        ("Summary", summary_rows(rest, spread=True)),
        ("Alternatives", sheet_rows(fields["alternatives"], spread=True)),
    ]
    if search := fields["search"]:
        named = [{"policy": n, **each} for n, each in enumerate(search["front"], 1)]
        named.append({"policy": "standard", **search["standard"]})
        tables.append(("Policies", sheet_rows(named, spread=True)))
    return tables


def _period(study: DamStudy, part: slice) -> dict[str, str]:
    first, last = study.days(part)
    return {"from": first.isoformat(), "to": last.isoformat()}


def _alternative(name: str, found: DamAlternative) -> Fields:
    dam, filling = found.dam, found.filling
    days = filling and {
        "shortest": filling.shortest_days,
        "median": filling.median_days,
        "longest": filling.longest_days,
    }
    return {
        "name": name,
        "dead_m": dam and dam.layout.dead_m,
        "active_m": dam and dam.layout.active_m,
        "crest_m": dam and dam.layout.crest_m,
        "outlets": dam and dam.layout.outlets,
        "active_storage_m3": dam and dam.active_storage_m3,
        "filling_days": days,
        "curve": _curve(dam, found.policy) if dam and found.policy is not None else None,
        "indicators": _indicators(found.scores, 0),
    }


def _search(study: DamStudy, search: Search) -> Fields:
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


def _policy(dam: Dam, trial: Trial, place: int) -> Fields:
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
