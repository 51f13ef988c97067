"""A report as a PDF. It needs neither Qt nor a display."""

import io
import re
from html import escape
from threading import Lock
from typing import Any

from reportlab.lib import pagesizes
from reportlab.lib.enums import TA_LEFT, TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import (
    BaseDocTemplate,
    Flowable,
    Frame,
    HRFlowable,
    KeepTogether,
    PageTemplate,
    Paragraph,
    Table,
)

from hqdesk.reporting import colours
from hqdesk.reporting.content import Report, Section
from hqdesk.reporting.drawing import Drawing, Polyline, Rectangle, TextShape, shortened
from hqdesk.reporting.fonts import Fonts

_MARGIN, _BODY, _SMALL, _PAD = 42.0, 9.0, 7.8, 4.0
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=%|(?:MWh?|m³|c?m|kcfs|ft|h|min)\b)")
_setting = Lock()  # reportlab's fonts are the whole process's


def report_pdf(report: Report) -> tuple[bytes, set[str]]:
    """With the letters for which this computer has no font."""
    with _setting:
        setter = _Setter(report)
        return setter.document(), setter.fonts.missing


class _Setter:
    def __init__(self, report: Report) -> None:
        self.report, self.fonts = report, Fonts(report.plant_ids)
        self.paper = getattr(pagesizes, report.paper)
        self.width = self.paper[0] - 2 * _MARGIN

    def document(self) -> bytes:
        report, content = self.report, io.BytesIO()
        frame = Frame(_MARGIN, _MARGIN, self.width, self.paper[1] - 2 * _MARGIN + 6, 0, 0, 0, 0)
        document = BaseDocTemplate(
            content,
            pagesize=self.paper,
            pageTemplates=[PageTemplate(frames=[frame], onPage=self._footer)],
            title=f"{report.title} · {report.river}",
            author="HQ Desk",
            creator="HQ Desk",
            subject=report.answer,
            lang="en",
            initialFontName=self.fonts.name(),
        )
        story = [
            self._text(report.river, 10, colours.MUTED),
            self._text(report.title, 17, bold=True),
            HRFlowable("100%", 1.2, color=colours.TEXT, spaceBefore=3, spaceAfter=7),
            self._text(report.answer, 12, bold=True, spaceAfter=3),
            *(self._text(line) for line in report.verdict),
            self._tiles(),
            *(KeepTogether(self._section(section)) for section in report.sections),
        ]
        document.build(story)
        return content.getvalue()

    def _text(
        self,
        text: str,
        size: float = _BODY,
        colour: str = colours.TEXT,
        *,
        bold: bool = False,
        bullet: str | None = None,
        **style: Any,
    ) -> Any:
        text = _BEFORE_UNIT.sub("\N{NO-BREAK SPACE}", self.fonts.readable(text))
        text = text.replace(
            "\N{NARROW NO-BREAK SPACE}", "\N{NO-BREAK SPACE}"
        )  # reportlab breaks it
        runs = self.fonts.runs(text, bold)
        markup = "".join(f'<font name="{font}">{escape(run)}</font>' for font, run in runs)
        style = {"spaceAfter": 1.5, "leftIndent": 13 if bullet else 0} | style
        style |= {"fontName": self.fonts.name(bold), "bulletFontName": self.fonts.name()}
        style |= {"fontSize": size, "bulletFontSize": size, "leading": 1.28 * size}
        return Paragraph(markup, ParagraphStyle("", textColor=colour, **style), bullet)

    def _tiles(self) -> Any:
        cells = [
            [
                self._text(tile.caption, _SMALL, colours.MUTED, spaceAfter=0),
                self._text(
                    tile.value, 15, colours.ALERT if tile.alert else colours.TEXT, bold=True
                ),
                self._text(tile.note, _SMALL, colours.MUTED),
            ]
            for tile in self.report.tiles
        ]
        whole = (0, 0), (-1, -1)
        style = [
            ("BACKGROUND", *whole, colours.PANEL),
            ("INNERGRID", *whole, 5, "#ffffff"),
            ("VALIGN", *whole, "TOP"),
            ("LEFTPADDING", *whole, 10),
            ("TOPPADDING", *whole, 6),
            ("BOTTOMPADDING", *whole, 6),
        ]
        return Table([cells], [self.width / len(cells)] * len(cells), style=style, spaceBefore=7)

    def _section(self, section: Section) -> list[Any]:
        parts = [
            self._text(section.title, 10.5, bold=True, spaceBefore=10),
            HRFlowable("100%", 0.5, color=colours.RULE, spaceBefore=0, spaceAfter=3),
        ]
        if section.lead:
            parts.append(self._text(section.lead))
        for place, item in enumerate(section.items, 1):
            parts.append(self._text(item, bullet=f"{place}." if section.numbered else "•"))
        if section.table:
            parts.append(self._table(section))
        for first in range(0, len(section.drawings), 2):
            parts.append(_Abreast(section.drawings[first : first + 2], self.fonts, self.width))
        return parts + [self._text(note, _SMALL, colours.MUTED) for note in section.notes]

    def _table(self, section: Section) -> Any:
        """Figures are never broken. If room is short, the widest columns of words give way."""
        head, *body = section.table
        widths = [
            2 * _PAD
            + 1
            + max(
                self.fonts.width(self.fonts.readable(text), 8.4)
                for text in (*title.split(), *texts)
            )
            for title, *texts in zip(head, *body, strict=True)
        ]
        words = [column for column, side in enumerate(section.align) if side == "l"]
        while sum(widths) > self.width:
            widest = max(words, key=widths.__getitem__)
            widths[widest if widths[widest] > 50 else widths.index(max(widths))] *= 0.98
        spare = (self.width - sum(widths)) / len(widths)
        sides = [TA_RIGHT if side == "r" else TA_LEFT for side in section.align]
        cells = [
            [
                self._text(text, *((8.4,) if n else (_SMALL, colours.MUTED)), alignment=side)
                for text, side in zip(row, sides, strict=True)
            ]
            for n, row in enumerate(section.table)
        ]
        whole = (0, 0), (-1, -1)
        style = [
            ("LINEBELOW", *whole, 0.4, colours.GRID),
            ("VALIGN", *whole, "TOP"),
            ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
            *((f"{side}PADDING", *whole, _PAD) for side in ("LEFT", "RIGHT")),
            *((f"{side}PADDING", *whole, 1.2) for side in ("TOP", "BOTTOM")),
        ]
        return Table(cells, [w + spare for w in widths], style=style, repeatRows=1, spaceAfter=3)

    def _footer(self, canvas: Any, document: Any) -> None:
        canvas.saveState()
        _write(canvas, self.fonts, TextShape(_MARGIN, 0, self.report.footer, room=self.width), 24)
        page = TextShape(_MARGIN + self.width, 0, f"Page {document.page}", "end")
        _write(canvas, self.fonts, page, 24)
        canvas.restoreState()


