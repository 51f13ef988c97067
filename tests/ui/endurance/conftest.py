import pytest

from tests.ui.endurance.rig import rigged


@pytest.fixture
def rig(qapp, tmp_path):
    with rigged(tmp_path) as rig:
        yield rig
    assert not rig.faults.found, "\n\n".join(rig.faults.found)
