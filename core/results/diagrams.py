"""Section forces at stations along members: both ends, both sides of each jump, and each extreme."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval
from scipy.sparse import csr_array

from ..elements.line import LineBlock
from ..numerics.arrays import Array, ranges
from ..numerics.lines import SAMPLES, lagrange, shape

_GRID = np.linspace(0, 1, 25)
_GRID_SLOPES = lagrange(SAMPLES, _GRID, 1)
_SLOPE_SERIES = polyder(np.linalg.inv(np.vander(SAMPLES - 0.5, increasing=True)))
"""Turns values at the samples into the coefficients of their slope, in powers of ξ − ½."""
LEAST_STATIONS = 8


@dataclass(frozen=True, eq=False)
class Diagrams:
    """The stations of all members of one block. `values` is (states, stations, forces)."""

    element: Array
    place: Array
    distance: Array
    values: Array
    blend: csr_array
    """Interpolates from the samples of all elements, end to end, to the stations."""

    def along(self, sampled: Array) -> Array:
        return (self.blend @ sampled.reshape(self.blend.shape[1], -1)).reshape(-1, *sampled.shape[2:])

    def of(self, elements: slice) -> slice:
        return slice(*np.searchsorted(self.element, [elements.start, elements.stop]))


def _noise(block: LineBlock, values: Array) -> Array:
    """For each element and force, the size below which a difference is only rounding."""
    lengths = block.member_length[:, None] ** np.array([0, 0, 0, 1, 1, 1, 2])
    return 1e-9 * (np.abs(values).max(axis=(0, 2)) / lengths).max() * lengths


def _extremes(values: Array, noise: Array) -> tuple[Array, Array]:
    """The elements and places at which a force has a turning point."""
    slopes = _GRID_SLOPES @ values
    steep = np.abs(slopes).max(axis=2, keepdims=True) > noise[:, None]
    state, element, cell, force = np.nonzero((slopes[:, :, :-1] * slopes[:, :, 1:] < 0) & steep)
    curves, low, high = values[state, element, :, force], _GRID[cell], _GRID[cell + 1]
    rising = slopes[state, element, cell, force] > 0
    series = _SLOPE_SERIES @ curves.T
    for _ in range(30 if len(curves) else 0):
        middle = (low + high) / 2
        before = (polyval(middle - 0.5, series, tensor=False) > 0) == rising
        low, high = np.where(before, middle, low), np.where(before, high, middle)
    flat = np.nonzero((slopes[:, :, 1:-1] == 0) & steep)
    return np.concatenate([element, flat[1]]), np.concatenate([(low + high) / 2, _GRID[1 + flat[2]]])


def diagrams(block: LineBlock, sampled: Sequence[Array], least: int = LEAST_STATIONS) -> Diagrams:
    """Common stations for the sampled section forces of one or several states."""
    values = np.array(sampled)
    noise, member = _noise(block, values), block.lines.member
    intervals = np.maximum(-(-least // np.bincount(member)[member]), block.nodes - 1)
    element = np.repeat(np.arange(block.count), intervals + 1)
    place = ranges(np.zeros(block.count, int), intervals + 1) / intervals[element]
    more_elements, more_places = _extremes(values, noise)
    inside = np.abs(more_places - 0.5) < 0.5 - 1e-6
    element, place = np.concatenate([element, more_elements[inside]]), np.concatenate([place, more_places[inside]])
    order = np.lexsort((place, element))
    element, place = element[order], place[order]

    continues = np.zeros(block.count, bool)
    jumps = (np.abs(values[:, 1:, 0] - values[:, :-1, -1]).max(axis=0) > 100 * noise[1:]).any(axis=1)
    continues[1:] = (member[1:] == member[:-1]) & ~jumps
    repeated = (np.diff(element, prepend=-1) == 0) & (np.diff(place, prepend=-1) < 1e-7)
    keep = ~(repeated | ((place == 0) & continues[element]))
    element, place = element[keep], place[keep]
    distance = (shape(block.nodes, place) * block.lines.fractions[element]).sum(axis=1) * block.member_length[element]
    size, weights = len(SAMPLES), lagrange(SAMPLES, place).ravel()
    columns, rows = (size * element[:, None] + np.arange(size)).ravel(), size * np.arange(len(place) + 1)
    blend = csr_array((weights, columns, rows), (len(place), size * block.count))
    found = np.array([blend @ state.reshape(size * block.count, -1) for state in values])
    return Diagrams(element, place, distance, np.where(np.abs(found) > 1e-3 * noise[element], found, 0.0), blend)
