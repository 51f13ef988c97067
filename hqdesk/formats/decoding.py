"""Bytes to text, whatever the encoding and the line ends."""

import codecs
import re

import numpy as np

from hqdesk.core.errors import InputError
from hqdesk.formats.options import Ambiguous

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "gb18030", "cp932", "cp949", "big5"]
_SAMPLE_BYTES = 1 << 16


def decode(raw: bytes, source: str, encoding: str | None, notes: list[str]) -> str:
    """The text, with every line ending in a line feed alone."""
    chosen = _marked_encoding(raw) or encoding
    try:
        text = raw.decode(chosen or "utf-8")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        if chosen or _is_mostly_utf8(raw):
            name = (chosen or "utf-8").removesuffix("-sig")
            problem = f"line {line} is not valid {name}; save the file again as UTF-8"
            raise InputError(f"{source}: {problem}") from None
        text = _decode_code_page(raw, f"{source}: line {line}", notes)
    except (LookupError, ValueError):
        raise InputError(f"{chosen!r} is not an encoding such as utf-8 or cp1252") from None
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", text[:4096])) > 8:
        raise InputError(f"{source}: this is not a text file or an Excel workbook")
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n").replace("\0", "")


def is_xml(raw: bytes) -> bool:
    return bool(re.match(r"[\s\ufeff]*<[?!a-zA-Z]", _opening(raw)))


def declared_encoding(raw: bytes) -> str | None:
    """The code page that an XML file declares, unless an editor has since saved it as UTF-8."""
    found = re.match(r"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", _opening(raw))
    if found is None or found[1].lower().startswith("utf") or _is_mostly_utf8(raw):
        return None
    return found[1]


def _opening(raw: bytes) -> str:
    return raw[:1024].decode(_marked_encoding(raw) or "utf-8", "replace")


def whole_lines(raw: bytes) -> bytes:
    """Of text that may still be being written, the lines that are surely complete."""
    if is_xml(raw):  # its last tag shows whether it is whole
        return raw
    encoding = _marked_encoding(raw) or "utf-8"
    width = {"utf-16": 2, "utf-32": 4}.get(encoding[:6], 1)
    is_big = encoding.endswith("be") or raw.startswith((codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE))
    letters = np.frombuffer(raw, f"{'>' if is_big else '<'}u{width}", len(raw) // width)
    if (unwritten := letters == 0).any():  # a writer may set the size first and fill in later
        letters = letters[: np.argmax(unwritten)]
    ends = np.flatnonzero((letters == ord("\n")) | (letters == ord("\r")))
    return raw[: (ends[-1] + 1) * width] if len(ends) else b""


def _marked_encoding(raw: bytes) -> str | None:
    """By the byte-order mark, or by the zero bytes of UTF-16 that has none."""
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    start = raw[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_mostly_utf8(raw: bytes) -> bool:
    text = raw[:_SAMPLE_BYTES].decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(re.findall(r"[^\0-\x7f\ufffd]", text)) > 2 * broken


def _decode_code_page(raw: bytes, place: str, notes: list[str]) -> str:
    """No code page marks itself, so the choice is noted. It affects names, never numbers."""
    from charset_normalizer import from_bytes

    lines = (line for line in raw[: 16 * _SAMPLE_BYTES].splitlines() if not line.isascii())
    sample = b"\n".join(lines)[:_SAMPLE_BYTES]
    # Western text has its accents one or two at a time; other scripts fill whole words.
    likely = [] if re.search(rb"[\x80-\xff]{4}", sample) else ["cp1252"]
    likely += [match.encoding for match in from_bytes(sample, cp_isolation=_CODE_PAGES)]
    if likely[:1] != ["cp1253"] and _is_cyrillic(sample):
        likely.insert(0, "cp1251")
    for encoding in likely:
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        notes.append(f"not UTF-8, so read as {encoding}; if names look wrong, give --encoding")
        return text
    raise Ambiguous(f"{place} is not UTF-8, and its encoding is unclear", "encoding", _CODE_PAGES)


def _is_cyrillic(sample: bytes) -> bool:
    """A few Cyrillic words also pass for Korean or Chinese, whose bytes show no pattern of case."""
    words = [run.decode("cp1251", "replace") for run in re.findall(rb"[\x80-\xff]{2,}", sample)]
    return any(len(word) > 3 for word in words) and all(
        re.fullmatch("[\u0410-\u042f]?[\u0430-\u0451]+", word) for word in words
    )
