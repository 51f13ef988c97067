"""Finding the sections that have all of some words."""

import math
from dataclasses import dataclass

from .pages import CONTENTS, Manual


@dataclass(frozen=True)
class Hit:
    address: str
    """`page.md#anchor`."""
    title: str
    page_title: str


def search(manual: Manual, query: str) -> list[Hit]:
    """The best first. A word in a heading counts most, then the words standing together."""
    words = query.casefold().split()
    scored = []
    for name, page in manual.items():
        for section in page.sections if words and name != CONTENTS else ():
            title, text = section.title.casefold(), section.text.casefold()
            here = [word for word in words if word in title or word in text]
            if here and all(word in here or word in page.title.casefold() for word in words):
                score = sum(4 * (word in title) + math.log1p(text.count(word)) for word in words)
                score += 3 * (" ".join(words) in f"{title} {text}")
                scored.append((score, Hit(f"{name}#{section.anchor}", section.title, page.title)))
    return [hit for _, hit in sorted(scored, key=lambda each: -each[0])]
