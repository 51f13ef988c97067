"""A number as people write it, with either decimal mark and any mark for thousands."""

import re

_GAPS = " \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}'’"
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?=\{mark}?\d)(?:[1-9]\d{{0,2}}([{other}{_GAPS}])\d{{3}}(?:\1\d{{3}})*|\d*)"
        rf"(?:\{mark}\d*)?(?:[eE][-+]?\d{{1,2}})?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_LONGEST = 40


def read_number(text: str, mark: str) -> float | None:
    """With `mark` as the decimal mark. None if it is no such number."""
    text = text.strip().replace("−", "-")
    if len(text) > _LONGEST or not _FORMS[mark].fullmatch(text):
        return None
    return float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
