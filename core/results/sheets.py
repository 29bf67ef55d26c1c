"""Regions as flat sheets. Each stress group has its own copy of the nodes, so that stresses can jump between them."""

from collections.abc import Callable, Collection
from functools import cached_property

import numpy as np

from ..elements.plane import Plane
from ..errors import Key
from ..numerics.arrays import Array
from ..system.system import System
from .mesh_error import error_stresses
from .parts import Part, Skin
from .recovery import Recovery, StressGroup, von_mises
from .singular import remark_on

_MESHIO_NAMES = {"quad4": "quad", "quad8": "quad8", "quad9": "quad9", "tri3": "triangle", "tri6": "triangle6"}
_CORNER_TRIANGLES = [(0, 4, 7), (1, 5, 4), (2, 6, 5), (3, 7, 6)]
_TRIANGLES = {
    "tri3": [(0, 1, 2)],
    "tri6": [(0, 3, 5), (1, 4, 3), (2, 5, 4), (3, 4, 5)],
    "quad4": [(0, 1, 2), (0, 2, 3)],
    "quad8": [*_CORNER_TRIANGLES, (4, 5, 6), (4, 6, 7)],
    "quad9": [*_CORNER_TRIANGLES, (4, 5, 8), (5, 6, 8), (6, 7, 8), (7, 4, 8)],
}
_COMPONENTS = ("xx", "yy", "zz", "xy")
ELEMENT_FIELDS: dict[str, Callable[[Recovery, int], Array]] = {"mesh_error": error_stresses}
"""More fields of regions: for the number of a plane block, values shaped (elements, nodes) or (elements, 1)."""


class SheetPart(Part):
    def __init__(self, system: System, number: int, group: StressGroup) -> None:
        self.number, self.nodes, self._numbers = number, group.nodes, group.blocks
        self.blocks = [block for index in group.blocks if isinstance(block := system.blocks[index], Plane)]
        self.points = system.mesh.coordinates[group.nodes]
        self._local = np.zeros(system.mesh.nodes.count, int)
        self._local[group.nodes] = np.arange(len(group.nodes))
        self.owners: list[Key] = list(dict.fromkeys(("regions", block.area.region) for block in self.blocks))

    @property
    def fields(self) -> Collection[str]:
        return (*_COMPONENTS, "von_mises", *ELEMENT_FIELDS)

    def cells(self) -> list[tuple[str, Array]]:
        return [(_MESHIO_NAMES[block.cell.name], self._local[block.area.nodes]) for block in self.blocks]

    @cached_property
    def skin(self) -> Skin:
        sources, triangles, edges, start = [], [], [], 0
        for _, region in self.owners:
            blocks = [block for block in self.blocks if block.area.region == region]
            used = np.zeros(len(self._local), bool)
            for block in blocks:
                used[block.area.nodes] = True
            vertex = start + np.cumsum(used) - 1
            for block in blocks:
                cells = vertex[block.area.nodes]
                triangles.append(cells[:, _TRIANGLES[block.cell.name]].reshape(-1, 3))
                sides = cells[:, block.cell.edges]
                edges.append(np.stack([sides[..., :-1], sides[..., 1:]], axis=-1).reshape(-1, 2))
            sources.append(self._local[used])
            start += int(used.sum())
        source = np.concatenate(sources)
        owner = np.repeat(np.arange(len(sources)), [len(one) for one in sources])
        return Skin(
            source, np.tile([0.0, 0, 1], (len(source), 1)), np.concatenate(triangles), np.concatenate(edges), owner
        )

    def displacement(self, recovery: Recovery) -> Array:
        return recovery.system.translations(recovery.values)[self.nodes]

    def pose(self, recovery: Recovery, scale: float) -> tuple[Array, Array]:
        return self.points + scale * self.displacement(recovery), self.skin.normals

    def stress(self, recovery: Recovery) -> Array:
        return np.pad(recovery.region_stresses[self.number][1], ((0, 0), (0, 2)))

    def remark(self, recovery: Recovery, name: str, point: int) -> str:
        return remark_on(recovery, name, self.points[point])

    def _averaged(self, values: list[Array]) -> Array:
        """At the nodes, of values at the nodes of each block's elements."""
        nodes = [self._local[block.area.nodes] for block in self.blocks]
        flat = np.concatenate([np.broadcast_to(one, at.shape).ravel() for one, at in zip(values, nodes, strict=True)])
        index = np.concatenate([at.ravel() for at in nodes])
        return np.bincount(index, flat) / np.bincount(index)

    def field(self, recovery: Recovery, name: str) -> Array | None:
        if name in ELEMENT_FIELDS:
            return self._averaged([ELEMENT_FIELDS[name](recovery, number) for number in self._numbers])
        stress = recovery.region_stresses[self.number][1]
        if name in _COMPONENTS:
            return stress[:, _COMPONENTS.index(name)]
        return von_mises(stress) if name == "von_mises" else None
