"""Supports, drawn as their usual symbols at a fixed size on the screen."""

import numpy as np
from PySide6.QtGui import QPainter

from ...core.errors import InputError, Key
from ...core.model.members import MOTIONS
from ...core.model.supports import CurveSupport, PointSupport, Support
from ...core.numerics.arrays import IDENTITY, Array, norm, unit
from ...core.system.supports import support_axes
from .painting import across, arrow, ink, point, polygon
from .view import Hit, Layer, View
from .wires import WireLayer

_MOST_SYMBOLS = 500


class SymbolLayer(Layer):
    """A layer of symbols that are picked where they were last painted."""

    def __init__(self, view: View, wires: WireLayer) -> None:
        super().__init__(view)
        self.wires = wires
        self.spots: list[tuple[Array, Key]] = []
        view.document.changed.connect(view.refresh)

    def place_of(self, name: str) -> Array | None:
        return self.wires.places[self.wires.number[name]] if name in self.wires.number else None

    def along(
        self, curve: str, spacing: float, span: tuple[float, float] = (0, 1)
    ) -> tuple[Array, Array, Array] | None:
        """Fractions, places and tangents about `spacing` pixels apart on a curve, if the curve is sound."""
        try:
            path = self.view.shapes.wires.paths[curve]
        except (KeyError, InputError):
            return None
        count = int(np.clip(path.length * (span[1] - span[0]) * self.view.camera.zoom / spacing, 2, 60))
        fractions = np.linspace(*span, count + 1)
        return fractions, path.position(fractions), path.tangent(fractions)

    def pick(self, pixel: Array) -> Hit | None:
        hits = [Hit(1, distance, key) for spot, key in self.spots if (distance := float(norm(spot - pixel))) < 11]
        return min(hits, default=None)


def _ground(painter: QPainter, middle: Array, outward: Array, half: float) -> None:
    side = across(outward)
    painter.drawLine(point(middle - half * side), point(middle + half * side))
    for share in np.linspace(-0.7, 1, 5):
        start = middle + share * half * side
        painter.drawLine(point(start), point(start + 0.35 * half * (outward - side)))


class SupportLayer(SymbolLayer):
    def paint(self, painter: QPainter) -> None:
        view, supports = self.view, self.view.document.model.supports
        selected = set(view.document.selected_names("supports"))
        self.spots = []
        size = 1.0 if len(supports) < 40 else 0.55
        for index, (name, support) in enumerate(supports.items()):
            if index >= _MOST_SYMBOLS and name not in selected:
                continue
            ink(
                painter,
                view.theme.colour("selected" if name in selected else "support"),
                1.4,
                view.theme.colour("view"),
            )
            try:
                axes = support_axes(name, support)
            except InputError:
                axes = IDENTITY
            if isinstance(support, PointSupport) and (place := self.place_of(support.at)) is not None:
                self._symbol(painter, name, support, axes, place, self._away(support.at, place), size)
            elif isinstance(support, CurveSupport) and (found := self.along(support.on, 30)):
                outside = view.camera.direction(found[1].mean(axis=0) - view.bounds[0])
                for place, tangent in zip(found[1], found[2], strict=True):
                    normal = across(view.camera.direction(tangent))
                    self._symbol(
                        painter, name, support, axes, place, normal * (1 if normal @ outside >= 0 else -1), 0.6
                    )

    def _away(self, name: str, place: Array) -> Array:
        """The direction on the screen that leads away from the curves at a point."""
        wires = self.view.shapes.wires
        if len(wires.segments) > 5000:
            return np.array([0.0, 1.0])
        ends = wires.vertices[wires.segments]
        here = norm(ends - wires.points[self.wires.number[name]]) < 1e-6 * self.view.bounds[1]
        leaving = (ends[:, ::-1] - ends)[here]
        away = -self.view.camera.direction(unit(leaving[norm(leaving) > 0]).sum(axis=0))
        return away if norm(away) > 0.2 else np.array([0.0, 1.0])

    def _symbol(
        self, painter: QPainter, name: str, support: Support, axes: Array, place: Array, away: Array, size: float
    ) -> None:
        camera, model = self.view.camera, self.view.document.model
        pixel, directions, held = camera.project(place), camera.direction(axes.T), support.held
        count = 3 if model.space == "3d" else 2
        fixed = [axis for axis in range(count) if MOTIONS[axis] in held]
        clamped = all(motion in held for motion in MOTIONS[3 if count == 3 else 5 :]) and model.space != "axisymmetric"
        away = unit(away) if away.any() else np.array([0.0, 1.0])
        outward = away
        if len(fixed) < count:
            seen = [directions[axis] for axis in reversed(fixed) if norm(directions[axis]) > 0.2]
            outward = unit(seen[0]) if seen else away
            outward = outward * (np.sign(outward @ away) if abs(outward @ away) > 0.8 else np.sign(outward @ [-0.1, 1]))
        elif not clamped and away[1] > -0.5 and isinstance(support, PointSupport):
            outward = np.array([0.0, 1.0])
        if fixed or clamped:
            base = pixel if clamped else pixel + 15 * size * outward
            if not clamped:
                painter.drawPolygon(
                    polygon(np.array([pixel, base + 9 * size * across(outward), base - 9 * size * across(outward)]))
                )
            if len(fixed) < count:
                if clamped:
                    painter.drawLine(
                        point(base - 11 * size * across(outward)), point(base + 11 * size * across(outward))
                    )
                for side in (-1, 1):
                    painter.drawEllipse(
                        point(base + size * (3 * outward + 5 * side * across(outward))), 2.6 * size, 2.6 * size
                    )
                base = base + 6 * size * outward
            _ground(painter, base, outward, (17 if clamped else 13) * size)
        self.spots.append((pixel + 12 * size * outward, ("supports", name)))
        for motion in support.stiffnesses:
            self._spring(painter, pixel, directions[MOTIONS.index(motion) % 3], motion[0] == "r", size)
        for axis in fixed:
            if held[MOTIONS[axis]]:
                arrow(painter, pixel, pixel + 34 * size * np.sign(held[MOTIONS[axis]]) * directions[axis])

    def _spring(self, painter: QPainter, pixel: Array, direction: Array, turning: bool, size: float) -> None:
        if turning:
            angles = np.linspace(0, 4.5 * np.pi, 50)
            painter.drawPolyline(
                polygon(pixel + size * angles[:, None] * np.column_stack([np.cos(angles), np.sin(angles)]))
            )
        elif norm(direction) > 0.2:
            outward = -unit(direction)
            shape = np.array([(0, 0), (7, 0), (9, 5), (13, -5), (17, 5), (21, -5), (23, 0), (28, 0)]) * size
            painter.drawPolyline(polygon(pixel + shape @ np.array([outward, across(outward)])))
            _ground(painter, pixel + 28 * size * outward, outward, 9 * size)
