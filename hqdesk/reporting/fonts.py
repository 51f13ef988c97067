"""A font for each letter, from those on this computer. The PDF carries the letters it uses."""

import os
import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import chain, groupby
from pathlib import Path

import reportlab
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont

from hqdesk.reporting.right_to_left import visual_order

_FAMILIES = (
    ("segoeui", "segoeuib"),
    ("notosans-regular", "notosans-bold"),
    ("arial", "arial bold"),
    ("liberationsans-regular", "liberationsans-bold"),
    ("dejavusanscondensed", "dejavusanscondensed-bold"),
    ("dejavusans", "dejavusans-bold"),
    ("vera", "verabd"),  # comes with reportlab, and has little more than Latin-1
)
_BROAD = re.compile(
    "dejavusans$|arial unicode|droidsansfallback|msyh$|yugothr|malgun$|wqy|nirmala$"
)
_READERS_OWN = {
    "gb2312": "STSong-Light",
    "shift_jis": "HeiseiKakuGo-W5",
    "euc_kr": "HYGothic-Medium",
}
"""East Asian fonts that most PDF readers supply, by the character set that each covers."""
_PLAINER = {"→": ">", "▲": "!", "−": "-", "\N{NARROW NO-BREAK SPACE}": "\N{NO-BREAK SPACE}"}


def font_folders() -> list[Path]:
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 - `Path.home` fails if there is none
    windows = [Path(os.environ[name], "Fonts") for name in ("WINDIR",) if name in os.environ]
    usual = (
        "/usr/share/fonts",
        "/usr/local/share/fonts",
        "/System/Library/Fonts",
        "/Library/Fonts",
    )
    own = ("AppData/Local/Microsoft/Windows/Fonts", ".local/share/fonts", ".fonts", "Library/Fonts")
    return [*windows, *map(Path, usual), *(home / each for each in own)]


class Fonts:
    """A name that cannot be set for sure gets its entry in `stand_ins` instead, or beside it."""

    def __init__(self, stand_ins: Mapping[str, str]) -> None:
        self.missing: set[str] = set()
        """The letters that no font on this computer has."""
        self._files = {
            Path(name).stem.lower(): Path(folder, name)
            for root in (*font_folders(), Path(reportlab.__file__).parent / "fonts")
            for folder, _, names in os.walk(root)
            for name in sorted(names)
            if name.lower().endswith((".ttf", ".ttc"))
        }
        pairs = ([_loaded(self._files.get(name)) for name in family] for family in _FAMILIES)
        self._main = next((regular, bold) for regular, bold in pairs if regular and bold)
        self._found: dict[tuple[str, bool], tuple[str, str]] = {}
        self._names: dict[str, str] = {}
        for name in sorted(stand_ins, key=len, reverse=True):
            fonts = {font for font, _ in self.runs(name)}
            if fonts & set(_READERS_OWN.values()):
                self._names[name] = f"{name} ({stand_ins[name]})"
            elif self.missing & set(name):
                self._names[name] = stand_ins[name]

    def readable(self, text: str) -> str:
        names = "|".join(map(re.escape, self._names))
        return re.sub(names, lambda name: self._names[name[0]], text) if names else text

    def name(self, bold: bool = False) -> str:
        return self._main[bold].fontName

    def runs(self, text: str, bold: bool = False) -> list[tuple[str, str]]:
        """The text from left to right, in pieces with their fonts' names."""
        letters = visual_order(unicodedata.normalize("NFC", re.sub(r"[\x00-\x1f]+", " ", text)))
        for letter in letters:
            if (letter, bold) not in self._found:
                self._found[letter, bold] = self._find(letter, bold)
        pieces = groupby((self._found[letter, bold] for letter in letters), lambda each: each[0])
        return [(font, "".join(letter for _, letter in piece)) for font, piece in pieces]

    def width(self, text: str, size: float, bold: bool = False) -> float:
        return sum(pdfmetrics.stringWidth(run, font, size) for font, run in self.runs(text, bold))

    def _find(self, letter: str, bold: bool) -> tuple[str, str]:
        if unicodedata.category(letter) == "Cf":
            return self.name(bold), ""
        if letter in _PLAINER and not _has(self._main[bold], letter):
            letter = _PLAINER[letter]
        for font in chain([self._main[bold]], self._others()):
            if _has(font, letter):
                return font.fontName, letter
        self.missing.add(letter)
        for characters, name in _READERS_OWN.items():
            if letter.encode(characters, "ignore"):
                pdfmetrics.registerFont(UnicodeCIDFont(name))
                return name, letter
        return self.name(bold), "?"

    def _others(self) -> Iterator[TTFont]:
        """Those with many scripts first, and then plain ones before the bold and the slanted."""
        names = sorted(self._files, key=lambda name: (not _BROAD.match(name), len(name), name))
        return filter(None, (_loaded(self._files[name]) for name in names))


def _has(font: TTFont, letter: str) -> bool:
    return bool(font.face.charToGlyph.get(ord(letter)))


@cache
def _loaded(path: Path | None) -> TTFont | None:
    if path is None:
        return None
    try:
        font = TTFont(re.sub(r"\W", "-", path.stem, flags=re.ASCII), path)
    except Exception:  # damaged, not TrueType inside, or not licensed for embedding
        return None
    pdfmetrics.registerFont(font)
    return font
