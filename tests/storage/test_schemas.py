"""What is stored keeps its keys and types: `schemas.json` may only grow.

`python -m tests.storage.test_schemas` adds what is new to it.
"""

import json
import pkgutil
from dataclasses import dataclass, is_dataclass
from importlib import import_module
from pathlib import Path
from types import UnionType
from typing import Literal, Union, get_args, get_origin, get_type_hints

import pytest

import hqdesk
from hqdesk.core.errors import InputError
from hqdesk.core.schema import from_stored, plain, stored
from hqdesk.scheduling.plan import Plan
from hqdesk.simulation.simulator import InitialState
from hqdesk.storage.documents import Document, DocumentType
from hqdesk.studies.basin.workflow import BasinResult
from hqdesk.studies.dam.workflow import DamStudy

RECORDED = Path(__file__).with_name("schemas.json")


def paths(kind, path=""):
    """Each leaf as `key.key:type`. No name of a class or a field is in it."""
    origin, parts = get_origin(kind), [each for each in get_args(kind) if each is not ...]
    if is_dataclass(kind):
        hints = get_type_hints(kind)
        for name, key in kind.__stored_keys__.items():
            yield from paths(hints[name], f"{path}.{key}")
    elif origin is Literal:
        yield from (f"{path}={choice}" for choice in parts)
    elif origin in (Union, UnionType, list, tuple):
        for part in parts:
            yield from paths(part, f"{path}[]" if origin in (list, tuple) else path)
    elif parts[:1] == [str]:
        yield from paths(parts[1], f"{path}.*")
    else:
        yield f"{path}:{'array' if 'numpy' in str(kind) or origin else kind.__name__}"


def schemas():
    names = (each.name for each in pkgutil.walk_packages(hqdesk.__path__, "hqdesk."))
    modules = [import_module(name) for name in names if not name.endswith("__main__")]
    kinds = [v for each in modules for v in vars(each).values() if isinstance(v, DocumentType)]
    found = {each.kind: {*paths(each.schema)} for each in kinds}
    found["study run"] = {*paths(BasinResult, "basin"), *paths(DamStudy, "dam")}
    found["schedule"] = {*Plan.__stored_keys__.values(), *paths(InitialState, "past")}
    return found


def recorded():
    return {kind: {*text.split()} for kind, text in json.loads(RECORDED.read_text("utf-8")).items()}


def test_no_stored_key_is_lost_changed_or_unrecorded():
    assert schemas() == recorded(), __doc__


@stored("old=new days")
@dataclass
class Renamed:
    new: float
    days: int = 3


def test_a_renamed_field_keeps_its_key():
    kind = DocumentType("renamed", Renamed, format=1)
    assert json.loads(kind.text(Renamed(1.5))) == {"format": 1, "old": 1.5, "days": 3}
    assert kind.read(Document(1, 0, '{"old": 2, "later": 0}')) == Renamed(2.0)
    assert from_stored(Renamed, {"old": 4}) == Renamed(4)


@pytest.mark.parametrize("body", ['{"format": 2, "old": 1}', '{"new": 1}', '{"old": "a"}', "{"])
def test_a_newer_or_damaged_document_is_refused(body):
    with pytest.raises(InputError, match="renamed"):
        DocumentType("renamed", Renamed).read(Document(1, 0, body))


def test_a_field_without_a_declared_key_cannot_be_stored():
    @dataclass
    class Undeclared:
        new: float

    with pytest.raises(TypeError):
        plain(Undeclared(1))
    with pytest.raises(TypeError):
        stored("old")(Undeclared)


if __name__ == "__main__":
    known = recorded() if RECORDED.exists() else {}
    grown = {
        kind: " ".join(sorted(now | known.get(kind, set()))) for kind, now in schemas().items()
    }
    RECORDED.write_text(f"{json.dumps(grown, indent=2, sort_keys=True)}\n", "utf-8")
