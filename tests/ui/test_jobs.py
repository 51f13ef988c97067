import gc
import threading

import pytest
from PySide6.QtCore import QObject

from hqdesk.core.errors import InputError
from ui.faults import Fault


class Receiver(QObject):
    def __init__(self, parent):
        super().__init__(parent)
        self.heard = []

    def take(self, *values):
        assert threading.current_thread() is threading.main_thread()
        self.heard.append(values)

    def cancelled(self):
        self.heard.append("cancelled")


@pytest.fixture
def receiver(context):
    return Receiver(context)


@pytest.fixture
def settle(qtbot, context):
    return lambda: qtbot.waitUntil(lambda: context.jobs.idle)


def until_cancelled(progress):
    progress.report(0.25, "Waiting")
    assert progress.cancel.wait(10)
    return "best so far"


def test_work_runs_in_another_thread_and_its_result_comes_back(context, receiver, settle):
    context.jobs.start("a", "Work", lambda _: threading.get_ident(), receiver.take)
    settle()
    [(worker,)] = receiver.heard
    assert worker != threading.get_ident()


def test_a_newer_job_cancels_the_older_and_hides_its_result(context, receiver, settle):
    older = context.jobs.start(
        "a", "Old", until_cancelled, receiver.take, None, receiver.cancelled, keep_partial=True
    ).progress
    context.jobs.start("a", "New", lambda _: "new", receiver.take)
    settle()
    assert older.cancel.is_set()
    assert receiver.heard == [("new",)]


@pytest.mark.parametrize(("keep", "heard"), [(False, "cancelled"), (True, ("best so far",))])
def test_a_cancelled_job_delivers_only_if_asked_to(qtbot, context, receiver, settle, keep, heard):
    job = context.jobs.start(
        "a", "Work", until_cancelled, receiver.take, None, receiver.cancelled, keep_partial=keep
    )
    with qtbot.waitSignal(job.progressed) as progress:
        pass
    assert progress.args == [0.25, "Waiting"]
    context.jobs.cancel("a")
    settle()
    assert receiver.heard == [heard]


def test_bad_input_is_shown_as_it_stands(qtbot, context, receiver):
    def refuse(_):
        raise InputError("line 3 has no time")

    with qtbot.waitSignal(context.complained) as complaint:
        context.jobs.start("a", "Work", refuse, receiver.take)
    assert complaint.args == ["line 3 has no time"]


def test_a_fault_is_logged_and_not_shown(context, receiver, settle, caplog):
    context.jobs.start("a", "Work", lambda _: 1 / 0, receiver.take, receiver.take)
    settle()
    [(error,)] = receiver.heard
    assert isinstance(error, Fault)
    assert "division" not in str(error)
    assert "ZeroDivisionError" in caplog.text


def test_workers_never_collect_garbage(context, receiver, settle):
    context.jobs.start("a", "Work", lambda _: gc.isenabled(), receiver.take)
    settle()
    assert receiver.heard == [(False,)]
    assert context.jobs.close(10)
    assert gc.isenabled()


def test_closing_does_not_wait_for_a_job_that_ignores_cancel(qapp, context, receiver):
    began, release = threading.Event(), threading.Event()
    context.jobs.start("a", "Work", lambda _: (began.set(), release.wait(10)), receiver.take)
    assert began.wait(10)
    assert not context.jobs.close()
    release.set()
    assert context.jobs.close(10)
    qapp.processEvents()
    assert receiver.heard == []
