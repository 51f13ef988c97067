"""A dam study in words and tables."""

import math

from hqdesk.reporting.tables import Column, Fields, paragraphs, table, table_of
from hqdesk.studies.dam.indicators import INDICATORS
from hqdesk.studies.dam.search import Search
from hqdesk.studies.dam.workflow import DamStudy

_LABELS = {key: f"{each.label}, {each.unit}" for key, each in INDICATORS.items()}
_ALTERNATIVE_COLUMNS = (
    Column("name", "Under the standard policy"),
    Column("active_m", "Nominal level, m", "{:.1f}"),
    Column("crest_m", "Crest, m", "{:.1f}"),
    Column("outlets", "Outlets"),
    Column(
        "filling_days",
        "Median filling time, days",
        lambda days: "never" if math.isinf(days["median"]) else f"{days['median']:.0f}",
    ),
    *(Column(key, label, "{:.1f}") for key, label in _LABELS.items()),
)


def headline(study: DamStudy) -> str:
    size = study.comparison.sizing
    return (
        f"{size.target_mw:g} MW from a firm flow of {size.firm_flow_m3s:.2f} m³/s takes "
        f"{size.storage_m3 / 1e6:.1f} million m³ of storage and {size.head_m:.1f} m of head."
    )


def dam_summary(study: DamStudy, fields: Fields) -> str:
    size, site = study.comparison.sizing, study.comparison.site
    alternatives = (each | each["indicators"] for each in fields["alternatives"])
    return paragraphs(
        f"{study.title}, {_period(fields)}. {' '.join(study.notes)}".strip(),
        f"{headline(study)}\nOutlets of {size.outlet_diameter_m:g} m: {size.min_outlets} "
        f"for the firm flow, {size.max_outlets} for a flood of {size.flood_flow_m3s:.1f} m³/s.\n"
        f"The lake is taken to cover {size.surface_km2:.2f} km² (--surface-km2). Low pulses are "
        f"below {site.low_flow_m3s:.1f} m³/s, and high ones above {site.high_flow_m3s:.1f}.",
        table_of(alternatives, _ALTERNATIVE_COLUMNS, transposed=True),
        _search_lines(study.search, fields["search"]) if study.search else "",
    )


def _search_lines(search: Search, fields: Fields) -> list[str]:
    lines = [
        f"Policies for the dam {fields['dam']}, searched on {_period(fields['searched'])}. "
        f"Unbeaten: {len(fields['front'])}."
    ]
    if search.still_unbeaten is not None:
        lines.append(
            f"In brackets, on the days left out, {_period(fields['left_out'])}. "
            f"Still unbeaten there: {search.still_unbeaten.sum()}."
        )
    columns = search.shortlist()
    rows = [["", *columns]]
    for key, label in _LABELS.items():
        cells = (
            f"{trial.searched[key][n]:.1f}"
            + (f" ({trial.left_out[key][n]:.1f})" if trial.left_out else "")
            for trial, n in columns.values()
        )
        rows.append([label, *cells])
    return [*lines, table(rows)]


def _period(fields: Fields) -> str:
    return f"{fields['from']} to {fields['to']}"
