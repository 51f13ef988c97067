"""Reviews in processes of their own, one a core.

Threads do not scale here: only the solver releases Python's lock. `multiprocessing` is not used
either. It would run the caller's script again in each child, and its children outlive a parent
that is killed. A worker is `hqdesk-cli reviews --worker`, which takes a line of JSON for each day,
answers with one, and ends the moment that its input closes.
"""

import json
import os
import subprocess
import sys
import traceback
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any, NoReturn

from hqdesk.core.errors import Cancelled, InputError
from hqdesk.core.paths import package_folder
from hqdesk.core.progress import SILENT, Progress
from hqdesk.network.file import cascade_text, parse_cascade
from hqdesk.storage.database import Database
from hqdesk.storage.folder import HISTORY_FILE
from hqdesk.storage.workspace import Workspace
from hqdesk.version import VERSION

Task = Callable[[Workspace, date, Progress], None]
_POLL_S = 0.05
_BLAS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "OMP_NUM_THREADS")


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def attempt(task: Task, workspace: Workspace, day: date, progress: Progress) -> str:
    """The traceback of a fault, which should not cost the other days. Empty if all went well."""
    try:
        task(workspace, day, progress)
    except (InputError, Cancelled):
        raise
    except Exception:
        return traceback.format_exc()
    return ""


def in_workers(
    workspace: Workspace, days: Sequence[date], count: int, progress: Progress
) -> Generator[tuple[date, str], None, None]:
    """Each day as it is done, with its fault. It ends early if workers cannot be started here.

    Closing the iterator ends the workers.
    """
    waiting = list(reversed(days))
    answers: SimpleQueue[tuple[_Worker, dict[str, Any] | None]] = SimpleQueue()
    workers: list[_Worker] = []

    def hire() -> None:
        if command := _command():
            with suppress(OSError):
                workers.append(_Worker(command, workspace, answers))

    try:
        for _ in range(count):
            hire()
        while workers:
            progress.check()
            try:
                worker, answer = answers.get(timeout=_POLL_S)
            except Empty:
                continue
            if worker not in workers:
                continue
            if answer and "error" in answer:
                raise InputError(answer["error"])
            done, worker.day = worker.day, None
            if answer and answer.get("version") == VERSION and waiting:
                worker.take(waiting.pop())
            else:
                worker.end()
                workers.remove(worker)
                if done and waiting:
                    hire()
            if done:
                yield done, answer["fault"] if answer else "its worker process ended unexpectedly"
    finally:
        for worker in workers:
            worker.end()


def _command() -> list[str] | None:
    """None where Python is embedded in a program that would not understand it."""
    program = Path(sys.executable or "unknown")
    if getattr(sys, "frozen", False):
        beside = program.with_name(f"hqdesk-cli{program.suffix}")
        return [str(beside)] if beside.is_file() else None
    return [str(program), "-P", "-m", "hqdesk"] if "python" in program.name.lower() else None


class _Worker:
    def __init__(
        self,
        command: list[str],
        workspace: Workspace,
        answers: "SimpleQueue[tuple[_Worker, dict[str, Any] | None]]",
    ) -> None:
        self.day: date | None = None
        self._answers = answers
        # The package's folder comes last, as it may be all of site-packages.
        paths = [*map(os.path.abspath, sys.path), str(package_folder().parent)]
        self._process = subprocess.Popen(
            [*command, "reviews", "--worker", str(workspace.folder.absolute())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | dict.fromkeys(_BLAS, "1") | {"PYTHONPATH": os.pathsep.join(paths)},
            start_new_session=True,  # Ctrl+C is the parent's to hear
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        # The description is sent, since the file may have been edited after it was read.
        self._listener = Thread(target=self._listen, args=[cascade_text(workspace.cascade)])
        self._listener.daemon = True
        self._listener.start()

    def take(self, day: date) -> None:
        self.day = day
        self._send(day.isoformat())

    def end(self) -> None:
        """A write that is cut short is rolled back by SQLite."""
        self._process.kill()
        self._process.wait()
        # On Windows, a virtual environment's python.exe is only a launcher of the real one.
        with suppress(OSError):
            if self._process.stdin:
                self._process.stdin.close()
        self._listener.join()

    def _send(self, text: str) -> None:
        with suppress(OSError, ValueError):  # the listener reports a worker that has gone
            if self._process.stdin:
                self._process.stdin.write(f"{json.dumps(text)}\n".encode())
                self._process.stdin.flush()

    def _listen(self, description: str) -> None:
        self._send(description)
        if self._process.stdout:
            with self._process.stdout as lines:
                for line in lines:
                    with suppress(ValueError, TypeError):  # something printed while Python started
                        self._answers.put((self, dict(json.loads(line))))
        self._answers.put((self, None))


def serve(folder: Path, task: Task) -> NoReturn:
    """The worker's side."""
    # Stray prints must not reach the parent. And on Windows, loading a library waits for
    # ever while another thread is reading standard input.
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb", 0)
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    inbox: SimpleQueue[str] = SimpleQueue()

    def listen() -> None:
        try:
            for line in orders:
                inbox.put(json.loads(line))
        finally:
            os._exit(0)

    Thread(target=listen, daemon=True).start()
    cascade = parse_cascade(inbox.get(), str(folder))
    workspace = Workspace(folder, cascade, Database.open(folder / HISTORY_FILE))
    answer: dict[str, str] = {}
    while True:
        answers.write(f"{json.dumps(answer | {'version': VERSION})}\n".encode())
        try:
            answer = {"fault": attempt(task, workspace, date.fromisoformat(inbox.get()), SILENT)}
        except InputError as error:
            answer = {"error": str(error)}
