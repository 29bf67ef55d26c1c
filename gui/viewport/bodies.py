"""Members as solids and regions as meshes: plain in the model, deformed and coloured in a result."""

import numpy as np

from ...core.numerics.arrays import Array
from ...core.numerics.polygons import wedge
from ...core.results.body import Body
from ...core.results.field_values import Reading
from ...core.results.fields import FIELDS
from ..colours import ColourScale
from .actors import Actor
from .view import Hit, Layer, View
from .wires import segment_distances

_MOST_MESH_EDGES = 400_000
_MOST_SEARCHED_TRIANGLES = 60_000
_THINNEST = 3.0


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
    """`posed` is where the body's points are drawn. `extremes` are those of the field, on what is not hidden."""

    def __init__(self, view: View) -> None:
        super().__init__(view)
        self.body: Body | None = None
        self.scale: ColourScale | None = None
        self.extremes: tuple[Reading, Reading] | None = None
        self.surface, self.edges = Actor(view.renderer, "triangles"), Actor(view.renderer, "lines")
        self.fibres, self.ghost = Actor(view.renderer, "lines"), Actor(view.renderer, "triangles", depth=40)
        self._marked = Actor(view.renderer, "lines")
        self.ghost.style.SetAmbient(0.4)
        self.posed = self._extent = np.zeros((0, 3))
        self._triangles = self._fibres = np.zeros((0, 3), int)
        self._shown = np.zeros(0, bool)
        self._built: object = None
        self._ghosted: object = None
        self._pose_key: object = None
        self._zoom = 0.0
        self._path_extent: tuple[object, Array] = (None, self.posed)
        view.shapes.preview_changed.connect(self._update)
        view.display.changed.connect(self._update)
        view.display.posed.connect(self._pose)
        view.document.selected.connect(lambda: self._mark() if self.scale else self._colour())
        view.theme.changed.connect(self._colour)

    def _visible(self, cells: Array) -> Array:
        assert self.body is not None
        return cells if self._shown.all() else cells[self._shown[self.body.skin.owner[cells[:, 0]]]]

    def _update(self) -> None:
        display = self.view.display
        self.body = body = display.frame.body if display.frame else self.view.shapes.preview.body
        if body is not None and self._built != (body, display.hidden):
            self._built = body, display.hidden
            self._shown = np.array([owner not in display.hidden for owner in body.owners])
            assert body.skin.fibres is not None
            self._triangles, self._fibres = self._visible(body.skin.triangles), self._visible(body.skin.fibres)
            self.surface.set_cells(self._triangles)
            self.edges.set_cells(self._visible(body.skin.edges))
        self.surface.show(body is not None)
        self.ghost.show(ghosted := display.style.ghost and display.deforms)
        if ghosted and body is not None and self._ghosted != self._built:
            self._ghosted = self._built
            self.ghost.set_points(body.on_skin(body.points), body.skin.normals)
            self.ghost.set_cells(self._triangles)
        self._pose()
        self._colour()

    def _pose(self) -> None:
        body, display = self.body, self.view.display
        if body is None:
            self._extent, self._pose_key = np.zeros((0, 3)), None
        elif self._pose_key != (key := (body, display.frame, display.scale * display.swing, display.playing)):
            self._pose_key = key
            self.posed, normals = body.points, body.skin.normals
            if display.frame:
                self.posed, normals = body.pose(display.frame.recovery, display.scale * display.swing)
            self.surface.set_points(body.on_skin(self.posed), normals)
            for actor in (self.edges, self.fibres, self._marked):
                actor.share_points(self.surface)
            if display.swing == 1:
                self._extent = self._reach(body)
        self.view.reshaped()

    def _reach(self, body: Body) -> Array:
        """All that an animation passes through, so that the camera can stand still."""
        display, frame = self.view.display, self.view.display.frame
        if not (frame and display.playing):
            return self.posed
        if not display.plays_steps:
            return np.concatenate([self.posed, body.pose(frame.recovery, -display.scale * frame.is_mode)[0]])
        if self._path_extent[0] != (key := (frame.result, display.scale)):
            steps, stride = frame.result.path[:: -max(len(frame.result.path) // 12, 1)], 1 + len(body.points) // 20_000
            poses = [body.pose(step._recovery, display.scale)[0][::stride] for step in steps]
            self._path_extent = key, np.concatenate([body.points[::stride], *poses])
        return self._path_extent[1]

    def _colour(self) -> None:
        body, theme, display = self.body, self.view.theme, self.view.display
        self.scale, self.extremes, self._zoom = None, None, 0.0
        self._marked.show(False)
        self.view.refresh()
        if body is None:
            return
        self.surface.style.SetOpacity(0.22 if display.diagram else 1)
        # Deep shadows would make a colour hard to find in the legend.
        self.surface.style.SetAmbient(0.55 if display.frame else 0.36)
        self.surface.style.SetDiffuse(0.64 if display.frame else 0.9)
        self.ghost.set_colour(theme.colour("muted"))
        self.ghost.style.SetOpacity(0.2)
        if not display.diagram and (values := display.values):
            self.extremes = values.extremes(display.hidden)
            least, greatest = (one.value for one in self.extremes) if self.extremes else (0.0, 0.0)
            limits = display.limits.get((values.name, values.unit), (0, 1) if values.name == "utilisation" else None)
            self.scale = ColourScale.of(
                least, greatest, FIELDS[values.name].signed, limits, display.style.banded, theme.dark
            )
            for actor in (self.surface, self.fibres) if len(self._fibres) else (self.surface,):
                actor.set_field(values._on_skin, self.scale, theme.colour("muted"))
            self._mark()
        else:
            palette = np.array([theme.colour(name).getRgb()[:3] for name in ("solid", "sheet", "selected")])  # type: ignore[index]
            kinds = np.where(self._selected(body), 2, [collection == "regions" for collection, _ in body.owners])
            self.surface.set_colours(palette[kinds][body.skin.owner])

    def _selected(self, body: Body) -> Array:
        selection = set(self.view.document.selection)
        return np.array([owner in selection for owner in body.owners])

    def _mark(self) -> None:
        """Under a field, what is selected keeps its colours and gets bright edges."""
        assert self.body is not None
        skin, edges = self.body.skin, self._visible(self.body.skin.edges)
        self._marked.set_cells(edges[self._selected(self.body)[skin.owner[edges[:, 0]]]])
        self._marked.set_colour(self.view.theme.colour("selected"))
        self._marked.style.SetLineWidth(self.view.devicePixelRatioF())
        self._marked.show(True)
        self.view.refresh()

    def prepare(self) -> None:
        """Edges fade where they would crowd out the colours, and members too thin to see get coloured lines."""
        body, display, zoom = self.body, self.view.display, self.view.camera.zoom
        lined = not display.frame or (display.style.edges and not display.diagram)
        self.edges.show(body is not None and lined and len(body.skin.edges) <= _MOST_MESH_EDGES)
        self.fibres.show(self.scale is not None and len(self._fibres) > 0)
        if body is None or 0.85 < self._zoom / zoom < 1.18:
            return
        assert body.skin.girth is not None
        self._zoom, pixels = zoom, body.skin.girth * zoom
        colours = np.tile(np.array(self.view.theme.colour("edge").getRgb(), np.uint8), (len(pixels), 1))
        meshed = np.array([collection == "regions" for collection, _ in body.owners])[body.skin.owner]
        # A member has several edges within its girth, and an element only one.
        colours[:, 3] = np.interp(
            np.where(meshed, 2.2 * pixels, pixels), (6, 40), (0, 105) if display.frame else (75, 115)
        )
        self.edges.set_colours(colours)
        self.fibres.set_cells(self._fibres[pixels[self._fibres[:, 0]] < _THINNEST])
        self.fibres.style.SetLineWidth((2.2 if len(body.owners) < 1000 else 1.2) * self.view.devicePixelRatioF())

    def extent(self) -> Array:
        return self._extent

    def under(self, pixel: Array) -> tuple[Array, Array] | None:
        """Vertices of the skin, and their weights at the place under a pixel or on a slender member beside it."""
        if self.body is None:
            return None
        if found := triangle_under(self.view, self.surface.points, self._triangles, pixel):
            return self._triangles[found[0]], found[1]
        if not (self.view.display.frame and len(self._fibres)):
            return None
        distances, shares = segment_distances(pixel, self.view.camera.project(self.surface.points[self._fibres]))
        best = distances.argmin()
        return (self._fibres[best], np.array([1 - shares[best], shares[best]])) if distances[best] < 5 else None

    def covers(self, place: Array) -> bool:
        """Whether the body hides a place from the eye. On a large one, finding out would take too long."""
        camera, points = self.view.camera, self.surface.points
        if self.scale is None or len(self._triangles) > _MOST_SEARCHED_TRIANGLES:
            return False
        found = triangle_under(self.view, points, self._triangles, camera.project(place))
        front = found[1] @ points[self._triangles[found[0]]] if found else place
        return bool((camera.depth(front) - camera.depth(place)) * camera.zoom > 8)

    def pick(self, pixel: Array) -> Hit | None:
        if self.body is None or (found := self.under(pixel)) is None:
            return None
        key = self.body.owners[self.body.skin.owner[found[0][0]]]
        return Hit(2 if key[0] == "members" else 4, 0, key)
