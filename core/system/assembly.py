"""Element vectors and matrices into global ones."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy import sparse

from ..numerics.arrays import Array


def gather(size: int, parts: Iterable[tuple[Array, Array]]) -> Array:
    """Sum (unknowns, values) into one vector."""
    total = np.zeros(size)
    for dofs, values in parts:
        np.add.at(total, dofs.ravel(), values.ravel())
    total[0] = 0
    return total


class Pattern:
    """The sparsity pattern of all unknowns, built once. What falls on unknown 0 goes to the first entry."""

    def __init__(self, size: int, groups: Sequence[Array]) -> None:
        columns = np.concatenate([*(group[group > 0] for group in groups), np.arange(size, dtype=np.int32)])
        counts = np.concatenate([[0], *((group > 0).sum(axis=1) for group in groups), np.ones(size, int)])
        starts = np.cumsum(counts).astype(np.int32)
        incidence = sparse.csr_array((np.ones(len(columns), bool), columns, starts), shape=(len(starts) - 1, size))
        pattern = incidence.T.tocsr() @ incidence
        pattern.sort_indices()
        self.size, self.entries = size, pattern.nnz
        self._numbers = sparse.csr_array((np.arange(pattern.nnz, dtype=np.int32), pattern.indices, pattern.indptr))
        self._positions: dict[int, tuple[Array, Array]] = {}

    def positions(self, dofs: Array) -> Array:
        if id(dofs) not in self._positions:
            width = dofs.shape[1]
            found = self._numbers[np.repeat(dofs, width, axis=1).ravel(), np.tile(dofs, width).ravel()]
            self._positions[id(dofs)] = dofs, found
        return self._positions[id(dofs)][1]

    def assemble(self, parts: Iterable[tuple[Array, Array]]) -> Array:
        """The values of the sum of (unknowns, matrices)."""
        data = np.zeros(self.entries)
        for dofs, matrices in parts:
            np.add.at(data, self.positions(dofs), matrices.ravel())
        data[0] = 0
        return data

    def matrix(self, data: Array) -> sparse.csr_array:
        return sparse.csr_array((data, self._numbers.indices, self._numbers.indptr), shape=self._numbers.shape)
