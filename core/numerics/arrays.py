"""Small operations on stacks of vectors and matrices."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
IDENTITY = np.eye(3)


def dot(a: Array, b: Array) -> Array:
    return np.einsum("...i,...i->...", a, b)


def norm(a: Array) -> Array:
    return np.sqrt(dot(a, a))


def unit(a: Array) -> Array:
    return a / norm(a)[..., None]


def cross(a: Array, b: Array) -> Array:
    """The cross product, several times as fast as `numpy.cross` on small arrays."""
    a0, a1, a2, b0, b1, b2 = a[..., 0], a[..., 1], a[..., 2], b[..., 0], b[..., 1], b[..., 2]
    first = a1 * b2 - a2 * b1
    product = np.empty((*first.shape, 3), first.dtype)
    product[..., 0] = first
    product[..., 1] = a2 * b0 - a0 * b2
    product[..., 2] = a0 * b1 - a1 * b0
    return product


def outer(a: Array, b: Array) -> Array:
    return a[..., :, None] * b[..., None, :]


def apply(matrix: Array, vector: Array) -> Array:
    return np.einsum("...ij,...j->...i", matrix, vector)


def apply_transposed(matrix: Array, vector: Array) -> Array:
    return np.einsum("...ji,...j->...i", matrix, vector)


def trace(matrix: Array) -> Array:
    """The trace times the identity."""
    return np.einsum("...ii->...", matrix)[..., None, None] * IDENTITY


def ranges(starts: Array, counts: Array) -> Array:
    """`arange(start, start + count)` for every pair, end to end."""
    return np.repeat(starts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
