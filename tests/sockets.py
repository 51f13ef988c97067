"""Watches this process for Python's network calls. It only observes."""

import sys
from contextlib import contextmanager
from functools import cache

_lists = []


def _note(event, arguments):
    if _lists and event.startswith("socket.") and event != "socket.gethostname":
        _lists[-1].append(event)


@cache
def _install():
    sys.addaudithook(_note)  # it cannot be removed


@contextmanager
def socket_calls():
    """Gives a list, which gets each socket made and each name looked up, in any thread."""
    _install()
    _lists.append(calls := [])
    try:
        yield calls
    finally:
        _lists.pop()
