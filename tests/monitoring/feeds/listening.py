"""What the tests of feeds share: a listener that remembers, and a river to feed."""

import threading
import time
from contextlib import contextmanager

from hqdesk.network.file import cascade_from_fields
from hqdesk.storage.workspace import Workspace

PATIENCE_S = 60


def new_workspace(folder, **fields):
    plant = {
        "reservoir": {"min_level_m": 10, "max_level_m": 12, "surface_area_km2": 2},
        "units": [{"id": "U1", "max_flow_m3s": 200, "max_power_mw": 20}],
    }
    plants = [{"id": "UP", "flows_to": "DOWN", **plant}, {"id": "DOWN", **plant}]
    fields = {"name": "Test", "timezone": "UTC", "plants": plants} | fields
    return Workspace.create(folder, cascade_from_fields(fields, "test"))


def stored(workspace, name):
    """Each sample's stamp, span and value."""
    samples = workspace.history.read([name], 0, 1 << 33).get(name)
    if samples is None:
        return []
    columns = samples.times.tolist(), samples.spans_s.tolist(), samples.values.tolist()
    return list(zip(*columns, strict=True))


class Heard:
    def __init__(self):
        self.readings, self.statuses, self.calls, self.stores = {}, [], 0, 0

    def on_readings(self, readings):
        self.readings = self.readings | dict(readings)
        self.calls += 1

    def on_stored(self):
        self.stores += 1

    def on_status(self, status):
        self.statuses.append(status)

    def value(self, name):
        return self.readings[name].value if name in self.readings else None

    def says(self, text):
        return bool(self.statuses) and text in self.statuses[-1].text

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline, self.statuses
            time.sleep(0.02)


@contextmanager
def running(feed):
    heard, stop = Heard(), threading.Event()
    thread = threading.Thread(target=feed.run, args=(heard, stop), daemon=True)
    thread.start()
    try:
        yield heard
    finally:
        stop.set()
        thread.join(PATIENCE_S)
    assert not thread.is_alive()
