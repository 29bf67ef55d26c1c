"""Small operations on stacks of vectors and matrices."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
IDENTITY = np.eye(3)
AFTER, BEFORE = np.array([1, 2, 0]), np.array([2, 0, 1])
_SMALL = 500
"""Up to so many values, it is the number of NumPy's calls that takes the time."""


def stack_of(count: int, *shape: int) -> Array:
    """Zeros, shaped (count, *shape), with the first axis fastest in memory.

    NumPy's inner loops then run over the elements, not over three components, which is several times as fast.
    Arithmetic, `einsum` and the functions here keep that layout; `@` does not.
    """
    if count * math.prod(shape) <= _SMALL:
        return np.zeros((count, *shape))
    return np.zeros((*shape, count)).transpose(-1, *range(len(shape)))


def is_stacked(values: Array) -> bool:
    """Whether an array has that layout, and is large enough to gain by it."""
    return values.size > _SMALL and values.strides[0] == values.itemsize and values.dtype == float


def restacked(values: Array) -> Array:
    """The values in the layout of `stack_of`, if they are enough to gain by it."""
    if values.size <= _SMALL:
        return values
    stack = stack_of(*values.shape)
    stack[...] = values
    return stack


def dot(a: Array, b: Array) -> Array:
    return np.einsum("...i,...i->...", a, b)


def length(vector: Array) -> float:
    """Of one long vector."""
    return math.sqrt(vector @ vector)


def norm(a: Array) -> Array:
    return np.sqrt(dot(a, a))


def unit(a: Array) -> Array:
    return a / norm(a)[..., None]


def widened(scalars: Array, *shape: int) -> Array:
    """Zeros with further axes, in the layout of these."""
    if is_stacked(scalars):
        return stack_of(*scalars.shape, *shape)
    return np.zeros((*scalars.shape, *shape), scalars.dtype)


def cross(a: Array, b: Array) -> Array:
    """The cross product, several times as fast as `numpy.cross` on small arrays."""
    if max(a.size, b.size) <= _SMALL:
        return a.take(AFTER, -1) * b.take(BEFORE, -1) - a.take(BEFORE, -1) * b.take(AFTER, -1)
    a0, a1, a2, b0, b1, b2 = a[..., 0], a[..., 1], a[..., 2], b[..., 0], b[..., 1], b[..., 2]
    first = a1 * b2 - a2 * b1
    found = widened(first, 3)
    found[..., 0] = first
    found[..., 1] = a2 * b0 - a0 * b2
    found[..., 2] = a0 * b1 - a1 * b0
    return found


def outer(a: Array, b: Array) -> Array:
    return a[..., :, None] * b[..., None, :]


def apply(matrix: Array, vector: Array) -> Array:
    return np.einsum("...ij,...j->...i", matrix, vector)


def apply_transposed(matrix: Array, vector: Array) -> Array:
    return np.einsum("...ji,...j->...i", matrix, vector)


def product(first: Array, second: Array) -> Array:
    """`first @ second`, keeping the layout of `stack_of`."""
    return np.einsum("...ij,...jk->...ik", first, second) if is_stacked(first) else first @ second


def times_identity(scalars: Array) -> Array:
    if scalars.size <= _SMALL:
        return scalars[..., None, None] * IDENTITY
    matrix = widened(scalars, 3, 3)
    matrix[..., 0, 0] = matrix[..., 1, 1] = matrix[..., 2, 2] = scalars
    return matrix


def trace(matrix: Array) -> Array:
    """The trace times the identity."""
    return times_identity(np.einsum("...ii->...", matrix))


def ranges(starts: Array, counts: Array) -> Array:
    """`arange(start, start + count)` for every pair, end to end."""
    return np.repeat(starts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())


def apply_by_kind(matrices: Array, kinds: Array, vectors: Array) -> Array:
    """`apply(matrices[kinds], vectors)`, without a copy of its matrix for each vector if there are few."""
    if 50 * len(matrices) > len(kinds):
        return apply(matrices[kinds], vectors)
    products = np.empty((len(kinds), matrices.shape[1]))
    groups = np.split(np.argsort(kinds, kind="stable"), np.cumsum(np.bincount(kinds)))
    for matrix, rows in zip(matrices, groups, strict=False):
        products[rows] = vectors[rows] @ matrix.T
    return products


def distinct_rows(rows: Array) -> tuple[Array, Array]:
    """The first of each set of equal rows, and the set of every row. Ten times as fast as `numpy.unique`."""
    order = np.lexsort(rows.T)
    ordered = rows[order]
    new = np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))
    sets = np.empty(len(rows), int)
    sets[order] = np.cumsum(new) - 1
    return order[new], sets
