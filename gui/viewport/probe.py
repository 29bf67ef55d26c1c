"""Values read off the picture: under the cursor, at pins, and at the extremes."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QPainter

from ...core.errors import InputError, Key
from ...core.numerics.arrays import Array, norm
from ...core.results.field_values import FieldValues, Reading
from ...core.results.fields import FIELDS, FORCES, number_text
from ...core.results.sheets import SheetPart
from ...core.results.swept import SweptPart
from ..document.frames import Frame
from .bodies import BodyLayer
from .diagrams import DiagramLayer
from .legend import LegendLayer, extreme_text
from .painting import ink, point, polygon
from .view import Layer, View
from .wires import WireLayer

_SNAP = 6


@dataclass(frozen=True, eq=False)
class Spot:
    """An undeformed place on a member, a region or a named point. It outlives steps, fields and meshes."""

    owner: Key
    place: Array
    distance: float = 0.0
    """Along a member."""


@dataclass(frozen=True, eq=False)
class Note:
    """`drawn` gives the place in the present pose."""

    value: str
    where: str
    drawn: Callable[[], Array]


class Probe:
    """Finds the spot under a pixel, and what the shown result has there."""

    def __init__(self, bodies: BodyLayer, wires: WireLayer, diagrams: DiagramLayer) -> None:
        self.view, self.bodies, self._wires, self._diagrams = bodies.view, bodies, wires, diagrams

    def spot(self, pixel: Array, named: bool = True) -> Spot | None:
        frame, lines, camera = self.view.display.frame, self._diagrams.lines, self.view.camera
        if frame is None or frame.is_mechanism:
            return None
        if lines is not None:
            if (ordinate := self._diagrams.under(pixel)) is None:
                return None
            reading = self._diagrams.reading(*ordinate)
            return Spot(reading.owner, reading.place, float(lines.distance[ordinate[1]]))
        distances = norm(camera.project(self._wires.places) - pixel)
        for extreme in (self.bodies.extremes or ()) if named and self.view.display.style.markers else ():
            if norm(camera.project(self.drawn(extreme)) - pixel) < distances.min(initial=_SNAP) - 1e-3:
                return self._on_point(frame, extreme.owner, extreme.point)
        if named and len(distances) and distances.min() < _SNAP:
            spot = Spot(("points", self.view.shapes.wires.point_names[distances.argmin()]), np.zeros(3))
            if self.note(spot):
                return spot
        if (found := self.bodies.under(pixel)) is None:
            return None
        body, (vertices, weights) = frame.body, found
        owner, points = body.owners[body.skin.owner[vertices[0]]], body.skin.source[vertices]
        distances = norm(camera.project(self.bodies.posed[points]) - pixel)
        part = body.part_of(nearest := int(points[distances.argmin()]))[0]
        if not isinstance(part, SheetPart) or distances.min() < _SNAP:
            return self._on_point(frame, owner, nearest)
        start = sum(len(one.skin.source) for one in body.parts[: body.parts.index(part)])
        return Spot(owner, weights @ part.skin_points[vertices - start])

    def _on_point(self, frame: Frame, owner: Key, number: int) -> Spot:
        part, own = frame.body.part_of(number)
        place = part.points[own] if isinstance(part, SheetPart) else frame.body.points[number]
        return Spot(owner, place, part.station_of(own)[2] if isinstance(part, SweptPart) else 0)

    def note(self, spot: Spot) -> Note | None:
        display, frame = self.view.display, self.view.display.frame
        if frame is None or frame.is_mechanism or spot.owner in display.hidden:
            return None
        if display.diagram:
            return self._on_diagram(frame, spot)
        values = frame.values(display.field, display.style.averaged)
        if spot.owner[0] == "points":
            return self._at_point(frame, values, spot.owner[1])
        reading = values._near(spot.place, spot.owner)
        return self.note_of(frame, reading, _text(reading, values.unit)) if reading else None

    def _on_diagram(self, frame: Frame, spot: Spot) -> Note | None:
        diagrams, lines, name = self._diagrams, frame.lines, spot.owner[1]
        if spot.owner[0] != "members" or name not in lines.rows:
            return None
        rows = np.arange(lines.rows[name].start, lines.rows[name].stop)
        gaps = np.abs(lines.distance[rows] - spot.distance)
        rows = rows[gaps <= gaps.min() + 1e-9 * gaps.max()]
        sizes = np.abs(diagrams.curves[:, rows])
        curve, column = np.unravel_index(sizes.argmax(), sizes.shape)
        unit = FORCES[self.view.display.diagram].dimension.label(frame.model.units)
        # An envelope, and a jump, have two values at one place.
        texts = [_text(diagrams.reading(bound, row), unit) for row in rows for bound in (0, 1)]
        where = f"{name}, s {number_text(lines.distance[rows[0]], 4)}"
        return Note("  to  ".join(dict.fromkeys(texts)), where, lambda: diagrams.tips[curve, rows[column]])

    def _at_point(self, frame: Frame, values: FieldValues, name: str) -> Note | None:
        if frame.enveloped or name not in self._wires.number:
            return None
        with suppress(InputError):
            if FIELDS[values.name].of_motion:
                value = values.of_motion(frame.shape.displacement(name))
            else:
                value = values.at(name)
            text = f"{number_text(value)} {values.unit}".strip()
            return Note(text, f"Point {name}", lambda: self._wires.places[self._wires.number[name]])
        return None

    def note_of(self, frame: Frame, reading: Reading, text: str) -> Note:
        body, name = frame.body, reading.owner[1]
        labels, numbers = "xyz" if frame.model.space == "3d" else "xy", reading.place.tolist()
        if reading.point >= 0:
            part, number = body.part_of(reading.point)
            if isinstance(part, SweptPart):
                labels, numbers = "syz", [part.station_of(number)[2], *part.fibre_of(number).tolist()]
        noise = 1e-9 * body.system.mesh.size
        pairs = (
            f"{axis} {number_text(one * (abs(one) > noise), 4)}" for axis, one in zip(labels, numbers, strict=False)
        )
        return Note(text, ", ".join([name, *pairs]), lambda: self.drawn(reading))

    def drawn(self, reading: Reading) -> Array:
        if reading.point >= 0:
            return self.bodies.posed[reading.point]
        return self.carried(reading.place[None])[0]

    def carried(self, places: Array) -> Array:
        """Where places in regions are drawn; NaN for those outside."""
        body, found = self.bodies.body, np.full(places.shape, np.nan)
        for part, start in zip(body.parts, body.starts, strict=False) if body else ():
            if isinstance(part, SheetPart):
                there = part.interpolated(self.bodies.posed[start : start + len(part.points)], places, 0.1)
                found = np.where(np.isnan(there), found, there)
        return found


def _text(reading: Reading, unit: str) -> str:
    return f"{number_text(reading.value)} {unit}".strip() + (f" ({reading.by})" if reading.by else "")


def _callout(view: View, painter: QPainter, pixel: Array, rows: list[str], colour: str, taken: list[QRectF]) -> QRectF:
    """A dot, and a box on a leader. The box leans away from the structure, and avoids those that are `taken`."""
    metrics, theme = painter.fontMetrics(), view.theme
    size = np.array([max(map(metrics.horizontalAdvance, rows)) + 12, len(rows) * metrics.height() + 5])
    lean = np.where(pixel >= view.camera.project(view.bounds[0]) + [0, 20], 1, -1)
    sides = [lean * turn * reach for reach in (1, 2.5) for turn in ((1, 1), (-1, 1), (1, -1), (-1, -1))]
    boxes = [
        QRectF(*(pixel + side * [10, 16] + (np.sign(side) - 1) * size / 2).tolist(), *size.tolist()) for side in sides
    ]
    window = QRectF(0, 0, *view.camera.size)
    best = min(range(8), key=lambda row: (not window.contains(boxes[row]), sum(map(boxes[row].intersects, taken))))
    box = boxes[best]
    ink(painter, theme.colour(colour), 1.1, theme.colour("panel"))
    painter.drawLine(point(pixel), point(pixel + sides[best] * [11, 17]))
    painter.drawRoundedRect(box, 4, 4)
    ink(painter, theme.colour("panel"), 1.4, theme.colour(colour))
    painter.drawEllipse(point(pixel), 4, 4)
    for row, text in enumerate(rows):
        painter.setPen(theme.colour("muted" if row else "text"))
        painter.drawText(box.topLeft() + QPointF(6, 2.5 + metrics.ascent() + row * metrics.height()), text)
    return box


class NoteLayer(Layer):
    """Markers and pins. It is painted first, so that other labels keep clear of them."""

    def __init__(self, probe: Probe, legend: LegendLayer) -> None:
        super().__init__(view := probe.view)
        self._probe, self._legend = probe, legend
        self.pins: list[Spot] = []
        self.pinned: list[tuple[Spot, Note]] = []
        self.markers: list[Note] = []
        view.display.changed.connect(self._update)
        view.document.opened.connect(self.clear)

    def clear(self) -> None:
        self.pins = []
        self._update()

    def toggle(self, pixel: Array) -> None:
        """Take away the pin at a pixel, or else put one there."""
        near = [spot for spot, note in self.pinned if norm(self.view.camera.project(note.drawn()) - pixel) < 2 * _SNAP]
        spot = self._probe.spot(pixel)
        near += [one for one in self.pins if spot and one.owner == spot.owner and (one.place == spot.place).all()]
        if near:
            self.pins.remove(near[0])
        elif spot:
            self.pins.append(spot)
        self._update()

    def _update(self) -> None:
        display, probe = self.view.display, self._probe
        frame, extremes = display.frame, probe.bodies.extremes
        self.pinned = [(spot, note) for spot in self.pins if (note := probe.note(spot))]
        self.markers = []
        if frame and extremes and display.style.markers and not frame.is_mode and (values := display.values):
            uniform = number_text(extremes[0].value) == number_text(extremes[1].value)
            for word, reading in zip(("max", "min"), extremes[::-1], strict=True) if not uniform else ():
                text = extreme_text(word, reading, values.unit) + (
                    f" ({reading.by})" if reading.by and reading.value else ""
                )
                self.markers.append(probe.note_of(frame, reading, text))
        self.view.refresh()

    def paint(self, painter: QPainter) -> None:
        view = self.view
        if view.display.frame is None:
            return
        taken = [self._legend.box, QRectF(0, 0, 330, 48)]
        notes = [(note, "text") for note in self.markers] + [(note, "accent") for _, note in self.pinned]
        for note, colour in notes:
            pixel = view.camera.project(note.drawn())
            if ((pixel > 0) & (pixel < view.camera.size)).all():
                taken.append(_callout(view, painter, pixel, [note.value], colour, taken))
        for box in taken:
            view.reserve(np.array([[box.left(), box.top()], [box.right(), box.bottom()]]))


class CursorLayer(Layer):
    """The value under the cursor, the cut through a member and the line through a region. It is painted last."""

    def __init__(self, probe: Probe) -> None:
        super().__init__(view := probe.view)
        self._probe = probe
        self.pixel: Array | None = None
        self.note: Note | None = None
        self.outline: Callable[[], Array] | None = None
        """Gives the edges (edges, 2, 3) of the cross-section that a panel shows."""
        self._line: Array | None = None
        # A search takes long on a large model, so one search serves many moves of the mouse.
        self._delay = QTimer(self, singleShot=True, interval=30)
        self._delay.timeout.connect(self._read)
        view.hovered.connect(self.hover)
        view.display.changed.connect(lambda: self.hover(None))
        for signal in (view.display.changed, view.display.posed, view.display.marked):
            signal.connect(self._forget_line)

    def _forget_line(self) -> None:
        self._line = None
        self.view.refresh()

    def hover(self, pixel: Array | None) -> None:
        self.pixel = pixel
        if pixel is None:
            self._read()
        elif self.view.display.frame and not self._delay.isActive():
            self._delay.start()

    def _read(self) -> None:
        spot = None if self.pixel is None else self._probe.spot(self.pixel)
        old, self.note = self.note, self._probe.note(spot) if spot else None
        if (old and old.where) != (self.note and self.note.where):
            self.view.refresh()

    def paint(self, painter: QPainter) -> None:
        view, display = self.view, self.view.display
        if display.frame is None:
            return
        strokes: list[Array] = []
        if display.line is not None and not display.diagram:
            self._line = self._probe.carried(display.line) if self._line is None else self._line
            pieces = np.split(view.camera.project(self._line), np.flatnonzero(np.isnan(self._line[:, 0])))
            strokes += [piece[np.isfinite(piece[:, 0])] for piece in pieces if len(piece) > 1]
        if self.outline:
            edges = view.camera.project(self.outline())
            middle = edges.mean(axis=(0, 1))
            # The section of a slender member is enlarged, to be seen at all.
            strokes += list(middle + (edges - middle) * max(1, 8 / max(float(norm(edges - middle).max()), 1e-6)))
        for colour, width in (("panel", 4.0), ("accent", 2.0)):
            ink(painter, view.theme.colour(colour), width)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for stroke in strokes:
                painter.drawPolyline(polygon(stroke))
        if self.note and np.isfinite(pixel := view.camera.project(self.note.drawn())).all():
            _callout(view, painter, pixel, [self.note.value, self.note.where], "accent", [])
