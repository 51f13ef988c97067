"""The log file, which has the details that messages to the operator leave out."""

import logging
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from traceback import walk_tb

from hqdesk.core.paths import log_folder

_FILE_BYTES = 1 << 20
_OLD_FILES = 4
_REPEAT_S = 600


class _SharedLog(RotatingFileHandler):
    """Several windows may write to it. Each holds it open only for the moment of a record."""

    def emit(self, record: logging.LogRecord) -> None:
        try:
            super().emit(record)
        finally:
            stream, self.stream = self.stream, None
            with suppress(OSError):
                if stream is not None:
                    stream.close()

    def doRollover(self) -> None:
        with suppress(OSError):  # Windows renames no open file; the next record tries again
            super().doRollover()


class _Repeats(logging.Filter):
    """A fault that comes at every turn of the watch would soon push all else out of the log."""

    def __init__(self) -> None:
        super().__init__()
        self._logged: dict[str, float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if not record.exc_info:
            return True
        now, fault = record.created, f"{record.getMessage()} {record.exc_info[0]}"
        fault += str([(frame.f_code, line) for frame, line in walk_tb(record.exc_info[2])])
        self._logged = {key: at for key, at in self._logged.items() if 0 <= now - at < _REPEAT_S}
        is_new = fault not in self._logged
        self._logged.setdefault(fault, now)
        return is_new


def log_file() -> Path:
    return log_folder() / "hqdesk.log"


def start_logging() -> logging.Handler:
    """Send the log to a rotating file, or to standard error if the file cannot be written."""
    handler: logging.Handler
    try:
        log_folder().mkdir(parents=True, exist_ok=True)
        handler = _SharedLog(
            log_file(), "a", _FILE_BYTES, _OLD_FILES, "utf-8", errors="backslashreplace"
        )
    except OSError:
        handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
    handler.addFilter(_Repeats())
    logging.getLogger().addHandler(handler)
    logging.getLogger("hqdesk").setLevel(logging.INFO)
    logging.captureWarnings(True)
    return handler
