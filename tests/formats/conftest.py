import pytest

from hqdesk.core.timeline import iso_time
from hqdesk.data.importing import import_files
from hqdesk.formats.options import ReadOptions
from hqdesk.network.cascade import Cascade
from hqdesk.network.plant import Plant
from hqdesk.network.reservoir import Reservoir
from hqdesk.network.unit import Unit
from hqdesk.storage.workspace import Workspace


@pytest.fixture(scope="session")
def new_river(tmp_path_factory):
    """Makes an empty workspace of two plants with a unit G1 each."""

    def make(timezone="Europe/Helsinki", upper="UP"):
        pool, units = Reservoir(100, 103, 5), (Unit("G1", 200, 30),)
        plants = Plant(upper, pool, units, "Ylä Koski", "LOW"), Plant("LOW", pool, units)
        return Workspace.create(tmp_path_factory.mktemp("river"), Cascade("Test", timezone, plants))

    return make


@pytest.fixture
def write(tmp_path):
    def make(content, name="data.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return make


@pytest.fixture(scope="session")
def stored():
    """All that a workspace holds: for each series, (local stamp, minutes covered, value)."""

    def read(workspace):
        history, zone = workspace.history, workspace.cascade.zone
        return {
            name: [
                (iso_time(time, zone), span / 60, round(float(value), 9))
                for time, span, value in zip(one.times, one.spans_s, one.values, strict=True)
            ]
            for name, one in history.read(history.units(), -(1 << 40), 1 << 40).items()
        }

    return read


@pytest.fixture
def imported(new_river, write, stored):
    """Imports a file's content into a new river. `imported.notes` has what the user is told."""

    def run(content, name="data.csv", river="Europe/Helsinki", **options):
        workspace = new_river(river)
        summary = import_files(workspace, [write(content, name)], ReadOptions(**options))
        run.notes, run.left_out = "\n".join(summary.files[0].notes), summary.files[0].left_out
        return stored(workspace)

    return run


@pytest.fixture
def workbook(tmp_path):
    """The bytes of a workbook, from each sheet's rows."""
    import openpyxl

    def make(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "made.xlsx")
        return (tmp_path / "made.xlsx").read_bytes()

    return make
