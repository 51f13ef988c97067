"""What `basin` prints. The first line is the answer."""

import math
from dataclasses import astuple

from hqdesk.cli.output import table
from hqdesk.simulation.hydropeaking_text import STOPS
from hqdesk.studies.basin import text as words
from hqdesk.studies.basin.day import BasinDay
from hqdesk.studies.basin.designs import DESIGNS, term_name
from hqdesk.studies.basin.factors import FACTORS, metric_flow
from hqdesk.studies.basin.screening import Screening
from hqdesk.studies.basin.sizing import LISTED_SHARES, BasinSizing, reachable_volume
from hqdesk.studies.basin.workflow import BasinResult


def basin_text(result: BasinResult) -> str:
    if isinstance(result, BasinDay):
        parts = _day(result)
    else:
        parts = _design(result) if isinstance(result, Screening) else _record(result)
    return "\n\n".join(filter(None, parts))


def _day(day: BasinDay) -> list[str]:
    given = zip(FACTORS, astuple(day.inputs), strict=True)
    ratio, without = (
        f"{each:.2f}" if math.isfinite(each) else STOPS
        for each in (day.surge_ratio, day.inputs.surge_ratio)
    )
    rows = [
        ["Active storage", words.metric_volume(day.storage_m3)],
        ["Maximum release", metric_flow(day.max_release_m3s)],
        ["Surge ratio", f"{ratio} (without a basin: {without})"],
        ["Each ramp", f"{day.ramp_hours:.2f} h"],
    ]
    inputs = ", ".join(f"{factor.title.lower()} {factor.text(value)}" for factor, value in given)
    results = "\n".join(f"{name:17}{value}" for name, value in rows)
    return [f"{words.day_sentence(day)}\nFrom {inputs}.", results, day.warning]


def _design(found: Screening) -> list[str]:
    fit = found.fit
    effects = [["Term", "Of", "m³", "% of mean", "In formula", "Aliases"]] + [
        [
            *(each.name, each.title, f"{each.coefficient_m3:+,.0f}", f"{each.percent:+.1f}"),
            *("yes" * each.kept, " ".join(map(term_name, each.aliases))),
        ]
        for each in fit.effects
    ]
    coding = [["", "Factor", "At -1", "At +1"]] + [
        [f"x{number}", factor.title, factor.text(low), factor.text(high)]
        for number, (factor, (low, high)) in enumerate(zip(FACTORS, found.ranges, strict=True), 1)
    ]
    return [
        f"{words.screening_sentence(found)}\n{DESIGNS[fit.design].title}, {len(fit.storage_m3)} "
        f"runs: the mean storage is {words.metric_volume(fit.mean_m3)}.",
        table(effects),
        f"Storage in m³ = {fit.formula('{:,.0f}'.format).replace('·', ' ')}\nIt is within "
        f"{fit.error_percent:.1f} % on the runs, and {fit.checked_error_percent:.1f} % on "
        f"{fit.checked_points} points across the ranges.",
        table(coding),
    ]


def _record(sizing: BasinSizing) -> list[str]:
    columns = {"All targets": sizing.volume_m3} | {
        f"{words.TARGET_NAMES[name]} alone": each for name, each in sizing.alone_m3.items()
    }
    rows: list[list[str | None]] = [["Days, %", *(f"{name}, m³" for name in columns)]]
    for share in sorted({*LISTED_SHARES, sizing.share_percent}):
        volumes = (reachable_volume(each, share) for each in columns.values())
        rows.append([f"{share:g}", *(None if each is None else f"{each:,.0f}" for each in volumes)])
    without, unbroken = (
        words.percent_text(sizing.percent_of(each.met)) for each in (sizing.before, sizing.after)
    )
    return [
        f"{words.sizing_sentence(sizing)}\n{sizing.title}, {sizing.days[0]} to {sizing.days[-1]}."
        f"\nTargets: {words.targets_text(sizing.targets)}.",
        table(rows),
        f"Days that meet the targets: {without} % without a basin, and {unbroken} % when this one "
        "is run through the record without a break.",
        "\n".join(words.sizing_notes(sizing)),
    ]
