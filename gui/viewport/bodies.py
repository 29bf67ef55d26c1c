"""Members as solids and regions as meshes: plain in the model, deformed and coloured in a result."""

import numpy as np

from ...core.numerics.arrays import Array
from ...core.numerics.polygons import wedge
from ...core.results.body import Body
from ...core.results.fields import FIELDS
from .actors import Actor
from .colours import ColourScale
from .view import Hit, Layer, View

_MOST_MESH_EDGES = 400_000


def triangle_under(view: View, points: Array, triangles: Array, pixel: Array) -> tuple[int, Array] | None:
    """The nearest triangle under a pixel, and the weights of its corners there."""
    flat = view.camera.project(points) - pixel
    sides = (flat[:, 0] > 0) * 1 + (flat[:, 0] < 0) * 2 + (flat[:, 1] > 0) * 4 + (flat[:, 1] < 0) * 8
    near = np.flatnonzero(np.bitwise_and.reduce(sides.astype(np.uint8)[triangles], axis=1) == 0)
    corners = flat[triangles[near]]
    areas = wedge(np.roll(corners, -1, axis=1), np.roll(corners, -2, axis=1))
    inside = ((areas >= 0).all(axis=1) | (areas <= 0).all(axis=1)) & areas.any(axis=1)
    if not inside.any():
        return None
    near, weights = near[inside], areas[inside] / areas[inside].sum(axis=1, keepdims=True)
    best = int((view.camera.depth(points[triangles[near]]) * weights).sum(axis=1).argmax())
    return int(near[best]), weights[best]


class BodyLayer(Layer):
    def __init__(self, view: View) -> None:
        super().__init__(view)
        self.body: Body | None = None
        self.scale: ColourScale | None = None
        self.surface, self.edges = Actor(view.renderer, "triangles"), Actor(view.renderer, "lines")
        self._marked = Actor(view.renderer, "lines")
        self._marked.style.SetLineWidth(2.5)
        self.surface.style.SetAmbient(0.36)
        self.surface.style.SetDiffuse(0.9)
        self._extent = np.zeros((0, 3))
        view.shapes.preview_changed.connect(self._update)
        view.display.changed.connect(self._update)
        view.display.posed.connect(self._pose)
        view.document.selected.connect(self._colour)
        view.theme.changed.connect(self._colour)

    def _update(self) -> None:
        frame = self.view.display.frame
        body = frame.body if frame else self.view.shapes.preview.body
        if body is not self.body and body is not None:
            self.surface.set_cells(body.skin.triangles)
            self.edges.set_cells(body.skin.edges)
        self.body = body
        self.surface.show(body is not None)
        self.edges.show(body is not None and len(body.skin.edges) <= _MOST_MESH_EDGES)
        self._pose()
        self._colour()

    def _pose(self) -> None:
        body, display = self.body, self.view.display
        if body is None:
            self._extent = np.zeros((0, 3))
        else:
            points, normals = body.points, body.skin.normals
            if display.frame:
                points, normals = body.pose(display.frame.recovery, display.scale * display.swing)
            self.surface.set_points(points[body.skin.source], normals)
            self.edges.set_points(self.surface.points)
            self._marked.set_points(self.surface.points)
            # The camera stands still while a mode swings.
            self._extent = points if display.swing == 1 else self._extent
        self.view.reshaped()

    def _colour(self) -> None:
        body, theme, display = self.body, self.view.theme, self.view.display
        self.scale = None
        self._marked.show(False)
        if body is not None:
            selection = set(self.view.document.selection)
            selected = np.array([owner in selection for owner in body.owners])
            self.edges.set_colour(theme.colour("edge"))
            self.edges.style.SetOpacity(0.45)
            if display.frame:
                values = display.frame.field(display.field)
                self.scale = ColourScale.of(values, FIELDS[display.field].signed)
                self.surface.set_field(
                    values[body.skin.source], self.scale.colours, self.scale.limits, theme.colour("muted")
                )
                self._marked.set_cells(body.skin.edges[selected[body.skin.owner[body.skin.edges[:, 0]]]])
                self._marked.set_colour(theme.colour("selected"))
                self._marked.show(True)
            else:
                palette = np.array([theme.colour(name).getRgb()[:3] for name in ("solid", "sheet", "selected")])  # type: ignore[index]
                kinds = np.where(selected, 2, [collection == "regions" for collection, _ in body.owners])
                self.surface.set_colours(palette[kinds][body.skin.owner])
        self.view.refresh()

    def extent(self) -> Array:
        return self._extent

    def pick(self, pixel: Array) -> Hit | None:
        if self.body is None:
            return None
        skin = self.body.skin
        found = triangle_under(self.view, self.surface.points, skin.triangles, pixel)
        if found is None:
            return None
        key = self.body.owners[skin.owner[skin.triangles[found[0], 0]]]
        return Hit(2 if key[0] == "members" else 4, 0, key)
