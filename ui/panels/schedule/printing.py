"""The shift sheet on paper or in a PDF file.

A week's sheet takes seconds to lay out, so this runs in a worker. That is safe because the
document is made, used and deleted there, and nothing else touches the device meanwhile.
"""

from pathlib import Path

import shiboken6
from PySide6.QtCore import QMarginsF, QRectF, QSizeF, Qt
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QImage,
    QPagedPaintDevice,
    QPageLayout,
    QPageSize,
    QPainter,
    QPalette,
    QPdfWriter,
    QTextDocument,
)

from hqdesk.core.errors import InputError
from hqdesk.core.files import replacing
from hqdesk.core.progress import Progress

_MARGIN_MM = 12.0
_CHARACTERS_AT_ONCE = 500
_FOOTER = 18


def set_page(device: QPagedPaintDevice, letter: bool) -> None:
    device.setPageSize(QPageSize.PageSizeId.Letter if letter else QPageSize.PageSizeId.A4)
    device.setPageMargins(QMarginsF(*[_MARGIN_MM] * 4), QPageLayout.Unit.Millimeter)


def write_pdf(title: str, letter: bool, path: Path, html: str, progress: Progress) -> None:
    with replacing(path) as draft:
        draft.touch()  # which says why, if it cannot be written
        writer = QPdfWriter(str(draft))
        try:
            writer.setTitle(title)
            set_page(writer, letter)
            print_pages(writer, html, progress)
        finally:
            shiboken6.delete(writer)


def print_pages(device: QPagedPaintDevice, html: str, progress: Progress) -> None:
    document, painter = QTextDocument(), QPainter()
    try:
        if not painter.begin(device):
            raise InputError("The shift sheet could not be printed. Try saving it as PDF.")
        zoom = device.logicalDpiX() / QImage(1, 1, QImage.Format.Format_Mono).logicalDpiX()
        page = QSizeF(device.width() / zoom, device.height() / zoom - _FOOTER)
        document.setUseDesignMetrics(True)
        document.setDocumentMargin(0)
        document.setPageSize(page)
        document.setHtml(html)
        # Bit by bit, because a call into Qt keeps the window's thread out of Python.
        for position in range(0, length := document.characterCount(), _CHARACTERS_AT_ONCE):
            progress.report(0.7 * position / length, "Laying out")
            document.documentLayout().blockBoundingRect(document.findBlock(position))
        pages = document.pageCount()
        for number in range(pages):
            progress.report(0.7 + 0.3 * number / pages, f"Page {number + 1} of {pages}")
            if number:
                device.newPage()
            painter.resetTransform()
            painter.scale(zoom, zoom)
            _paint_page(painter, document, number, pages)
    finally:
        if painter.isActive():
            painter.end()
        shiboken6.delete(document)


def _paint_page(painter: QPainter, document: QTextDocument, number: int, pages: int) -> None:
    page, font = document.pageSize(), painter.font()
    font.setPixelSize(10)
    painter.setFont(font)
    footer = QRectF(0, page.height(), page.width(), _FOOTER)
    where = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
    painter.drawText(footer, where, f"{number + 1} of {pages}")
    context = QAbstractTextDocumentLayout.PaintContext()
    context.clip = QRectF(0, number * page.height(), page.width(), page.height())
    context.palette = QPalette(Qt.GlobalColor.white)  # black on white in the dark theme too
    painter.save()
    painter.translate(0, -context.clip.top())
    painter.setClipRect(context.clip)
    document.documentLayout().draw(painter, context)
    painter.restore()
