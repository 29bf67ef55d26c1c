"""Icons for what the icon set lacks: the symbols of supports, hinges and loads, on its 24-pixel grid."""

from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap

from ..theme import Theme
from ..viewport.painting import ink, polygon

_GROUND: list[Any] = [[(3, 17), (21, 17)], *([(x, 17), (x - 3, 21)] for x in (7, 11.5, 16, 20.5))]
_STROKES: dict[str, list[Any]] = {
    "fixed": [[(12, 3), (12, 17)], [(11, 3), (11, 17)], [(13, 3), (13, 17)], *_GROUND],
    "pinned": [[(12, 4), (18.5, 17), (5.5, 17), (12, 4)], *_GROUND],
    "roller": [[(12, 3), (18.5, 14), (5.5, 14), (12, 3)], [(3, 21.5), (21, 21.5)]],
    "hinge": [[(2, 17), (8.3, 12)], [(15.7, 12), (22, 17)]],
    "force": [[(12, 2.5), (12, 16)], [(7.5, 11.5), (12, 16.5), (16.5, 11.5)], [(3, 20.5), (21, 20.5)]],
    "pressure": [
        [(4.5, 4), (19.5, 4)],
        [(2, 20.5), (22, 20.5)],
        *([(x, 4), (x, 16)] for x in (4.5, 12, 19.5)),
        *([(x - 2.2, 13), (x, 16.5), (x + 2.2, 13)] for x in (4.5, 12, 19.5)),
    ],
    "arc": [[(12 + 9 * np.cos(angle), 16 - 9 * np.sin(angle)) for angle in np.linspace(0.1, np.pi - 0.1, 16)]],
    "spline": [[(3 + 18 * t, 12 - 6.5 * np.sin(2 * np.pi * t)) for t in np.linspace(0, 1, 30)]],
}
_RINGS: dict[str, list[tuple[float, float, float]]] = {
    "roller": [(8.5, 17.7, 1.9), (15.5, 17.7, 1.9)],
    "hinge": [(12, 10, 4)],
    "arc": [(3.2, 17, 1.6), (20.8, 17, 1.6)],
}


def painted(name: str) -> Callable[[Theme], QIcon]:
    def icon(theme: Theme) -> QIcon:
        result = QIcon()
        for mode, colour in ((QIcon.Mode.Normal, "text"), (QIcon.Mode.Disabled, "border")):
            for size in (16, 20, 30, 40, 60):
                picture = QPixmap(size, size)
                picture.fill(Qt.GlobalColor.transparent)
                with QPainter(picture) as painter:
                    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                    painter.scale(size / 24, size / 24)
                    ink(painter, theme.colour(colour), 1.8)
                    painter.setBrush(Qt.BrushStyle.NoBrush)
                    for stroke in _STROKES[name]:
                        painter.drawPolyline(polygon(np.array(stroke)))
                    for x, y, radius in _RINGS.get(name, ()):
                        painter.drawEllipse(QPointF(x, y), radius, radius)
                result.addPixmap(picture, mode)
        return result

    return icon
