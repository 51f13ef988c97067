"""A basin study's result as the fields of `--json`, and the same as tables."""

import numpy as np

from hqdesk.reporting.tables import Fields, Rows, objects, sheet_rows, summary_rows
from hqdesk.studies.basin.day import BasinDay
from hqdesk.studies.basin.designs import term_name
from hqdesk.studies.basin.factors import FACTORS
from hqdesk.studies.basin.screening import Screening
from hqdesk.studies.basin.sizing import BasinSizing, DailyIndicators, reachable_volume, share_curve
from hqdesk.studies.basin.text import sizing_notes
from hqdesk.studies.basin.workflow import BasinResult


def basin_fields(result: BasinResult) -> Fields:
    if isinstance(result, BasinDay):
        return _day(result)
    return _design(result) if isinstance(result, Screening) else _record(result)


def basin_tables(fields: Fields) -> list[tuple[str, Rows]]:
    """Each list of objects is a table, and the rest is the summary."""
    lists = {key: value for key, value in fields.items() if isinstance(value, list) and value}
    tables = {key: sheet_rows(value) for key, value in lists.items() if isinstance(value[0], dict)}
    rest = {key: value for key, value in fields.items() if key not in tables}
    return [("summary", summary_rows(rest)), *tables.items()]


def _day(day: BasinDay) -> Fields:
    hours, given = day.drawn_hours(), day.inputs
    return {
        "kind": "day",
        "inputs": {
            "min_flow_m3s": given.min_flow_m3s,
            "natural_flow_m3s": given.natural_flow_m3s,
            "gradient_m3s_per_min": given.gradient_m3s_per_min,
            "peak_hours": given.peak_hours,
            "peak_flow_m3s": given.peak_flow_m3s,
        },
        "storage_m3": day.storage_m3,
        "max_release_m3s": day.max_release_m3s,
        "surge_ratio": day.surge_ratio,
        "surge_ratio_without": day.inputs.surge_ratio,
        "ramp_hours": day.ramp_hours,
        "notes": [day.warning] * bool(day.warning),
        "hydrograph": objects(
            hour=hours,
            inflow_m3s=day.inflow_m3s(hours),
            release_m3s=day.release_m3s(hours),
            stored_m3=day.stored_m3(hours),
        ),
    }


def _design(found: Screening) -> Fields:
    fit, keys = found.fit, [factor.key_with_unit for factor in FACTORS]
    return {
        "kind": "design",
        "design": found.design,
        "ranges": {
            key: {"low": low, "high": high}
            for key, (low, high) in zip(keys, found.ranges, strict=True)
        },
        "mean_storage_m3": fit.mean_m3,
        "ranking": fit.ranking,
        "interactions": [each.name for each in fit.interactions],
        "effects": [
            {
                "name": each.name,
                "factors": [FACTORS[factor].key for factor in each.term],
                "coefficient_m3": each.coefficient_m3,
                "percent": each.percent,
                "aliases": list(map(term_name, each.aliases)),
                "kept": each.kept,
            }
            for each in fit.effects
        ],
        "keep_percent": found.keep_percent,
        "formula": fit.formula("{:.0f}".format).replace("−", "-").replace("·", "*"),
        "error_percent": fit.error_percent,
        "range_error_percent": fit.checked_error_percent,
        "runs": objects(
            **dict(zip(keys, fit.settings.T, strict=True)),
            storage_m3=fit.storage_m3,
            max_release_m3s=fit.max_release_m3s,
            surge_ratio=fit.surge_ratio,
            residual_m3=fit.residual_m3,
        ),
    }


def _record(sizing: BasinSizing) -> Fields:
    shares, volumes = share_curve(sizing.volume_m3)
    is_step = np.diff(volumes, append=np.inf) > 0
    return {
        "kind": "record",
        "title": sizing.title,
        "from": sizing.days[0].isoformat(),
        "to": sizing.days[-1].isoformat(),
        "step_s": sizing.step_s,
        "targets": sizing.targets.given,
        "share_percent": sizing.share_percent,
        "volume_m3": sizing.chosen_m3 if len(volumes) else None,
        "met_percent": sizing.percent_met(sizing.chosen_m3),
        "met_without_percent": sizing.percent_of(sizing.before.met),
        "met_unbroken_percent": sizing.percent_of(sizing.after.met),
        "alone_m3": {
            name: reachable_volume(each, sizing.share_percent)
            for name, each in sizing.alone_m3.items()
        },
        "notes": sizing_notes(sizing),
        "curve": objects(volume_m3=volumes[is_step], met_percent=shares[is_step]),
        "days": objects(
            day=[day.isoformat() for day in sizing.days],
            volume_m3=sizing.volume_m3,
            obstacle=[sizing.obstacle(day) or None for day in range(len(sizing.days))],
            without=_swings(sizing.before),
            unbroken=_swings(sizing.after),
        ),
    }


def _swings(swings: DailyIndicators) -> list[Fields]:
    return objects(
        min_flow_m3s=swings.min_flow_m3s,
        max_flow_m3s=swings.max_flow_m3s,
        surge_ratio=swings.surge_ratio,
        flow_change_m3s_per_h=swings.flow_change_m3s_per_h,
        met=np.where(np.isnan(swings.mean_flow_m3s), np.array(None), swings.met),
    )
