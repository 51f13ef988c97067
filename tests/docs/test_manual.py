"""The manual is whole, and keeps up with the product."""

import argparse
import json
import re
from importlib import import_module
from urllib.parse import urlsplit

import pytest

import hqdesk
from hqdesk.cli import COMMANDS
from hqdesk.core.paths import manual_folder
from hqdesk.manual.pages import CONTENTS, VALIDATION, groups, read_manual, read_page
from hqdesk.manual.search import search
from hqdesk.manual.terms import TERMS, explain
from installer.screenshots import PICTURES

DOCS = manual_folder()
ROOT = DOCS.parent


@pytest.fixture(scope="module")
def manual():
    return read_manual(DOCS)


def links(page):
    return [link for section in page.sections for link in section.links]


def text(page):
    return " ".join(f"{section.title} {section.text}" for section in page.sections)


def broken_links(pages):
    """`pages` are by path."""
    broken = []
    for file, page in pages.items():
        for link in map(urlsplit, links(page)):
            target = (file.parent / link.path).resolve() if link.path else file
            anchors = [each.anchor for each in pages[target].sections] if target in pages else []
            if not link.scheme and not (target.is_file() and link.fragment in ["", *anchors]):
                broken.append(f"{file.name}: {link.geturl()}")
    return broken


def test_every_link_and_anchor_resolves(manual):
    pages = {DOCS / name: page for name, page in manual.items()}
    outside = {file: read_page(file) for file in (ROOT / "README.md", DOCS / VALIDATION)}
    assert broken_links(pages | outside) == []


def test_the_measured_figures_are_outside_the_manual_and_no_page_leads_there(manual):
    assert {file.name for file in DOCS.glob("*.md")} - set(manual) == {VALIDATION}
    assert [link for page in manual.values() for link in links(page) if VALIDATION in link] == []
    assert [name for name, page in manual.items() if "tests.benchmarks" in text(page)] == []


def test_a_broken_link_is_noticed(tmp_path):
    file = tmp_path.resolve() / "a.md"
    file.write_text(
        "# A\n\n[1](#a) [2](#b) [3](a.md#a) [4](b.md) ![5](c.png) [6](https://x.invalid)"
    )
    assert broken_links({file: read_page(file)}) == ["a.md: #b", "a.md: b.md", "a.md: c.png"]


def test_the_contents_and_the_readme_list_every_page(manual):
    listed = [name for names in groups(manual).values() for name in names]
    assert sorted([CONTENTS, *listed]) == sorted(manual)
    wanted = {f"docs/{name}" for name in (*manual, VALIDATION)}
    assert wanted <= set(links(read_page(ROOT / "README.md")))


def test_every_picture_is_made_by_the_script_and_shown(manual):
    shown = {link for page in manual.values() for link in links(page) if link.endswith(".png")}
    files = list((DOCS / "images").iterdir())
    assert shown == {f"images/{name}.png" for name in PICTURES}
    assert shown == {f"images/{file.name}" for file in files}
    assert max(file.stat().st_size for file in files) < 150_000


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_has_its_row_and_its_flags_are_there_or_one_link_away(manual, command):
    lines = (DOCS / "commands.md").read_text(encoding="utf-8").splitlines()
    [row] = [line for line in lines if line.startswith(f"| `{command} ")]
    linked = [("commands.md", anchor) for anchor in re.findall(r"\(#([\w-]+)\)", row)]
    told = [row]
    for name, anchor in (*linked, ("file-formats.md", "flags-that-settle-ambiguity")):
        told += [each.text for each in manual[name].sections if each.anchor == anchor]
    import_module(f"hqdesk.cli.{COMMANDS[command]}").configure(parser := argparse.ArgumentParser())
    flags = set(re.findall(r"--[\w-]+", parser.format_usage()))
    assert flags - {"--from", "--to"} - set(re.findall(r"--[\w-]+", " ".join(told))) == set()


def test_every_promised_json_key_is_told(manual):
    promised = json.loads((ROOT / "tests/cli/promised.json").read_text(encoding="utf-8"))
    told = {
        word
        for page in manual.values()
        for code in re.findall(r"<code>(.*?)</code>", page.html, flags=re.DOTALL)
        for word in re.findall(r"\w+", code)
    }
    paths = {name: " ".join((each | {"flags": ""}).values()) for name, each in promised.items()}
    untold = {name: set(re.findall(r"\w+", each)) - told for name, each in paths.items()}
    assert {name: keys for name, keys in untold.items() if keys} == {}


@pytest.mark.parametrize(
    ("caption", "terms"),
    [
        ("Mean head (cm)", ["Head"]),
        ("Violations (11)", ["Violation"]),
        ("Sum of\nchanges", ["Sum of changes"]),
        ("Unbeaten Pareto policies", ["Unbeaten"]),
        ("Days ahead", []),
        ("Plant (strategic)", []),
        ("Two plants are losing head now", []),
    ],
)
def test_a_caption_is_explained_by_its_whole_words(manual, caption, terms):
    assert [line.partition(":")[0] for line in explain(manual[TERMS], caption)] == terms


def test_the_public_names_are_told(manual):
    assert set(re.findall(r"hqdesk\.(\w+)", text(manual["python.md"]))) == set(hqdesk.__all__)


def test_the_architecture_names_every_package_and_nothing_that_is_gone():
    page = (DOCS / "architecture.md").read_text(encoding="utf-8")
    named = set(re.findall(r"`((?:hqdesk|ui|installer|resources|docs|tests)/[\w/.]+)`", page))
    assert [path for path in named if not (ROOT / path).exists()] == []
    packages = [
        file.parent for top in ("hqdesk", "ui") for file in ROOT.glob(f"{top}/*/__init__.py")
    ]
    assert {package.relative_to(ROOT).as_posix() for package in packages} <= named


def test_anchors_are_those_of_github_and_markup_stays_text(tmp_path):
    headings = "# Is it real?\n## `a`, `b` and c-d\n## Keys\n```\n# no heading\n```\n## Keys\n"
    (file := tmp_path / "a.md").write_text(f"{headings}<img src='x'>")
    page = read_page(file)
    assert [each.anchor for each in page.sections] == [
        "is-it-real",
        "a-b-and-c-d",
        "keys",
        "keys-1",
    ]
    assert "<img" not in page.html and '<h2 id="keys-1">' in page.html


def test_a_search_wants_every_word_and_puts_headings_first(tmp_path):
    (tmp_path / "a.md").write_text("# Lake\n\nA trip, then a drill.\n## Trip drill\n\nStop.\n")
    (tmp_path / "b.md").write_text("# Dam\n## Crest\n\n| A |\n|---|\n| Trip (`--x`) |\n")

    def found(query):
        return [hit.address for hit in search(read_manual(tmp_path), query)]

    assert found("TRIP drill") == ["a.md#trip-drill", "a.md#lake"]
    assert found("dam trip") == found("(--x") == ["b.md#crest"]
    assert found("trip flood") == found("  ") == []
