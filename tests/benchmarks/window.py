"""Measures, in the real window on the demo river, how soon a sample shows and how long it stalls.

Run `python -m tests.benchmarks.window [--seconds N] [--workspace DEMO]` on a display of 1920×1080.
A sample moves every forebay. Its delay runs from the feed's thread to the end of the repaint of
the gauges. A stall is the time between two ticks of a 5 ms timer, and the baseline for it is the
same timer in an event loop that has nothing to do.
"""

import argparse
import os
import tempfile
import time
from dataclasses import replace
from datetime import timedelta
from itertools import count

import numpy as np
from PySide6.QtCore import QEventLoop, QObject, Qt, QTimer

from hqdesk.demo.workflow import open_demo
from ui.event_loop import create_application
from ui.shell.window import Window

_EVERY_S = 0.47


class Stalls(QObject):
    def __init__(self):
        super().__init__()
        self.timer = QTimer(self, interval=5, timerType=Qt.TimerType.PreciseTimer)
        self.timer.timeout.connect(self.tick)

    def tick(self):
        self.ticks.append(time.perf_counter())
        if self.step():
            self.loop.quit()

    def during(self, step):
        """`step` is called at each tick, until it returns true."""
        self.step, self.ticks, self.loop = step, [time.perf_counter()], QEventLoop()
        self.timer.start()
        self.loop.exec()
        self.timer.stop()
        return np.diff([*self.ticks, time.perf_counter()])

    def over(self, seconds, step=lambda: None, until=lambda: False):
        end = time.perf_counter() + seconds
        return self.during(lambda: (step(), until() or time.perf_counter() > end)[1])


class Samples:
    """A feed of the demo's own readings, with the levels moved up and down by turns."""

    def __init__(self, workspace):
        self.workspace, self.sent, self.delays, self.worked_out = workspace, {}, [], []

    def run(self, listener, stop):
        from hqdesk.demo.live import LiveDemo
        from hqdesk.demo.workflow import demo_origin

        origin = demo_origin(self.workspace)
        steady = LiveDemo(origin.seed, origin.start).readings(time.time())
        for turn in count():
            rise, now = 0.02 * (-1) ** turn + 1e-6 * turn, time.time()
            readings = {
                name: replace(each, time=now, value=each.value + rise * name.endswith(".forebay"))
                for name, each in steady.items()
            }
            mark = readings[f"{self.workspace.cascade.ids[0]}.forebay"].value
            self.sent[round(mark, 7)] = time.perf_counter()
            listener.on_readings(readings)
            if stop.wait(_EVERY_S):
                return

    def note_snapshot(self, state):
        if state is not None and (sent := self.sent.get(round(state.plants[0].forebay_m, 7))):
            self.worked_out.append(time.perf_counter() - sent)

    def note_paint(self, state):
        """A sample that was overtaken has waited until now."""
        if state is not None and (mark := round(state.plants[0].forebay_m, 7)) in self.sent:
            for each in list(self.sent):
                self.delays.append(time.perf_counter() - self.sent.pop(each))
                if each == mark:
                    return


def report(name, seconds):
    figures = 1000 * np.quantile(seconds, [0.5, 0.95, 0.99, 1])
    over = int((np.array(seconds) > 0.1).sum())
    print(f"{name:44}{len(seconds):7}", *(f"{ms:7.0f}" for ms in figures), f"{over:7}", flush=True)


def measure(workspace, seconds):
    application, stalls = create_application(), Stalls()
    print(f"{'ms':44}  count  median    95 %    99 %    most   > 100")
    report("stall: idle event loop (baseline)", stalls.over(min(seconds, 5)))

    window = Window()
    window.resize(1920, 1040)
    window.show()
    context, began = window.context, time.perf_counter()
    stalls.over(0.3)
    context.set_workspace(workspace)
    page, watch = window.pages.built["river"], context.watch
    report("stall: starting the watch", stalls.during(lambda: page.desk and page.desk.isVisible()))
    print(f"the gauges show after {time.perf_counter() - began:.1f} s")

    import hqdesk.monitoring.feeds.session

    samples, gauges = Samples(workspace), page.desk.board.gauges
    paint = gauges.set_faces

    def timed_paint(faces):
        samples.note_snapshot(watch.snapshot.state)
        paint(faces)
        samples.note_paint(watch.snapshot.state)

    gauges.set_faces = timed_paint
    hqdesk.monitoring.feeds.session.make_feed = lambda *_: samples
    watch.session.use_feed(watch.snapshot.feed)
    stalls.over(30, until=lambda: len(samples.delays) > 3)
    assert samples.delays, f"no sample reached the gauges: {watch.snapshot.obstacle}"

    def phase(name, step=lambda: None):
        samples.delays.clear()
        samples.worked_out.clear()
        report(f"stall: {name}", stalls.over(seconds, step))
        report(f"sample to gauges: {name}", samples.delays)
        report("  until the watch's picture arrives", samples.worked_out)

    def keep_reviewing():
        if not context.jobs.is_running("review.day"):
            context.set_day(context.day - timedelta(1))

    phase("watching")
    QTimer.singleShot(0, lambda: context.show_page("review"))
    report("stall: first opening of the Review page", stalls.over(1))
    report("stall: reviewing, on the Review page", stalls.over(seconds, keep_reviewing))
    context.show_page("river")
    stalls.over(1)
    phase("reviewing", keep_reviewing)
    context.jobs.void("review.day")
    watch.session.start_replay(time.time() - 60 * 86400)
    watch.session.set_speed(3600)
    watch.session.set_playing(True)
    report("stall: replaying at 1 h/s", stalls.over(seconds))
    watch.session.stop_replay()
    assert watch.stop(10) and context.jobs.close(10)
    window.close()
    application.quit()


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--seconds", type=float, default=30, help="for each phase")
    parser.add_argument("--workspace", help="a demo workspace to use instead of a new one")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["HQDESK_HOME"] = folder
        measure(open_demo(options.workspace or f"{folder}/demo"), options.seconds)


if __name__ == "__main__":
    main()
