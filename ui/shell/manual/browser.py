"""One page of the manual, set in the theme. It loads nothing from outside the manual."""

import re
from dataclasses import asdict
from pathlib import Path
from string import Template

from PySide6.QtCore import Qt, QUrl, Signal
from PySide6.QtGui import QColor, QImage, QResizeEvent, QTextCursor, QTextDocument
from PySide6.QtWidgets import QTextBrowser, QTextEdit, QWidget

from hqdesk.core.paths import resource
from hqdesk.manual.pages import Manual

from ...theme import Theme

_MARGIN, _WIDEST_TEXT = 20, 1000
_HTML, _IMAGE = QTextDocument.ResourceType.HtmlResource, QTextDocument.ResourceType.ImageResource


class Browser(QTextBrowser):
    left_manual = Signal(str)
    """A link to this address was chosen, and not followed."""

    def __init__(self, manual: Manual, folder: Path, theme: Theme, parent: QWidget) -> None:
        super().__init__(parent, openLinks=False)
        self._manual, self._folder, self._theme = manual, folder, theme
        self._pictures: dict[str, int] = {}
        """Those of the page on show, with the width that each was made for."""
        self._words: list[str] = []
        self.page_name = ""
        """`source` is still the old one while `sourceChanged` is being sent."""
        self.setObjectName("manual")
        self.setAccessibleName("Page")
        self.document().setDocumentMargin(_MARGIN)
        self.anchorClicked.connect(self.go)
        self.sourceChanged.connect(self._arrive)
        theme.changed.connect(self._follow_theme)
        self._follow_theme()

    def go(self, address: QUrl | str) -> None:
        """`page.md`, `page.md#anchor`, or `#anchor` on the page on show."""
        url = QUrl(address)
        if url.isRelative() and not url.path() and not url.host():
            url.setPath(self.page_name)
        if url.isRelative() and url.path() in self._manual:
            self.setSource(url, _HTML)
            if url.hasFragment():  # Qt puts the heading against the frame
                self.verticalScrollBar().setValue(self.verticalScrollBar().value() - _MARGIN // 2)
        else:
            self.left_manual.emit(url.toString())

    def mark(self, words: list[str]) -> None:
        """On this page and on those that follow."""
        self._words = words
        self._highlight()

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        path = QUrl(name).path()
        if kind == _HTML.value and path in self._manual:
            self._pictures.clear()
            return _for_qt(self._manual[path].html)
        return self._picture(path) if kind == _IMAGE.value else ""

    def resizeEvent(self, event: QResizeEvent) -> None:
        side = max(self.width() - _WIDEST_TEXT, 0) // 2
        if side != self.viewportMargins().left():
            self.setViewportMargins(side, 0, side, 0)
        stale = [path for path, width in self._pictures.items() if width != self._room()]
        for path in stale:
            self.document().addResource(_IMAGE, QUrl(path), self._picture(path))
        if stale:
            self.document().markContentsDirty(0, self.document().characterCount())
        super().resizeEvent(event)

    def _room(self) -> int:
        """For a picture. It allows for the scroll bar, so that its coming changes nothing."""
        return min(self.width(), _WIDEST_TEXT) - 2 * _MARGIN - 20

    def _picture(self, path: str) -> QImage:
        """Scaled here, because Qt's own scaling drops pixels."""
        image = QImage(str(self._folder / "images" / Path(path).name))
        if image.isNull():
            return image
        self._pictures[path], ratio = self._room(), self.devicePixelRatioF()
        width = round(min(self._room(), image.width()) * ratio)
        image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image

    def _follow_theme(self) -> None:
        sheet = Template(resource("manual.qss").read_text(encoding="utf-8"))
        self.document().setDefaultStyleSheet(sheet.substitute(asdict(self._theme.tokens)))
        if self.page_name:
            place = self.verticalScrollBar().value()
            self.reload()
            self.verticalScrollBar().setValue(place)

    def _arrive(self, url: QUrl) -> None:
        self.page_name = url.path()
        self._highlight()

    def _highlight(self) -> None:
        marks = []
        for word in self._words:
            cursor = QTextCursor(self.document())
            while not (cursor := self.document().find(word, cursor)).isNull():
                marks.append(mark := QTextEdit.ExtraSelection())
                mark.cursor = cursor
                mark.format.setBackground(QColor(self._theme.tokens.water))
                mark.format.setForeground(QColor(self._theme.tokens.text))
        self.setExtraSelections(marks)


def _for_qt(html: str) -> str:
    """Qt pads nothing but a table's cell, and would space a picture like a line of text."""
    # At full width, the rounding of its columns can bring a scroll bar.
    html = html.replace("<table>", '<table width="99%" cellspacing="0">')
    block = (
        r'<table width="99%" cellspacing="0"><tr><td class="code"><pre>\1</pre></td></tr></table>'
    )
    html = re.sub(r"<pre><code[^>]*>(.*?)\n?</code></pre>", block, html, flags=re.DOTALL)
    html = re.sub(r"(?<=\d) %", "&nbsp;%", html)
    return html.replace("<p><img", '<p class="picture"><img')
