"""The saving as a calendar: the stronger a day's colour, the more hindsight would have saved."""

from collections.abc import Iterator
from datetime import date
from functools import partial

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QWidget

from hqdesk.review.trend import DayState

from ...context import Context
from ...theme import tinted
from ...units import number_text
from ...widgets.day_grid import Calendar, DayGrid, LegendEntry, paint_blank, paint_cross
from ...widgets.ink import CENTRE, line_pen, write
from ...widgets.sharing import Row
from .trend_chart import Share

_WRITTEN_PX = 44, 14  # a tile this large has its figure written on it


class TrendCalendar(DayGrid):
    opened = Signal(object)
    """The day that was clicked, or chosen with Enter."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(context, parent)
        self.boxes: dict[date, QRectF] = {}
        self._share: Share | None = None
        self._pale_mwh, self._full_mwh = 0.0, 1.0
        self._calendar = Calendar()
        self.setMouseTracking(True)
        context.day_changed.connect(self.update)

    def show_share(self, share: Share) -> None:
        self._share, counted = share, share.saved_mwh[share.trend.counted]
        # One flood's spill should not leave every other day pale.
        low, high = np.quantile(counted if len(counted) else [0.0], [0.05, 0.95]).tolist()
        self._pale_mwh = max(min(low, high / 2), 0)
        self._full_mwh = max(high, self._pale_mwh + 10.0**-share.decimals)
        self.setAccessibleName(f"Saving by day, {share.name}, {share.trend.period_text}")
        self.updateGeometry()
        self.update()

    def minimumSizeHint(self) -> QSize:
        first, last = self.ends() or (date.min, date.min)
        years = min(last.year - first.year + 1, 3) if (last - first).days > 366 else 1
        return QSize(570, max(Calendar.height(years), Calendar.height(1, 17)))

    def ends(self) -> tuple[date, date] | None:
        return (self._share.trend.first, self._share.trend.last) if self._share else None

    def rows(self) -> list[Row]:
        return self._share.rows() if self._share else []

    def describe(self, at: QPointF) -> str:
        day = self._day_at(at)
        return "\n".join(self._share.describe(day)) if day and self._share else ""

    def paint_tiles(self, painter: QPainter) -> Iterator[QRectF]:
        if (share := self._share) is None:
            return
        trend, tokens, chosen = share.trend, self._context.theme.tokens, self._context.day
        ends = trend.first, trend.last
        self.boxes = dict(self._calendar.period(painter, self, tokens, ends, chosen))
        for row, day in enumerate(trend.days):
            if (box := self.boxes.get(day)) is not None:
                state, saved = trend.state(day), float(share.saved_mwh[row])
                self._paint_tile(painter, state, saved, bool(trend.confirmed[row]), box)
                if day == chosen:
                    yield box

    def legend(self, painter: QPainter) -> Iterator[LegendEntry]:
        if (share := self._share) is None:
            return
        trend, full = share.trend, self._full_mwh
        sample = partial(self._paint_tile, painter)
        if trend.counted.any():
            if (share.saved_mwh[trend.counted].round(share.decimals) < 0).any():
                yield "Loss", partial(sample, DayState.REVIEWED, -full, True)
            for value, unit in ((self._pale_mwh, ""), (full, " MWh")):
                text = number_text(value, share.decimals) + unit
                yield text, partial(sample, DayState.REVIEWED, value, True)
        if (trend.counted & ~trend.confirmed).any():
            yield "Not confirmed", partial(sample, DayState.REVIEWED, 0, False)
        for state in (DayState.OUT_OF_DATE, DayState.REFUSED, DayState.NOT_REVIEWED):
            if trend.having(state):
                yield state.value.capitalize(), partial(sample, state, 0, True)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        shape, over = Qt.CursorShape, self._day_at(event.position())
        self.setCursor(shape.PointingHandCursor if over else shape.ArrowCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (day := self._day_at(event.position())):
            self.opened.emit(day)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.opened.emit(self._context.day)
        else:
            super().keyPressEvent(event)

    def _day_at(self, at: QPointF) -> date | None:
        boxes = self.boxes.items()
        return next((day for day, box in boxes if box.adjusted(0, 0, 1, 1).contains(at)), None)

    def _paint_tile(
        self, painter: QPainter, state: DayState, saved_mwh: float, confirmed: bool, box: QRectF
    ) -> None:
        tokens = self._context.theme.tokens
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, state is not DayState.REVIEWED)
        if state is DayState.REVIEWED:
            self._paint_saving(painter, saved_mwh, confirmed, box)
        elif state is DayState.REFUSED:
            paint_cross(painter, tokens, box)
        elif state is DayState.OUT_OF_DATE:
            painter.fillRect(box, QColor(tokens.hover))
            painter.setPen(line_pen(tokens.neutral, 1))
            reach = QPointF(1, -1) * 0.4 * min(box.width(), box.height())
            painter.drawLine(QLineF(box.center() - reach, box.center() + reach))
        else:
            paint_blank(painter, tokens, box)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

    def _paint_saving(self, painter: QPainter, saved: float, confirmed: bool, box: QRectF) -> None:
        tokens, share = self._context.theme.tokens, self._share
        decimals, colour = (share.decimals, share.cause) if share else (0, None)
        is_loss, scale = round(saved, decimals) < 0, (self._pale_mwh, self._full_mwh)
        strength = float(np.interp(abs(saved), scale, (0, 1)))
        written = box.width() >= _WRITTEN_PX[0] and box.height() >= _WRITTEN_PX[1]
        # Up to about half strength, the theme's text can be read on it.
        most = 0.5 if self._is_written() or is_loss else 0.92
        name = "neutral" if is_loss else colour.value if colour else "accent"
        painter.fillRect(box, tinted(tokens, name, 0.06 + most * strength))
        middle, size = box.center(), min(box.width(), box.height())
        if written:
            write(painter, box, number_text(saved, decimals), tokens.text, 12, align=CENTRE)
        elif is_loss:
            painter.setPen(line_pen(tokens.text, 1))
            arm = QPointF(0.25 * size, 0)
            painter.drawLine(QLineF(middle - arm, middle + arm))
        if not confirmed:
            corner, side = box.topRight(), min(0.5 * size, 9)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(tokens.text))
            painter.drawPolygon([corner, corner - QPointF(side, 0), corner + QPointF(0, side)])

    def _is_written(self) -> bool:
        return next(iter(self.boxes.values()), QRectF()).width() >= _WRITTEN_PX[0]
