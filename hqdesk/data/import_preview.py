"""What an import would do, found without storing anything."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.samples import Samples
from hqdesk.data.import_batch import Batch, FileSummary
from hqdesk.data.import_memory import Memory
from hqdesk.formats.options import NO_OPTIONS, ReadOptions
from hqdesk.storage.history import Changes
from hqdesk.storage.workspace import Workspace


@dataclass(frozen=True)
class Preview:
    files: list[FileSummary]
    """Each with its `columns` and `notes`."""
    series: Mapping[str, Samples]
    """What all the files hold together, in the stored `units`."""
    units: dict[str, str]
    changes: Changes
    changes_by_series: dict[str, Changes]


def preview_import(
    workspace: Workspace,
    paths: Sequence[str | Path],
    options: ReadOptions = NO_OPTIONS,
    progress: Progress = SILENT,
    allow_unmatched: bool = True,
) -> Preview:
    """Raises what `import_files` would, such as `Ambiguous`.

    The exception is a file in which no column matches: with `allow_unmatched` its columns are
    shown, so that the user can map them.
    """
    batch = Batch(workspace, options, Memory.of(workspace), allow_unmatched)
    files = batch.add_files(paths, progress.part(0, 0.9))
    progress.report(0.9, "Comparing with the stored measurements")
    by_series = workspace.history.compare(batch.series)
    units = {name: batch.units[name] for name in batch.series}
    return Preview(files, batch.series, units, sum(by_series.values(), Changes()), by_series)
