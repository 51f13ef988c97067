"""A basin study's answers in sentences and tables."""

import math
from collections.abc import Callable

import numpy as np

from hqdesk.core.units import METRIC, Wording
from hqdesk.network.peaking_targets import PeakingTargets
from hqdesk.reporting.tables import Column, Fields, paragraphs, table, table_of
from hqdesk.simulation.hydropeaking_text import STOPS, TARGETS, value_text
from hqdesk.studies.basin.day import BasinDay
from hqdesk.studies.basin.designs import DESIGNS
from hqdesk.studies.basin.factors import FACTORS, FlowText, metric_flow
from hqdesk.studies.basin.screening import Screening
from hqdesk.studies.basin.sizing import LISTED_SHARES, BasinSizing, reachable_volume

VolumeText = Callable[[float], str]
TARGET_NAMES = {
    "min_flow_m3s": "Minimum flow",
    "max_flow_change_m3s_per_h": "Gradient",
    "max_surge_ratio": "Surge ratio",
    "max_flow_m3s": "Maximum flow",
    "max_flow_range_m3s": "Range of flow",
    "max_relative_range": "Relative range",
}
"""The fields of `PeakingTargets` that a basin can be sized for."""
_EFFECT_COLUMNS = (
    Column("name", "Term"),
    Column("title", "Of"),
    Column("coefficient_m3", "m³", "{:+,.0f}"),
    Column("percent", "% of mean", "{:+.1f}"),
    Column("kept", "In formula", lambda kept: "yes" * kept),
    Column("aliases", "Aliases", " ".join),
)


def metric_volume(volume_m3: float) -> str:
    return f"{volume_m3 / 1e6:,.2f} million m³" if volume_m3 >= 1e6 else f"{volume_m3:,.0f} m³"


def day_sentence(
    day: BasinDay, flow: FlowText = metric_flow, volume: VolumeText = metric_volume
) -> str:
    if day.storage_m3 < 1e-3:
        return "The flow is steady as it is, so no basin is needed."
    return (
        f"A basin of {volume(day.storage_m3)} keeps the river between "
        f"{flow(day.inputs.min_flow_m3s)} and {flow(day.max_release_m3s)}."
    )


def screening_sentence(found: Screening) -> str:
    titles = [each.title.lower() for each in found.fit.main_effects if each.coefficient_m3]
    if not titles:
        return "No factor changes the storage over these ranges."
    then = "".join(f", and then the {title}" for title in titles[1:2])
    return f"The {titles[0]} decides the storage most{then}."


def sizing_sentence(sizing: BasinSizing, volume: VolumeText = metric_volume) -> str:
    chosen, share = sizing.chosen_m3, percent_text(sizing.percent_met(sizing.chosen_m3))
    if not np.isfinite(sizing.volume_m3).any():
        return "No basin meets these targets on any day."
    met = f"A basin of {volume(chosen)} meets the targets on {share} % of the days"
    if not chosen:
        met = f"The targets are met on {share} % of the days without a basin"
    return f"{met}." if sizing.reaches_share else f"{met}, and no daily basin does better."


def sizing_notes(sizing: BasinSizing) -> list[str]:
    reasons = [sizing.obstacle(day) for day in range(len(sizing.days))]
    told = {
        "too little water": "No daily basin helps on {} with a mean flow below the minimum.",
        "too much water": "No daily basin helps on {} with a mean flow above the maximum.",
        "no data": "Left out for gaps: {}.",
    }
    counts = {text: reasons.count(reason) for reason, text in told.items()}
    days = (text.format(f"{n:,} day{'s' * (n > 1)}") for text, n in counts.items() if n)
    return [*sizing.notes, *days]


def targets_text(targets: PeakingTargets, wording: Wording = METRIC) -> str:
    return ", ".join(
        f"{title.lower()} {value_text(TARGETS[name], targets.given[name], wording)}"
        for name, title in TARGET_NAMES.items()
        if name in targets.given
    )


def percent_text(percent: float) -> str:
    """All days and none are never reached by rounding."""
    return f"{percent:.0f}" if percent in (0, 100) else f"{min(max(percent, 0.1), 99.9):.1f}"


def basin_summary(result: BasinDay | Screening | BasinSizing, fields: Fields) -> str:
    """What `basin` prints. The first line is the answer."""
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
        f"Active storage   {metric_volume(day.storage_m3)}",
        f"Maximum release  {metric_flow(day.max_release_m3s)}",
        f"Surge ratio      {ratio} (without a basin: {without})",
        f"Each ramp        {day.ramp_hours:.2f} h",
    ]
    return paragraphs([day_sentence(day), f"From {', '.join(given)}."], results, day.warning)


def _design(found: Screening, fields: Fields) -> str:
    fit = found.fit
    effects = zip(fields["effects"], fit.effects, strict=True)
    coding = [["", "Factor", "At -1", "At +1"]] + [
        [f"x{number}", factor.title, factor.text(low), factor.text(high)]
        for number, (factor, (low, high)) in enumerate(zip(FACTORS, found.ranges, strict=True), 1)
    ]
    return paragraphs(
        f"{screening_sentence(found)}\n{DESIGNS[fit.design].title}, {len(fit.storage_m3)} "
        f"runs: the mean storage is {metric_volume(fit.mean_m3)}.",
        table_of((each | {"title": effect.title} for each, effect in effects), _EFFECT_COLUMNS),
        f"Storage in m³ = {fit.formula('{:,.0f}'.format).replace('·', ' ')}\nIt is within "
        f"{fit.error_percent:.1f} % on the runs, and {fit.checked_error_percent:.1f} % on "
        f"{fit.checked_points} points across the ranges.",
        table(coding),
    )


def _record(sizing: BasinSizing, fields: Fields) -> str:
    volumes = {"All targets": sizing.volume_m3} | {
        f"{TARGET_NAMES[name]} alone": each for name, each in sizing.alone_m3.items()
    }
    shares = (
        {"share": share} | {name: reachable_volume(each, share) for name, each in volumes.items()}
        for share in sorted({*LISTED_SHARES, sizing.share_percent})
    )
    columns = (Column(name, f"{name}, m³", "{:,.0f}") for name in volumes)
    return paragraphs(
        f"{sizing_sentence(sizing)}\n{sizing.title}, {fields['from']} to {fields['to']}."
        f"\nTargets: {targets_text(sizing.targets)}.",
        table_of(shares, [Column("share", "Days, %", "{:g}"), *columns]),
        f"Days that meet the targets: {percent_text(fields['met_without_percent'])} % "
        f"without a basin, and {percent_text(fields['met_unbroken_percent'])} % when this "
        "one is run through the record without a break.",
        fields["notes"],
    )
