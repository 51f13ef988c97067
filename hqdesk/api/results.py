"""What a river's methods return. Names and meanings are those of the commands' JSON keys.

A table by step has a row for each step, indexed by its start in the river's time zone, and a
column for each plant. Flows and power are means over the step, and levels are at its end.
Tables are made when they are asked for, so the command line and the window load no pandas here.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

from hqdesk.api import values
from hqdesk.core.errors import InputError

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from hqdesk.core.timeline import Timeline
    from hqdesk.forecast.results import RiverForecast  # noqa: F401
    from hqdesk.monitoring.state import Buffers  # noqa: F401
    from hqdesk.optimize.problem import Status
    from hqdesk.review.ex_post import Review  # noqa: F401
    from hqdesk.review.results import DayReview  # noqa: F401
    from hqdesk.scheduling.optimized import Optimized  # noqa: F401
    from hqdesk.scheduling.outcome import Outcome  # noqa: F401
    from hqdesk.scheduling.risks import Risks  # noqa: F401
    from hqdesk.simulation.records import Records  # noqa: F401
    from hqdesk.simulation.simulator import Simulation
    from hqdesk.storage.workspace import Workspace
    from hqdesk.typicality.results import JudgedDays  # noqa: F401

_T = TypeVar("_T")


class _Result(Generic[_T]):
    def __init__(self, workspace: Workspace, found: _T) -> None:
        self._workspace, self._found = workspace, found

    def __repr__(self) -> str:
        names = ", ".join(name for name in dir(self) if not name.startswith("_"))
        return f"<{type(self).__name__} of {self._workspace.cascade.title}: {names}>"

    @property
    def simulated_data(self) -> bool:
        """The history behind it is generated, as the demo's is."""
        return self._workspace.cascade.simulated

    def _by_step(self, timeline: Timeline, array: np.ndarray) -> pd.DataFrame:
        from hqdesk.api.tables import by_step

        return by_step(self._workspace.cascade, timeline, array)

    def _by_day(self, days: Sequence[date], columns: Mapping[str, Any]) -> pd.DataFrame:
        from hqdesk.api.tables import by_day

        return by_day(days, columns, self._workspace.cascade.zone)


def inner(result: _Result[_T]) -> _T:
    """The engine's own result, from which the command line and the window make their views."""
    return result._found


class _Flows(_Result[_T], ABC):
    @abstractmethod
    def _table(self, name: str) -> pd.DataFrame: ...

    @property
    def turbine_flow_m3s(self) -> pd.DataFrame:
        return self._table("turbine_flow_m3s")

    @property
    def spill_m3s(self) -> pd.DataFrame:
        return self._table("spill_m3s")

    @property
    def outflow_m3s(self) -> pd.DataFrame:
        return self._table("outflow_m3s")

    @property
    def power_mw(self) -> pd.DataFrame:
        return self._table("power_mw")

    @property
    def forebay_m(self) -> pd.DataFrame:
        return self._table("forebay_m")

    @property
    def tailwater_m(self) -> pd.DataFrame:
        return self._table("tailwater_m")


class HistoryResult(_Flows["Records"]):
    """Measurements as tables by step, with NaN where nothing is known."""

    def _table(self, name: str) -> pd.DataFrame:
        timeline = self._found.timeline
        return self._by_step(timeline, getattr(self._found, name)[:, -timeline.steps :])


class _Simulated(_Flows[_T]):
    @abstractmethod
    def _run(self) -> tuple[Simulation, Timeline, np.ndarray]:
        """With the steps to show, and the buffers at their ends."""

    @property
    def units_running(self) -> pd.DataFrame:
        return self._table("units_running")

    @property
    def buffer_h(self) -> pd.DataFrame:
        """The operative buffer at each step's end, at most 24."""
        return self._by_step(*self._run()[1:])

    @property
    def produced_mwh(self) -> float:
        simulation, timeline, _ = self._run()
        return float(simulation.power_mw[:, : timeline.steps].sum()) * timeline.step_h

    def _table(self, name: str) -> pd.DataFrame:
        from hqdesk.simulation.results import plant_series

        simulation, timeline, _ = self._run()
        return self._by_step(timeline, plant_series(simulation)[name])


class Operation(_Simulated["tuple[Review, Simulation]"]):
    """One way to run a reviewed period, as tables by step."""

    def _run(self) -> tuple[Simulation, Timeline, np.ndarray]:
        review, simulation = self._found
        return simulation, review.timeline, review.buffer_h(simulation)


class ReviewResult(_Result["DayReview"]):
    """A period as run, beside hindsight."""

    @property
    def day(self) -> date:
        return self._found.day

    @property
    def status(self) -> Status:
        return self._found.judged.best.status

    @property
    def saved_mwh(self) -> float:
        """As scored by models that the optimizer did not see."""
        return float(self._found.saved_mwh)

    @property
    def saved_percent(self) -> float:
        """Of the energy produced; NaN if there was none."""
        return float(self._found.judged.best.saved_percent)

    @property
    def saved_net_mwh(self) -> float:
        """Less the cost of extra starts."""
        return float(self._found.judged.best.net_mwh)

    @property
    def saved_interval_mwh(self) -> tuple[float, float] | None:
        """The 90 % interval, or None if the history is too short for one."""
        interval = self._found.assessment.interval_mwh
        return None if interval is None else (float(interval[0]), float(interval[1]))

    @property
    def verdict(self) -> str:
        return self._found.assessment.verdict.value

    @property
    def as_run(self) -> Operation:
        return self._operation(self._found.review.simulated)

    @property
    def optimized(self) -> Operation:
        return self._operation(self._found.review.optimized)

    @property
    def advised(self) -> Operation:
        """With all the `advice` followed."""
        return self._operation(self._found.advice.together)

    @property
    def advice(self) -> pd.DataFrame:
        """A row for each move: `time`, `plant`, `partner`, `saved_mwh` and `message`."""
        from hqdesk.api.tables import listing
        from hqdesk.review.results import order_fields

        rows = (order_fields(self._found.review, each) for each in self._found.advice.moves)
        return listing(rows, "time plant partner saved_mwh message", self._workspace.cascade.zone)

    def _operation(self, simulation: Simulation) -> Operation:
        return Operation(self._workspace, (self._found.review, simulation))


