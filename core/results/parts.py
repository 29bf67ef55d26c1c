"""What every piece of a solid body provides, for drawing and for export."""

from dataclasses import dataclass
from typing import Protocol

from ..errors import Key
from ..numerics.arrays import Array
from .recovery import Recovery


@dataclass(frozen=True, eq=False)
class Skin:
    """The visible surface of a part.

    Each vertex copies the part's point `source`, so that a crease can have two normals. `triangles` and `edges` index
    the vertices; `owner` indexes the part's `owners` for each vertex.
    """

    source: Array
    normals: Array
    triangles: Array
    edges: Array
    owner: Array


class Part(Protocol):
    @property
    def points(self) -> Array: ...

    @property
    def owners(self) -> list[Key]: ...

    @property
    def skin(self) -> Skin: ...

    def cells(self) -> list[tuple[str, Array]]:
        """Cells over the points, by meshio's names for them."""

    def displacement(self, recovery: Recovery) -> Array: ...

    def pose(self, recovery: Recovery, scale: float) -> tuple[Array, Array]:
        """The points, and the normals of the skin, with the motion magnified. Sections keep their size."""

    def stress(self, recovery: Recovery) -> Array:
        """[xx, yy, zz, xy, yz, xz] in global axes."""

    def field(self, recovery: Recovery, name: str) -> Array | None:
        """A stress field of `FIELDS`, or None if this part has no such thing."""