class _Abreast(Flowable):  # type: ignore[misc]
    """Two drawings side by side."""

    def __init__(self, drawings: Any, fonts: Fonts, width: float) -> None:
        super().__init__()
        self._drawings: list[Drawing] = list(drawings)
        self._fonts = fonts
        self.width, self.height = width, max(each.height for each in self._drawings) + 6

    def draw(self) -> None:
        canvas, top = self.canv, self.height - 2
        for place, drawing in enumerate(self._drawings):
            canvas.saveState()
            canvas.translate(place * (self.width - drawing.width), 0)
            canvas.setLineJoin(1)
            for mark in drawing.marks:
                if isinstance(mark, Rectangle):
                    canvas.setFillColor(mark.colour)
                    canvas.rect(mark.x, top - mark.y, mark.width, -mark.height, stroke=0, fill=1)
                elif isinstance(mark, Polyline):
                    path = canvas.beginPath()
                    for n, (x, y) in enumerate(mark.points):
                        (path.lineTo if n else path.moveTo)(x, top - y)
                    canvas.setStrokeColor(mark.colour)
                    canvas.setLineWidth(mark.width)
                    canvas.setDash(list(mark.dashes))
                    canvas.drawPath(path)
                else:
                    _write(canvas, self._fonts, mark, top)
            canvas.restoreState()


def _write(canvas: Any, fonts: Fonts, words: TextShape, top: float) -> None:
    share = {"start": 0, "middle": 0.5, "end": 1}[words.anchor]
    line = shortened(fonts.readable(words.text), words.room, words.size)
    left = words.x - share * fonts.width(line, words.size, words.bold)
    text = canvas.beginText(left, top - words.y)
    text.setFillColor(words.colour)
    for font, run in fonts.runs(line, words.bold):
        text.setFont(font, words.size)
        text.textOut(run)
    canvas.drawText(text)
