"""How large the elements of a free mesh may be at each place."""

from functools import cached_property

import numpy as np

from ..numerics import polygons
from ..numerics.arrays import Array, norm
from .topology import Topology

GROWTH = 0.25
"""How fast elements grow with the distance from a local size."""
LARGEST_BEND = np.radians(22.5)
MOST_SIDES = 20_000
_GRADED_BELOW = 0.3
"""gmsh grades well enough by itself from sides longer than this share of the region's size."""

Source = tuple[Array, float]
"""Places, and the size at them."""


class Sizes:
    """The least of the region's size, its local sizes, and what small curves and narrow gaps need."""

    def __init__(self, topology: Topology, name: str) -> None:
        self._topology, self._region = topology, topology.model.regions[name]
        self.largest = self._region.size or np.inf

    def at(self, places: Array) -> Array:
        sizes = np.full(len(places), self.largest)
        for local in self._region.refine:
            if local.on is not None:
                distances = self._topology.paths[local.on].nearest(places)[1]
            else:
                distances = norm(places - self._topology.model.points[local.at or ""])
            sizes = np.minimum(sizes, local.size + GROWTH * distances)
        for near, size in self._needed:
            from scipy.spatial import KDTree

            sizes = np.minimum(sizes, size + GROWTH * KDTree(near).query(places)[0])
        return sizes

    def sources(self) -> list[Source]:
        found = list(self._needed)
        for local in (local for local in self._region.refine if local.size < self.largest):
            if local.on is None:
                found.append((np.array([self._topology.model.points[local.at or ""]]), local.size))
            else:
                path = self._topology.paths[local.on]
                count = int(min(path.length / local.size, MOST_SIDES)) + 2
                found.append((path.position(np.linspace(0, 1, count)), local.size))
        return found

    def cell_count(self, outlines: list[Array]) -> float:
        """About how many quadrilaterals there are. Rows that grow away from a curve hold 1/growth times the first."""
        outer, *holes = (abs(polygons.signed_area(outline)) for outline in outlines)
        along = sum(self._topology.paths[local.on].length / local.size for local in self._region.refine if local.on)
        along += sum(len(near) for near, _ in self._needed) / 2
        return (outer - sum(holes)) / self.largest / self.largest + 2 * along / GROWTH

    @cached_property
    def _needed(self) -> list[Source]:
        """A side of length h bulges by κh²/8, which must stay well within the gap to the next loop."""
        paths, loops = self._topology.paths, (self._region.boundary, *self._region.holes)
        curves = [(number, paths[curve], curve) for number, loop in enumerate(loops) for curve in loop]
        boxes = np.array([(path.polyline.min(axis=0), path.polyline.max(axis=0)) for _, path, _ in curves])
        places, sizes = [np.zeros((0, 3))], [np.zeros(0)]
        for (loop, path, curve), (low, high) in zip(curves, boxes, strict=True):
            if self._topology.model.curves[curve].type == "line":
                continue
            radii = 1 / np.maximum(path.curvature(np.linspace(0, 1, len(path.polyline))), 1e-6 / path.length)
            own = np.minimum(LARGEST_BEND * radii, self.largest)
            reach = LARGEST_BEND * own.max()
            gaps = np.full(len(own), np.inf)
            for index in np.flatnonzero(((boxes[:, 0] <= high + reach) & (boxes[:, 1] >= low - reach)).all(axis=1)):
                if curves[index][0] != loop:
                    gaps = np.minimum(gaps, curves[index][1].nearest(path.polyline)[1])
            narrow = np.maximum(np.sqrt(gaps * radii / 2), own / 100)
            wanted = (own < _GRADED_BELOW * self.largest) | (narrow < own)
            own = np.minimum(own, narrow)
            # About two places for each element are enough.
            wanted &= np.diff(np.floor(np.cumsum(2 * path.length / len(own) / own)), prepend=-1) > 0
            places.append(path.polyline[wanted])
            sizes.append(own[wanted])
        classes = 2 ** (np.ceil(4 * np.log2(np.concatenate(sizes) / self.largest)) / 4) * self.largest
        return [(np.concatenate(places)[classes == size], size) for size in np.unique(classes[classes < self.largest])]
