"""PySide makes each class when it is first named, and crashes if two threads do so at once."""

from functools import cache

from PySide6 import QtCore, QtGui, QtWidgets


@cache
def make_qt_types() -> None:
    """Before any worker imports a page, which names many of them."""
    for module in (QtCore, QtGui, QtWidgets):
        for name in dir(module):
            getattr(module, name)
