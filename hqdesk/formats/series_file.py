"""Opening a file of series, whether it is a table or PI-XML."""

from datetime import tzinfo
from pathlib import Path

from hqdesk.core.progress import SILENT, Progress
from hqdesk.formats.decoding import declared_encoding, decode, is_xml
from hqdesk.formats.measurements import Measurements, measurements_in
from hqdesk.formats.options import NO_OPTIONS, ReadOptions
from hqdesk.formats.pi_reading import PiFile, read_pi
from hqdesk.formats.table import read_bytes, table_in

SeriesFile = Measurements | PiFile


def read_series_file(
    path: str | Path,
    local_zone: tzinfo,
    options: ReadOptions = NO_OPTIONS,
    progress: Progress = SILENT,
) -> SeriesFile:
    """`local_zone` serves for a table whose zone neither it nor the options name."""
    content = [read_bytes(Path(path))]  # in a list, so that the next stage can free the bytes
    if not is_xml(content[0]):
        table = table_in(content.pop(), str(path), options, progress)
        return measurements_in(table, local_zone, options)
    notes: list[str] = []
    encoding = options.encoding or declared_encoding(content[0])
    text = decode(content.pop(), str(path), encoding, notes)
    return read_pi(text, str(path), notes, options, progress)


def column_names(file: SeriesFile) -> set[str]:
    return {name for source in file.layout.sources for name in (source.name, source.heading.text)}
