"""Damages a history file as disks and careless copies do, and tells what came of it."""

from contextlib import suppress

from hqdesk.core.errors import InputError
from hqdesk.storage.restore import restore
from hqdesk.storage.workspace import Workspace
from tests.faults.sample import FORMAT_1, stored, unpacked

WAYS = ("zeroed page", "overwritten bytes", "flipped bit", "damaged header", "cut short")
_PAGE = 4096


def damaged(whole, way, chance):
    content, at = bytearray(whole), chance.randrange(len(whole) - 200)
    if way == "zeroed page":
        at -= at % _PAGE
        content[at : at + _PAGE] = bytes(_PAGE)
    elif way == "overwritten bytes":
        content[at : at + 200] = chance.randbytes(200)
    elif way == "flipped bit":
        content[at] ^= 1 << chance.randrange(8)
    elif way == "damaged header":
        content[chance.choice((at % 110, at % _PAGE))] = chance.randrange(256)
    else:
        del content[at:]
    return bytes(content)


def outcome(folder, way, chance, expected):
    """One of "unharmed", "told" and "misread". It fails if more harm is done, or restore fails."""
    path = unpacked(folder) / "history.sqlite"
    path.write_bytes(content := damaged(path.read_bytes(), way, chance))
    try:
        workspace = Workspace.open(folder, read_only=True)
        workspace.database.check()  # as the window does, and a command before it writes
        found = "unharmed" if stored(workspace) == expected else "misread"
    except InputError as error:
        assert str(error).startswith(str(path)), error
        found = "told"
    with suppress(InputError):  # the readers alone, as in a command that writes nothing
        stored(Workspace.open(folder, read_only=True))
    assert path.read_bytes() == content
    kept = restore(folder, FORMAT_1).kept
    assert (kept / "history.sqlite").exists()
    assert stored(Workspace.open(folder)) == expected
    return found
