"""Seeded damage to a file: what editors, spreadsheets, loggers and failing disks do to one."""

import contextlib
import io
import json
import re
import zipfile

NUMBERS = (
    *("0", "-1", "1", "2", "24", "25", "60", "99", "366", "1800", "1900", "2199", "9999", "00"),
    *("1e-320", "1e-9", "1e9", "1e18", "1e308", "-1e308", "1e999", "nan", "inf", "-inf", "-999"),
    *("2147483648", "9223372036854775808", "9" * 400, "9" * 5000, "1,5", "1.234,5", "²", "٣", "½"),
)
WORDS = (
    *("", " ", '"', "'", ",", ";", "\t", "\n", "\0", "-", "+", ":", ".", "(", "[", "]", "[]", "{}"),
    *("#", "<", "&", "&#0;", "=1+1", "水", "\u202e", "true", "none", "Total", "sep=", "Z", "PM"),
    *("0001-01-01", "9999-12-31", "2023-02-29", "2024-03-31 03:30", "2024-10-27 03:00", "24:00"),
    *("+99:99", "UTC+25", "Europe", "CET", "../x", "date", "hour", "year", "week", "unit", "value"),
    *("timezone", "quality", "period_start", "period_end", "[cfs]", "[MWh]", "[in]", "x" * 300),
    *("utf-16", "hex", "idna", "nonequidistant", "accumulative", "month"),
)
VALUES = (None, True, -1, 0, 0.5, 1e308, 10**9, 10**30, float("nan"), "", "x", [], {}, [[]], [0])
_NUMBER, _WORD = re.compile(r"\d+(?:\.\d+)?"), re.compile(r"[^\W\d][\w/]*")
_CELL = re.compile(r'[^,;\t\n"<>=]+')


def mutated(raw, chance):
    """`chance` is a `random.Random`."""
    if chance.random() < 0.1:
        return _bytes(raw, chance)
    if raw.startswith(b"PK"):
        return _archive(raw, chance)
    text = raw.decode()
    for _ in range(chance.choice((1, 1, 1, 2, 3))):
        with contextlib.suppress(ValueError):
            if text.startswith("{") and chance.random() < 0.8:
                text = json.dumps(_json(json.loads(text), chance))
                continue
        text = chance.choice((_token, _token, _token, _lines, _column))(text, chance)
    return text.encode(chance.choice(("utf-8",) * 18 + ("utf-16", "cp1252")), "replace")


def _token(text, chance):
    pattern, pool = chance.choice(((_NUMBER, NUMBERS), (_WORD, WORDS), (_CELL, NUMBERS + WORDS)))
    if not (found := list(pattern.finditer(text))):
        return text
    old = chance.choice(found)
    new = chance.choice(pool) if chance.random() < 0.85 else chance.choice(found)[0]
    if chance.random() < 0.2:
        return text.replace(old[0], new, 50)
    return text[: old.end() if chance.random() < 0.15 else old.start()] + new + text[old.end() :]


def _lines(text, chance):
    lines = text.split("\n")
    start = chance.randrange(len(lines))
    part = slice(start, start + chance.choice((1, 1, 2, 30, len(lines))))
    lines[part] = chance.choice(([], [], lines[part] * 2, lines[part][::-1], lines[part][::2]))
    return "\n".join(lines)


def _column(text, chance):
    separator = max(",;\t", key=text.count)
    rows = [line.split(separator) for line in text.split("\n")]
    at, copies = chance.randrange(max(map(len, rows))), chance.choice((0, 2, None))
    filler = [chance.choice(NUMBERS + WORDS)[:30]]
    for row in rows[copies is None :]:
        row[at : at + 1] = filler if copies is None else row[at : at + 1] * copies
    return "\n".join(map(separator.join, rows))


def _bytes(raw, chance):
    # A workbook's directory is at its end, and a table's header at its start.
    near_end = min(chance.randrange(700), len(raw))
    at = chance.choice((chance.randrange(len(raw)), near_end, len(raw) - near_end))
    flipped = raw[:at] + chance.randbytes(1) + raw[at + 1 :]
    return chance.choice((raw[:at], raw[at:], flipped, flipped, raw[:at] + bytes(len(raw) - at)))


def _archive(raw, chance):
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    names = [name for name in members if not re.search("theme|docProps", name)]
    name = chance.choice(names + [name for name in names if "worksheets" in name] * 4)
    members[name] = mutated(members[name], chance)
    if chance.random() < 0.03:
        del members[name]
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def _json(node, chance):
    if not node or not isinstance(node, dict | list) or chance.random() < 0.1:
        return chance.choice(VALUES)
    key = chance.choice(list(node) if isinstance(node, dict) else range(len(node)))
    node = node.copy()
    if chance.random() < 0.15:
        del node[key]
    else:
        node[key] = _json(node[key], chance)
    return node
