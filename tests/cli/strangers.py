"""Rivers and files unlike the demo, made from plain CSV as an outside script would make them."""

import contextlib
import csv
import io
import json
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta

import numpy as np

import hqdesk
from hqdesk.cli import main

START = datetime(2024, 2, 24, tzinfo=UTC)
QUANTITIES = {
    "outflow": "m3/s",
    "turbine_flow": "m3/s",
    "spill": "m3/s",
    "power": "MW",
    "forebay": "m",
    "tailwater": "m",
}


@dataclass(frozen=True)
class Stranger:
    """A chain of plants with 20 m of head each. On 3.6 km², 1 m³/s for an hour is 1 mm."""

    ids: tuple[str, ...] = ("A", "B")
    names: tuple[str, ...] = ()
    title: str = "Brook"
    zone: str = "Europe/Zurich"
    days: int = 40
    minutes: int = 60
    lacking: tuple[str, ...] = ()
    still: tuple[str, ...] = ()
    """Plants whose turbines never run."""
    flow_m3s: float = 60.0
    swing: float = 0.4
    gaps: float = 0.0
    spike: str = ""
    """Stands in one cell in 300."""
    price_unit: str = ""
    start: datetime = START

    def make(self, folder):
        """Gives the workspace's folder."""
        folder.mkdir(parents=True, exist_ok=True)
        river = folder / "river"
        plants, records = self.plant_table(folder / "plants.csv"), self.records(folder / "log.csv")
        flags = f"--name={self.title}", "--timezone", self.zone, "--step", self.minutes
        hqdesk.run("init", river, "--plants", plants, *flags)
        hqdesk.run("import", river, records)
        return river

    def day(self, back=3):
        return (self.start + timedelta(max(self.days - back, 0))).date()

    def plant_table(self, path):
        header = "id,name,flows_to,units,capacity [MW],max_turbine_flow [m3/s],min_level [m]"
        rows = [[*header.split(","), "max_level [m]", "surface_area [km2]"]]
        for row, (plant, below) in enumerate(zip(self.ids, (*self.ids[1:], ""), strict=True)):
            level, name = self._level(row), (self.names or self.ids)[row]
            rows.append([plant, name, below, 2, 22, 120, level - 1, level + 1, 3.6])
        return write_rows(path, rows)

    def records(self, path):
        chance, hours = np.random.default_rng(7), self.minutes / 60
        time = hours * np.arange(1, round(self.days * 24 / hours) + 1)
        inflow, columns = self.flow_m3s * (1 + self.swing / 4 * np.sin(time / 200)), {}
        for row, plant in enumerate(self.ids):
            rhythm = np.sin((time - 2 * row) * np.pi / 12) + chance.normal(0, 0.1, len(time))
            own = self.swing * self.flow_m3s * (rhythm - rhythm.mean())
            outflow = self.flow_m3s * (1 + self.swing / 4 * np.sin(time / 200)) + own
            turbines = np.minimum(outflow, 120) * (plant not in self.still)
            forebay = self._level(row) + np.cumsum(inflow - outflow) * hours / 1000
            tailwater = self._level(row) - 20 + outflow / 200
            power = 0.0088 * turbines * (forebay - tailwater)
            made = outflow, turbines, outflow - turbines, power, forebay, tailwater
            for (quantity, unit), values in zip(QUANTITIES.items(), made, strict=True):
                if quantity not in self.lacking:
                    columns[f"{plant}.{quantity} [{unit}]"] = values
            inflow = outflow
        if self.price_unit:
            columns[f"price [{self.price_unit}]"] = 30 + 40 * np.sin(time * np.pi / 12)
        cells = np.char.mod("%.3f", np.array(list(columns.values())).T)
        cells[chance.random(cells.shape) < self.gaps] = ""
        if self.spike:
            cells[chance.random(cells.shape) < 1 / 300] = self.spike
        stamps = ((self.start + timedelta(hours=hour)).isoformat() for hour in time)
        rows = ([stamp, *row] for stamp, row in zip(stamps, cells.tolist(), strict=True))
        return write_rows(path, [["period_end", *columns], *rows])

    def _level(self, row):
        return 25.0 * (len(self.ids) - row)


def write_rows(path, rows, delimiter=","):
    with path.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream, delimiter=delimiter).writerows(rows)
    return path


def catchment_rows(days, stamp="%Y-%m-%d", gaps=0.0, base_m3s=2.0, spike=None):
    """Date, rain, temperature and flow of a linear reservoir. Some rows and cells are missing."""
    chance, flow, rows = np.random.default_rng(3), 5.0, []
    for count in range(days):
        day, season = date(2011, 10, 1) + timedelta(count), np.sin(count / 58.1)
        rain = chance.exponential(8 + 4 * season) * (chance.random() < 0.4)
        cells = [f"{rain:.1f}", f"{8 + 9 * season:.1f}", f"{max(flow + base_m3s, 0):.2f}"]
        cells = [spike] * 3 if spike and count % 97 == 50 else cells
        flow = 0.8 * flow + 0.6 * rain
        if chance.random() >= gaps:
            rows.append([day.strftime(stamp), *(c * (chance.random() >= gaps) for c in cells)])
    return rows


def answer(*words):
    """The JSON of a command, or the one line with which it refuses. Anything else fails."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([*map(str, words), "--json"])
    lines = [line for line in err.getvalue().splitlines() if not line.startswith("warning: ")]
    assert (status, len(lines)) in ((0, 0), (2, 1)), f"status {status}: {err.getvalue()}"
    if status:
        assert not out.getvalue()
        return lines[0]

    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(out.getvalue(), parse_constant=refuse)


def typed_paths(data, ids=()):
    """Every value's path and JSON type, such as `.plants.ID.power_mw[]` and "number"."""
    if isinstance(data, list):
        return {(f"[]{path}", kind) for item in data for path, kind in typed_paths(item, ids)} | {
            ("", "array")
        }
    if isinstance(data, dict):
        return {("", "object")} | {
            (f".{'ID' if key in ids else key}{path}", kind)
            for key, item in data.items()
            for path, kind in typed_paths(item, ids)
        }
    names = {bool: "boolean", int: "number", float: "number", str: "string", type(None): "null"}
    return {("", names[type(data)])}
