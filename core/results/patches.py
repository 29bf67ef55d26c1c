"""Superconvergent patch recovery (Zienkiewicz and Zhu): stresses that are one order better than the elements' own.

Round each corner node, a polynomial is fitted by least squares to the stresses at the points where they are most
accurate: a plane for linear elements, and a cubic for quadratic ones, since a quadratic overstates the error of
coarse meshes several times. Inside an element, the polynomials of its corners are blended. Patches on the boundary
are one-sided, so they count only for elements that have no corner inside the region.
"""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from scipy import sparse

from ..numerics import polygons
from ..numerics.arrays import Array, dot
from ..numerics.cells import CELLS, Cell

Piece = tuple[Cell, Array, Array]
"""A kind of cell, the nodes of its elements, and their stresses (elements, Gauss points, components)."""
_CHUNK = 1024
_RIDGE = 1e-4


def _terms(places: Array, order: int) -> Array:
    x, y = places[..., 0], places[..., 1]
    terms = [np.ones_like(x), x, y]
    if order == 2:
        terms += [x * x, x * y, y * y]
        terms += [terms[3] * x, terms[3] * y, terms[5] * x, terms[5] * y]
    return np.stack(terms, axis=-1)


def _linear(cell: Cell) -> Cell:
    return CELLS["quad4" if cell.corners == 4 else "tri3"]


@cache
def _sampling(cell: Cell) -> tuple[Array, Array]:
    """The matrices that give the places of the best points from the nodes, and their stresses from the Gauss points."""
    linear = _linear(cell)
    best = linear.points if cell.order == 2 else linear.points.mean(axis=0, keepdims=True)
    whole = CELLS["quad9"] if cell.corners == 4 and cell.order == 2 else cell
    return cell.shape(best), whole.shape(best) @ np.linalg.pinv(whole.shape(cell.points))


def _add(total: Array, rows: Array, values: Array) -> None:
    distinct, inverse = np.unique(rows.ravel(), return_inverse=True)
    summing = sparse.csc_array((np.ones(rows.size), inverse, np.arange(rows.size + 1)))
    total[distinct] += (summing @ values.reshape(rows.size, -1)).reshape(-1, *total.shape[1:])


def _chunks(count: int) -> Iterator[slice]:
    return (slice(start, start + _CHUNK) for start in range(0, count, _CHUNK))


class _Patches:
    """Each patch has axes of its own in which it is about round and of size 1, however stretched its elements are."""

    def __init__(self, coordinates: Array, pieces: Sequence[Piece]) -> None:
        self.coordinates, self.order = coordinates, pieces[0][0].order
        used = np.zeros(len(coordinates), bool)
        for cell, nodes, _ in pieces:
            used[nodes[:, : cell.corners]] = True
        self.number, self.count = np.cumsum(used) - 1, int(used.sum())
        angles, spread = np.zeros(self.count), np.zeros((self.count, 2, 2))
        for cell, nodes, _ in pieces:
            corners = nodes[:, : cell.corners]
            ahead = np.roll(coordinates[corners], -1, axis=1) - coordinates[corners]
            back = -np.roll(ahead, 1, axis=1)
            turns = np.arctan2(polygons.wedge(ahead, back), dot(ahead, back)) % (2 * np.pi)
            angles += np.bincount(self.number[corners].ravel(), turns.ravel(), self.count)
            sides = np.stack([ahead, back], axis=-1)
            _add(spread, self.number[corners], sides @ sides.mT)
        self.inside = np.abs(angles - 2 * np.pi) < 1e-6
        first = spread[:, 0, 0] ** -0.5
        lean = spread[:, 0, 1] / spread[:, 0, 0]
        second = (spread[:, 1, 1] - lean * spread[:, 0, 1]) ** -0.5
        self.axes = 2 * np.stack([first, -lean * second, 0 * first, second], axis=1).reshape(-1, 2, 2)

    def terms(self, corners: Array, places: Array) -> Array:
        """(elements, corners, places, terms) of each corner's polynomial."""
        reach = places[:, None] - self.coordinates[corners][:, :, None]
        return _terms(reach @ self.axes[self.number[corners]], self.order)

    def fit(self, pieces: Sequence[Piece]) -> Array:
        size = 10 if self.order == 2 else 3
        normal, right = np.zeros((self.count, size, size)), np.zeros((self.count, size, pieces[0][2].shape[-1]))
        for cell, nodes, stresses in pieces:
            to_places, to_stresses = _sampling(cell)
            for rows in _chunks(len(nodes)):
                corners = nodes[rows, : cell.corners]
                terms = self.terms(corners, to_places @ self.coordinates[nodes[rows]])
                _add(normal, self.number[corners], terms.mT @ terms)
                _add(right, self.number[corners], terms.mT @ (to_stresses @ stresses[rows])[:, None])
        # A one-sided patch may leave its highest terms undetermined; they are then drawn towards zero.
        own, higher = np.arange(2 * self.order - 1, 3 * self.order), np.arange(3 * self.order, size)
        normal[:, own, own] += (np.where(self.inside, 1e-12, _RIDGE) * normal[:, 0, 0])[:, None]
        normal[:, higher, higher] += (np.where(self.inside, _RIDGE, 1.0) * normal[:, 0, 0])[:, None]
        return np.linalg.solve(normal, right)


def recovered_stresses(coordinates: Array, pieces: Sequence[Piece]) -> list[Array]:
    """For cells of one order and one material in the plane: the recovered stresses at their Gauss points."""
    patches = _Patches(coordinates, pieces)
    series, found = patches.fit(pieces), []
    for cell, nodes, stresses in pieces:
        recovered = np.empty_like(stresses)
        to_places, blend = cell.shape(cell.points), _linear(cell).shape(cell.points).T
        for rows in _chunks(len(nodes)):
            corners = nodes[rows, : cell.corners]
            inside = patches.inside[patches.number[corners]]
            weights = (inside | ~inside.any(axis=1, keepdims=True))[..., None] * blend
            values = patches.terms(corners, to_places @ coordinates[nodes[rows]]) @ series[patches.number[corners]]
            recovered[rows] = np.einsum("nkg,nkgs->ngs", weights / weights.sum(axis=1, keepdims=True), values)
        found.append(recovered)
    return found
