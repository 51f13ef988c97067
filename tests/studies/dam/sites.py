"""Made-up rivers for the dam study's tests."""

from datetime import date

import numpy as np

import hqdesk
from hqdesk.storage.workspace import Workspace
from hqdesk.studies.dam.site import Site
from tests.ui.conftest import small_river

FIRST = date(2001, 1, 1).toordinal()


def flows(days, seed=0):
    """About 30 m³/s, with a wet season and spells of flood."""
    noise = np.convolve(np.random.default_rng(seed).normal(size=days + 7), np.ones(8) / 4, "valid")
    return 22 * np.exp(0.6 * np.cos(np.arange(days) * 2 * np.pi / 365) + noise)


def site(inflow, gain_m=0.0, target_mw=10.0, low=8.0, high=40.0):
    inflow = np.asarray(inflow, float)
    gain, target = (np.broadcast_to(each, inflow.shape) for each in (gain_m, target_mw))
    return Site(FIRST + np.arange(len(inflow)), inflow, gain, target, low, high)


def write_flows(path, values, rain=None):
    lines = ["date,flow [m3/s]" + ",rain [mm]" * (rain is not None)]
    for day, value in enumerate(values):
        cells = [date.fromordinal(FIRST + day), "" if np.isnan(value) else f"{value:.4f}"]
        lines.append(",".join(map(str, cells + [rain] * (rain is not None))))
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def measured_river(folder):
    """Two plants with 90 days of outflow. 10 m³/s joins between them."""
    workspace = Workspace.create(folder, small_river("Test river"))
    lines = ["time,UP.outflow [m3/s],DOWN.outflow [m3/s]"]
    for day, flow in enumerate(flows(90)):
        lines.append(f"{date.fromordinal(FIRST + day)},{flow:.3f},{flow + 10:.3f}")
    (folder / "flows.csv").write_text("\n".join(lines), encoding="utf-8")
    hqdesk.run("import", folder, folder / "flows.csv")
    return workspace
