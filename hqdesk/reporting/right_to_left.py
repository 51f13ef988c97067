"""Hebrew and Arabic names inside English sentences, for a PDF that only sets left to right."""

import re
import unicodedata
from functools import cache

_LETTERS = "\u0590-\u065f\u066e-\u06ef\u06fa-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
_NAME = re.compile(f"[{_LETTERS}](?:[{_LETTERS}\u200c\\d '\"-]*[{_LETTERS}])?(?: \\d+(?![\\d:.]))?")
_FORMS = {(0, 0): "isolated", (0, 1): "initial", (1, 0): "final", (1, 1): "medial"}


def visual_order(text: str) -> str:
    """Each name is turned round, and kept on one line."""
    return _NAME.sub(lambda name: _turned(name[0]), text)


def _turned(name: str) -> str:
    letters = "".join(each for each in name if not unicodedata.combining(each))  # vowel points
    pieces = re.findall(r"\d+|.", _joined(letters).replace(" ", "\N{NO-BREAK SPACE}"))
    return "".join(reversed(pieces))


def _joined(letters: str) -> str:
    """An Arabic letter's shape depends on which of its neighbours it joins."""
    shapes = _shapes()
    pieces = re.findall("\u0644[\u0622\u0623\u0625\u0627]|.", letters)  # lam and alef are one
    links = [
        (one, "initial") in shapes and (following, "final") in shapes
        for one, following in zip(["", *pieces], [*pieces, ""], strict=True)
    ]
    return "".join(
        shapes.get((piece, _FORMS[links[n], links[n + 1]]), piece) for n, piece in enumerate(pieces)
    )


@cache
def _shapes() -> dict[tuple[str, str], str]:
    shapes = {}
    for code in (*range(0xFB50, 0xFC00), *range(0xFE80, 0xFEFD)):
        if parts := unicodedata.decomposition(chr(code)).split():
            letters = "".join(chr(int(each, 16)) for each in parts[1:])
            shapes[letters, parts[0].strip("<>")] = chr(code)
    return shapes
