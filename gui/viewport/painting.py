"""Small shapes on the overlay, in logical pixels."""

import itertools

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF

from ...core.numerics.arrays import Array, norm


def point(pixel: Array) -> QPointF:
    return QPointF(float(pixel[0]), float(pixel[1]))


def polygon(pixels: Array) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in np.asarray(pixels).tolist()])


def segments(painter: QPainter, ends: Array, joined: bool = False) -> None:
    """Draw (segments, 2, 2). `joined` makes one stroke of them, so that a translucent pen shows no overlaps."""
    rows = ends.reshape(-1, 4).tolist()
    if not joined:
        painter.drawLines([QLineF(*row) for row in rows])
        return
    path = QPainterPath()
    for row in rows:
        path.moveTo(*row[:2])
        path.lineTo(*row[2:])
    painter.strokePath(path, painter.pen())


def dots(painter: QPainter, pixels: Array) -> None:
    """Dots as wide as the pen."""
    painter.drawPointsNp(*np.ascontiguousarray(pixels.T, float))


def across(direction: Array) -> Array:
    return np.array([-direction[1], direction[0]])


def channels(colour: QColor) -> Array:
    return np.array([colour.red(), colour.green(), colour.blue()])


def ink(painter: QPainter, colour: QColor, width: float = 1.5, fill: QColor | None = None) -> None:
    painter.setPen(QPen(colour, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin))
    painter.setBrush(fill or colour)


def arrow(painter: QPainter, tail: Array, tip: Array, head: float = 9.0) -> None:
    length = float(norm(tip - tail))
    if length < 2:
        return
    along, head = (tip - tail) / length, min(head, 0.6 * length)
    painter.drawLine(point(tail), point(tip - along * head))
    painter.drawPolygon(
        polygon(tip + np.array([0 * along, -along + 0.3 * across(along), -along - 0.3 * across(along)]) * head)
    )


class Labels:
    """Writes text beside things, and leaves out a label for which there is no free place."""

    def __init__(self) -> None:
        self.taken: list[QRectF] = []

    def reserve(self, pixels: Array) -> None:
        self.taken.append(QRectF(point(pixels.min(axis=0)), point(pixels.max(axis=0))))

    def write(
        self,
        painter: QPainter,
        pixel: Array,
        text: str,
        colour: QColor,
        backing: QColor,
        side: tuple[float, ...],
        gap: float = 4,
        opacity: int = 200,
        strict: bool = False,
    ) -> bool:
        """`side` is the preferred direction from the pixel or, if `strict`, the only one."""
        metrics = painter.fontMetrics()
        rows = text.split("\n")
        size = np.array([max(map(metrics.horizontalAdvance, rows)) + 2 + gap, len(rows) * metrics.height()])
        window = QRectF(0, 0, painter.device().width(), painter.device().height())
        window.setSize(window.size() / painter.device().devicePixelRatioF())
        directions = (side,) if strict else (side, (1, -1), (-1, -1), (1, 1), (-1, 1))
        for reach, direction in itertools.product((gap, gap + 9), directions):
            corner = pixel + np.array(direction) * (size / 2 + reach) - size / 2
            box = QRectF(*corner.tolist(), *size.tolist())
            if window.contains(box) and not any(box.intersects(other) for other in self.taken):
                self.taken.append(box)
                painter.save()
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(backing.red(), backing.green(), backing.blue(), opacity))
                painter.drawRoundedRect(box, 3, 3)
                painter.setPen(colour)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
                painter.restore()
                return True
        return False
