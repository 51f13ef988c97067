"""Markdown pages as HTML, with their sections and links."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from markdown_it import MarkdownIt
from markdown_it.token import Token

CONTENTS = "README.md"
"""The page that lists the others, under a heading for each group."""
VALIDATION = "validation.md"
"""The measured figures. They lie in the same folder, but are no part of the manual."""


@dataclass(frozen=True)
class ManualSection:
    """From one heading, of any level, to the next."""

    anchor: str
    title: str
    text: str
    links: tuple[str, ...]
    """Where its links and pictures lead, as written."""
    rows: tuple[list[str], ...]
    """The cells of its tables, without their headings."""


@dataclass(frozen=True)
class ManualPage:
    html: str
    sections: tuple[ManualSection, ...]

    @property
    def title(self) -> str:
        return self.sections[0].title


Manual = dict[str, ManualPage]
"""By file name."""


def read_manual(folder: Path) -> Manual:
    files = sorted(folder.glob("*.md"))
    return {file.name: read_page(file) for file in files if file.name != VALIDATION}


def read_page(file: Path) -> ManualPage:
    """Raw HTML stays text. A page that starts with no heading gets its file's name for one."""
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    text = file.read_text(encoding="utf-8")
    tokens = markdown.parse(text if text.startswith("#") else f"# {file.stem}\n\n{text}")
    starts = [place for place, token in enumerate(tokens) if token.type == "heading_open"]
    sections, used = [], Counter[str]()
    for start, end in zip(starts, [*starts[1:], len(tokens)], strict=True):
        title, body = _plain(tokens[start + 1]), tokens[start + 3 : end]
        slug = re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")  # as GitHub has it
        anchor = f"{slug}-{used[slug]}" if used[slug] else slug
        used[slug] += 1
        tokens[start].attrSet("id", anchor)
        words = " ".join(" ".join(map(_plain, body)).split())
        sections.append(ManualSection(anchor, title, words, _links(body), _rows(body)))
    return ManualPage(markdown.renderer.render(tokens, markdown.options, {}), tuple(sections))


def groups(manual: Manual) -> dict[str, list[str]]:
    """The pages' names under each heading of the contents."""
    return {
        section.title: [link for link in dict.fromkeys(section.links) if link in manual]
        for section in manual[CONTENTS].sections[1:]
    }


def _plain(token: Token) -> str:
    if token.children:
        return "".join(map(_plain, token.children))
    return " " if token.type.endswith("break") else token.content


def _links(tokens: list[Token]) -> tuple[str, ...]:
    parts = (part for token in tokens for part in token.children or ())
    return tuple(str(to) for part in parts if (to := part.attrGet("href") or part.attrGet("src")))


def _rows(tokens: list[Token]) -> tuple[list[str], ...]:
    rows: list[list[str]] = []
    for token, following in pairwise(tokens):
        if token.type == "tr_open":
            rows.append([])
        elif token.type == "td_open":
            rows[-1].append(_plain(following))
    return tuple(filter(None, rows))
