"""The conditions under which scikit-learn runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from threading import Lock
from typing import Any

_turn = Lock()


@contextmanager
def one_thread() -> Iterator[None]:
    """On so few rows, threads that wait for each other make boosting many times slower.

    Callers also take turns, as scikit-learn rewrites the process's warning filters as it works.
    """
    with _turn, _controller().limit(limits=1, user_api="openmp"):
        yield


@cache
def _controller() -> Any:
    import_module("sklearn.ensemble")  # it brings the library that is to be limited
    return import_module("threadpoolctl").ThreadpoolController()
