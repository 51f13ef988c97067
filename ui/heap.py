"""Giving the memory of finished jobs back to the system.

glibc keeps a heap for each thread, and each stays as large as its largest job: hundreds of MB in
all. With any other C library these functions do nothing.
"""

import ctypes
import sys
from functools import cache

_M_ARENA_MAX = -8
_PR_SET_THP_DISABLE = 41


def share_one_heap() -> None:
    """To be called before the first thread starts."""
    if (library := _glibc()) is not None:
        library.mallopt(_M_ARENA_MAX, 1)
        # numpy asks for huge pages, and the kernel would fill what was given back with them.
        library.prctl(_PR_SET_THP_DISABLE, *map(ctypes.c_ulong, (1, 0, 0, 0)))


def return_free_memory() -> None:
    if (library := _glibc()) is not None:
        library.malloc_trim(ctypes.c_size_t(0))


@cache
def _glibc() -> ctypes.CDLL | None:
    library = ctypes.CDLL(None) if sys.platform == "linux" else None
    return library if hasattr(library, "gnu_get_libc_version") else None
