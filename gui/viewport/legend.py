"""The axes in the corner, the caption of a result, and its legend."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QImage, QPainter

from ...core.numerics.arrays import IDENTITY, norm
from ...core.results.fields import FIELDS
from ..document.display import Frame, caption_of
from .bodies import BodyLayer
from .colours import ColourScale
from .painting import arrow, ink
from .view import Layer, View

_AXIS_COLOURS = ("#d9534f", "#3f9e4d", "#3b82d6")
_WIDTH = 140


class LegendLayer(Layer):
    def __init__(self, view: View, bodies: BodyLayer) -> None:
        super().__init__(view)
        self._bodies = bodies

    def paint(self, painter: QPainter) -> None:
        view, frame = self.view, self.view.display.frame
        self._axes(painter)
        if frame and self._bodies.scale:
            self._caption(painter, frame)
            self._legend(painter, frame, self._bodies.scale)
        elif not view.document.model.points:
            painter.setPen(view.theme.colour("muted"))
            painter.drawText(QRectF(0, 0, *view.camera.size), Qt.AlignmentFlag.AlignCenter, view.empty_hint)

    def _axes(self, painter: QPainter) -> None:
        origin = np.array([38.0, self.view.camera.size[1] - 36])
        for name, colour, seen in zip("XYZ", _AXIS_COLOURS, self.view.camera.direction(IDENTITY), strict=True):
            if norm(seen) > 0.2:
                ink(painter, QColor(colour), 1.4)
                arrow(painter, origin, origin + 24 * seen, 6)
                x, y = origin + seen * (24 + 8 / norm(seen))
                painter.drawText(QRectF(x - 8, y - 8, 16, 16), Qt.AlignmentFlag.AlignCenter, name)

    def _bold(self, painter: QPainter, place: QPointF, text: str) -> None:
        font = QFont(self.view.font())
        font.setBold(True)
        painter.setFont(font)
        painter.setPen(self.view.theme.colour("text"))
        painter.drawText(place, text)
        painter.setFont(self.view.font())

    def _caption(self, painter: QPainter, frame: Frame) -> None:
        scale, line = self.view.display.scale, painter.fontMetrics().height() + 1
        self._bold(painter, QPointF(14, 8 + line), f"{frame.result.name}: {caption_of(frame.result, frame.shape)}")
        note = "True scale" if scale == 1 else f"Displacements × {scale:.4g}"
        painter.setPen(self.view.theme.colour("muted"))
        painter.drawText(QPointF(14, 8 + 2 * line), "A mode has a shape but no size" if frame.is_mode else note)

    def _legend(self, painter: QPainter, frame: Frame, scale: ColourScale) -> None:
        view, field, line = self.view, FIELDS[self.view.display.field], painter.fontMetrics().height() + 1
        left, top = view.camera.size[0] - _WIDTH, 8 + 3 * line
        backing = view.theme.colour("view")
        backing.setAlpha(215)
        bar = QRectF(left, top, 14, float(np.clip(view.camera.size[1] - top - 4 * line, 40, 260)))
        painter.fillRect(QRectF(left - 8, 4, _WIDTH + 8, bar.bottom() + 3 * line), backing)
        self._bold(painter, QPointF(left, 8 + line), field.label)
        painter.setPen(view.theme.colour("muted"))
        painter.drawText(
            QPointF(left, 8 + 2 * line), "relative" if frame.is_mode else field.dimension.label(frame.model.units)
        )
        strip = np.ascontiguousarray(np.pad(scale.colours[::-1], ((0, 0), (0, 1))), np.uint8)
        painter.drawImage(
            bar,
            QImage(strip.tobytes(), 1, len(strip), QImage.Format.Format_RGBX8888).convertToFormat(
                QImage.Format.Format_RGB32
            ),
        )
        painter.setPen(view.theme.colour("text"))
        ticks = scale.ticks()
        for tick in ticks[:: 1 + int(len(ticks) * line / (bar.height() + line))]:
            y = bar.bottom() - bar.height() * (tick - scale.limits[0]) / (scale.limits[1] - scale.limits[0])
            painter.drawLine(QPointF(bar.right(), y), QPointF(bar.right() + 4, y))
            painter.drawText(
                QRectF(bar.right() + 8, y - line / 2, _WIDTH, line), Qt.AlignmentFlag.AlignVCenter, f"{tick:.5g}"
            )
        for row, text in enumerate((f"max {scale.greatest:.5g}", f"min {scale.least:.5g}")):
            painter.drawText(QPointF(left, bar.bottom() + (1.6 + row) * line), text)
