"""Conditions that the operating system sets: too little room, and no right to write."""

import os
import shutil
import signal
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

_NOBODY = 65534


def files_of(folder):
    return {
        p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()
    }


@contextmanager
def no_file_beyond(size):
    """The kernel refuses any write past that many bytes of a file, as on a full disk."""
    resource = pytest.importorskip("resource")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
        signal.signal(signal.SIGXFSZ, handler)


@contextmanager
def public_copy(folder):
    """One that every user may read, which pytest's own folders are not."""
    with tempfile.TemporaryDirectory() as place:
        Path(place).chmod(0o755)
        yield shutil.copytree(folder, Path(place, "river"))


def as_reader_of(folder, check):
    """Runs `check` in a child that may read the folder but not write to it."""
    if not hasattr(os, "fork"):
        pytest.skip("needs fork")
    for path in (*folder.rglob("*"), folder):
        path.chmod(0o555 if path.is_dir() else 0o444)
    hear, tell = os.pipe()
    if (child := os.fork()) == 0:
        try:
            signal.alarm(300)  # rather than hang the suite
            if os.getuid() == 0:  # permissions do not bind root
                os.setgid(_NOBODY)
                os.setuid(_NOBODY)
            check()
            os.write(tell, b"passed")
        except BaseException as error:
            os.write(tell, repr(error).encode())
        finally:
            os._exit(0)
    os.close(tell)
    with os.fdopen(hear) as answer:
        told = answer.read()
    os.waitpid(child, 0)
    assert told == "passed"
