"""A practice river that is stepped by hand, with the watch's own state and alerts."""

from hqdesk.core.progress import SILENT
from hqdesk.demo.workflow import demo_origin
from hqdesk.monitoring.alarm_list import AlarmList
from hqdesk.monitoring.feeds.practice import PracticeFeed
from hqdesk.monitoring.state_cache import StateCache
from hqdesk.scheduling.starting import Pattern
from hqdesk.scheduling.workflow import new_timeline, start_schedule
from hqdesk.shift.activation import save_and_activate


class Shift:
    def __init__(self, workspace, delay_s=0):
        self.delay_s = delay_s
        self.workspace, self.cascade = workspace, workspace.cascade
        workspace.practice_clock.set_speed(0)
        self.feed = PracticeFeed(workspace, demo_origin(workspace))
        self.cache, self.alarms = StateCache(workspace), AlarmList(self.cascade)
        self.readings, self.raised = {}, []
        self.run(0)

    def on_readings(self, readings):
        self.readings = {name: (reading,) for name, reading in readings.items()}

    def on_stored(self):
        self.cache.forget_samples()

    def run(self, seconds, every_s=300):
        """Returns the state at the end. Without a delay, the first look raises an alert."""
        for step_s in [every_s] * (seconds // every_s) or [seconds]:
            self.workspace.practice_clock.skip(step_s)
            self.feed.catch_up(self, SILENT)
            self.state = self.cache.present(self.workspace.now(), self.readings)
            self.alarms.update(self.state, delay_s=self.delay_s)
            self.raised += [e for e in self.alarms.take_entries() if e.happening == "raised"]
        return self.state

    def new_schedule(self, days=1):
        timeline = new_timeline(self.workspace, None, days, None)
        return start_schedule(self.workspace, timeline, Pattern.YESTERDAY)

    def activate(self, started, name="Today"):
        _, activation = save_and_activate(self.workspace, started, name, user="Operator")
        self.cache.forget_samples()
        return activation

    @property
    def alerts(self):
        return [(alert.key[0].value, alert.key[1]) for alert in self.alarms.alerts]
