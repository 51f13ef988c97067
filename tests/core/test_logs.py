import logging
import os

import pytest

import hqdesk.core.logs
from hqdesk.core.logs import log_file, start_logging

log = logging.getLogger("hqdesk.test")


@pytest.fixture
def start(monkeypatch):
    monkeypatch.setattr(hqdesk.core.logs, "_FILE_BYTES", 2000)
    handlers = []
    yield lambda: handlers.append(start_logging())
    for handler in handlers:
        logging.getLogger().removeHandler(handler)
        handler.close()


def test_the_log_of_two_windows_stays_within_five_files(start, monkeypatch):
    with monkeypatch.context() as patch:  # pytest's own handlers cannot pass such a name on
        patch.setattr(logging.getLogger(), "handlers", [])
        start()
        start()
        for number in range(300):
            log.info("line %d of a file named \udcff", number)
    files = list(log_file().parent.iterdir())
    assert len(files) == 5
    assert max(file.stat().st_size for file in files) <= 2010
    assert sum(file.read_text("utf-8").count("line 299 ") for file in files) == 2


def test_a_log_that_cannot_be_renamed_goes_on(start, monkeypatch):
    def refuse(*_paths):
        raise PermissionError

    start()
    monkeypatch.setattr(os, "rename", refuse)
    for number in range(100):
        log.info("line %d", number)
    assert log_file().read_text("utf-8").count("line") == 100


def test_a_recurring_fault_is_logged_once_in_ten_minutes(start, monkeypatch):
    def fail_at(seconds, divisor=0):
        try:
            [][1 // divisor]
        except Exception as error:
            fields = {"msg": "failed", "levelno": 40, "created": seconds}
            fields["exc_info"] = type(error), error, error.__traceback__
            log.handle(logging.makeLogRecord(fields))

    start()
    for seconds in range(0, 700, 2):
        fail_at(seconds)
    fail_at(700, 1)
    text = log_file().read_text("utf-8")
    assert (text.count("ZeroDivisionError"), text.count("IndexError")) == (2, 1)
