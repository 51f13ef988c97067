"""What the set-up says, and how it gives up."""

import sys


class SetupError(Exception):
    """The message says what is missing and what to do about it."""


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
