"""Sets up a checkout on a machine that has only Python. It uses the standard library alone."""

import sys

if sys.version_info < (3, 11):  # noqa: UP036 (this is the message for older ones)
    sys.exit(f"HQ Desk needs Python 3.11 or later; this is {sys.version.split()[0]}.")
