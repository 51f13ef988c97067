import pytest
import shiboken6

from hqdesk.network.file import cascade_from_fields
from hqdesk.storage.workspace import Workspace
from ui.context import Context


def small_river(name):
    plant = {
        "reservoir": {"min_level_m": 10, "max_level_m": 12, "surface_area_km2": 2},
        "units": [{"id": "U1", "max_flow_m3s": 200, "max_power_mw": 20}],
    }
    plants = [{"id": "UP", "flows_to": "DOWN", **plant}, {"id": "DOWN", **plant}]
    fields = {"name": name, "timezone": "Europe/Helsinki", "plants": plants}
    return cascade_from_fields(fields, "test")


@pytest.fixture
def make_workspace(tmp_path):
    """Makes a two-plant river without history."""

    def make(name="Test river", folder="river"):
        return Workspace.create(tmp_path / folder, small_river(name))

    return make


@pytest.fixture
def context(qapp, make_workspace):
    """On a small river. `set_workspace` gives it another."""
    context = Context()
    context.theme.apply("light")
    context.set_workspace(make_workspace(folder="context river"))
    yield context
    assert context.jobs.close(10)
    shiboken6.delete(context)
