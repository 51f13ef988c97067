"""What is kept of an unexpected failure, and what the user is told."""

from collections.abc import Sequence
from datetime import UTC, datetime

from hqdesk.version import VERSION

LOG_FILE = "hqdesk-cli.log"


def record_failure(error: Exception, words: Sequence[str]) -> str:
    """Add the traceback to the log, and return a plain line that points to it."""
    import traceback

    from hqdesk.core.paths import log_folder

    cause = f"unexpected failure: {str(error) or type(error).__name__}"
    path = log_folder() / LOG_FILE
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a", encoding="utf-8", errors="backslashreplace") as log:
            log.write(f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} {VERSION} {list(words)}\n")
            traceback.print_exception(error, file=log)
    except OSError:
        return f"{cause}. The log {path} could not be written."
    return f"{cause}. Details are in {path}"
