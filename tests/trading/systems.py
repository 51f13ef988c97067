"""Reservoirs with round figures: 1 m³/s for a day is 1 cm, and gives 0.24 MWh for each metre."""

import numpy as np

from hqdesk.network.reservoir import Reservoir
from hqdesk.simulation.model import Curve
from hqdesk.trading.chance import margins
from hqdesk.trading.linear import Setting
from hqdesk.trading.system import Station, System


def station(days, name="A", *, area=8.64, low=90.0, high=110.0, slope=0.0, **fields):
    usual = {
        "start_level_m": 100.0,
        "tailwater": Curve((0.0, 100.0), (0.0, 100 * slope)),
        "gain": Curve((0.0, 200.0), (0.0, 2.0)),
        "min_power_mw": 0.0,
        "max_power_mw": 500.0,
    }
    daily = {
        "available": 1.0,
        "min_level_m": low,
        "max_level_m": high,
        "min_outflow_m3s": 0.0,
        "max_outflow_m3s": np.inf,
        "bypass_m3s": 0.0,
    }
    for key, value in daily.items():
        usual[key] = np.zeros(days) + fields.pop(key, value)
    return Station(name, name, Reservoir(low, high, area), **usual | fields)


def system(*stations):
    return System(stations, np.full(len(stations[0].available), 24.0))


def certain(river, inflow):
    local = np.zeros((len(river.stations), river.days)) + inflow
    return Setting(river, local, margins(river, np.zeros((2, *local.shape)), 0.9))
