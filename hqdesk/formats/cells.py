"""A column's text, with a line a cell, to its cells."""

_MANY_CELLS = 500_000
_SLICE_CHARACTERS = 1 << 20


def split_cells(text: str) -> list[str]:
    """In a very long column, equal cells are one object: a long table repeats names and times."""
    if len(text) < _MANY_CELLS or text.count("\n") < _MANY_CELLS:
        return text.split("\n")
    cells: list[str] = []
    known: dict[str, str] = {}
    start = 0
    while start <= len(text):
        stop = text.find("\n", start + _SLICE_CHARACTERS)
        stop = len(text) if stop < 0 else stop
        part = text[start:stop].split("\n")
        cells += map(known.setdefault, part, part)
        start = stop + 1
    return cells
