"""The log file, which has the details that messages to the operator leave out."""

import logging
from logging.handlers import RotatingFileHandler
from pathlib import Path

from hqdesk.paths import log_folder

_FILE_BYTES = 1 << 20
_OLD_FILES = 4


def log_file() -> Path:
    return log_folder() / "hqdesk.log"


def start_logging() -> logging.Handler:
    """Send the log to a rotating file, or to standard error if the file cannot be written."""
    handler: logging.Handler
    try:
        log_folder().mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_file(), "a", _FILE_BYTES, _OLD_FILES, encoding="utf-8")
    except OSError:
        handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
    logging.getLogger().addHandler(handler)
    logging.getLogger("hqdesk").setLevel(logging.INFO)
    logging.captureWarnings(True)
    return handler
