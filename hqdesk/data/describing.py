"""Changing a workspace's `cascade.toml` without losing what somebody else wrote in it."""

from dataclasses import dataclass
from itertools import count
from pathlib import Path

from hqdesk.core.errors import InputError
from hqdesk.core.files import replace_text, replacing
from hqdesk.network.cascade import Cascade
from hqdesk.network.file import cascade_text, parse_cascade
from hqdesk.network.series import river_series
from hqdesk.storage.folder import CASCADE_FILE, decoded_toml
from hqdesk.storage.workspace import Workspace


class ChangedOnDisk(InputError):
    """The file is no longer the one that the edits were made to."""


@dataclass(frozen=True)
class Description:
    cascade: Cascade
    content: bytes | None
    """The file that it was read from. None if that was unreadable."""
    stored_series: frozenset[str]

    def left_behind(self, edited: Cascade) -> list[str]:
        """The plants, and units of other plants, whose history the edited river would not see."""
        lost = (self.stored_series & river_series(self.cascade).keys()) - set(river_series(edited))
        owners = {name.rpartition(".")[0] for name in lost}
        plants = {owner.partition(".")[0] for owner in owners} - set(edited.ids)
        return sorted(plants | {owner for owner in owners if owner.partition(".")[0] not in plants})


def read_description(workspace: Workspace) -> Description:
    """As the file has it now, or as it was when the workspace opened if it is broken."""
    content = _content(workspace)
    cascade = _parsed(content)
    stored = frozenset(workspace.history.units())
    return Description(cascade or workspace.cascade, content if cascade else None, stored)


def save_description(
    workspace: Workspace, edited: Cascade, original: Description, *, overwrite: bool = False
) -> Path | None:
    """Replace the file. Returns the copy kept of one with comments, or with others' changes."""
    with workspace.database.writing():  # so that no other window saves between look and write
        return _save(workspace, edited, original, overwrite)


def _save(
    workspace: Workspace, edited: Cascade, original: Description, overwrite: bool
) -> Path | None:
    path, content = workspace.folder / CASCADE_FILE, _content(workspace)
    changed = content is not None and content != original.content
    if changed and not overwrite:
        raise ChangedOnDisk(f"{CASCADE_FILE} was changed outside this window after it was read.")
    copy = None
    if content and (changed or _has_comments(content, original.cascade)):
        names = (path.with_name(f"cascade.before-{number}.toml") for number in count(1))
        copy = next(name for name in names if not name.exists())
        with replacing(copy) as draft:
            draft.write_bytes(content)
    replace_text(path, cascade_text(edited))
    return copy


def _content(workspace: Workspace) -> bytes | None:
    path = workspace.folder / CASCADE_FILE
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def _parsed(content: bytes | None) -> Cascade | None:
    try:
        return parse_cascade(decoded_toml(content or b""), CASCADE_FILE)
    except (InputError, UnicodeDecodeError):
        return None


def _has_comments(content: bytes, cascade: Cascade) -> bool:
    """A "#" that belongs to a name is written again, so only comments make the counts differ."""
    return decoded_toml(content).count("#") > cascade_text(cascade).count("#")
