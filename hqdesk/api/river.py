"""What can be asked of a river. Each method loads its feature when it is first called."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from os import PathLike, fspath
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

from hqdesk.api import results, values
from hqdesk.api.values import Day
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import Timeline
from hqdesk.storage.workspace import Workspace

if TYPE_CHECKING:
    import pandas as pd

    from hqdesk.scheduling.risks import Risks
    from hqdesk.scheduling.workflow import Started

Stop = Literal["all", "turbines"]
AnySchedule: TypeAlias = "str | PathLike[str] | pd.DataFrame | results.SimulationResult | Started"


class River:
    """One workspace, from `hqdesk.open`. It holds no open file, and needs no closing.

    A day is a `date` or a text such as "2015-08-12", in the river's time zone. Without `first` and
    `last`, a period is yesterday. With one of them, it runs to the other end of the history.
    """

    def __init__(self, workspace: Workspace, progress: Progress = SILENT) -> None:
        self._workspace, self._cascade, self._progress = workspace, workspace.cascade, progress

    def __repr__(self) -> str:
        return f"<River {self._cascade.title}: {', '.join(self.plants)}>"

    @property
    def name(self) -> str:
        return self._cascade.name

    @property
    def plants(self) -> tuple[str, ...]:
        """Their ids, which name the columns of every table."""
        return self._cascade.ids

    @property
    def simulated_data(self) -> bool:
        """The history is generated, as the demo's is."""
        return self._cascade.simulated

    def history(self, first: Day | None = None, last: Day | None = None) -> results.HistoryResult:
        """The measurements on the river's steps, without values that cannot be true."""
        from hqdesk.storage.measurements import load_records

        cascade = self._cascade
        timeline = Timeline.of_days(*self._days(first, last), cascade.zone, cascade.step_s)
        margin = timeline.steps_in(24)  # a value is screened by its neighbours
        records = load_records(self._workspace, timeline.part(-margin, timeline.steps + margin))
        return results.HistoryResult(self._workspace, records.part(margin, margin + timeline.steps))

    def review(
        self,
        day: Day | None = None,
        hours: int | None = None,
        *,
        optimizer: Literal["default", "bees"] = "default",
    ) -> results.ReviewResult:
        """A day as run, beside hindsight. With `hours`, so many hours from its start."""
        from hqdesk.review.workflow import MOST_HOURS, review_day

        found = review_day(
            self._workspace,
            values.day("day", day, self._cascade.zone),
            None if hours is None else values.whole("hours", hours, 1, MOST_HOURS),
            self._progress,
            by_bees=values.choice("optimizer", optimizer, ("default", "bees")) == "bees",
        )
        return results.ReviewResult(self._workspace, found)

    def simulate(
        self,
        schedule: "AnySchedule | None" = None,
        *,
        start: Day | None = None,
        days: int | None = None,
        step_minutes: int | None = None,
        stop: Stop | None = None,
    ) -> results.SimulationResult:
        """What a schedule leads to: a file, a DataFrame with a file's columns, or a result.

        Without one, a new schedule covers `days` (1) from `start` (now): as run where there are
        measurements, and after them on the pattern of the day before.
        """
        from hqdesk.scheduling.outcome import evaluate

        if schedule is None:
            schedule = self._new_schedule(start, days, step_minutes)
        elif (start, days, step_minutes) != (None, None, None):
            raise InputError("start, days and step_minutes are for a new schedule, not a given one")
        risks = self._risks(schedule, stop)
        river, plan = risks.started.river, risks.started.plan
        outcome = evaluate(river, plan, turbines_only=risks.turbines_only)
        return results.SimulationResult(self._workspace, (outcome, risks))

    def optimize(
        self,
        schedule: AnySchedule,
        *,
        objective: str = "water",
        terminal_condition: str = "no-lower",
        water_value: float | None = None,
        keep_strategic: bool | None = None,
        end_level_m: Mapping[str, float] | None = None,
        least_buffer_h: float | Mapping[str, float] | None = None,
        stop: Stop | None = None,
        time_limit_s: float | None = None,
    ) -> results.OptimizationResult:
        """The best safe schedule for an objective: "water", "load" or "revenue".

        `schedule` is as in `simulate`. The rest are as the flags of the `optimize` command, where
        `objective` is --aim and `terminal_condition` is --ending.
        """
        from hqdesk.scheduling.optimizing import optimize_plan
        from hqdesk.scheduling.request import Objective, Request, TerminalCondition

        progress = self._progress
        if time_limit_s is not None:
            if values.number("time_limit_s", time_limit_s) <= 0:
                raise InputError("time_limit_s: it must be above zero")
            progress = progress.within(time_limit_s)
        if water_value is not None and objective != Objective.REVENUE.value:
            raise InputError("water_value: it goes with the objective 'revenue'")
        if not isinstance(least_buffer_h, Mapping | None):
            hours = values.number("least_buffer_h", least_buffer_h)
            least_buffer_h = dict.fromkeys(self.plants, hours)
        endings = [each.value for each in TerminalCondition]
        request = Request(
            Objective(values.choice("objective", objective, [each.value for each in Objective])),
            TerminalCondition(values.choice("terminal_condition", terminal_condition, endings)),
            None if water_value is None else values.number("water_value", water_value),
            None if keep_strategic is None else bool(keep_strategic),
            values.by_plant("end_level_m", end_level_m),
            values.by_plant("least_buffer_h", least_buffer_h),
        )
        risks = self._risks(schedule, stop)
        request = replace(
            request,
            turbines_only=risks.turbines_only,
            usual_buffer_h=risks.usual_buffer_h,
            now=self._workspace.now(),
        )
        found = optimize_plan(risks.started.river, risks.started.plan, request, progress)
        return results.OptimizationResult(self._workspace, (found, risks))

    def buffer(
        self, first: Day | None = None, last: Day | None = None, *, stop: Stop | None = None
    ) -> results.BufferResult:
        """The operative buffers, in hindsight and as they looked at the time."""
        from hqdesk.monitoring.buffers import buffers

        days, only = self._days(first, last), self._turbines_only(stop)
        found = buffers(self._workspace, *days, turbines_only=only, progress=self._progress)
        return results.BufferResult(self._workspace, found)

    def typicality(
        self,
        first: Day | None = None,
        last: Day | None = None,
        *,
        series: str | None = None,
        quantities: Sequence[str] = (),
        one_in: int | None = None,
        season_days: int | None = None,
        kinds: Literal["weekend", "weekday", "none"] | None = None,
    ) -> results.TypicalityResult:
        """Which days were not ordinary: on the whole river, or in a series such as "MCN.forebay".

        `quantities` are judged at every plant beside outflow and forebay, for `p_values`. The
        last three replace the workspace's settings.
        """
        from hqdesk.typicality.comparable import ONE_IN, SEASON_DAYS, Kinds
        from hqdesk.typicality.notes import load_settings
        from hqdesk.typicality.results import JudgedDays
        from hqdesk.typicality.survey import NOUNS, series_key
        from hqdesk.typicality.workflow import survey

        workspace, progress = self._workspace, self._progress
        key = None if series is None else series_key(self._cascade, str(series))
        first, last = self._days(first, last)
        settings = load_settings(workspace)
        if one_in is not None:
            settings = replace(settings, one_in=values.whole("one_in", one_in, *ONE_IN))
        if season_days is not None:
            days = values.whole("season_days", season_days, *SEASON_DAYS)
            settings = replace(settings, season_days=days)
        if kinds is not None:
            settings = replace(settings, kinds=values.choice("kinds", kinds, get_args(Kinds)))
        more = [values.choice("quantities", each, NOUNS) for each in _listed(quantities)]
        found = survey(workspace, settings, more, progress.part(0, 0.7), only=key, last=last)
        if key and not found.series[key].days.measured:
            raise InputError(f"There are no measurements of {series}.")
        judged = JudgedDays(workspace, found, key, first, last, progress.part(0.7, 1))
        return results.TypicalityResult(workspace, judged)

    def forecast(
        self,
        days: int = 14,
        *,
        first_day: Day | None = None,
        plants: Sequence[str] | None = None,
        natural: bool = False,
    ) -> results.ForecastResult:
        """Daily local inflows from `first_day`, by default the day after the measurements.

        A `natural` inflow includes that of all the plants above.
        """
        from hqdesk.forecast.ahead import MOST_DAYS
        from hqdesk.forecast.workflow import forecast_river

        found = forecast_river(
            self._workspace,
            self.plants if plants is None else _listed(plants),
            values.whole("days", days, 1, MOST_DAYS),
            values.day("first_day", first_day, self._cascade.zone),
            self._progress,
            natural=natural,
        )
        return results.ForecastResult(self._workspace, found)

    def _days(self, first: Day | None, last: Day | None) -> tuple[date, date]:
        from hqdesk.storage.measurements import measured_period

        if first is None and last is None:
            first = last = self._workspace.yesterday()
        return measured_period(self._workspace, *values.period(first, last, self._cascade.zone))

    def _turbines_only(self, stop: Stop | None) -> bool:
        from hqdesk.monitoring.workflow import load_watch_settings

        if stop is None:
            return load_watch_settings(self._workspace).turbines_only
        return values.choice("stop", stop, get_args(Stop)) == "turbines"

    def _new_schedule(self, start: Day | None, days: int | None, minutes: int | None) -> "Started":
        from hqdesk.scheduling.plan import MOST_DAYS
        from hqdesk.scheduling.starting import Pattern
        from hqdesk.scheduling.workflow import new_timeline, start_schedule

        timeline = new_timeline(
            self._workspace,
            None if start is None else values.moment("start", start),
            1 if days is None else values.whole("days", days, 1, MOST_DAYS),
            None if minutes is None else 60 * values.choice("step_minutes", minutes, (15, 30, 60)),
        )
        return start_schedule(self._workspace, timeline, Pattern.AS_RUN, self._progress)

    def _risks(self, schedule: AnySchedule, stop: Stop | None) -> "Risks":
        from hqdesk.scheduling.files.workflow import read_schedule
        from hqdesk.scheduling.risks import Risks
        from hqdesk.scheduling.workflow import Started

        workspace, only = self._workspace, self._turbines_only(stop)
        if isinstance(schedule, results.SimulationResult):
            outcome, _ = results.inner(schedule)
            if outcome.simulation.river.cascade != self._cascade:
                raise InputError("schedule: it is of another river")
            schedule = Started(outcome.simulation.river, outcome.plan)
        elif isinstance(schedule, str | PathLike):
            schedule = read_schedule(workspace, fspath(schedule))
        elif not isinstance(schedule, Started):
            schedule = read_schedule(workspace, values.schedule_table(self._cascade, schedule))
        return Risks(workspace, schedule, only)


def _listed(names: Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)
