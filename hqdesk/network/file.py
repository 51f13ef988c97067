"""The text of `cascade.toml`, to and from a `Cascade`."""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

import tomli_w
from pydantic import TypeAdapter, ValidationError

from hqdesk.core.errors import InputError
from hqdesk.network.cascade import Cascade
from hqdesk.network.validation import FieldError

FORMAT = 1
_MOST_PROBLEMS_SHOWN = 5
_PLAIN_WORDS = {
    "missing": "is missing",
    "unexpected_keyword_argument": "is not a known field",
    "tuple_type": "should be a list",
    "dataclass_type": "should be a table",
    "string_type": "should be a text in quotes",
}
_NUMERIC = re.compile(r".*_(m|m3s|mw|mwh|km2|h|efficiency|ratio|range)|\d+")
_TIMES = ("start", "end")
_DEEPEST = 12
_LIST_OF_NUMBERS = re.compile(r"\[\n((?: *[-+.\de]+,\n)+) *\]")


@cache
def _schema() -> TypeAdapter[Cascade]:
    return TypeAdapter(Cascade)


def parse_cascade(text: str, source: str) -> Cascade:
    """Read the file's text. An `InputError` names `source` and each wrong field."""
    try:
        document = tomllib.loads(re.sub(r"\r\n?", "\n", text))
    except ValueError as error:
        raise InputError(f"{source}: not valid TOML: {error}") from None
    except RecursionError:
        raise InputError(f"{source}: lists or tables are nested far too deeply") from None
    version = document.pop("format", None)
    if type(version) is not int or version < 1:
        raise InputError(f"{source}: format: the file must begin with the line 'format = {FORMAT}'")
    if version > FORMAT:
        raise InputError(
            f"{source}: format {version} was written by a newer HQ Desk; this one reads up to "
            f"format {FORMAT}. Install the newer version."
        )
    return cascade_from_fields(document, source)


def cascade_from_fields(document: Mapping[str, Any], source: str) -> Cascade:
    """Check nested fields, as the file has them, and build the river from them."""
    for path, problem in _wrong_kinds(document, ()):
        raise InputError(f"{source}: {_place(document, path)}: {problem}")
    try:
        return _schema().validate_python(document)
    except ValidationError as error:
        wrong = map(_field_error, error.errors())
        problems = [f"{_place(document, each.path)}: {each.problem}" for each in wrong]
        shown = "; ".join(problems[:_MOST_PROBLEMS_SHOWN])
        hidden = len(problems) - _MOST_PROBLEMS_SHOWN
        more = f"; and {hidden} more" if hidden > 0 else ""
        raise InputError(f"{source}: {shown}{more}") from None


def cascade_fields(cascade: Cascade) -> dict[str, Any]:
    """Nested fields, as the file has them, without those that are at their defaults."""
    return _schema().dump_python(cascade, exclude_defaults=True)


def checked_fields(document: Mapping[str, Any]) -> Cascade | list[FieldError]:
    """The river, or each wrong field with its whole path, for a form to show beside it."""
    try:
        return _schema().validate_python(document)
    except ValidationError as error:
        return [_field_error(detail) for detail in error.errors()]


def cascade_text(cascade: Cascade) -> str:
    """The file's text, without the fields that are at their defaults."""
    text = tomli_w.dumps({"format": FORMAT, **cascade_fields(cascade)})
    # A line for each number would make an efficiency table pages long.
    return _LIST_OF_NUMBERS.sub(lambda found: f"[{' '.join(found[1].split())[:-1]}]", text)


def _wrong_kinds(
    node: object, path: tuple[str | int, ...]
) -> Iterator[tuple[tuple[str | int, ...], str]]:
    """What the schema would turn into something else: `true` into 1, and 2015 into a time."""
    if len(path) > _DEEPEST:
        yield path, "is nested too deeply"
    elif isinstance(node, Mapping | list | tuple):
        for key, item in node.items() if isinstance(node, Mapping) else enumerate(node):
            yield from _wrong_kinds(item, (*path, key))
    elif path[-1] in _TIMES and re.fullmatch(r"[-+.\d]+(?<!-\d\d)", str(node)):
        yield path, "should be a date and time such as 2015-05-31T14:00:00"
    elif isinstance(node, bool) and _NUMERIC.fullmatch(str(path[-1])):
        yield path, "should not be true or false"


def _field_error(detail: Mapping[str, Any]) -> FieldError:
    path = tuple(detail["loc"])
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, FieldError):
        return FieldError(path + cause.path, cause.problem)
    problem = _PLAIN_WORDS.get(detail["type"])
    if problem is None:
        problem = f"{detail['msg'].removeprefix('Input ')} (it is {detail['input']!r:.40})"
    return FieldError(path, problem)


def _place(document: Mapping[str, Any], path: Sequence[str | int]) -> str:
    """A path such as `plants[BON].units[U2].max_flow_m3s`: by id, or else counted from 1."""
    text = ""
    node: Any = document
    for key in path:
        try:
            node = node[key]
        except (KeyError, IndexError, TypeError):
            node = None
        if isinstance(key, str):
            text += f".{key}"
        else:
            text += f"[{node['id'] if isinstance(node, dict) and node.get('id') else key + 1}]"
    return text.lstrip(".")
