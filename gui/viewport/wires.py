"""Points and curves. Under a result, the curves stay where they were, to show the undeformed shape."""

import numpy as np
from PySide6.QtGui import QPainter

from ...core.numerics.arrays import Array, dot, norm
from .actors import Actor
from .painting import ink, point
from .view import Hit, Layer, View

_PICK_RADIUS = 8
_MOST_PAINTED = 600
_MOST_NAMED = 60


def segment_distances(pixel: Array, ends: Array) -> tuple[Array, Array]:
    """The distance from a pixel to each segment (segments, 2, 2), and the fraction along it that is nearest."""
    along, reach = ends[:, 1] - ends[:, 0], pixel - ends[:, 0]
    fractions = np.clip(dot(reach, along) / np.maximum(dot(along, along), 1e-12), 0, 1)
    return norm(reach - fractions[:, None] * along), fractions


class WireLayer(Layer):
    def __init__(self, view: View) -> None:
        super().__init__(view)
        self._lines = Actor(view.renderer, "lines")
        self.places = np.zeros((0, 3))
        """Where each point is drawn: under a result, where it has moved to."""
        self.number: dict[str, int] = {}
        view.shapes.wires_changed.connect(self._rebuild)
        view.display.changed.connect(self._place)
        view.display.posed.connect(self._place)
        view.theme.changed.connect(self._place)
        view.document.selected.connect(view.refresh)

    def _rebuild(self) -> None:
        wires = self.view.shapes.wires
        self.number = {name: index for index, name in enumerate(wires.point_names)}
        self._lines.set_points(wires.vertices)
        self._lines.set_cells(wires.segments)
        self._place()

    def _place(self) -> None:
        display, wires = self.view.display, self.view.shapes.wires
        self.places = wires.points.copy()
        if display.frame:
            system = display.frame.body.system
            moved = system.mesh.coordinates + display.scale * display.swing * system.translations(
                display.frame.recovery.values
            )
            named = [(self.number[name], node) for name, node in system.mesh.point_nodes.items() if name in self.number]
            rows, nodes = np.array(named, int).reshape(-1, 2).T
            self.places[rows] = moved[nodes]
            for name in system.mesh.anchors.keys() & self.number.keys():
                self.places[self.number[name]] = (
                    system.mesh.anchors[name].weights @ moved[system.mesh.anchors[name].nodes]
                )
        self._lines.set_colour(self.view.theme.colour("muted"))
        self._lines.style.SetLineWidth((1 if display.frame else 1.5) * self.view.devicePixelRatioF())
        self._lines.style.SetOpacity(0.6 if display.frame else 1)
        self.view.reshaped()

    def extent(self) -> Array:
        return self.view.shapes.wires.vertices

    def paint(self, painter: QPainter) -> None:
        view, wires, theme = self.view, self.view.shapes.wires, self.view.theme
        ink(painter, theme.colour("selected"), 3)
        chosen = set(view.document.selected_names("curves"))
        if chosen:
            shown = np.isin(wires.curve, [index for index, name in enumerate(wires.curves) if name in chosen])
            painter.drawLines(
                [point(end) for end in view.camera.project(wires.vertices[wires.segments[shown][:5000].ravel()])]
            )
        pixels = view.camera.project(self.places)
        selected = [self.number[name] for name in view.document.selected_names("points") if name in self.number]
        ink(painter, theme.colour("text"), 1.2, theme.colour("panel"))
        for pixel in pixels if len(pixels) <= _MOST_PAINTED else ():
            painter.drawEllipse(point(pixel), 2.8, 2.8)
        painter.setBrush(theme.colour("selected"))
        for pixel in pixels[selected[:5000]]:
            painter.drawEllipse(point(pixel), 4.5, 4.5)
        for index in range(len(pixels)) if len(pixels) <= _MOST_NAMED else selected[:_MOST_NAMED]:
            view.label(painter, pixels[index], wires.point_names[index], "text")

    def pick(self, pixel: Array) -> Hit | None:
        wires, camera = self.view.shapes.wires, self.view.camera
        distances = norm(camera.project(self.places) - pixel)
        if len(distances) and distances.min() < _PICK_RADIUS:
            return Hit(0, float(distances.min()), ("points", wires.point_names[distances.argmin()]))
        distances = segment_distances(pixel, camera.project(wires.vertices)[wires.segments])[0]
        if not len(distances) or distances.min() > _PICK_RADIUS - 2:
            return None
        curve = wires.curves[wires.curve[distances.argmin()]]
        members = (name for name, member in self.view.document.model.members.items() if member.curve == curve)
        member = next(members, None)
        return Hit(3, float(distances.min()), ("curves", curve) if member is None else ("members", member))
