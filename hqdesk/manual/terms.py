"""The manual's list of terms, for explaining the words of a caption."""

import re

from .pages import ManualPage

TERMS = "terms.md"
"""Its table has a row for each term. Commas part the names of one."""
_MOST_WORDS = 4


def explain(page: ManualPage, caption: str) -> list[str]:
    """A line for each term in it. A sentence gets none, as it should be plain by itself."""
    rest = re.sub(r"\(.*?\)", "", caption)
    if len(rest.split()) > _MOST_WORDS:
        return []
    rest = " ".join(rest.split())
    rows = [row for section in page.sections for row in section.rows]
    meanings = {name: meaning for names, meaning in rows for name in names.split(", ")}
    lines: dict[str, str] = {}
    for name in sorted(meanings, key=len, reverse=True):
        rest, count = re.subn(rf"\b{re.escape(name)}s?\b", "", rest, flags=re.IGNORECASE)
        if count:
            lines.setdefault(meanings[name], f"{name[0].upper()}{name[1:]}: {meanings[name]}")
    return list(lines.values())
