"""Shape functions and quadrature of plane cells. Nodes are in VTK's order: corners, mid-sides, centre."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Array

Powers = tuple[tuple[int, int], ...]


def _monomials(powers: Powers, at: Array) -> Array:
    exponents = np.maximum(powers, 0)
    return at[..., :1] ** exponents[:, 0] * at[..., 1:] ** exponents[:, 1]


@dataclass(frozen=True, eq=False)
class Cell:
    """A reference cell. `fit` is the polynomial that carries Gauss-point values out to the nodes."""

    name: str
    corners: int
    nodes: Array
    powers: Powers
    points: Array
    weights: Array
    fit: Powers

    @property
    def order(self) -> int:
        return 1 if len(self.nodes) == self.corners else 2

    @cached_property
    def _series(self) -> Array:
        return np.linalg.inv(_monomials(self.powers, self.nodes))

    def shape(self, at: Array) -> Array:
        return _monomials(self.powers, at) @ self._series

    def slopes(self, at: Array) -> Array:
        """Derivatives of the shape functions, shaped (*at, 2, nodes)."""
        exponents = np.array(self.powers)
        first = _monomials(tuple((i - 1, j) for i, j in self.powers), at) * exponents[:, 0]
        second = _monomials(tuple((i, j - 1) for i, j in self.powers), at) * exponents[:, 1]
        return np.stack([first, second], axis=-2) @ self._series

    def _jacobians(self, coordinates: Array, slopes: Array) -> tuple[Array, Array, Array]:
        """The derivatives of x and of y (at, 2, cells) and their determinant. With the cells last, loops are long."""
        flat = slopes.reshape(-1, len(self.nodes))
        x, y = ((flat @ np.ascontiguousarray(one)).reshape(len(slopes), 2, -1) for one in coordinates.T[:2])
        return x, y, x[:, 0] * y[:, 1] - x[:, 1] * y[:, 0]

    def gradients(self, coordinates: Array, at: Array) -> tuple[Array, Array]:
        """Shape-function gradients (cells, at, 2, nodes) and Jacobian determinants (cells, at) of real cells."""
        slopes = self.slopes(at)
        x, y, determinant = self._jacobians(coordinates, slopes)
        with np.errstate(divide="ignore", invalid="ignore"):
            inverse = np.stack([y[:, 1], -y[:, 0], -x[:, 1], x[:, 0]], axis=1) / determinant[:, None]
            gradients = slopes.mT[:, None] @ inverse.reshape(len(slopes), 2, 2, -1)
        return gradients.transpose(3, 0, 1, 2), determinant.T

    def determinants(self, coordinates: Array, at: Array) -> Array:
        return self._jacobians(coordinates, self.slopes(at))[2].T

    @cached_property
    def extrapolation(self) -> Array:
        """The (nodes, Gauss points) matrix that extrapolates to the nodes."""
        return _monomials(self.fit, self.nodes) @ np.linalg.pinv(_monomials(self.fit, self.points))

    @cached_property
    def edges(self) -> Array:
        """The nodes along each edge, anticlockwise."""
        start = np.arange(self.corners)
        middle = [start + self.corners] if self.order == 2 else []
        return np.stack([start, *middle, (start + 1) % self.corners], axis=1)

    @cached_property
    def mirrored(self) -> Array:
        """The node order that turns a clockwise cell into an anticlockwise one."""
        return np.abs(self.nodes[:, None, ::-1] - self.nodes).sum(axis=-1).argmin(axis=1)

    def outside(self, at: Array) -> Array:
        """How far natural coordinates lie outside the cell; not positive inside."""
        if self.corners == 4:
            return np.abs(at).max(axis=-1) - 1
        return np.maximum(-at.min(axis=-1), at.sum(axis=-1) - 1)


def _square_rule(count: int) -> tuple[Array, Array]:
    points, weights = np.polynomial.legendre.leggauss(count)
    return np.stack(np.meshgrid(points, points), axis=-1).reshape(-1, 2), np.outer(weights, weights).ravel()


def _triangle_rule(*orbits: tuple[float, float]) -> tuple[Array, Array]:
    points = [point for a, _ in orbits for point in ((a, a), (1 - 2 * a, a), (a, 1 - 2 * a))]
    return np.array(points), np.repeat([weight / 2 for _, weight in orbits], 3)


_SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (0, -1), (1, 0), (0, 1), (-1, 0), (0, 0)], float)
_TRIANGLE = np.array([(0, 0), (1, 0), (0, 1), (0.5, 0), (0.5, 0.5), (0, 0.5)], float)
_LINEAR: Powers = ((0, 0), (1, 0), (0, 1))
_BILINEAR: Powers = (*_LINEAR, (1, 1))
_QUADRATIC: Powers = (*_BILINEAR, (2, 0), (0, 2))
_SERENDIPITY: Powers = (*_QUADRATIC, (2, 1), (1, 2))
_BIQUADRATIC: Powers = (*_SERENDIPITY, (2, 2))
_DEGREE_FOUR = _triangle_rule((0.445948490915965, 0.223381589678011), (0.091576213509771, 0.109951743655322))

CELLS = {
    cell.name: cell
    for cell in (
        Cell("quad4", 4, _SQUARE[:4], _BILINEAR, *_square_rule(2), _BILINEAR),
        Cell("quad8", 4, _SQUARE[:8], _SERENDIPITY, *_square_rule(3), _BIQUADRATIC),
        Cell("quad9", 4, _SQUARE, _BIQUADRATIC, *_square_rule(3), _BIQUADRATIC),
        Cell("tri3", 3, _TRIANGLE[:3], _LINEAR, *_triangle_rule((1 / 6, 1 / 3)), _LINEAR),
        Cell("tri6", 3, _TRIANGLE, _QUADRATIC, *_DEGREE_FOUR, _LINEAR),
    )
}


def cell_edges(corners: Array) -> tuple[Array, Array]:
    """The distinct edges of cells given by their corners, as sorted pairs, and each cell's edges as indices."""
    pairs = np.sort(np.stack([corners, np.roll(corners, -1, axis=1)], axis=-1), axis=-1).astype(np.int64)
    size = int(corners.max()) + 1
    keys, inverse = np.unique(pairs[..., 0] * size + pairs[..., 1], return_inverse=True)
    return np.stack(np.divmod(keys, size), axis=1), inverse.reshape(corners.shape)