class SimulationResult(_Simulated["tuple[Outcome, Risks]"]):
    """A schedule and what it leads to, as tables by step and as totals."""

    @property
    def stored_change_mwh(self) -> float:
        """How much more energy the river holds at the end than at the start."""
        return self._found[0].figures.stored_mwh

    @property
    def revenue(self) -> float:
        """NaN without prices."""
        return self._found[0].figures.revenue

    @property
    def starts(self) -> int:
        return self._found[0].figures.starts

    @property
    def violations(self) -> pd.DataFrame:
        """A row for each, the most serious first."""
        from hqdesk.api.tables import listing
        from hqdesk.scheduling.results import violation_fields

        outcome, _ = self._found
        rows = (violation_fields(outcome, each) for each in outcome.violations)
        columns = "kind plant unit from to amount amount_unit message"
        return listing(rows, columns, self._workspace.cascade.zone)

    @property
    def notes(self) -> list[str]:
        """What was assumed or filled in."""
        return self._found[1].started.notes

    def write(self, path: str | PathLike[str]) -> None:
        """As a schedule file, .csv or .xlsx."""
        from hqdesk.scheduling.files.workflow import export_schedule

        outcome, _ = self._found
        export_schedule(self._workspace, outcome.simulation.river, outcome.plan, Path(path))

    def _run(self) -> tuple[Simulation, Timeline, np.ndarray]:
        outcome, _ = self._found
        return outcome.simulation, outcome.plan.timeline, outcome.buffer_h[:, 1:]


class OptimizationResult(_Result["tuple[Optimized, Risks]"]):
    """An optimized schedule, beside the one that was given."""

    @property
    def status(self) -> Status:
        return self._found[0].status

    @property
    def gained_mwh(self) -> float:
        """Production and water left, together."""
        return self._found[0].gained_mwh

    @property
    def water_left_mwh(self) -> float:
        return self._found[0].water_left_mwh

    @property
    def given(self) -> SimulationResult:
        return SimulationResult(self._workspace, (self._found[0].given, self._found[1]))

    @property
    def optimized(self) -> SimulationResult:
        return SimulationResult(self._workspace, (self._found[0].outcome, self._found[1]))

    @property
    def unmet_targets(self) -> pd.DataFrame:
        """A row for each end level, release or production that could not be met."""
        from hqdesk.api.tables import listing
        from hqdesk.scheduling.results import unmet_target_fields

        rows, zone = unmet_target_fields(self._found[0]), self._workspace.cascade.zone
        return listing(rows, "kind plant amount amount_unit message", zone)


class BufferResult(_Result["Buffers"]):
    """Operative buffers at the start of each step, at most 24 hours."""

    @property
    def stop(self) -> Literal["all", "turbines"]:
        """Which discharge is taken to stop."""
        return "turbines" if self._found.turbines_only else "all"

    @property
    def hindsight_h(self) -> pd.DataFrame:
        return self._by_step(self._found.timeline, self._found.hindsight_h)

    @property
    def live_h(self) -> pd.DataFrame:
        """From what was known at the time."""
        return self._by_step(self._found.timeline, self._found.live_h)


class TypicalityResult(_Result["JudgedDays"]):
    """Which days were not ordinary."""

    @property
    def days(self) -> pd.DataFrame:
        """A row a day: `status`, `flagged`, `p_value`, `in_episode` and `reasons`."""
        rows, names = self._found.day_fields, "status flagged p_value in_episode reasons"
        return self._by_day(self._found.days, {n: [row[n] for row in rows] for n in names.split()})

    @property
    def p_values(self) -> pd.DataFrame:
        """A row a day, and a column for each series that was judged."""
        survey, days = self._found.survey, self._found.days
        rows = [(day - survey.first).days for day in days]
        columns = {".".join(key): each.p_value[rows] for key, each in survey.series.items()}
        return self._by_day(days, columns)

    @property
    def episodes(self) -> pd.DataFrame:
        """A row for each stretch of days on which a series was far from its season."""
        from hqdesk.api.tables import listing

        columns = "series from to days side ongoing reason"
        return listing(self._found.episode_fields, columns, self._workspace.cascade.zone)


class ForecastResult(_Result["RiverForecast"]):
    """Inflows with a row a day, and a column for each plant that could be forecast."""

    @property
    def expected_m3s(self) -> pd.DataFrame:
        columns = {name: each.forecast.expected_m3s for name, each in self._found.plants.items()}
        return self._by_day(self._found.forecasts[0].days, columns)

    def quantile_m3s(self, share: float) -> pd.DataFrame:
        """The flow that each day stays below with this probability."""
        if not 0 < values.number("share", share) < 1:
            raise InputError(f"share: {share!r} is not between 0 and 1")
        plants = self._found.plants.items()
        columns = {name: each.forecast.quantile_m3s(share) for name, each in plants}
        return self._by_day(self._found.forecasts[0].days, columns)

    @property
    def notes(self) -> list[str]:
        """Why a plant is missing, and what makes a forecast less certain than it looks."""
        remarks = [text for each in self._found.plants.values() for text in each.remarks]
        return [*self._found.failures, *dict.fromkeys(remarks)]
