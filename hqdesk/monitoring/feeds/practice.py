"""The practice river's feed: it obeys the plan in force, by the workspace's own clock."""

from collections.abc import Callable
from queue import SimpleQueue
from threading import Event

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.progress import Progress
from hqdesk.core.readings import LIVE_HOLDS_S, Reading
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import DAY, HOUR, Timeline
from hqdesk.demo.meters import measure
from hqdesk.demo.practice_river import STEP_S, PracticeRiver
from hqdesk.demo.truth import Truth, generate_truth
from hqdesk.demo.workflow import DemoOrigin
from hqdesk.monitoring.feeds.feed import FeedStatus, Listener
from hqdesk.monitoring.plan_in_force import ACTIVATIONS, Planned, planned_between
from hqdesk.network.series import river_series
from hqdesk.storage.measurements import load_records
from hqdesk.storage.workspace import Workspace

_EVERY_S = 1.0
_TRUTH_AHEAD_S = 40 * DAY
_RUNNING = FeedStatus(True, "Practice: this simulated river obeys the plan in force.")


class PracticeFeed:
    """`trip`, `flood`, `fail_sensor` and `repair` may be called from any thread."""

    def __init__(self, workspace: Workspace, origin: DemoOrigin) -> None:
        self._workspace, self._origin = workspace, origin
        self._events: SimpleQueue[Callable[[PracticeRiver], object]] = SimpleQueue()
        self._river: PracticeRiver | None = None
        self._plan: tuple[object, Planned | None] = None, None
        self._market: dict[str, Samples] = {}

    def trip(self, unit: int) -> None:
        """Counted over the whole river. It stays stopped until it is repaired."""
        self._events.put(lambda river: river.tripped.add(unit))

    def flood(self, plant: int) -> None:
        start = self._workspace.now()
        self._events.put(lambda river: river.flood(plant, start))

    def fail_sensor(self, plant: int) -> None:
        name = f"{self._workspace.cascade.ids[plant]}.forebay"
        self._events.put(lambda river: river.failed.add(name))

    def repair(self) -> None:
        self._events.put(lambda river: river.tripped.clear())
        self._events.put(lambda river: river.failed.clear())

    def run(self, listener: Listener, stop: Event) -> None:
        listener.on_status(_RUNNING)
        while not stop.is_set():
            self.catch_up(listener, Progress(cancel=stop))
            stop.wait(_EVERY_S)

    def catch_up(self, listener: Listener, progress: Progress) -> None:
        """Run the river up to the clock, store its finished steps, and report its meters."""
        workspace, river = self._workspace, self._river or self._started(progress)
        rows, first, now = [], river.time, workspace.now()
        key = workspace.revisions().get(ACTIVATIONS.kind), first // DAY, now // DAY
        if key != self._plan[0]:
            span = first, (now // DAY + 1) * DAY + HOUR
            self._plan = key, planned_between(workspace.cascade, workspace.documents, *span)
        while river.time + STEP_S <= now and not progress.should_stop:
            if river.needs_truth:
                river.truth = self._truth(river.time, progress)
            rows.append(river.metered(step := river.step(self._wanted(river.time + STEP_S / 2))))
            river.advance(step)
        if rows:
            self._store(Timeline(first, STEP_S, len(rows)), rows)
            listener.on_stored()
        while not self._events.empty():
            self._events.get()(river)
        values = river.metered(river.step(self._wanted(now)), min((now - river.time) / STEP_S, 1))
        clock, now = workspace.practice_clock, workspace.now()
        holds_s = max(LIVE_HOLDS_S, 10 * _EVERY_S * (clock.speed if clock else 1))
        listener.on_readings({name: Reading(now, v, holds_s) for name, v in values.items()})

    def _started(self, progress: Progress) -> PracticeRiver:
        end = (self._workspace.measured_span() or (0, 0))[1] // STEP_S * STEP_S
        records = load_records(self._workspace, Timeline(end - 3 * DAY, STEP_S, 3 * DAY // STEP_S))
        self._river = PracticeRiver(self._truth(end, progress), records, self._origin.seed)
        return self._river

    def _truth(self, moment: int, progress: Progress) -> Truth:
        origin = self._origin
        truth = generate_truth(origin.seed, origin.until(moment + _TRUTH_AHEAD_S), progress)
        self._market = {
            name: each for name, each in measure(truth, moment).items() if "." not in name
        }
        return truth

    def _wanted(self, moment: float) -> tuple[Floats, Floats, Floats] | None:
        if (planned := self._plan[1]) is None:
            return None
        step, expected = planned.step_at(moment), planned.expected
        if np.isnan(expected.spill_m3s[:, step]).any():
            return None
        level = planned.levels_m(np.array([int(moment) // STEP_S * STEP_S]))[:, 0]
        level = np.where(np.isnan(level), expected.start_forebay_m[:, step], level)
        return expected.unit_flow_m3s[:, step], expected.spill_m3s[:, step], level

    def _store(self, timeline: Timeline, rows: list[dict[str, float]]) -> None:
        known, series = river_series(self._workspace.cascade), {}
        for name in rows[0]:
            values = np.array([row[name] for row in rows])
            is_mean = known[name].is_mean
            series[name] = (
                Samples.means(timeline, values)
                if is_mean
                else Samples.readings(timeline.edges[1:], values)
            )
        units = self._workspace.history.units()
        series |= {
            n: each.between(timeline.start, timeline.end) for n, each in self._market.items()
        }
        self._workspace.history.write(series, {name: units[name] for name in series})
