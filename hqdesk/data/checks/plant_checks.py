"""The checks on one plant's values."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints, finite_median, runs
from hqdesk.core.timeline import Timeline
from hqdesk.core.units import FOOT_M
from hqdesk.data.checks.finding import Finding, FindingKind, grouped
from hqdesk.network.plant import Plant
from hqdesk.network.series import PLANT_QUANTITIES
from hqdesk.simulation.records import Records
from hqdesk.simulation.screening import level_range_m
from hqdesk.simulation.turbines import MW_PER_M3S_M, NOMINAL_EFFICIENCY

_LEVEL_UNITS = {"feet": 1 / FOOT_M, "centimetres": 100.0, "metres read as feet": FOOT_M}
_FLOW_UNITS = {
    "cubic feet a second": FOOT_M**-3,
    "thousands of cubic feet a second": FOOT_M**-3 / 1000,
    "litres a second": 1000.0,
    "m³ an hour": 3600.0,
}
_POWER_UNITS = {"kilowatts": 1000.0, "gigawatts": 0.001}
_EFFICIENCY = (0.5, 1.05)
_LEAST_STUCK_H = 12


@dataclass
class PlantChecks:
    """Each value is reported once, by the first check that flags it."""

    plant: Plant
    timeline: Timeline
    values: dict[str, Floats]
    """By quantity, at each step or its end, as measured. A flagged value becomes NaN."""
    findings: list[Finding] = field(default_factory=list)

    @classmethod
    def of(cls, plant: Plant, row: int, records: Records) -> "PlantChecks":
        """It works on the records themselves, and so cleans them."""
        values = {
            "outflow": records.outflow_m3s[row],
            "turbine_flow": records.turbine_flow_m3s[row],
            "spill": records.spill_m3s[row],
            "power": records.power_mw[row],
            "forebay": records.forebay_m[row, 1:],
            "tailwater": records.tailwater_m[row, 1:],
        }
        return cls(plant, records.timeline, values)

    def flag(
        self, quantity: str, kind: FindingKind, where: Bools, words: Callable[[Ints], str]
    ) -> None:
        name = f"{self.plant.id}.{quantity}"
        where = where & np.isfinite(self.values[quantity])
        for periods, steps in grouped(where, self.timeline):
            count = f" ({len(steps)} steps)" if len(steps) > 1 else ""
            self.findings.append(Finding(name, kind, periods, f"{words(steps)}{count}."))
        self.values[quantity][where] = np.nan

    def check_units(self) -> None:
        """Whole days on which a series is off by just the factor between two units."""
        plant, values = self.plant, self.values
        lowest, highest = level_range_m(plant)
        rated_m = plant.capacity_mw / (
            MW_PER_M3S_M * NOMINAL_EFFICIENCY * plant.max_turbine_flow_m3s
        )
        middle = (lowest + highest) / 2
        for quantity, usual, reach in (
            ("forebay", middle, max(highest - lowest, 2.0)),
            ("tailwater", middle - rated_m, 0.4 * rated_m + highest - lowest),
        ):
            daily = self._daily(values[quantity])
            for unit, factor in _LEVEL_UNITS.items():
                fits = (np.abs(daily / factor - usual) < reach) & (
                    np.abs(daily - usual) > 2 * reach
                )
                self._flag_unit(quantity, unit, fits & (daily != 0))
        # How many times too much flow there is for the power, and outflow for that flow.
        needed = values["power"] / (MW_PER_M3S_M * NOMINAL_EFFICIENCY * rated_m)
        excess = self._daily(_ratio(values["turbine_flow"], needed))
        load = self._daily(_ratio(values["power"], np.array(plant.capacity_mw)))
        plausible = (load > 0.01) & (load < 1.5)
        for unit, factor in _POWER_UNITS.items():
            self._flag_unit("power", unit, _near(excess * factor) & ~plausible)
        for unit, factor in _FLOW_UNITS.items():
            self._flag_unit("turbine_flow", unit, _near(excess / factor) & plausible)
        turbine = np.where(np.isnan(values["turbine_flow"]), needed, values["turbine_flow"])
        dry = np.where(values["spill"] > 0, np.nan, turbine)
        for quantity, ratio in (
            ("spill", _ratio(values["spill"], values["outflow"] - turbine)),
            (
                "outflow",
                _ratio(values["outflow"], np.where(np.isnan(dry), turbine + values["spill"], dry)),
            ),
        ):
            if quantity == "spill":  # only where the rest leaves a clear spill
                ratio[~(values["outflow"] > 1.2 * turbine) | (values["outflow"] > 10 * turbine)] = (
                    np.nan
                )
            for unit, factor in _FLOW_UNITS.items():
                self._flag_unit(quantity, unit, _near(self._daily(ratio) / factor))

    def check_ranges(self, screened: "PlantChecks") -> None:
        """Name what the screening sets aside."""
        values, (lowest, highest) = self.values, level_range_m(self.plant)
        for quantity in ("forebay", "tailwater"):
            level = values[quantity].copy()
            dropped = np.isnan(screened.values[quantity])
            usual = finite_median(screened.values[quantity], highest)
            far = (np.abs(level - usual) > max(2 * (highest - lowest), 5.0)) | (level == 0)
            for kind, where, why in (
                (FindingKind.IMPOSSIBLE_LEVEL, dropped & far, f"it is usually near {usual:.2f} m"),
                (FindingKind.SPIKE, dropped, "no flow could move the level so fast"),
            ):
                self.flag(quantity, kind, where, _reading(level, "m", why))
        most = self.plant.max_turbine_flow_m3s
        for quantity, scale, times, unit in (
            ("turbine_flow", most, 1.5, "m³/s"),
            ("power", self.plant.capacity_mw, 1.5, "MW"),
            ("outflow", most, 100, "m³/s"),
            ("spill", most, 100, "m³/s"),
        ):
            value = values[quantity].copy()
            outside = (value < -0.02 * scale) | (value > times * scale)
            why = f"the turbines' capacity is {scale:,.0f} {unit}"
            self.flag(quantity, FindingKind.IMPOSSIBLE_VALUE, outside, _reading(value, unit, why))

    def check_stuck(self) -> None:
        """A value that stands still for hours while the series that drives it moves."""
        values, least = self.values, self.timeline.steps_in(_LEAST_STUCK_H)
        passing = values["turbine_flow"] + np.nan_to_num(values["spill"])
        drivers = {
            "power": (values["turbine_flow"].copy(), 0.1),
            "turbine_flow": (values["power"].copy(), 0.1),
            "outflow": (passing, 0.1),
            "tailwater": (passing, 0.5),
            "forebay": (None, 0.0),
        }
        for quantity, (driver, share) in drivers.items():
            value = values[quantity].copy()
            still = runs((np.diff(value) == 0) & (value[1:] != 0))
            lengths = np.array([stop - first for first, stop in still] or [0])
            # A coarse meter on a calm pool stands still often, so its own usual runs set the limit.
            usual = np.quantile(lengths, 0.95) if len(lengths) >= 40 else 0
            stuck = np.zeros(len(value), bool)
            for first, stop in still:
                if stop - first >= max(least, 6 * usual):
                    moving = None if driver is None else driver[first : stop + 1]
                    stuck[first + 1 : stop + 1] = moving is None or _moves(moving, share)
            self.flag(
                quantity,
                FindingKind.STUCK,
                stuck,
                _constant_reading(value, PLANT_QUANTITIES[quantity].unit),
            )

    def check_power(self) -> None:
        plant, flow, power = (
            self.plant,
            self.values["turbine_flow"].copy(),
            self.values["power"].copy(),
        )
        unit_flow = plant.max_turbine_flow_m3s / len(plant.units)
        self.flag(
            "power",
            FindingKind.FLOW_WITHOUT_POWER,
            (power <= 0) & (flow > 0.3 * unit_flow),
            lambda steps: f"No power, though the turbines take up to {flow[steps].max():,.0f} m³/s",
        )
        self.flag(
            "turbine_flow",
            FindingKind.POWER_WITHOUT_FLOW,
            (flow <= 0) & (power > 0.1 * plant.capacity_mw / len(plant.units)),
            lambda steps: f"No flow, though the plant gives up to {power[steps].max():,.1f} MW",
        )
        head = self.values["forebay"] - self.values["tailwater"]
        efficiency = _ratio(power, MW_PER_M3S_M * flow * head)
        wrong = (flow > 0.3 * unit_flow) & (
            (efficiency < _EFFICIENCY[0]) | (efficiency > _EFFICIENCY[1])
        )

        def words(steps: Ints) -> str:
            worst = efficiency[steps][np.abs(efficiency[steps] - NOMINAL_EFFICIENCY).argmax()]
            return f"With the flow and head measured, the efficiency would be {100 * worst:.0f} %"

        self.flag("power", FindingKind.IMPOSSIBLE_EFFICIENCY, wrong, words)

    def check_outflow(self) -> None:
        values = self.values
        outflow, parts = values["outflow"].copy(), values["turbine_flow"] + values["spill"]
        gap = outflow - parts - finite_median(outflow - parts, 0.0)
        allowed = 0.2 * np.fmax(outflow, parts) + 0.02 * self.plant.max_turbine_flow_m3s

        def words(steps: Ints) -> str:
            step = steps[np.abs(gap[steps]).argmax()]
            return (
                f"It is {outflow[step]:,.0f} m³/s where turbines and spill pass {parts[step]:,.0f}"
            )

        self.flag("outflow", FindingKind.METERS_DISAGREE, np.abs(gap) > allowed, words)

    def _daily(self, values: Floats) -> Floats:
        """At each step, the median of its 24 hours."""
        day = self.timeline.steps_in(24)
        days = np.sort(
            np.pad(values, (0, -len(values) % day), constant_values=np.nan).reshape(-1, day)
        )
        known = np.isfinite(days).sum(1)
        medians = np.where(known >= day // 4, days[np.arange(len(days)), known // 2 % day], np.nan)
        return medians.repeat(day)[: len(values)]

    def _flag_unit(self, quantity: str, unit: str, where: Bools) -> None:
        for first, stop in runs(where):
            where[first:stop] = stop - first >= min(self.timeline.steps_in(48), len(where))
        text = f"It looks like {unit}. Import it again with that unit"
        self.flag(quantity, FindingKind.WRONG_UNIT, where, lambda _: text)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.full(top.shape, np.nan), where=(top > 0) & (bottom > 0))


def _near(ratio: Floats) -> Bools:
    return (ratio > 0.6) & (ratio < 1.6)


def _moves(values: Floats, share: float) -> bool:
    known = values[np.isfinite(values)]
    return len(known) > 1 and np.ptp(known) > share * np.abs(known).mean()


def _reading(values: Floats, unit: str, why: str) -> Callable[[Ints], str]:
    return lambda steps: f"It reads {values[steps[0]]:,.2f} {unit}, but {why}"


def _constant_reading(values: Floats, unit: str) -> Callable[[Ints], str]:
    return lambda steps: f"It stands at exactly {values[steps[0]]:,.2f} {unit.replace('3', '³')}"
