"""Whether a window can be shown. Qt cannot be asked: without a display it aborts the process."""

import ctypes
import os
import sys


def has_display() -> bool:
    if sys.platform in ("win32", "darwin"):
        return True
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if os.environ.get("WAYLAND_DISPLAY") or platform not in ("", "xcb", "wayland"):
        return True
    return bool(os.environ.get("DISPLAY")) and _x_server_answers()


def _x_server_answers() -> bool:
    """`DISPLAY` often outlives its server, as in a container or an old terminal session."""
    try:
        xcb = ctypes.CDLL("libxcb.so.1")
    except OSError:
        return True  # there may be one, and the missing library is then what to report
    xcb.xcb_connect.restype = ctypes.c_void_p
    # The connection stays open, since a server that loses its only client resets itself.
    return not xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None)))
