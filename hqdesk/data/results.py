"""Files, imports and findings as the fields of `--json`."""

from zoneinfo import ZoneInfo

from hqdesk.core.timeline import HOUR, iso_time, local_time
from hqdesk.data.checks.finding import Finding
from hqdesk.data.import_batch import FileSummary, ImportedColumn
from hqdesk.data.import_history import ImportRecord
from hqdesk.data.import_preview import Preview
from hqdesk.data.importing import ImportSummary
from hqdesk.reporting.tables import Column, Fields
from hqdesk.storage.history import Changes

SERIES_COLUMNS = (
    Column("name", "series"),
    Column("unit", "unit"),
    Column("count", "values", "{:,}"),
    Column("mean", "mean", "{:.4f}"),
    Column("first", "first"),
    Column("last", "last"),
)
"""For the `series` of `file_fields`."""


def file_fields(file: FileSummary) -> Fields:
    def stamp(instant: int | None) -> str | None:
        return None if instant is None else local_time(instant, file.zone).isoformat()

    series = [
        {
            "name": one.name,
            "unit": one.unit or None,
            "count": one.count,
            "mean": one.mean,
            "first": stamp(one.first),
            "last": stamp(one.last),
        }
        for one in file.series
    ]
    return {"file": file.path, "series": series, "left_out": file.left_out, "notes": file.notes}


def import_fields(done: ImportSummary | Preview) -> Fields:
    files = [file_fields(file) | {"columns": [*map(_column, file.columns)]} for file in done.files]
    fields = _changes(done.changes) | {"files": files, "dry_run": isinstance(done, Preview)}
    if isinstance(done, Preview):
        fields["by_series"] = {name: _changes(one) for name, one in done.changes_by_series.items()}
    return fields


def record_fields(record: ImportRecord, zone: ZoneInfo) -> Fields:
    time = iso_time(record.time, zone)
    return {"id": record.id, "time": time, "label": record.label} | _changes(record.changes)


def finding_fields(finding: Finding, marked: bool, zone: ZoneInfo) -> Fields:
    return {
        "series": finding.series,
        "kind": finding.kind.value,
        "from": iso_time(finding.start, zone),
        "to": iso_time(finding.end, zone),
        "message": finding.message,
        "late_h": finding.late_s / HOUR or None,
        "marked": marked,
    }


def _column(column: ImportedColumn) -> Fields:
    return {
        "name": column.name,
        "unit": column.unit,
        "series": column.series,
        "origin": column.origin,
        "proposed": column.proposed,
    }


def _changes(changes: Changes) -> Fields:
    return {
        "added": changes.added,
        "changed": changes.changed,
        "unchanged": changes.unchanged,
        "removed": changes.removed,
    }
