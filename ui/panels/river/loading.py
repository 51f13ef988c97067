"""Imports that the window must not wait for. Each is a job, and makes no Qt object."""

from importlib import import_module

from hqdesk.core.progress import Progress


def load_desk(_progress: Progress) -> None:
    """The desk brings in the plots and the engine, which take most of a second."""
    import_module(".desk", __package__)


def load_feed_dialog(_progress: Progress) -> None:
    import_module(".feed_dialog", __package__)
