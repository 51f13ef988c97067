"""Delft-FEWS PI-XML text to each series' header and events, as they are written."""

import re
from array import array
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.formats import limits

_DECLARATION = re.compile(r"\s*<\?xml[^>]*\?>")
_JOINED_EVENTS = 10_000


@dataclass
class WrittenSeries:
    line: int
    header: dict[str, str] = field(default_factory=dict)
    """Each element's text under its name, and each attribute under "element.attribute"."""
    qualifiers: list[str] = field(default_factory=list)
    lines: "array[int]" = field(default_factory=lambda: array("q"))
    events: list[str] = field(default_factory=list)
    """Each text has the stamp, value and flag of one event or more, with NULs between."""


@dataclass(frozen=True)
class WrittenFile:
    settings: dict[str, str]
    """The elements outside the series, such as `timeZone`."""
    series: list[WrittenSeries]


def parse_pi(text: str, source: str, progress: Progress) -> WrittenFile:
    """A document type is refused, so no entity is expanded and no other file is opened."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import DefusedXMLParser, ParseError

    target: Any = _Collector(source)
    parser: Any = DefusedXMLParser(target=target, forbid_dtd=True)
    target.expat = parser.parser
    # The text is decoded already, so its declaration may be wrong, or follow an empty line.
    start = found.end() if (found := _DECLARATION.match(text)) else 0
    try:
        parser.feed("\n" * text.count("\n", 0, start))
        for at in range(start, len(text), limits.MOST_XML_BETWEEN_TAGS):
            progress.report(at / len(text), f"Reading {Path(source).name}")
            elements, part = target.elements, text[at : at + limits.MOST_XML_BETWEEN_TAGS]
            parser.feed(part.rstrip("\x1a"))
            if elements == target.elements and len(part) == limits.MOST_XML_BETWEEN_TAGS:
                raise InputError(f"{source}: a tag or a text in it is far too long for PI-XML")
        parser.close()
    except DefusedXmlException:
        problem = "XML with a document type or entities is not read; remove its <!DOCTYPE>"
        raise InputError(f"{source}: {problem}") from None
    except ParseError as error:
        raise InputError(f"{source}: the XML is cut off or damaged: {error}") from None
    return WrittenFile(target.settings, target.series)


class _Collector:
    """Takes the parser's events and builds no tree, which would be many times the file's size."""

    def __init__(self, source: str) -> None:
        self.source, self.elements = source, 0
        self.expat: Any = None
        self.settings: dict[str, str] = {}
        self.series: list[WrittenSeries] = []
        self._open: list[str] = []
        self._text: list[str] = []
        self._events: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name, path = tag.rpartition("}")[2], self._open
        path.append(name)
        self.elements += 1
        self._text.clear()
        if len(path) == 3 and name == "event" and path[1] == "series":
            self._add_event(attributes)
        elif len(path) == 1 and name != "TimeSeries":
            problem = f"this is XML of the kind <{name:.40}>; only Delft-FEWS <TimeSeries> is read"
            raise InputError(f"{self.source}: {problem}")
        elif len(path) > limits.MOST_XML_DEPTH:
            raise InputError(f"{self.source}: nested more than {limits.MOST_XML_DEPTH} deep")
        elif path[1:] == ["series"]:
            if len(self.series) == limits.MOST_SERIES:
                raise InputError(f"{self.source}: more than {len(self.series):,} series; split it")
            self.series.append(WrittenSeries(self.expat.CurrentLineNumber))
        elif path[1:3] == ["series", "header"]:
            written = {f"{name}.{key}": value.strip() for key, value in attributes.items()}
            self.series[-1].header.update(written)

    def data(self, text: str) -> None:
        self._text.append(text)

    def end(self, _: str) -> None:
        name, path = self._open.pop(), self._open
        if name == "event":
            return
        text = " ".join("".join(self._text).split())
        self._text.clear()
        if path[1:3] == ["series", "header"] and name == "qualifierId":
            self.series[-1].qualifiers.append(text)
        elif path[1:] in (["series", "header"], ["series", "header", "timeStep"]):
            self.series[-1].header[name] = text
        elif len(path) == 1 and name == "series":
            self._join_events()
        elif len(path) == 1 or path[1:] == ["timeZone"]:
            self.settings[name] = text

    def close(self) -> None:
        return None

    def _add_event(self, attributes: dict[str, str]) -> None:
        get = attributes.get
        stamp = f"{get('date', '').strip()} {get('time', '(no time)').strip()}"
        self._events.append(f"{stamp}\0{get('value', '').strip()}\0{get('flag', '').strip()}")
        self.series[-1].lines.append(self.expat.CurrentLineNumber)
        if len(self._events) == _JOINED_EVENTS:
            self._join_events()

    def _join_events(self) -> None:
        if self._events:
            self.series[-1].events.append("\0".join(self._events).replace("\n", " "))
            self._events.clear()
