"""What `basin` prints. The first line is the answer."""

import math

from hqdesk.reporting.tables import (
    Column,
    Fields,
    paragraphs,
    table,
    table_of,
)
from hqdesk.simulation.hydropeaking_text import STOPS
from hqdesk.studies.basin import text as words
from hqdesk.studies.basin.day import BasinDay
from hqdesk.studies.basin.designs import DESIGNS
from hqdesk.studies.basin.factors import FACTORS, metric_flow
from hqdesk.studies.basin.screening import Screening
from hqdesk.studies.basin.sizing import LISTED_SHARES, BasinSizing, reachable_volume
from hqdesk.studies.basin.workflow import BasinResult

_EFFECT_COLUMNS = (
    Column("name", "Term"),
    Column("title", "Of"),
    Column("coefficient_m3", "m³", "{:+,.0f}"),
    Column("percent", "% of mean", "{:+.1f}"),
    Column("kept", "In formula", lambda kept: "yes" * kept),
    Column("aliases", "Aliases", " ".join),
)


def basin_summary(result: BasinResult, fields: Fields) -> str:
    if isinstance(result, BasinDay):
        return _day(result, fields)
    return _design(result, fields) if isinstance(result, Screening) else _record(result, fields)


def _day(day: BasinDay, fields: Fields) -> str:
    ratio, without = (
        f"{each:.2f}" if math.isfinite(each) else STOPS
        for each in (day.surge_ratio, day.inputs.surge_ratio)
    )
    given = (f"{f.title.lower()} {f.text(fields['inputs'][f.key_with_unit])}" for f in FACTORS)
    results = [
        f"Active storage   {words.metric_volume(day.storage_m3)}",
        f"Maximum release  {metric_flow(day.max_release_m3s)}",
        f"Surge ratio      {ratio} (without a basin: {without})",
        f"Each ramp        {day.ramp_hours:.2f} h",
    ]
    return paragraphs([words.day_sentence(day), f"From {', '.join(given)}."], results, day.warning)


def _design(found: Screening, fields: Fields) -> str:
    fit = found.fit
    effects = zip(fields["effects"], fit.effects, strict=True)
    coding = [["", "Factor", "At -1", "At +1"]] + [
        [f"x{number}", factor.title, factor.text(low), factor.text(high)]
        for number, (factor, (low, high)) in enumerate(zip(FACTORS, found.ranges, strict=True), 1)
    ]
    return paragraphs(
        f"{words.screening_sentence(found)}\n{DESIGNS[fit.design].title}, {len(fit.storage_m3)} "
        f"runs: the mean storage is {words.metric_volume(fit.mean_m3)}.",
        table_of((each | {"title": effect.title} for each, effect in effects), _EFFECT_COLUMNS),
        f"Storage in m³ = {fit.formula('{:,.0f}'.format).replace('·', ' ')}\nIt is within "
        f"{fit.error_percent:.1f} % on the runs, and {fit.checked_error_percent:.1f} % on "
        f"{fit.checked_points} points across the ranges.",
        table(coding),
    )


def _record(sizing: BasinSizing, fields: Fields) -> str:
    volumes = {"All targets": sizing.volume_m3} | {
        f"{words.TARGET_NAMES[name]} alone": each for name, each in sizing.alone_m3.items()
    }
    shares = (
        {"share": share} | {name: reachable_volume(each, share) for name, each in volumes.items()}
        for share in sorted({*LISTED_SHARES, sizing.share_percent})
    )
    columns = (Column(name, f"{name}, m³", "{:,.0f}") for name in volumes)
    return paragraphs(
        f"{words.sizing_sentence(sizing)}\n{sizing.title}, {fields['from']} to {fields['to']}."
        f"\nTargets: {words.targets_text(sizing.targets)}.",
        table_of(shares, [Column("share", "Days, %", "{:g}"), *columns]),
        f"Days that meet the targets: {words.percent_text(fields['met_without_percent'])} % "
        f"without a basin, and {words.percent_text(fields['met_unbroken_percent'])} % when this "
        "one is run through the record without a break.",
        fields["notes"],
    )
