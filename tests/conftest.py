import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_home(tmp_path, monkeypatch):
    """Keep settings, logs and the default demo out of the user's own folders."""
    monkeypatch.setenv("HQDESK_HOME", str(tmp_path / "home"))


@pytest.fixture(scope="session")
def real_data():
    folder = Path(os.environ.get("HQDESK_REAL_DATA") or Path(__file__).parents[2] / "shared/data")
    if not folder.is_dir():
        pytest.skip(f"the public records are not at {folder}; set HQDESK_REAL_DATA")
    return folder


def pytest_terminal_summary(terminalreporter):
    """A run without the real records proves less, and must say so where it is read."""
    skipped = terminalreporter.stats.get("skipped", [])
    if count := sum("HQDESK_REAL_DATA" in str(report.longrepr) for report in skipped):
        text = f"{count} tests were skipped because the real records are missing"
        terminalreporter.write_sep("=", f"{text}: set HQDESK_REAL_DATA", yellow=True)
